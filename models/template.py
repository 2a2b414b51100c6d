"""Not built in: what does it cost if no target's order may pass more than K forks?

To try a rule of your own, copy this file and go round this loop:

1. Write the check. It is plain Python, and says what you mean.
2. Write the encoding, which says the same to CP-SAT.
3. Cross-validate the two, on random families and on yours. A difference comes with a small example.

       seqorg crossval --model models/template.py
       seqorg check models/instances/tpch.json --model models/template.py

4. Solve.

       seqorg solve models/instances/tpch.json --model models/template.py
"""

from collections import Counter
from pathlib import Path

from seqorg_cp import Rule, read, sweep


def few_forks(limit: int) -> Rule:
    def check(organization):
        steps_out = Counter(group for group, _ in organization.steps)
        return all(
            sum(steps_out[frozenset(order[:size])] >= 2 for size in range(1, len(order))) <= limit
            for order in organization.orders.values()
        )

    def encode(model):
        for name, target in model.instance.groups.items():
            passed = []
            for group in model.graph:
                if group and group < target:
                    passed.append(both := model.cp.new_bool_var(""))
                    model.cp.add(both >= model.passes(name, group) + model.is_fork(group) - 1)
            model.cp.add(sum(passed) <= limit)

    return Rule(f"each order passes at most {limit} forks", encode, check)


rule = few_forks(1)  # --model takes every rule at the top level

if __name__ == "__main__":
    tpch = read(Path(__file__).parent / "instances" / "tpch.json")
    print(f"{'forks':>5} {'status':>11} {'cost':>10}")
    for limit, result in sweep(tpch, few_forks, range(6)).points.items():
        print(f"{limit:>5} {result.status:>11} {result.cost or '-':>10}")
