"""How long does CP-SAT take to prove an optimum under each kind of constraint?

Random 12 x 12 families get one constraint that their unconstrained optimum breaks. Each is solved
with the project's parameters and, as the baseline, with CP-SAT's own defaults. With --cases, real
families are solved by `auto` instead, beside the best costs known.
"""

import argparse
import json
import random
import runpy
from collections import Counter
from itertools import combinations
from pathlib import Path
from statistics import median

from tables import print_header, print_row

from seqorg_cp import Instance, Rule, generate, read, solve, verify

KINDS = [
    "forbid",
    "require",
    "before",
    "connected",
    "max_fanout",
    "max_branch_points",
    "max_path_cost",
    "budget",
]
SETTINGS = {
    "ours": {},
    "defaults": {
        "num_workers": 0,
        "linearization_level": 1,
        "add_lp_constraints_lazily": True,
        "root_lp_iterations": 2000,
        "cp_model_presolve": True,
        "cp_model_probing_level": 2,
        "symmetry_level": 2,
        "cut_level": 1,
    },
}


def binding(kind: str, instance: Instance, rng: random.Random) -> dict | None:
    """Return the fields of a constraint that the optimum breaks, if this instance allows one."""
    best = solve(instance).organization
    fanouts = Counter(group for group, _ in best.steps if len(group) >= 2)
    fork = sorted(max(sorted(fanouts, key=sorted), key=fanouts.get))
    longest = max(best.orders.values(), key=len)
    match kind:
        case "forbid":
            return {"group": fork}
        case "require":
            triples = combinations(sorted(longest), 3)
            return {"group": rng.choice([t for t in triples if frozenset(t) not in best.groups])}
        case "before":
            return {"first": longest[-1], "then": longest[0]}
        case "connected":
            links = [pair for pair in combinations(instance.elements, 2) if rng.random() < 0.7]
            return {"links": [pair for pair in links if set(pair) != set(longest[:2])]}
        case "max_fanout":
            return {"limit": max(fanouts.values()) - 1}
        case "max_branch_points":
            return {"limit": sum(fanout > 1 for fanout in fanouts.values()) // 2}
        case "max_path_cost":
            least = max(solve(instance.replace(groups=[each])).cost for each in instance.targets)
            most = max(map(best.path_cost, best.orders))
            return {"limit": (least + most) // 2} if least < most else None
    second = instance.replace(cost={"kind": "random", "seed": rng.randrange(10**6)})
    limit = (solve(second).cost + verify(second, best.orders).cost) // 2
    return {"cost": second.cost, "limit": limit}


def cases(kind: str, count: int) -> list[Instance]:
    """Return the first instances, over the seeds, where the constraint can be made to bind."""
    found, seed = [], 0
    while len(found) < count:
        instance = generate(12, 12, cost=["unit", "merged", "random"][seed % 3], seed=seed)
        if fields := binding(kind, instance, random.Random(seed)):
            limited = instance.replace(constraints=[{"kind": kind, **fields}])
            # Links that leave a target disconnected are refuted at once, and would measure nothing.
            if kind != "connected" or solve(limited, "dp").status == "optimal":
                found.append(limited)
        seed += 1
    return found


def few_groups(size: int, limit: int) -> Rule:
    def encode(model):
        model.cp.add(sum(model.formed(g) for g in model.graph if len(g) == size) <= limit)

    return Rule(
        "few groups", encode, lambda plan: sum(len(g) == size for g in plan.groups) <= limit
    )


def traced(instance: Instance, seconds: float):
    """Return the result, and the time to its first organization."""
    times = []
    result = solve(
        instance, time_limit=seconds, progress=lambda at, cost, _: cost and times.append(at)
    )
    return result, min([*times, result.seconds]) if result.orders else None


def real_cases(path: Path) -> None:
    """Give each case 10 s, and then 60 s for a proof. The files are beside the list."""
    print_header(
        "family", "constraint", "best known", "first s", "cost in 10 s", "status", "bound", "s"
    )
    for case in json.loads(path.read_text()):
        fields = case["constraint"]
        is_rule = fields["kind"] == "few_groups"
        constraint = few_groups(fields["size"], fields["limit"]) if is_rule else fields
        instance = read(path.parent / case["file"]).replace(constraints=[constraint])
        early, first = traced(instance, 10)
        late = early if early.proven else solve(instance, time_limit=60)
        if case["proven"] and late.proven and late.cost != case["best_known"]:
            raise SystemExit(f"{case}: {late}")
        found = "-" if first is None else f"{first:.1f}"
        print_row(
            case["file"],
            fields["kind"],
            case["best_known"],
            found,
            early.cost,
            late.status,
            late.bound,
            f"{late.seconds:.1f}",
        )


def template_rule(count: int) -> None:
    rule = runpy.run_path(str(Path(__file__).parent.parent / "models" / "template.py"))["rule"]
    print_header("seed", "cost", "first s", "status in 5 s", "bound")
    for seed in range(count):
        instance = generate(15, 15, cost=["unit", "merged", "random"][seed % 3], seed=seed)
        result, first = traced(instance.replace(constraints=[rule]), 5)
        print_row(seed, result.cost, first and f"{first:.1f}", result.status, result.bound)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=12, help="instances per kind")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--kind", action="append", choices=KINDS)
    parser.add_argument("--setting", action="append", choices=SETTINGS)
    parser.add_argument("--cases", type=Path, help="a JSON list of real cases")
    args = parser.parse_args()
    if args.cases:
        real_cases(args.cases)
        template_rule(args.count)
        return
    settings = args.setting or list(SETTINGS)
    print("| kind | optimum moved |", " | ".join(f"{s}: median s | proven" for s in settings), "|")
    print("|---" * (2 + 2 * len(settings)) + "|")
    for kind in args.kind or KINDS:
        instances, cells, optima = cases(kind, args.count), [], {}
        for setting in settings:
            options = {"time_limit": args.time_limit, "parameters": SETTINGS[setting]}
            results = [solve(instance, "cpsat", **options) for instance in instances]
            for index, result in enumerate(results):
                if result.proven and optima.setdefault(index, result.cost) != result.cost:
                    raise SystemExit(f"two optima for {result.instance.name} under {kind}")
            seconds = median(each.seconds for each in results)
            cells += [f"{seconds:.2f}", f"{sum(each.proven for each in results)}/{args.count}"]
        free = [solve(instance.replace(constraints=[])).cost for instance in instances]
        moved = sum(cost != free[index] for index, cost in optima.items())
        print(f"| `{kind}` | {moved}/{len(optima)} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
