"""Speed and memory of the solvers, beside HiGHS and PHYLIP, with a check that the optima match.

Prints Markdown tables, and writes runs.json and two pictures. Needs Linux or macOS.
"""

import argparse
import json
import sys
import time
from collections import defaultdict
from pathlib import Path

from compare import INSTANCES
from compare.benchmarks import large_families, peers, random_families, start_up
from compare.benchmarks.random_families import cell
from compare.tables import print_header, print_row
from seqorg_cp import Instance, TooLarge, check, generate, read, solve

KNOWN_OPTIMA = {
    "worked_example": 3,
    "tpch": 88453680,
    "davis_events": 44,
    "fossil_horses": 29,
    "debian_images": 1522660,
    "join_order_benchmark": 79,
    "cocktails": 223,
}
PHYLIP_SECONDS = 10


def timed(solver: str, instance: Instance, limit: float) -> tuple[float | None, float]:
    """Return the optimum if proven, and the seconds from the instance to the verified result."""
    started = time.perf_counter()
    try:
        if solver == "penny":
            return peers.penny(instance, limit)
        result = solve(instance, solver, time_limit=limit)
    except TooLarge:
        return None, limit
    return result.cost if result.proven else None, time.perf_counter() - started


def measure(solver: str, limit: float, n: int, m: int, cost: str, seeds: int, first="free"):
    runs = []
    for seed in range(seeds):
        instance = generate(n, m, cost=cost, seed=seed, first=first)
        optimum, seconds = timed(solver, instance, limit)
        case = {"n": n, "m": m, "cost": cost, "first": first, "seed": seed}
        runs.append(case | {"solver": solver, "optimum": optimum, "seconds": seconds})
    return runs


def warm_up() -> None:
    for solver in ("dp", "cpsat"):
        solve(generate(8, 8, cost="merged"), solver)


def real_files(args: argparse.Namespace) -> list[dict]:
    paths = {path.stem: path for path in (*sorted(INSTANCES.glob("*.json")), *args.data)}
    print_header("family", "n × m", "optimum", "seconds", "`check`")
    for name, path in paths.items():
        instance = read(path)
        result = solve(instance, time_limit=60)
        if name in KNOWN_OPTIMA and (result.status, result.cost) != ("optimal", KNOWN_OPTIMA[name]):
            raise SystemExit(f"{name}: {result.status} {result.cost}, not {KNOWN_OPTIMA[name]}")
        verdict = "no proof"
        if result.proven:
            summary = check(instance, time_limit=120)
            if summary.disagreed:
                raise SystemExit(f"{name}: {summary}")
            verdict = "agreed" if summary else "undecided"
        size = f"{len(instance.elements)} × {len(instance.groups)}"
        print_row(name, size, f"{result.cost:,}", f"{result.seconds:.2f}", verdict)
    return []


def phylip(args: argparse.Namespace) -> list[dict]:
    if not peers.PHYLIP:
        print("\nPHYLIP is not installed, so penny is left out (Debian: apt install phylip).")
        return []
    solvers = ("dp", "cpsat", "penny")
    everything = []
    print_header("n × m", *solvers)
    for n, m in ((20, 8), (15, 10), (12, 12), (12, 15)):
        runs = [
            measure(solver, PHYLIP_SECONDS, n, m, "unit", args.seeds, "charged")
            for solver in solvers
        ]
        print_row(f"{n} × {m}", *map(cell, runs))
        everything += [run for own in runs for run in own]
    horses, _ = peers.penny(read(INSTANCES / "fossil_horses.json"), 30)
    print(f"\npenny on fossil_horses: {horses}")
    return everything


PARTS = {
    "random": random_families.measure,
    "real": real_files,
    "phylip": phylip,
    "large": large_families.measure,
    "start": start_up.measure,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--data", action="append", type=Path, default=[], help="an instance")
    parser.add_argument("--large", action="append", type=Path, default=[], help="a large family")
    parser.add_argument("--baseline", type=Path, help="another checkout, to compare start-up with")
    parser.add_argument("--out", type=Path, default=Path("runs/benchmark"))
    args = parser.parse_args()
    args.out.mkdir(parents=True, exist_ok=True)
    warm_up()
    runs = [run for part in args.part or PARTS for run in PARTS[part](args)]
    (args.out / "runs.json").write_text(json.dumps(runs))
    optima = defaultdict(dict)
    for run in (run for run in runs if run["optimum"] is not None):
        case = tuple(run[key] for key in ("n", "m", "cost", "first", "seed"))
        optima[case][run["solver"]] = run["optimum"]
    different = {case: found for case, found in optima.items() if len(set(found.values())) > 1}
    compared = sum(len(found) > 1 for found in optima.values())
    print(f"\n{compared} instances proven by two or more solvers; they differ on {different or 0}")
    return 1 if different else 0


if __name__ == "__main__":
    sys.exit(main())
