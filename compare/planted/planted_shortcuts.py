"""A right DP, and ten shortcuts that are wrong by a theorem. Each is a candidate.

They were written after the generator, and it was not tuned to them. A shortcut applies only at
groups of two or more elements, where it is hardest to refute.
"""

from functools import cache, partial
from itertools import combinations
from math import inf


class Dp:
    def __init__(self, cost, steps=None, splits=None):
        self.cost = cost
        self._steps, self._splits = steps, splits
        self.path, self.best = cache(self._path), cache(self._best)

    def _path(self, group, target):
        steps = (self.cost(group, a) + self.path(group | {a}, target) for a in target - group)
        return min(steps, default=0)

    def _best(self, group, family):
        family -= {group}
        if len(family) <= 1:
            return sum(self.path(group, target) for target in family)
        steps = sorted(common(family) - group, key=lambda a: (self.cost(group, a), a))
        first, *others = sorted(family, key=sorted)
        parts = [
            frozenset([first, *p]) for k in range(len(others)) for p in combinations(others, k)
        ]
        if len(group) >= 2 and self._steps and steps:
            steps = self._steps(self, group, family, steps) or steps
        if len(group) >= 2 and self._splits:
            allowed = [p for p in parts if self._splits(self, group, p, family - p)]
            parts = allowed if allowed or steps else parts
        onward = [self.cost(group, a) + self.best(group | {a}, family) for a in steps]
        return min(onward + [self.best(group, p) + self.best(group, family - p) for p in parts])


def common(family):
    return frozenset.intersection(*family)


def right(groups, cost, **shortcut):
    return Dp(cost, **shortcut).best(frozenset(), frozenset(groups))


def _not_the_dearest(dp, group, family, steps):
    return steps[:-1] if len(steps) > 2 else steps


def _within_the_longest_path(dp, group, family, steps):
    longest = max(dp.path(group, target) for target in family)
    return [a for a in steps if dp.cost(group, a) <= longest] or steps[:1]


def _two_best_looking_ahead(dp, group, family, steps):
    def with_the_next(a):
        following = (dp.cost(group | {a}, b) for b in steps if b != a)
        return dp.cost(group, a) + min(following, default=0)

    return sorted(steps, key=with_the_next)[:2]


def _wins_some_exchange(dp, group, family, steps):
    def pair(a, b):
        return dp.cost(group, a) + dp.cost(group | {a}, b)

    return [a for a in steps if any(pair(a, b) <= pair(b, a) for b in steps if b != a)]


def _nearer_to_some_target(dp, group, family, steps):
    return [a for a in steps if any(dp.path(group | {a}, t) <= dp.path(group, t) for t in family)]


def _keeps_the_closest_pair(dp, group, part, rest):
    inside = [len(a & b) for side in (part, rest) for a, b in combinations(side, 2)]
    return max(len(a & b) for a in part for b in rest) <= max(inside, default=inf)


def _keeps_nested_targets(dp, group, part, rest):
    return not any(a < b or b < a for a in part for b in rest)


def _cuts_the_sorted_list(dp, group, part, rest):
    return max(map(sorted, part)) < min(map(sorted, rest))


def _only_where_sharing_is_dear(dp, group, part, rest):
    shared = [dp.cost(group, a) for a in common(part | rest) - group]
    own = [dp.cost(group, a) for target in part | rest for a in target - group]
    return min(shared, default=inf) > min(own)


def _peels_none_off_five(dp, group, part, rest):
    return len(part | rest) < 5 or min(len(part), len(rest)) > 1


never_the_dearest_step = partial(right, steps=_not_the_dearest)
no_step_above_the_longest_path = partial(right, steps=_within_the_longest_path)
two_best_steps_looking_ahead = partial(right, steps=_two_best_looking_ahead)
a_step_wins_some_exchange = partial(right, steps=_wins_some_exchange)
a_step_nears_some_target = partial(right, steps=_nearer_to_some_target)
the_closest_pair_stays = partial(right, splits=_keeps_the_closest_pair)
nested_targets_stay = partial(right, splits=_keeps_nested_targets)
splits_are_intervals = partial(right, splits=_cuts_the_sorted_list)
no_split_where_sharing_is_cheapest = partial(right, splits=_only_where_sharing_is_dear)
no_single_leaves_five = partial(right, splits=_peels_none_off_five)
