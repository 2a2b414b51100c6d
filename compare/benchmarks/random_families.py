"""The solvers beside the plain model and HiGHS on the book's random families, as grids."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

from compare.benchmarks import charts, peers
from compare.benchmarks.large_families import peak_megabytes
from compare.tables import print_header, print_row
from seqorg_cp import Instance, cross_validate, generate, solve

SECONDS = 30
METHODS = {"dp": "`dp`", "cpsat": "`cpsat`", "plain": "plain model", "highs": "HiGHS"}
COSTS = ("unit", "merged", "random")


def plain(groups, cost):
    return solve(Instance(groups, cost), "cpsat", reduce=False).cost


def highs(groups, cost):
    optimum, seconds = peers.highs(Instance(groups, cost), 2 * SECONDS)  # the grid stops it sooner
    return {"cost": optimum, "counts": {"own seconds": seconds}}


GRIDS = [  # elements, targets, costs and candidates
    (15, 15, COSTS, [f"{__file__}:plain", f"{__file__}:highs"]),
    (15, 20, COSTS, None),
    (15, 40, ("unit", "merged"), None),
    (20, 20, ("merged",), None),
    (10000, 18, ("element",), None),
]


def run_of(row: dict) -> dict:
    is_proven = row["status"] in ("optimal", "answered")
    return {
        "n": row["elements"],
        "m": row["groups"],
        "solver": row["solver"],
        "optimum": row["cost"] if is_proven else None,
        "seconds": row.get("own seconds", row["seconds"]),
    }


def cell(runs: list[dict]) -> str:
    if all(run["seconds"] is None for run in runs):  # it was refused, or not asked
        return "-"
    seconds = [SECONDS if run["seconds"] is None else run["seconds"] for run in runs]
    proven = sum(run["optimum"] is not None for run in runs)
    at_least = "≥ " if 2 * proven <= len(runs) else ""  # then the median is of a stopped run
    worst = f"{max(seconds):.2g}" if proven == len(runs) else f"{proven}/{len(runs)} proven"
    return f"{at_least}{median(seconds):.2g} ({worst})"


def megabytes_of_dp(cost: str, indices: set[int]) -> float:
    """Return how far these instances raise the peak memory of a warm process."""
    solve(generate(8, 8, cost="merged"), "dp")
    before = peak_megabytes()
    for index in sorted(indices):
        solve(generate(cost=cost, grid=True, index=index), "dp", time_limit=SECONDS)
    return peak_megabytes() - before


def measure(args: argparse.Namespace) -> list[dict]:
    print_header("n × m", "cost", *METHODS.values(), "`dp` MB")
    everything = []
    for n, m, costs, candidates in GRIDS:
        for cost in costs:
            drawn = {"grid": True, "elements": n, "groups": m, "cost": cost}
            summary = cross_validate(args.seeds, **drawn, candidate=candidates, time_limit=SECONDS)
            if summary.disagreed:
                raise SystemExit(str(summary))
            runs = list(map(run_of, summary.rows))
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                indices = {row["index"] for row in summary.rows}
                memory = fresh.submit(megabytes_of_dp, cost, indices).result()
            cells = (cell([run for run in runs if run["solver"] == name]) for name in METHODS)
            print_row(f"{n:,} × {m}", cost, *cells, f"{memory:.0f}")
            everything += runs
    charts.cactus(everything, args.out / "cactus.png")
    return []  # the grids have compared the optima
