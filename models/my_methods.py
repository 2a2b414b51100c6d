"""A greedy heuristic, a lower bound and a DP, to compare as docs/comparing.md shows."""

from functools import cache
from itertools import combinations


def greedy(groups, cost):
    """Build the targets smallest first, each from the largest formed group inside it."""
    order_of = {frozenset(): []}
    total = 0
    for target in sorted(groups, key=len):
        group = max((each for each in order_of if each <= target), key=len)
        while group != target:
            price, element = min((cost(group, each), each) for each in target - group)
            order_of[group | {element}] = [*order_of[group], element]
            group |= {element}
            total += price
    return total, [order_of[target] for target in groups]


def lower(groups, cost):
    """Each target needs a last step of its own."""
    return sum(min(cost(target - {a}, a) for a in target) for target in groups)


def exact(groups, cost):
    """From a group, either take a step that all its targets share, or split them in two."""

    @cache
    def best(group, family):
        family -= {group}
        if not family:
            return 0
        common = frozenset.intersection(*family) - group
        steps = [cost(group, a) + best(group | {a}, family) for a in common]
        parts = [frozenset(p) for k in range(1, len(family)) for p in combinations(family, k)]
        return min(steps + [best(group, p) + best(group, family - p) for p in parts])

    optimum = best(frozenset(), frozenset(groups))
    return {"cost": optimum, "counts": {"states": best.cache_info().currsize}}
