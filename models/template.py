"""Not built in: what does it cost if many targets must share each first pair?

Copy this file and change the rule. It runs as a script, and the commands take it too:

    seqorg solve models/instances/tpch.json --model models/template.py
    seqorg crossval --model models/template.py
"""

from pathlib import Path

from seqorg_cp import Rule, read, solve


def few_pairs(targets_per_pair: int) -> Rule:
    def encode(model):
        pairs = [model.formed(group) for group in model.graph if len(group) == 2]
        model.cp.add(targets_per_pair * (sum(pairs) - 1) <= len(model.instance.groups))

    def check(organization):
        pairs = [group for group in organization.groups if len(group) == 2]
        return targets_per_pair * (len(pairs) - 1) <= len(organization.orders)

    return Rule(f"one pair, and one more for every {targets_per_pair} targets", encode, check)


rule = few_pairs(5)  # --model takes every rule at the top level

if __name__ == "__main__":
    tpch = read(Path(__file__).parent / "instances" / "tpch.json")
    print(f"{'targets per pair':>16} {'status':>11} {'cost':>10}")
    for share in range(3, 8):
        result = solve(tpch.replace(constraints=[few_pairs(share)]))
        print(f"{share:>16} {result.status:>11} {result.cost or '-':>10}")
