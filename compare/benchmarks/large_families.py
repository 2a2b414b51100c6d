"""The families that are too large to prove: cost and bound in 15 s, under three seeds."""

import argparse
import random
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from compare.benchmarks import charts, peers
from compare.tables import print_header, print_row
from seqorg_cp import Instance, generate, read, solve

SECONDS = 15
SEEDS = range(3)


def peak_megabytes() -> float:
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    # ru_maxrss would start from the parent's.
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10


def closures(count: int) -> Instance:
    """Return a made-up family like packages with their dependencies."""
    rng, needs = random.Random(0), []
    for package in range(2000):
        direct = [needs[int(package * rng.random() ** 4)] for _ in range(min(package, 3))]
        needs.append(frozenset([package]).union(*direct))
    targets = [rng.choice(needs) | rng.choice(needs) for _ in range(count)]
    weights = {
        name: int(rng.lognormvariate(5, 1.5)) + 1 for name in sorted(frozenset().union(*targets))
    }
    return Instance(targets, "element", first="charged", weights=weights)


def run(source: Path | int, seconds: float, seed: int) -> dict:
    """Solve in a warm process of its own. A file that is not JSON holds baskets."""
    solve(generate(40, 40), time_limit=0.5)
    if isinstance(source, int):
        instance = closures(source)
    else:
        instance = read(source, format=None if source.suffix == ".json" else "baskets")
    trace = []
    result = solve(instance, time_limit=seconds, seed=seed, progress=lambda *now: trace.append(now))
    trace.append((result.seconds, result.cost, result.bound))
    first = next(at for at, cost, _ in trace if cost is not None)
    return {
        "result": result,
        "trace": trace,
        "first": first,
        "memory": peak_megabytes(),
    }


def span(values: list, form: str) -> str:
    return " to ".join(dict.fromkeys(format(each, form) for each in (min(values), max(values))))


def measure(args: argparse.Namespace) -> list[dict]:
    print_header("family", "targets", "best cost", "gap (%)", "first tree (s)", "MB", "`mix`")
    traces = {}
    for source in [*args.large, 1000, 10_000]:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            runs = [fresh.submit(run, source, SECONDS, seed).result() for seed in SEEDS]
        name = "made-up closures" if isinstance(source, int) else source.stem
        results, instance = [each["result"] for each in runs], runs[0]["result"].instance
        is_parsimony = instance.cost.kind == "unit" and not instance.cost.free_start
        print_row(
            name,
            f"{len(instance.targets):,}",
            f"{min(each.cost for each in results):,}",
            span([100 * (1 - each.bound / each.cost) for each in results], ".1f"),
            f"{max(each['first'] for each in runs):.1f}",
            f"{runs[0]['memory']:.0f}",
            (peers.PHYLIP and is_parsimony and peers.mix(instance, SECONDS)[0]) or "-",
        )
        if len(instance.targets) >= 300:
            traces[f"{name} ({len(instance.targets):,})"] = runs[0]["trace"]
    charts.closing_gap(traces, args.out / "large.png")
    return []
