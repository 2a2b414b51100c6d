"""How long does the whole Pareto front take, beside a plain loop over `dp`?

This is a part of constraint_speed.py.
"""

import argparse
import time
from dataclasses import replace

from compare import INSTANCES, MODELS
from compare.tables import print_header, print_row
from seqorg_cp import Instance, Limit, read, solve, sweep
from seqorg_cp.formats.python_file import read_rules


def plain_loop(instance: Instance, limit: Limit) -> list[tuple[int, int]]:
    """Solve, ask for one less than the answer uses, and drop what a tighter point ties in cost."""
    least_by_cost = {}
    result = solve(instance, "dp")
    while result.status == "optimal":
        used = limit.used_by(result.organization)
        least_by_cost[result.cost] = used
        if used == 0:
            break
        result = solve(instance.replace(constraints=[replace(limit, at_most=used - 1)]), "dp")
    return sorted((used, cost) for cost, used in least_by_cost.items())


def fronts(args: argparse.Namespace) -> None:
    """TPC-H's front of cost against the memory of shared joins: sweep, and a plain loop over dp."""
    tpch = read(INSTANCES / "tpch.json")
    [memory] = read_rules(MODELS / "shared_memory.py")
    calls = 0

    def counted(formed):
        nonlocal calls
        calls += 1
        return memory.per_group(formed)

    limit = replace(memory, per_group=counted)

    def by_sweep() -> list[tuple[int, int]]:
        front = sweep(tpch, limit, seed=args.seed)
        if not front.complete:
            raise SystemExit(f"{front} has no proof")
        return [(used, result.cost) for used, result in front.points.items()]

    for solver in ("dp", "cpsat"):  # so that neither pays for loading them
        solve(tpch.replace(constraints=[memory]), solver)
    print_header("front of TPC-H", "points", "seconds", "CPU seconds", "calls of the `Limit`")
    found = []
    for name, find in (("sweep", by_sweep), ("a loop over dp", lambda: plain_loop(tpch, limit))):
        calls = 0
        started = time.perf_counter()
        cpu_started = time.process_time()
        found.append(find())
        seconds = time.perf_counter() - started
        cpu_seconds = time.process_time() - cpu_started
        print_row(name, len(found[-1]), f"{seconds:.1f}", f"{cpu_seconds:.1f}", calls)
    if found[0] != found[1]:
        raise SystemExit("the two fronts differ")
