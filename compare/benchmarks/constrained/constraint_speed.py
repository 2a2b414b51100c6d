"""How long do proofs take under constraints, and how good is the answer where there is none?"""

import argparse
import json
import pickle
import random
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import chain, combinations, islice, product
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import NamedTuple, get_args

import cloudpickle

from compare import INSTANCES, UNDER_LIMITS
from compare.benchmarks.constrained import additions, fronts, many_limits
from compare.benchmarks.constrained.layers_as_a_rule import layers
from compare.benchmarks.constrained.own_limits import OWN_LIMITS, as_limit, as_rule
from compare.benchmarks.large_families import peak_megabytes
from compare.tables import print_header, print_row
from seqorg_cp import Instance, Result, TooLarge, check, generate, read, solve, verify
from seqorg_cp.crossval.comparison.solvers import ComparedSolvers
from seqorg_cp.crossval.comparison.verdict import judge
from seqorg_cp.crossval.record import Word

FAMILIES = ["tpch", "davis_events", "fossil_horses", "debian_images"]
FILTERS = ["forbid", "before", "connected"]
LIMITS = ["require", "max_fanout", "max_branch_points", "max_layers", "max_path_cost", "budget"]
TRIPLES = [
    ("forbid", "max_branch_points", "budget"),
    ("require", "max_fanout", "max_path_cost"),
    ("before", "connected", "max_layers"),
]
SIZES = [(15, 18, "half"), (18, 20, "half"), (12, 12, "dense")]
DRAWN = {"all": 10, "own": 8}  # the most elements and targets
UNDER_OWN = [INSTANCES / f"{name}.json" for name in FAMILIES[:2]]
UNDER_OWN += [UNDER_LIMITS / f"{cost}_a.json" for cost in ("unit", "merged", "smaller")]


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


class Run(NamedTuple):
    """What is kept of a result, which with a lambda in it could not leave its process."""

    proven: bool
    cost: float | None
    bound: float | None
    seconds: float


def timing(runs: list[Run]) -> list[str]:
    """Return how many are proven, and the median time, in which the others count as endless."""
    proofs = [each.seconds for each in runs if each.proven]
    middle = median([*proofs, *[float("inf")] * (len(runs) - len(proofs))])
    return [f"{len(proofs)}/{len(runs)}", f"{middle:.2f}"]


def attempt(instance: Instance, solver: str, args: argparse.Namespace) -> Run:
    try:
        result = solve(instance, solver, time_limit=args.time_limit, seed=args.seed)
    except TooLarge:
        return Run(False, None, None, 0)
    return Run(result.proven, result.cost, result.bound, result.seconds)


def in_one_process(
    pickled: bytes, solver: str, args: argparse.Namespace
) -> tuple[list[Run], float]:
    solve(generate(6, 5, constraints="max_layers"), solver)  # loads the compiled code
    return [attempt(each, solver, args) for each in pickle.loads(pickled)], peak_megabytes()


def side_by_side(
    rows: dict[str, list[Instance]],
    args: argparse.Namespace,
    solvers: tuple[str, ...] = ("dp", "cpsat"),
) -> dict[str, list[tuple[Run, ...]]]:
    """Print the solvers' times, each in a fresh process, and the cases that stay open."""
    print_header("cases", *(f"`{s}` proves | median (s) | MB" for s in solvers))
    answers, left = {}, []
    for name, instances in rows.items():
        cells, columns = [], []
        for solver in solvers:
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
                work = fresh.submit(in_one_process, cloudpickle.dumps(instances), solver, args)
                runs, memory = work.result()
            cells += [*timing(runs), f"{memory:.0f}"]
            columns.append(runs)
        print_row(name, *cells)
        answers[name] = list(zip(*columns, strict=True))
        for instance, runs in zip(instances, answers[name], strict=True):
            if len({each.cost for each in runs if each.proven}) > 1:
                raise SystemExit(f"two optima for {instance.name}: {runs}")
            if not all(each.proven for each in runs):
                found = (
                    f"{s} {run.bound} to {run.cost}" for s, run in zip(solvers, runs, strict=True)
                )
                left.append(f"open: {name}, {instance.name}: {', '.join(found)}")
    for place, solver in enumerate(solvers):
        runs = [each[place] for name in answers if "real" not in name for each in answers[name]]
        print(f"\n{solver}, all but real families: {', '.join(timing(runs))}")
    print(*left, sep="\n", flush=True)
    return answers


class Listed(NamedTuple):
    """A case in limits/."""

    kind: str
    is_real: bool
    instance: Instance
    optimum: int | None


def listed() -> Iterator[Listed]:
    path = UNDER_LIMITS / "cases.json"
    for case in json.loads(path.read_text()):
        instance = read(path.parent / case["file"]).replace(constraints=[case["constraint"]])
        is_real = "instances" in case["file"]
        yield Listed(case["constraint"]["kind"], is_real, instance, case["optimum"])


def listed_cases(args: argparse.Namespace, as_own: bool = False) -> None:
    """dp beside cpsat on the cases in limits/."""
    rows = defaultdict(list)
    optima = defaultdict(list)
    for kind, is_real, instance, optimum in listed():
        if as_own and (is_real or kind == "require"):
            continue
        if as_own:
            instance = instance.replace(constraints=[as_limit(*instance.constraints, instance)])
        name = f"{kind}, real families" if is_real else kind
        rows[name].append(instance)
        optima[name].append(optimum)
    for name, answers in side_by_side(rows, args).items():
        for optimum, runs in zip(optima[name], answers, strict=True):
            if any(each.proven and each.cost != optimum for each in runs):
                raise SystemExit(f"{name}: the optimum is {optimum}, not {runs}")


def listed_as_own(args: argparse.Namespace) -> None:
    """The same at 15 x 15, with each constraint written as a Limit."""
    listed_cases(args, as_own=True)


def reach(args: argparse.Namespace) -> None:
    """dp beside cpsat on larger and denser families."""
    side_by_side(larger_and_denser(args), args)


def larger_and_denser(args: argparse.Namespace) -> dict[str, list[Instance]]:
    rows = {}
    for n, m, shape in SIZES + [(15, 15, "dense")] * args.densest:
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
    return rows


def under_own(constraints: list) -> dict[str, list[Instance]]:
    families = [read(path).replace(name=path.stem) for path in UNDER_OWN]
    return {str(c): [each.replace(constraints=[c]) for each in families] for c in constraints}


def own(args: argparse.Namespace) -> None:
    """dp beside cpsat under six limits that a user might write, on five families."""
    side_by_side(under_own(OWN_LIMITS), args)


def overview(args: argparse.Namespace) -> None:
    """The cases of optima, reach and own, in the one table of the manual."""
    cases = list(listed())
    rows = {
        "15 × 15, six kinds": [each.instance for each in cases if not each.is_real],
        "real families, max_layers": [each.instance for each in cases if each.is_real],
        "six Limits on five families": list(chain(*under_own(OWN_LIMITS).values())),
    }
    side_by_side(rows | larger_and_denser(args), args)


def own_as_rules(args: argparse.Namespace) -> None:
    """cpsat under the same six, written as rules."""
    side_by_side(under_own(list(map(as_rule, OWN_LIMITS))), args, ("cpsat",))


def checks(args: argparse.Namespace) -> None:
    """`check` on two real families, at limits that raise the optimum."""
    print_header("family", "constraints", "optimum", "verdict", "dp s", "cpsat s")
    for name in ("davis_events", "tpch"):
        for kinds in [*zip([*FILTERS, *LIMITS]), *TRIPLES]:
            if not (instance := raised(read(INSTANCES / f"{name}.json"), *kinds)):
                print_row(name, ", ".join(kinds), "-", "no limit raises the optimum", "-", "-")
                continue
            summary = check(instance, time_limit=args.time_limit)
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
    paths = [INSTANCES / f"{name}.json" for name in FAMILIES]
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


def layers_as_own(args: argparse.Namespace) -> None:
    """Layers as a Limit on the Debian images: auto with 10 s under five seeds, and the optimum."""
    images = read(INSTANCES / "debian_images.json")
    print_header("layers", "optimum", "over it, by seed")
    for limit in (2, 3, 4):
        built_in = images.replace(constraints=[{"kind": "max_layers", "limit": limit}])
        limited = images.replace(constraints=[as_limit(*built_in.constraints, images)])
        best = solve(built_in).cost
        costs = [solve(limited, time_limit=10, seed=seed).cost for seed in range(5)]
        print_row(limit, best, ", ".join(f"{cost / best - 1:.1%}" for cost in costs))


def two_sides(args: argparse.Namespace) -> None:
    """dp against cpsat alone, with 3 s each, on the first 5,000 instances of two campaigns."""
    solvers = ComparedSolvers(3, thorough=False)
    print_header("constraints", *get_args(Word))
    for kind in args.drawn or DRAWN:
        sizes, counts = ((2, DRAWN[kind]), (1, DRAWN[kind])), Counter()
        for index in range(5000):
            instance = generate(*sizes, shape="all", cost="all", constraints=kind, index=index)
            counts[(verdict := judge(solvers.run_all(instance))).word] += 1
            if verdict.word in ("disagreed", "undecided") or index % 250 == 249:
                print(f"index {index}, {dict(counts)}: {verdict.reason}", file=sys.stderr)
        print_row(kind, *(counts[word] for word in get_args(Word)))


PARTS = {
    "overview": overview,
    "optima": listed_cases,
    "reach": reach,
    "check": checks,
    "own": own,
    "own-as-rules": own_as_rules,
    "optima-as-own": listed_as_own,
    "layers-as-own": layers_as_own,
    "rule": as_a_rule,
    "two-sides": two_sides,
    "additions": additions.optima,
    "additions-check": additions.checks,
    "additions-campaign": additions.campaigns,
    "many-limits": many_limits.limit_per_element,
    "idle-limits": many_limits.idle_limits,
    "front": fronts.fronts,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parts = "; ".join(f"{name}: {part.__doc__}" for name, part in PARTS.items())
    parser.add_argument("--part", action="append", choices=PARTS, help=parts)
    parser.add_argument("--time-limit", type=float, default=60, help="for each proof")
    parser.add_argument("--seed", type=int, default=0, help="for optima*, reach and own*")
    parser.add_argument("--drawn", action="append", choices=DRAWN, help="for two-sides")
    parser.add_argument("--densest", action="store_true", help="reach: also dense 15 x 15")
    parser.add_argument("--count", type=int, default=6, help="random families per row")
    parser.add_argument("--kind", action="append", choices=LIMITS, help="for reach")
    parser.add_argument("--cases", type=Path, help="a JSON list of real cases, beside their files")
    parser.add_argument(
        "--additions", type=Path, default=additions.CASES, help="such a list, for additions*"
    )
    parser.add_argument(
        "--baseline", type=Path, help="many-limits: a checkout to run beside this one"
    )
    arguments = parser.parse_args()
    for part in arguments.part or PARTS:
        PARTS[part](arguments)
