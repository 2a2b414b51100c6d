"""The commands and their options. It imports no solver, so --help answers at once."""

from argparse import ArgumentParser
from functools import partial
from typing import get_args

from ..problem.costs import COSTS, First
from ..version import VERSION
from . import exit_codes
from .arguments import (
    Keywords,
    Parser,
    Section,
    at_commas,
    most_or_span,
    number,
    span,
    span_or_list,
)

_COSTS = ", ".join(COSTS)
_GENERAL = (
    "go beyond the book's setting: repeated and empty targets, charged first steps, asymmetric "
    "pairs, disallowed steps"
)


def build_parser() -> Parser:
    parser = Parser(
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
        Section(command).add("--json", "print one JSON object")
        add_options(command)
    return parser


def _crossval(command: ArgumentParser) -> None:
    """Compare the solvers on seeded random instances."""
    add = Section(command).add
    count = "instances (default 252, or 1680 with a candidate, or 10 at each size of a grid)"
    add("--count N", count, to="call", type=int)
    _time_limit(command, "per solve (default 60, and 10 for a candidate or in a grid)")
    add("--max-failures N", "end the campaign at the N-th failure", to="call", type=int)
    add("--jobs J", "local processes (default 1)", to="call", type=int)
    add("--scheduler ADDRESS", "run on this Dask cluster", to="call")
    add("--out DIR", "keep a log and a report here; the same command resumes, a larger one extends")
    add("--plot PICTURE", "draw each method's time by size, as .png, .svg or .pdf")
    add("--all-runs", "list every solver, and the counts by cost and constraint", to="call")
    _model(Section(command))
    _random_instances(command, "run only instance I of the campaign")
    _candidate_to_run(command)


def _check(command: ArgumentParser) -> None:
    """Compare the solvers on one instance."""
    _time_limit(command, "per solver")
    Section(command).add("--all-runs", "list every solver's run", to="call")
    _instance(command)
    _candidate_to_run(command, "it is meant for any instance; it gets this one whole either way")


def _solve(command: ArgumentParser) -> None:
    """Find one optimal organization."""
    add = Section(command).add
    add("--solver SOLVER", "auto (default), dp, normalized, cpsat or brute", to="call")
    unreduced = "solve on all of H, with no reductions"
    add("--no-reduce", unreduced, to="call", dest="reduce", action="store_false")
    _time_limit(command, "then give the best organization so far")
    _seed_of_solvers(command)
    add("--best K", "list K distinct organizations, cheapest first", to="call", type=int)
    add("--start RESULT", 'start from the "orders" in this JSON file')
    formats = ".json, .csv, .dot, .graphml or .nwk, or the model as .mps, .lp, .stp or .sap.stp"
    add("--out FILE", f"write the result as {formats}", repeats=True)
    add("--certificate FILE", "write a proof for checker.py, as .json or .json.gz")
    add("--plot PICTURE", "draw the organization as .png, .svg or .pdf")
    add("--plot-graphs PICTURE", "draw H and the normalized graph, if small")
    add("--param NAME=VALUE", "a CP-SAT parameter", repeats=True)
    add("--log", "show CP-SAT's search log")
    _instance(command)


def _verify(command: ArgumentParser) -> None:
    """Check the orders in a result file, or the proof in a certificate."""
    _instance(command)
    Section(command).add("result RESULT", 'a JSON file with "orders", or a certificate')


def _generate(command: ArgumentParser) -> None:
    """Write a random instance."""
    Section(command).add("--out FILE", "a .json file (default: standard output)")
    _random_instances(command, "instance I of the campaign with these options")
    _candidate(Section(command, "that campaign's candidate, which is not run"))


def _worst(command: ArgumentParser) -> None:
    """Search for the instance on which your function is largest, or true."""
    add = Section(command).add
    add("measure FILE.py:FUNCTION", "gives a number, true for a counterexample, or None")
    add("--count N", "calls before shrinking (default 2000)", to="call", type=int)
    _time_limit(command, "then give the worst so far")
    _seed_of_draws(Section(command))
    add("--out FILE", "write the instance as .json")
    section = Section(command, "the class of instances")
    add = section.add
    add("--elements N", "the most (default 6), or a range LO-HI", to="call", type=most_or_span)
    add("--groups N", "the number of targets, likewise", to="call", type=most_or_span)
    add("--cost KIND", f"{_COSTS}; or a cost as JSON, which can fix beta")
    _first(section, to="call")


def _sweep(command: ArgumentParser) -> None:
    """Find the whole trade-off between cost and a limit, or the optimum at given limits."""
    _instance(command)
    add = Section(command).add
    add("kind KIND", "any kind of limit, such as max_layers; or own, for the limits of --model")
    meaning = "the range of limits to try (default: find every point of the Pareto front)"
    limits = add("limits [LO-HI]", meaning, type=span)
    limits.required = False  # with nargs="?" it could not follow an option
    add("--step STEP", "default: 1 up to 51 whole limits, else a tenth of the range", type=number)
    add("--budget-cost KIND", "the limit's second cost: a kind, or JSON")
    _time_limit(command, "for the whole front, or per limit of a range")
    _seed_of_solvers(command)
    add("--out FILE", "write the points as .csv, or with their orders as .json", repeats=True)
    add("--plot PICTURE", "draw the curve as .png, .svg or .pdf")


# What several commands have.


def _instance(command: ArgumentParser) -> None:
    Section(command).add("file FILE", "a family in one of the formats below, or - for stdin")
    section = Section(command, "the instance")
    add = section.add
    _model(section)
    add("--constraint KIND=LIMIT", "add one, such as max_layers=3, or any as JSON", repeats=True)
    add("--cost KIND", f"override the cost: {_COSTS}; or a cost as JSON")
    add("--beta BETA", "the exponent of a merged or smaller cost", to="cost_fields", type=number)
    _first(section, to="cost_fields")
    add("--weights FILE", "a column of elements and one of weights; FILE:COLUMN picks one")
    add("--decimal SIGN", "what starts a fraction in the weights", to="reading", choices=[".", ","])
    _reading(Section(command, "reading the file"))


def _reading(section: Section) -> None:
    add = partial(section.add, to="reading")
    add_states = partial(add, repeats=True, action="extend", type=at_commas)
    add("--as-is", "take the file literally where it is ambiguous")
    add("--merge-spellings", "Salt and salt, or 13 and 13.0, are one name")
    add("--header", "the first row is a header")
    add("--comment SIGN", "it starts a comment wherever it stands")
    add("--transpose", "the table has a row per element")
    add("--unnamed", "the matrix has no column of names")
    add_states("--present STATES", "more cell values that mean 1: A,2, or '*' for any")
    add_states("--absent STATES", "more that mean 0: '?', or --absent=-1")
    add("--drop COLUMN", "by header, number from 1 or range; a row as row:NAME", repeats=True)
    add("--pairs TARGET,ELEMENT", "a row per membership; a third column may say if it is one")
    add("--split SEPARATOR", "a cell holds a list")
    add("--sheet NAME", "of a workbook, by name or number from 1")
    formats = "json, txt, csv, tsv, matrix, baskets, rows, columns, xlsx, gmt, phy, nexus or fasta"
    add("--format FORMAT", f"{formats} (default: by extension or content)")
    add("--encoding ENCODING", "for example cp1251 (default: UTF-8, UTF-16 or cp1252)")


def _random_instances(command: ArgumentParser, index_help: str) -> None:
    section = Section(command, "random instances")
    add = partial(section.add, to="call")
    add(
        "--elements LO-HI",
        "a range or one number; with --grid also a list, 6,9,12",
        type=span_or_list,
    )
    add("--groups LO-HI", "the number of targets, likewise", type=span_or_list)
    add("--grid", "draw --count instances at each pair of sizes, and time each method")
    add("--cost KIND", f"{_COSTS}; huge_unit, near_2_53 or all", repeats=True)
    shapes = "half, sparse, dense, nested, clusters, symmetric, singletons, fork, hub, base"
    add("--shape SHAPE", f"{shapes}, planted, few_prices or all", repeats=True)
    _first(section, to="call")
    kinds = "these kinds, own for Limits, or all (the default)"
    add("--constraints KIND", f"add random ones of {kinds}", nargs="*", const=True)
    _seed_of_draws(section)
    add("--index I", index_help, type=int)


def _candidate_to_run(command: ArgumentParser, general: str = _GENERAL) -> None:
    section = Section(command, "your own solver")
    _candidate(section, general)
    kinds = "exact (default), heuristic (may be above the optimum) or bound (may be below)"
    section.add("--candidate-kind KIND", kinds, to="call")


def _candidate(section: Section, general: str = _GENERAL) -> None:
    add = partial(section.add, to="call")
    function = (
        "solve(groups, cost) returns the cost, and perhaps more; append =KIND for its own kind"
    )
    add("--candidate FILE.py:FUNCTION", function, repeats=True)
    add("--candidate-command CMD", "reads an instance and prints the optimum")
    add("--general", general)


def _model(section: Section) -> None:
    section.add("--model FILE.py", "add the limits and rules in this file", repeats=True)


def _first(section: Section, to: Keywords) -> None:
    meaning = "free or charged: whether first steps are paid for"
    section.add("--first FIRST", meaning, to, choices=get_args(First))


def _time_limit(command: ArgumentParser, meaning: str) -> None:
    Section(command).add("--time-limit SECONDS", meaning, to="call", type=float)


def _seed_of_solvers(command: ArgumentParser) -> None:
    meaning = "for the random choices of the heuristics and of CP-SAT (default 0)"
    Section(command).add("--seed N", meaning, to="call", type=int)


def _seed_of_draws(section: Section) -> None:
    section.add("--seed S", "default 0", to="call", type=int)
