"""How much total cost buys a faster slowest query in TPC-H?

Each round demands a slowest order that is faster than the one before, until none exists.
"""

from pathlib import Path

from seqorg_cp import read, solve

tpch = read(Path(__file__).parent / "instances" / "tpch.json")

print(f"{'slowest':<8} {'its cost':>10} {'total cost':>11}")
result = solve(tpch)
while result.status == "optimal":
    plan = result.organization
    slowest = max(plan.orders, key=plan.path_cost)
    print(f"{slowest:<8} {plan.path_cost(slowest):>10} {plan.cost:>11}")
    faster = {"kind": "max_path_cost", "limit": plan.path_cost(slowest) - 1}
    result = solve(tpch.replace(constraints=[faster]))
print(f"any faster: {result.status}")
