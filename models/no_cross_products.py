"""What does it cost to plan the TPC-H queries with no cross products?

Every intermediate join must be connected by the schema's foreign keys.
"""

from pathlib import Path

import networkx as nx

from seqorg_cp import read, solve

FOREIGN_KEYS = nx.Graph(
    [
        ("nation", "region"),
        ("supplier", "nation"),
        ("customer", "nation"),
        ("partsupp", "part"),
        ("partsupp", "supplier"),
        ("orders", "customer"),
        ("lineitem", "orders"),
        ("lineitem", "partsupp"),
        ("lineitem", "part"),
        ("lineitem", "supplier"),
    ]
)

tpch = read(Path(__file__).parent / "instances" / "tpch.json")
plans = {
    "any joins": tpch,
    "foreign keys only": tpch.replace(constraints=[{"kind": "connected", "links": FOREIGN_KEYS}]),
}

print(f"{'plan':<18} {'status':>8} {'cost':>10} {'cross products':>15}")
for name, instance in plans.items():
    result = solve(instance)
    groups = result.organization.groups
    crosses = sum(not nx.is_connected(FOREIGN_KEYS.subgraph(group)) for group in groups)
    print(f"{name:<18} {result.status:>8} {result.cost:>10} {crosses:>15}")
