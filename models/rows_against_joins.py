"""In TPC-H, how does the cost in rows trade against the number of joins?"""

from pathlib import Path

from seqorg_cp import read, sweep

tpch = read(Path(__file__).parent / "instances" / "tpch.json")

print(f"{'joins at most':>13} {'status':>11} {'rows':>10}")
for limit, result in sweep(tpch, "budget", range(15, 21), budget_cost="unit").points.items():
    print(f"{limit:>13} {result.status:>11} {result.cost or '-':>10}")
