"""What is each part of `auto` worth? Solve its case with it and without it, under the same seeds.

Prints a Markdown table, and exits with 1 unless every part wins under every seed. The cases are in
ablation_cases.py. They were picked to show each part at its best, and say nothing of the average.
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from itertools import repeat
from multiprocessing import get_context
from typing import NamedTuple
from unittest.mock import patch

from compare.benchmarks.ablation_cases import CASES
from compare.benchmarks.cases import gap, warm_up
from compare.benchmarks.large_families import span
from compare.tables import print_header, print_row
from seqorg_cp import TooLarge, solve
from seqorg_cp.portfolio import stages

# Less than this could be the noise of the machine.
CLEAR_GAP = 1  # percentage points
CLEAR_FACTOR = 2  # in the time to a proof
CLEAR_SECONDS = 0.2


class Run(NamedTuple):
    status: str  # or "refused"
    seconds: float
    gap: float = 100
    objective: int | None = None  # of a rule; in these cases it is minimized

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible")

    def clearly_beats(self, other: "Run") -> bool:
        if self.proven and other.proven:
            return other.seconds > max(CLEAR_FACTOR * self.seconds, self.seconds + CLEAR_SECONDS)
        if self.proven or other.proven:
            return self.proven
        if self.objective is not None:
            return other.objective is None or self.objective < other.objective
        return self.gap + CLEAR_GAP <= other.gap


def without(part: str) -> AbstractContextManager:
    others = [stage for stage in stages.STAGES if stage.name != part]
    if len(others) < len(stages.STAGES):
        return patch.object(stages, "STAGES", others)
    return without_heuristic(part)


def without_heuristic(part: str) -> AbstractContextManager:
    # Imported here, as a cold run must not find compiled code loaded.
    from seqorg_cp.solvers.heuristic import annealing, penalties, pool
    from seqorg_cp.solvers.lagrangian.fixing import ReducedCostFixing

    usual = ReducedCostFixing.reroute

    def first_tree_only(fixing, *arguments, **keywords):
        if fixing.aim == float("inf") and not fixing.lower:  # fixing cannot start without one
            usual(fixing, *arguments, **keywords)

    return {
        "local search": patch.object(annealing, "improve", lambda *_: None),
        "penalties": patch.object(penalties, "improve", lambda *_: None),
        "check search": patch.object(pool, "anneal", lambda *_: repeat(None)),
        "pool": patch.object(pool._Search, "_round", lambda *_: None),
        "rerouting": patch.object(ReducedCostFixing, "reroute", first_tree_only),
    }[part]


def run(part: str, seed: int, is_on: bool) -> Run:
    case = CASES[part]
    instance = case.make()
    with nullcontext() if is_on else without(part):
        started = time.perf_counter()
        try:
            result = solve(instance, time_limit=case.time_limit, seed=seed)
        except TooLarge:
            return Run("refused", time.perf_counter() - started)
        seconds = time.perf_counter() - started
    if result.objective is not None:
        return Run(result.status, seconds, objective=result.objective)
    return Run(result.status, seconds, gap(result.status, result.cost, result.bound))


def measured(part: str, seed: int, is_on: bool) -> Run:
    if not CASES[part].is_cold:
        return run(part, seed, is_on)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(run, part, seed, is_on).result()


def summary(runs: list[Run]) -> str:
    proofs = [each.seconds for each in runs if each.proven]
    feasible = [each for each in runs if each.status == "feasible"]
    objectives = [each.objective for each in feasible if each.objective is not None]
    gaps = [each.gap for each in feasible if each.objective is None]
    words = []
    if proofs:
        words.append(f"proof in {span(proofs, '.2f')} s")
    if objectives:
        words.append(f"objective {span(objectives, ',')}")
    if gaps:
        words.append(f"gap {span(gaps, '.1f')}%")
    if any(each.status == "unknown" for each in runs):
        words.append("no organization")
    if any(each.status == "refused" for each in runs):
        words.append("refused")
    return ", or ".join(words)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=CASES, metavar="NAME")
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    for stage in stages.STAGES:
        if stage.name not in CASES:
            parser.error(f'the stage "{stage.name}" has no case in ablation_cases.py')
    warm_up()
    print_header("part", "case", "limit (s)", "with it", "without it", "seeds won")
    losers = []
    for part in args.part or CASES:
        on, off = [], []
        for seed in range(args.seeds):  # in turns, so that a busy spell slows both sides
            on.append(measured(part, seed, is_on=True))
            off.append(measured(part, seed, is_on=False))
        wins = sum(map(Run.clearly_beats, on, off))
        if wins < args.seeds:
            losers.append(part)
        case = CASES[part]
        limit = case.time_limit or "none"
        print_row(part, case.name, limit, summary(on), summary(off), f"{wins} of {args.seeds}")
    return int(bool(losers))


if __name__ == "__main__":
    sys.exit(main())
