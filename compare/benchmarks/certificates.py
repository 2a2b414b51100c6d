"""What does a certificate cost? Each family is solved without one and with one, and then checked.

The check is timed as a referee would run it: a new Python on checker.py, start-up included.
"""

import argparse
import gzip
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from compare.benchmarks.cases import warm_up
from compare.tables import print_header, print_row
from seqorg_cp import Instance, checker, generate, read, solve

COSTS = ("unit", "size", "element", "merged", "smaller", "random", "table")


class Measured(NamedTuple):
    status: str  # by the checker, as are the next two
    cost: float
    bound: float
    bound_of_solve: float
    solve_seconds: float
    extra_seconds: float
    kilobytes: float
    packed_kilobytes: float
    check_seconds: float


def timed(function, *arguments, **keywords):
    started = time.perf_counter()
    return function(*arguments, **keywords), time.perf_counter() - started


def measured(instance: Instance, time_limit: float) -> Measured:
    alone, solve_seconds = timed(solve, instance, time_limit=time_limit)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.json.gz")
        _, seconds = timed(solve, instance, time_limit=time_limit, certificate=path)
        words = [sys.executable, "-I", "-S", checker.__file__, path, "--json"]
        done, check_seconds = timed(subprocess.run, words, capture_output=True)
        packed = path.read_bytes()
    facts = json.loads(done.stdout)
    if facts["status"] == "invalid" or facts["bound"] > alone.cost * (1 + 1e-9):
        raise SystemExit(f"{instance.name}: {facts}, but the solve has the cost {alone.cost}")
    return Measured(
        **facts,
        bound_of_solve=alone.bound,
        solve_seconds=solve_seconds,
        extra_seconds=seconds - solve_seconds,
        kilobytes=len(gzip.decompress(packed)) / 1000,
        packed_kilobytes=len(packed) / 1000,
        check_seconds=check_seconds,
    )


def random_families(args: argparse.Namespace) -> None:
    def row(name: str, runs: list[Measured]) -> None:
        cells = []
        for field in ("solve_seconds", "extra_seconds", "kilobytes", "check_seconds"):
            values = [getattr(run, field) for run in runs]
            digits = 0 if field == "kilobytes" else 2
            cells.append(f"{median(values):,.{digits}f} ({max(values):,.{digits}f})")
        print_row(name, f"{sum(run.status == 'optimal' for run in runs)} of {len(runs)}", *cells)

    print_header("cost", "certified", "solve (s)", "extra (s)", "size (kB)", "check (s)")
    everything = []
    for cost in COSTS:
        families = [generate(15, 15, cost=cost, seed=args.seed + number) for number in range(10)]
        runs = [measured(family, args.time_limit) for family in families]
        row(cost, runs)
        everything += runs
    row("all", everything)


def from_files(args: argparse.Namespace) -> None:
    print_header("family", "certified", "solve (s)", "extra (s)", "packed (kB)", "check (s)")
    for file in args.files:
        run = measured(read(file), args.time_limit)
        bounds = f"bound {run.bound}, where solve has {run.bound_of_solve}"
        print_row(
            file.stem,
            run.status if run.status == "optimal" else bounds,
            f"{run.solve_seconds:.2f}",
            f"{run.extra_seconds:.2f}",
            f"{run.packed_kilobytes:,.0f}",
            f"{run.check_seconds:.2f}",
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", type=Path, nargs="*", help="instances; by default random ones")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    warm_up()
    measured(generate(6, 5), args.time_limit)
    (from_files if args.files else random_families)(args)
