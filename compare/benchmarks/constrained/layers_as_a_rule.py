"""max_layers as a user would write it, and the mistakes that they might make."""

from collections import Counter

from seqorg_cp import Rule

MISTAKES = ("one too many", "one too few", "a target ends no layer", "one element is no fork")


def layers(limit: int, mistake: str | None = None) -> Rule:
    def check(plan):
        out = Counter(group for group, _ in plan.steps)
        ends = {frozenset(order) for order in plan.orders.values()} | {g for g in out if out[g] > 1}
        return all(
            sum(frozenset(order[:size]) in ends for size in range(1, len(order))) < limit
            for order in plan.orders.values()
        )

    def encode(model):
        for name, target in model.instance.groups.items():
            cuts = []
            for group in (each for each in model.graph if each and each < target):
                if group in model.instance.targets and mistake != "a target ends no layer":
                    cuts.append(model.passes(name, group))
                elif len(group) > 1 or mistake != "one element is no fork":
                    cuts.append(model.cp.new_bool_var(""))
                    model.cp.add(cuts[-1] >= model.is_fork(group) + model.passes(name, group) - 1)
            slip = {"one too many": 1, "one too few": -1}.get(mistake, 0)
            model.cp.add(sum(cuts) <= limit - 1 + slip)

    return Rule(f"at most {limit} layers", encode, check)
