"""How long does CP-SAT take to prove an optimum under each kind of constraint?

Random 12 x 12 families get one constraint that their unconstrained optimum breaks. Each is solved
with the project's parameters and, as the baseline, with CP-SAT's own defaults.
"""

import argparse
import random
from collections import Counter
from itertools import combinations
from statistics import median

from seqorg_cp import Instance, generate, solve, verify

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=12, help="instances per kind")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--kind", action="append", choices=KINDS)
    parser.add_argument("--setting", action="append", choices=SETTINGS)
    args = parser.parse_args()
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
