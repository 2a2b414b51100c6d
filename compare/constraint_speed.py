"""How long do proofs take under constraints, and how good is the answer where there is none?"""

import argparse
import json
import random
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations, islice, product
from multiprocessing import get_context
from pathlib import Path
from statistics import median

from large_families import peak_megabytes
from layers_as_a_rule import layers
from tables import print_header, print_row

from seqorg_cp import Instance, Result, TooLarge, check, generate, read, solve, verify

HERE = Path(__file__).parent
MODELS = HERE.parent / "models"
FAMILIES = ["tpch", "davis_events", "fossil_horses", "debian_images"]
FILTERS = ["forbid", "before", "connected"]
LIMITS = ["require", "max_fanout", "max_branch_points", "max_layers", "max_path_cost", "budget"]
TRIPLES = [
    ("forbid", "max_branch_points", "budget"),
    ("require", "max_fanout", "max_path_cost"),
    ("before", "connected", "max_layers"),
]
SIZES = [(15, 18, "half"), (18, 20, "half"), (12, 12, "dense"), (15, 15, "dense")]


def tighter_and_tighter(kind: str, instance: Instance, rng: random.Random) -> Iterator[dict]:
    """Yield the fields of constraints of one kind, aimed at the instance's optimum."""
    best = solve(instance, "dp").organization
    groups = sorted(
        (sorted(each) for each in best.groups if len(each) > 1), key=lambda g: (len(g), g)
    )
    pairs = list(combinations(instance.elements, 2))
    second = {"kind": "random", "seed": rng.randrange(10**6)}
    priced = verify(instance.replace(cost=second), best.orders)
    for step in range(1, 40):
        order = rng.choice([each for each in best.orders.values() if len(each) > 2])
        share = 0.8**step
        yield {
            "forbid": {"group": groups[step % len(groups)]},
            "before": {"first": order[-1], "then": order[0]},
            "connected": {"links": [pair for pair in pairs if rng.random() < 0.8 - step / 80]},
            "require": {"group": rng.sample(order, min(len(order) - 1, 3))},
            "max_fanout": {"limit": max(4 - step, 1)},
            "max_layers": {"limit": max(5 - step, 1)},
            "max_branch_points": {"limit": int(len(instance.targets) / 3 * share)},
            "max_path_cost": {
                "cost": second,
                "limit": int(max(map(priced.path_cost, priced.orders)) * 0.9**step),
            },
            "budget": {"cost": second, "limit": int(priced.cost * share)},
        }[kind]


def raised(instance: Instance, *kinds: str) -> Instance | None:
    """Add a constraint of each kind that raises the optimum further, if one is found."""
    for kind in kinds:
        before = solve(instance, "dp").cost
        for fields in tighter_and_tighter(kind, instance, random.Random(0)):
            limited = instance.replace(constraints=[*instance.constraints, {"kind": kind} | fields])
            if (solve(limited, "dp").cost or 0) > before:
                instance = limited
                break
        else:
            if kind not in FILTERS or not (instance := piled_up(instance, kind, before)):
                return None
    return instance


def piled_up(instance: Instance, kind: str, cost: int) -> Instance | None:
    """Where one filter is too easy to go round, add more, each aimed at the latest optimum."""
    for rng in map(random.Random, range(300)):
        fields = rng.choice(list(tighter_and_tighter(kind, instance, rng)))
        limited = instance.replace(constraints=[*instance.constraints, {"kind": kind} | fields])
        if (result := solve(limited, "dp")).cost:
            instance = limited
            if result.cost > cost:
                return instance
    return None


def timing(results: list[Result | None]) -> list[str]:
    """Return how many are proven, the median time, and the slowest proof."""
    proofs = [each.seconds for each in results if each and each.proven]
    middle = median([*proofs, *[float("inf")] * (len(results) - len(proofs))])
    return [f"{len(proofs)}/{len(results)}", f"{middle:.2f}", f"{max(proofs, default=0):.2f}"]


def attempt(instance: Instance, solver: str, seconds: float) -> Result | None:
    try:
        return solve(instance, solver, time_limit=seconds)
    except TooLarge:
        return None


def in_one_process(instances: list[Instance], solver: str, seconds: float) -> tuple[list, float]:
    solve(generate(6, 5, constraints="max_layers"), solver)  # loads the compiled code
    return [attempt(each, solver, seconds) for each in instances], peak_megabytes()


def side_by_side(rows: dict[str, list[Instance]], seconds: float) -> dict[str, list]:
    """Print dp beside cpsat, each in a fresh process, and return dp's results."""
    print_header(
        "cases", *(f"{s}: proven | median s | slowest proof | MB" for s in ("dp", "cpsat"))
    )
    answers = {}
    for name, instances in rows.items():
        cells, both = [], []
        for solver in ("dp", "cpsat"):
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                results, memory = fresh.submit(in_one_process, instances, solver, seconds).result()
            cells += [*timing(results), f"{memory:.0f}"]
            both.append(results)
        for one, other in zip(*both, strict=True):
            if one and other and one.proven and other.proven and one.cost != other.cost:
                raise SystemExit(f"two optima for {one.instance.name}: {one} and {other}")
        print_row(name, *cells)
        answers[name] = both[0]
    return answers


def known_optima(args: argparse.Namespace) -> None:
    """dp beside cpsat on the cases in limits/, 20 s each."""
    path = HERE / "limits" / "cases.json"
    cases: dict[str, list[dict]] = {}
    for case in json.loads(path.read_text()):
        is_real = "instances" in case["file"]
        cases.setdefault(case["constraint"]["kind"] + ", real families" * is_real, []).append(case)
    rows = {
        name: [read(path.parent / c["file"]).replace(constraints=[c["constraint"]]) for c in listed]
        for name, listed in cases.items()
    }
    answers = side_by_side(rows, 20)
    for name, results in answers.items():
        for case, result in zip(cases[name], results, strict=True):
            if result.proven and result.cost != case["optimum"]:
                raise SystemExit(f"{case}: {result}")
    others = [each for name in answers if "layers" not in name for each in answers[name]]
    print_row("all but max_layers", *timing(others))


def reach(args: argparse.Namespace) -> None:
    """dp beside cpsat on larger and denser families, 10 s each."""
    rows = {}
    for n, m, shape in SIZES:
        costs = ["unit", "merged", "smaller"]
        families = [
            generate(n, m, cost=costs[s % 3], shape=shape, seed=s) for s in range(args.count)
        ]
        for kind in args.kind or ["max_branch_points", "budget"]:
            rows[f"{shape} {n} × {m}, {kind}"] = [
                each.replace(constraints=[{"kind": kind} | fields])
                for each in families
                for fields in islice(tighter_and_tighter(kind, each, random.Random(0)), 1, 2)
            ]
    side_by_side(rows, 10)


def checks(args: argparse.Namespace) -> None:
    """`check` on two real families, at limits that raise the optimum, with 60 s a solver."""
    print_header("family", "constraints", "optimum", "verdict", "dp s", "cpsat s")
    for name in ("davis_events", "tpch"):
        for kinds in [*zip([*FILTERS, *LIMITS]), *TRIPLES]:
            if not (instance := raised(read(MODELS / "instances" / f"{name}.json"), *kinds)):
                print_row(name, ", ".join(kinds), "-", "no limit raises the optimum", "-", "-")
                continue
            summary = check(instance, time_limit=60)
            dp, cpsat = (summary.to_dict()["answers"][each] for each in ("dp", "cpsat"))
            verdict = "agreed" if summary else "DISAGREED" if summary.disagreed else "undecided"
            times = (f"{each['seconds']:.2f}" for each in (dp, cpsat))
            print_row(name, ", ".join(kinds), dp["cost"], verdict, *times)


def traced(instance: Instance, seconds: float) -> tuple[Result, str]:
    """Return the result, and the time to its first organization."""
    times = []
    result = solve(
        instance, time_limit=seconds, progress=lambda at, cost, _: cost and times.append(at)
    )
    return result, f"{min([*times, result.seconds]):.1f}" if result.orders else "-"


def as_a_rule(args: argparse.Namespace) -> None:
    """A limit on layers as a rule, with 10 s, beside the built-in one with as long."""
    paths = [MODELS / "instances" / f"{name}.json" for name in FAMILIES]
    if args.cases:
        paths = sorted({args.cases.parent / c["file"] for c in json.loads(args.cases.read_text())})
    solve(generate(12, 12).replace(constraints=[layers(3)]), time_limit=2)  # loads the libraries
    print_header("family", "layers", "first s", "cost", "status", "built in", "status", "over it")
    for path, limit in product(paths, (2, 3, 4)):
        result, first = traced(read(path).replace(constraints=[layers(limit)]), 10)
        built_in = [{"kind": "max_layers", "limit": limit}]
        best = solve(read(path).replace(constraints=built_in), time_limit=10)
        over = f"{result.cost / best.cost - 1:.1%}" if result.cost and best.cost else "-"
        print_row(path.stem, limit, first, result.cost, result.status, best.cost, best.status, over)


PARTS = {"optima": known_optima, "reach": reach, "check": checks, "rule": as_a_rule}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parts = "; ".join(f"{name}: {part.__doc__}" for name, part in PARTS.items())
    parser.add_argument("--part", action="append", choices=PARTS, help=parts)
    parser.add_argument("--count", type=int, default=6, help="random families per row")
    parser.add_argument("--kind", action="append", choices=LIMITS, help="for reach")
    parser.add_argument("--cases", type=Path, help="a JSON list of real cases, beside their files")
    arguments = parser.parse_args()
    for part in arguments.part or PARTS:
        PARTS[part](arguments)
