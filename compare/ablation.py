"""What is each improver and each stage of `auto` worth? Switch it off, on the cases where it runs.

A case counts as worse if its gap is then wider than under any of five seeds with all parts on.
"""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import cache, partial
from itertools import combinations, repeat
from multiprocessing import get_context
from pathlib import Path
from unittest.mock import patch

from cases import gap, read_cases, warm_up
from tables import print_header, print_row

from seqorg_cp import Instance, TooLarge, solve
from seqorg_cp.portfolio import stages
from seqorg_cp.solvers.heuristic import annealing
from seqorg_cp.solvers.heuristic import pool as search
from seqorg_cp.solvers.lagrangian.fixing import ReducedCostFixing

IMPROVERS = {  # where each is called, and what stands in for it
    "annealing": (annealing, "improve", None),
    "check search": (search, "anneal", repeat(None)),
    "neighbourhood search": (search._Search, "_round", None),
}
STAGES = {f"stage {n}, {stage.solver}": stage for n, stage in enumerate(stages.STAGES, 1)}
# For the stages that few real families reach.
MADE_UP = {
    "a slow DP": Instance([["x", "y", *pair] for pair in combinations("abcdefg", 2)]),
    "huge integers": Instance(combinations(range(6), 5), {"kind": "size", "prices": [2**60] * 5}),
}


@cache
def all_cases(files: tuple[Path, ...]) -> dict[str, Instance]:
    return read_cases(list(files)) | MADE_UP


def solved(args: argparse.Namespace, case: str, off: str = "", seed: int = 0) -> dict:
    ran = set()

    def switched(part, function, idle):
        def call(*arguments, **keywords):
            ran.add(part)
            return idle if part == off else function(*arguments, **keywords)

        return call

    def switched_stage(part, stage):
        def applies(features):
            if part == off or not stage.applies(features):
                return False
            ran.add(part)
            return True

        return stage._replace(applies=applies)

    def reroute(fixing, guide, rounds, *rest, usual=ReducedCostFixing.reroute, **keywords):
        is_first_tree = fixing.aim == float("inf") and not fixing.lower  # fixing needs one
        call = usual if is_first_tree else switched("rerouting", usual, None)
        call(fixing, guide, rounds, *rest, **keywords)

    table = [switched_stage(part, stage) for part, stage in STAGES.items()]
    with ExitStack() as stack:
        stack.enter_context(patch.object(stages, "STAGES", table))
        stack.enter_context(patch.object(ReducedCostFixing, "reroute", reroute))
        for part, (owner, name, idle) in IMPROVERS.items():
            stack.enter_context(patch.object(owner, name, switched(part, vars(owner)[name], idle)))
        try:
            result = solve(
                all_cases(tuple(args.files))[case], time_limit=args.time_limit, seed=seed
            )
            facts = {"gap": gap(result.status, result.cost, result.bound), "s": result.seconds}
        except TooLarge:
            facts = {"gap": 100, "s": args.time_limit}
    return facts | {"case": case, "off": off, "seed": seed, "ran": sorted(ran)}


def main(args: argparse.Namespace) -> None:
    cases = list(all_cases(tuple(args.files)))
    args.log.parent.mkdir(parents=True, exist_ok=True)
    with (
        ProcessPoolExecutor(args.jobs, get_context("spawn"), warm_up) as pool,
        open(args.log, "w") as log,
    ):

        def run(jobs: list[tuple]) -> list[dict]:
            runs = list(pool.map(partial(solved, args), *zip(*jobs, strict=True))) if jobs else []
            log.writelines(json.dumps(each) + "\n" for each in runs)
            log.flush()
            return runs

        usual = run([(case, "", seed) for seed in range(5) for case in cases])
        gaps = {case: [each["gap"] for each in usual if each["case"] == case] for case in cases}
        print_header("case", "gap over five seeds, %")
        for case in (case for case in cases if max(gaps[case]) > min(gaps[case])):
            print_row(case, f"{min(gaps[case]):.2f} to {max(gaps[case]):.2f}")
        print_header(
            "switched off",
            "cases",
            "worse",
            "largest loss, points",
            "proofs lost",
            "time of proofs",
        )
        for part in [*IMPROVERS, "rerouting", *STAGES]:
            before = [each for each in usual[: len(cases)] if part in each["ran"]]
            after = run([(each["case"], part) for each in before])
            losses = [each["gap"] - max(gaps[each["case"]]) for each in after]
            lost = sum(each["gap"] > 0 == max(gaps[each["case"]]) for each in after)
            both = [
                (a["s"], b["s"])
                for a, b in zip(before, after, strict=True)
                if a["gap"] == b["gap"] == 0
            ]
            times = (
                "{:.1f} s, then {:.1f}".format(*map(sum, zip(*both, strict=True))) if both else "-"
            )
            print_row(
                part,
                len(after),
                sum(each > 0 for each in losses),
                f"{max([0, *losses]):.2f}",
                lost,
                times,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="+", help="instances, or JSON lists of cases")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--jobs", type=int, default=1, help="a solve can use two cores")
    parser.add_argument("--log", type=Path, default=Path("runs/ablation.jsonl"))
    main(parser.parse_args())
