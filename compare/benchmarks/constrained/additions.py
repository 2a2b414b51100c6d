"""`max_additions` on real families and in campaigns. These are parts of constraint_speed.py."""

import argparse
import json
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import count, islice
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import NamedTuple, get_args

from compare import UNDER_LIMITS
from compare.benchmarks import peers
from compare.tables import print_header, print_row
from seqorg_cp import Instance, check, generate, read, solve
from seqorg_cp.crossval.comparison.solvers import ComparedSolvers
from seqorg_cp.crossval.comparison.verdict import Verdict, judge
from seqorg_cp.crossval.record import Word
from seqorg_cp.problem.constraints import KINDS

CASES = UNDER_LIMITS / "additions.json"
SECONDS = 20
BOTH_SIDES_REACH = ("tpch", "davis_events", "unit_a", "unit_b")
MIXES = (["max_additions"], list(KINDS), ["max_additions", "own"])
PER_MIX = 1000


class Case(NamedTuple):
    file: Path
    limit: int
    optimum: int | None

    @property
    def instance(self) -> Instance:
        return read(self.file).replace(constraints=[{"kind": "max_additions", "limit": self.limit}])


class Answer(NamedTuple):
    is_proven: bool
    cost: float | None
    seconds: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f}" if self.is_proven else "open"


def cases_in(path: Path) -> list[Case]:
    listed = json.loads(path.read_text())
    return [Case(path.parent / each["file"], each["limit"], each["optimum"]) for each in listed]


def by_auto(case: Case) -> Answer:
    result = solve(case.instance, time_limit=SECONDS)
    return Answer(result.proven, result.cost, result.seconds)


def by_highs(case: Case) -> Answer:
    return Answer(*peers.highs_under_additions(read(case.file), case.limit, SECONDS))


def optima(args: argparse.Namespace) -> None:
    """auto under max_additions, beside HiGHS on the same graph."""
    solvers = {"auto": by_auto, "HiGHS": by_highs}
    for solver in ("dp", "cpsat"):
        solve(generate(8, 8, constraints="max_additions"), solver)  # loads the compiled code

    print_header("family", "limit", "optimum", *(f"{name} s" for name in solvers))
    rows = []
    for case in cases_in(args.additions):
        answers = [answer_by(case) for answer_by in solvers.values()]
        print_row(case.file.stem, case.limit, case.optimum or "infeasible", *answers)
        if any(each.is_proven and each.cost != case.optimum for each in answers):
            raise SystemExit(f"the optimum is {case.optimum}, not {answers}")
        rows.append(answers)
    print_header("solver", "proven", "median (s)", "total (s)")
    for name, answers in zip(solvers, zip(*rows, strict=True), strict=True):
        seconds = [each.seconds for each in answers]
        proven = f"{sum(each.is_proven for each in answers)}/{len(answers)}"
        print_row(name, proven, f"{median(seconds):.2f}", f"{sum(seconds):.1f}")


def checks(args: argparse.Namespace) -> None:
    """`check` under max_additions, on the families whose H the DP can list."""
    print_header("family", "limit", "optimum", "verdict", "dp s", "cpsat s")
    for case in cases_in(args.additions):
        if case.file.stem in BOTH_SIDES_REACH:
            summary = check(case.instance, time_limit=args.time_limit)
            answers = summary.to_dict()["answers"]
            verdict = "agreed" if summary else "DISAGREED" if summary.disagreed else "undecided"
            times = (f"{answers[side]['seconds']:.2f}" for side in ("dp", "cpsat"))
            print_row(case.file.stem, case.limit, case.optimum or "infeasible", verdict, *times)


def drawn(kinds: list[str]) -> Iterator[Instance]:
    """Yield those instances of a campaign with these kinds that have max_additions."""
    for index in count():
        instance = generate((3, 8), (2, 8), cost="all", shape="all", constraints=kinds, index=index)
        if any(each.kind == "max_additions" for each in instance.constraints):
            yield instance


def verdict_on(instance: Instance) -> Verdict:
    return judge(ComparedSolvers(SECONDS, is_campaign=True, stresses=False).run_all(instance))


def campaigns(_: argparse.Namespace) -> None:
    """3,000 instances up to 8 x 8 under max_additions: alone, with the other kinds, with Limits."""
    print_header("constraints", *get_args(Word))
    for kinds in MIXES:
        instances = list(islice(drawn(kinds), PER_MIX))
        with ProcessPoolExecutor(2, get_context("spawn")) as workers:
            verdicts = list(workers.map(verdict_on, instances))
        words = [verdict.word for verdict in verdicts]
        print_row(", ".join(kinds), *map(words.count, get_args(Word)))
        for instance, verdict in zip(instances, verdicts, strict=True):
            if verdict.word != "agreed":
                print(f"{instance.name}: {verdict.reason}", file=sys.stderr)
