"""A DP that also hands over its orders and its table, with a switch for each planted bug.

None of the bugs changes the cost that it returns, so only the orders or the table can show them.
"""

import math
from itertools import combinations

BUGS = {
    "read-back ignores splits": "reads each target's order back alone",
    "read-back reverses": "returns each order from the target to the root",
    "read-back skips a target": "stops reading back at the first target on a path",
    "zero-cost crossing": "does not reduce the read-back edges to a tree",
    "own target counted": "stores λ(g, s) with a step for g itself when g is in s",
    "no splits above": "stores the best step, without the splits, at groups of three or more",
}


def solve(groups, cost, bug=None):
    table, stored, moves = {}, {}, {}

    def best(group, family):
        if (group, family) not in table:
            rest = sorted(family - {group}, key=sorted)
            steps = [
                (cost(group, a) + best(group | {a}, frozenset(rest)), [(a, frozenset(rest))])
                for a in (sorted(frozenset.intersection(*rest) - group) if rest else ())
            ]
            halves = [frozenset(p) for k in range(1, len(rest)) for p in combinations(rest, k)]
            splits = [
                (
                    best(group, p) + best(group, frozenset(rest) - p),
                    [(None, p), (None, frozenset(rest) - p)],
                )
                for p in halves
            ]
            options = splits + steps if rest else [(0, [])]
            value, moves[group, family] = min(options, key=lambda option: option[0])
            table[group, family] = stored[group, family] = value
            if bug == "own target counted" and group in family and rest:
                stored[group, family] = 2 * value
            if bug == "no splits above" and len(group) >= 3 and rest:
                stored[group, family] = min((value for value, _ in steps), default=math.inf)
        return table[group, family]

    def read_back(order, family, formed):
        group = frozenset(order)
        if bug != "zero-cost crossing":
            order = formed.setdefault(group, order)
        if group in family:
            yield group, order
        for element, part in moves[group, family]:
            if bug == "read-back skips a target" and group in family:
                yield from ((target, order) for target in part)
            else:
                yield from read_back((*order, element) if element else order, part, formed)

    optimum = best(frozenset(), frozenset(groups))
    families = (
        [frozenset([g]) for g in groups]
        if bug == "read-back ignores splits"
        else [frozenset(groups)]
    )
    found = {}
    for family in families:
        best(frozenset(), family)
        found |= read_back((), family, {})
    orders = [found[group][:: -1 if bug == "read-back reverses" else 1] for group in groups]
    return {"cost": optimum, "orders": orders, "table": stored}
