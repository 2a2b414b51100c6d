"""A first organization under limits on forks, by stepwise addition as in phylogenetics.

For hundreds of targets, the rounds of the neighbourhood search would take too long to get there.
Here the targets join a tree one by one, the smallest first, each after one walk through the groups
inside it. One that fits nowhere keeps its given order, so the result may still break a limit.
"""

import heapq
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter

from ...problem.constraints import Before, MaxBranchPoints, MaxFanout
from ...problem.groups import Group, Order
from ...problem.instance import Instance, constraints_of
from ...problem.numbers import Number
from ...problem.organization import Branch, Organization, fingerprints, fold
from ..layout import lay_out_chain


@dataclass(slots=True)
class _Prefix:
    """A group of the tree so far."""

    order: Order  # its first `size` elements
    size: int
    onward: dict[str, "_Prefix"]  # by the element that is added

    @property
    def elements(self) -> Order:
        return self.order[: self.size]


def stepwise_addition(instance: Instance, solution: Sequence[Order]) -> list[Order]:
    """Keep to the given orders as far as the filters and the limits on forks allow.

    Each target goes on from the dearest group inside it that may take one more step out.
    """
    fanout = _tightest(constraints_of(instance, MaxFanout))
    most_forks = _tightest(constraints_of(instance, MaxBranchPoints))
    forks = None if most_forks == math.inf else _best_forks(instance, solution, int(most_forks))
    worth = instance.weights if instance.cost.uses_weights else dict.fromkeys(instance.weights, 1)
    root = _Prefix((), 0, {})
    formed: set[int] = set()  # as fingerprints

    def has_room(prefix: _Prefix) -> bool:
        if prefix.size < 2:  # the limits do not count it
            return True
        ways = len(prefix.onward)
        may_fork = forks is None or frozenset(prefix.elements) in forks
        return ways < fanout and (ways != 1 or may_fork)

    def place(wanted: Order) -> tuple[_Prefix, Order]:
        for prefix in filter(has_room, _inside(frozenset(wanted), root, worth)):
            if order := _completed(instance, prefix, wanted, formed):
                return prefix, order
        return root, wanted

    orders = []
    for wanted in sorted(solution, key=len):
        prefix, order = place(wanted)
        for size in range(prefix.size, len(order)):
            prefix = prefix.onward.setdefault(order[size], _Prefix(order, size + 1, {}))
        formed.update(fingerprints(order))
        orders.append(order)
    return orders


def _tightest(constraints: Iterable[MaxFanout | MaxBranchPoints]) -> float:
    return min((each.limit for each in constraints), default=math.inf)


def _inside(target: Group, root: _Prefix, worth: Mapping[str, Number]) -> list[_Prefix]:
    """Return the tree's groups inside the target, the dearest first."""
    found: list[tuple[Number, _Prefix]] = [(0, root)]
    for weight, prefix in found:  # it grows meanwhile
        for name, longer in prefix.onward.items():
            if name in target:
                found.append((weight + worth[name], longer))
    found.sort(key=itemgetter(0), reverse=True)
    return [prefix for _, prefix in found]


def _best_forks(instance: Instance, solution: Sequence[Order], count: int) -> set[Group]:
    """Return the solution's branch points whose own steps serve most."""
    branches = fold(Organization(instance.name_orders(solution), instance.cost))
    groups = {branches[0]: frozenset[str]()}
    for branch in branches[1:]:
        groups[branch] = groups[branch.parent or branch].union(branch.elements)
    users: dict[Branch, int] = {}  # the targets at or below it
    for branch in reversed(branches):
        users[branch] = bool(branch.targets) + sum(map(users.__getitem__, branch.children))
    forks = (each for each in branches if each.children and len(groups[each]) >= 2)
    best = heapq.nlargest(count, forks, lambda each: each.cost * (users[each] - 1))
    return {groups[each] for each in best}


def _completed(
    instance: Instance, prefix: _Prefix, wanted: Order, formed: set[int]
) -> Order | None:
    """Go on from the prefix through new groups only, if that is possible."""
    start = prefix.elements
    group = frozenset(start)
    for before in constraints_of(instance, Before):
        if before.then in group and before.first in wanted and before.first not in group:
            return None
    left = [name for name in wanted if name not in group]
    order = (*start, *lay_out_chain(instance, group, left, formed))
    return order if len(order) == len(wanted) else None
