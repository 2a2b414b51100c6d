"""A plain recursive DP, as a researcher might write it, with a switch for each planted bug."""

import math
import struct
from itertools import combinations

BUGS = {
    "no sharing": "builds each target alone",
    "target is a leaf": "never builds on top of a target",
    "two-way forks": "splits in two only, above the pairs",
    "odd edge lost": "normalization drops the last of 5 or more out-edges",
    "contiguous splits": "splits the list of targets only at a position",
    "forks at intersections": "branches only at intersections, whatever the cost",
    "greedy last leg": "completes a lone target by the cheapest next step",
    "memo by size": "keys the memo on the size of the group",
    "joined names": "keys the memo on the names joined into one string",
    "stale memo": "keeps the memo between calls",
    "zero is missing": "takes a cost of 0 for a missing edge",
    "small infinity": "uses 10^9 for infinity",
    "absolute epsilon": "counts only improvements above 1e-9",
    "truncation": "stores costs as integers",
    "single precision": "stores values as float32",
    "one-element target": "takes every target to have a first pair",
}
_memo_of_all_calls = {}


def solve(groups, cost, bug=None):
    memo = _memo_of_all_calls if bug == "stale memo" else {}
    infinity = 10**9 if bug == "small infinity" else math.inf

    def best(group, family, may_split=True):
        if bug == "target is a leaf" and group in family and len(family) > 1 and len(group) > 1:
            return infinity
        family = tuple(target for target in family if target != group)
        if not family:
            return 0
        place = {"memo by size": len(group), "joined names": "".join(sorted(group))}.get(bug, group)
        if (key := (place, family, may_split)) not in memo:
            least = infinity
            for value in [*steps(group, family), *(splits(group, family) if may_split else ())]:
                if value < least - (1e-9 if bug == "absolute epsilon" else 0):
                    least = value
            if bug == "single precision" and least < 1e38:
                (least,) = struct.unpack("f", struct.pack("f", least))
            memo[key] = least
        return memo[key]

    def steps(group, family):
        options = sorted(frozenset.intersection(*family) - group)
        out = sorted(frozenset().union(*(t for t in groups if group <= t)) - group)
        if bug == "odd edge lost" and len(group) >= 2 and len(out) >= 5 and len(out) % 2:
            options = [element for element in options if element != out[-1]]
        if bug == "greedy last leg" and len(family) == 1 and len(group) >= 2:
            options = [min(options, key=lambda element: cost(group, element))]
        for element in options:
            price = cost(group, element)
            if price or not group or bug != "zero is missing":
                price = int(price) if bug == "truncation" else price
                yield price + best(group | {element}, family)

    def splits(group, family):
        if bug == "forks at intersections" and group and frozenset.intersection(*family) != group:
            return
        again = bug != "two-way forks" or len(group) < 2
        for size in range(1, len(family)):
            parts = [family[:size]] if bug == "contiguous splits" else combinations(family, size)
            for part in parts:
                rest = tuple(target for target in family if target not in part)
                yield best(group, part, again) + best(group, rest, again)

    if bug == "no sharing":
        return sum(best(frozenset(), (target,)) for target in groups)
    if bug == "one-element target" and any(len(target) == 1 for target in groups):
        return infinity
    return best(frozenset(), tuple(groups))
