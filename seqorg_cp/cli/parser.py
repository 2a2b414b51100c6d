"""The commands and their options. It imports no solver, so --help answers at once."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NoReturn

from ..problem.errors import InputError
from ..version import VERSION
from . import exit_codes

_COSTS = "unit, size, element, merged, smaller, random or table"
_SEED = "for the random choices of the heuristics and of CP-SAT (default 0)"
_FIRST = "free or charged: whether first steps are paid for"
_MODEL = "add the limits and rules in this file"
_GENERAL = (
    "go beyond the book's setting: repeated and empty targets, charged first steps, asymmetric "
    "pairs, disallowed steps"
)
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


class _Once(argparse.Action):
    """Stores a value, and refuses another for the same option, which would take its place."""

    def __call__(self, parser: Any, namespace: Any, value: Any, option: str | None = None) -> None:
        earlier = vars(namespace).setdefault("_given", {}).setdefault(self.dest, value)
        if earlier is not value and earlier != value:
            raise argparse.ArgumentError(self, f"is given twice, as {earlier} and as {value}")
        setattr(namespace, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, allow_abbrev=False, **options)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def number(text: str) -> int | float:
    return int(text) if text.isdecimal() else float(text)


def span(text: str) -> tuple[int | float, int | float]:
    ends = re.fullmatch(f"(?P<low>{_NUMBER})(?:-(?P<high>{_NUMBER}))?", text)
    if ends:
        low = number(ends["low"])
        high = number(ends["high"] or ends["low"])
        if low <= high:
            return low, high
    raise argparse.ArgumentTypeError(f'"{text}" is not a number or a range LO-HI')


def _most_or_span(text: str) -> Any:
    """One number is the most, and not a range from that number to itself."""
    low, high = span(text)
    return (low, high) if "-" in text else high


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="seqorg",
        description="Build a family of sets one element at a time, at the least total cost.",
        epilog=f"example:\n  seqorg crossval\n\n{exit_codes.HELP}",
    )
    parser.add_argument("--version", action="version", version=VERSION)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, add_options, example in (
        ("crossval", _crossval, "--candidate my_dp.py:solve"),
        ("check", _check, "models/instances/tpch.json"),
        ("solve", _solve, "models/instances/tpch.json --plot tree.png"),
        ("verify", _verify, "family.json result.json"),
        ("generate", _generate, "--elements 12 --groups 10 --out family.json"),
        ("sweep", _sweep, "models/instances/tpch.json max_branch_points --plot curve.png"),
        ("worst", _worst, "models/worst_greedy.py:ratio --cost merged"),
    ):
        job = add_options.__doc__
        epilog = f"example:\n  seqorg {name} {example}\n\n{exit_codes.HELP}"
        command = commands.add_parser(name, help=job, description=job, epilog=epilog)
        _adder(command)("--json", "print one JSON object")
        add_options(command)
    return parser


def _adder(command: argparse.ArgumentParser, title: str = "") -> Callable[..., None]:
    """Return what adds an argument by its usage: "--flag", "--name VALUE" or "name VALUE"."""
    group = command.add_argument_group(title) if title else command

    def add(usage: str, meaning: str, repeats: bool = False, **options: Any) -> None:
        name, _, value = usage.partition(" ")
        if repeats:
            options |= {"action": "append", "default": []}
            meaning += "; repeatable"
        options |= {"metavar": value} if value else {"action": "store_true"}
        group.add_argument(name, help=meaning, **options)

    return add


def _crossval(command: argparse.ArgumentParser) -> None:
    """Compare the solvers on seeded random instances."""
    add = _adder(command)
    add(
        "--count N",
        "instances (default 252, or 1680 with a candidate)",
        type=int,
    )
    add("--time-limit SECONDS", "per solve (default 60, and 10 for a candidate)", type=float)
    add("--max-failures N", "end the campaign at the N-th failure", type=int)
    add("--jobs J", "local processes (default 1)", type=int, default=1)
    add("--scheduler ADDRESS", "run on this Dask cluster")
    add("--out DIR", "keep a log and a report here; the same command resumes")
    add("--all-runs", "list every solver, and the counts by cost and constraint")
    add("--model FILE.py", _MODEL, repeats=True)
    _random_instances(command, "run only instance I of the campaign")
    _candidate_to_run(command)


def _check(command: argparse.ArgumentParser) -> None:
    """Compare the solvers on one instance."""
    add = _adder(command)
    add("--time-limit SECONDS", "per solver", type=float)
    add("--all-runs", "list every solver's run")
    _instance(command)
    _candidate_to_run(command, "it is meant for any instance; it gets this one whole either way")


def _solve(command: argparse.ArgumentParser) -> None:
    """Find one optimal organization."""
    add = _adder(command)
    add("--solver SOLVER", "auto (default), dp, normalized, cpsat or brute", default="auto")
    add("--no-reduce", "solve on all of H, with no reductions")
    add("--time-limit SECONDS", "then give the best organization so far", type=float)
    add("--seed N", _SEED, type=int, default=0)
    add("--best K", "list K distinct organizations, cheapest first", type=int)
    add("--start RESULT", 'start from the "orders" in this JSON file')
    formats = ".json, .csv, .dot, .graphml or .nwk, or the model as .mps, .lp, .stp or .sap.stp"
    add("--out FILE", f"write the result as {formats}", repeats=True)
    add("--certificate FILE", "write a proof for checker.py, as .json or .json.gz")
    add("--plot PICTURE", "draw the organization as .png, .svg or .pdf")
    add("--plot-graphs PICTURE", "draw H and the normalized graph, if small")
    add("--param NAME=VALUE", "a CP-SAT parameter", repeats=True)
    add("--log", "show CP-SAT's search log")
    _instance(command)


def _verify(command: argparse.ArgumentParser) -> None:
    """Check the orders in a result file, or the proof in a certificate."""
    _instance(command)
    _adder(command)("result RESULT", 'a JSON file with "orders", or a certificate')


def _generate(command: argparse.ArgumentParser) -> None:
    """Write a random instance."""
    _adder(command)("--out FILE", "a .json file (default: standard output)")
    _random_instances(command, "instance I of the campaign with these options")
    _candidate(command, "that campaign's candidate, which is not run")


def _worst(command: argparse.ArgumentParser) -> None:
    """Search for the instance on which your function is largest, or true."""
    add = _adder(command)
    add("measure FILE.py:FUNCTION", "gives a number, true for a counterexample, or None")
    add("--count N", "calls before shrinking (default 2000)", type=int)
    add("--time-limit SECONDS", "then give the worst so far", type=float)
    add("--seed S", "default 0", type=int, default=0)
    add("--out FILE", "write the instance as .json")
    add = _adder(command, "the class of instances")
    add("--elements N", "the most (default 6), or a range LO-HI", type=_most_or_span)
    add("--groups N", "the number of targets, likewise", type=_most_or_span)
    add("--cost KIND", f"{_COSTS}; or a cost as JSON, which can fix beta")
    add("--first FIRST", _FIRST, choices=["free", "charged"])


def _sweep(command: argparse.ArgumentParser) -> None:
    """Find the whole trade-off between cost and a limit, or the optimum at given limits."""
    _instance(command)
    add = _adder(command)
    kinds = "max_fanout, max_branch_points, max_layers, max_additions, max_path_cost or budget"
    add("kind KIND", f"{kinds}; or own, for the limits of --model")
    meaning = "the range of limits to try (default: find every point of the Pareto front)"
    limits = command.add_argument("limits", metavar="[LO-HI]", help=meaning, type=span)
    limits.required = False  # with nargs="?" it could not follow an option
    add("--step STEP", "default: 1 up to 51 whole limits, else a tenth of the range", type=number)
    add("--budget-cost KIND", "the limit's second cost: a kind, or JSON")
    add("--time-limit SECONDS", "for the whole front, or per limit of a range", type=float)
    add("--seed N", _SEED, type=int, default=0)
    add("--out FILE", "write the points as .csv, or with their orders as .json", repeats=True)
    add("--plot PICTURE", "draw the curve as .png, .svg or .pdf")


def _instance(command: argparse.ArgumentParser) -> None:
    _adder(command)("file FILE", "a family in one of the formats below, or - for stdin")
    add = _adder(command, "the instance")
    add("--model FILE.py", _MODEL, repeats=True)
    add("--constraint KIND=LIMIT", "add one, such as max_layers=3, or any as JSON", repeats=True)
    add("--cost KIND", f"override the cost: {_COSTS}; or a cost as JSON")
    add("--beta BETA", "the exponent of a merged or smaller cost", type=number)
    add("--first FIRST", _FIRST, choices=["free", "charged"])
    add("--weights FILE", "a column of elements and one of weights; FILE:COLUMN picks one")
    add("--decimal SIGN", "what starts a fraction in the weights", choices=[".", ","])
    add = _adder(command, "reading the file; a refusal names the option that it needs")
    add("--as-is", "take the file literally where it is ambiguous")
    add("--merge-spellings", "Salt and salt, or 13 and 13.0, are one name")
    add("--header", "the first row is a header")
    add("--comment SIGN", "it starts a comment wherever it stands")
    add("--transpose", "the table has a row per element")
    add("--unnamed", "the matrix has no column of names")
    add("--present STATES", "more cell values that mean 1: A,2, or '*' for any", repeats=True)
    add("--absent STATES", "more that mean 0: '?', or --absent=-1", repeats=True)
    add("--drop COLUMN", "by header, number from 1 or range; a row as row:NAME", repeats=True)
    add("--pairs TARGET,ELEMENT", "a row per membership; a third column may say if it is one")
    add("--split SEPARATOR", "a cell holds a list")
    add("--sheet NAME", "of a workbook, by name or number from 1")
    formats = "json, txt, csv, tsv, matrix, baskets, rows, columns, xlsx, gmt, phy, nexus or fasta"
    add("--format FORMAT", f"{formats} (default: by extension or content)")
    add("--encoding ENCODING", "for example cp1251 (default: UTF-8, UTF-16 or cp1252)")


def _random_instances(command: argparse.ArgumentParser, index_help: str) -> None:
    add = _adder(command, "random instances")
    add("--elements LO-HI", "a range, or one number", type=span)
    add("--groups LO-HI", "the number of targets, likewise", type=span)
    add("--cost KIND", f"{_COSTS}; huge_unit, near_2_53 or all", repeats=True)
    shapes = "half, sparse, dense, nested, clusters, symmetric, singletons, fork, hub, base, "
    shapes += "planted, few_prices or all"
    add("--shape SHAPE", shapes, repeats=True)
    add("--first FIRST", _FIRST, choices=["free", "charged"])
    kinds = "these kinds, own for Limits, or all (the default)"
    add("--constraints KIND", f"add random ones of {kinds}", nargs="*")
    add("--seed S", "default 0", type=int, default=0)
    add("--index I", index_help, type=int)


def _candidate_to_run(command: argparse.ArgumentParser, general: str = _GENERAL) -> None:
    add = _candidate(command, "your own solver", general)
    kinds = "exact (default), heuristic (may be above the optimum) or bound (may be below)"
    add("--candidate-kind KIND", kinds)


def _candidate(
    command: argparse.ArgumentParser, title: str, general: str = _GENERAL
) -> Callable[..., None]:
    add = _adder(command, title)
    add("--candidate FILE.py:FUNCTION", "solve(groups, cost) returns the cost, and perhaps more")
    add("--candidate-command CMD", "reads an instance and prints the optimum")
    add("--general", general)
    return add
