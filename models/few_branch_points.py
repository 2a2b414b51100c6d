"""How much sharing is left on the Davis events with at most K branch points?"""

from pathlib import Path

from seqorg_cp import read, solve, sweep

events = read(Path(__file__).parent / "instances" / "davis_events.json")
free = solve(events, baselines=True)

print(f"each event alone costs {free.cost_alone}, and the optimum is {free.cost}")
print(f"{'K':>2} {'status':>8} {'cost':>5} {'saving left':>12}")
for limit, result in sweep(events, "max_branch_points", range(6)).points.items():
    left = (free.cost_alone - result.cost) / (free.cost_alone - free.cost)
    print(f"{limit:>2} {result.status:>8} {result.cost:>5} {left:>12.0%}")
