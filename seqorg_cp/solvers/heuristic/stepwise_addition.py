"""A first organization under limits on forks, by stepwise addition as in phylogenetics.

For hundreds of targets, the rounds of the neighbourhood search would take too long to get there.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...problem.constraints import Before, MaxBranchPoints, MaxFanout
from ...problem.groups import Group, Order
from ...problem.instance import Instance, constraints_of
from ...problem.numbers import Number
from ...problem.organization import Branch, Organization, fingerprints, fold
from ..layout import lay_out_chain


@dataclass(slots=True)
class _Prefix:
    order: Order  # its first `size` elements
    size: int
    onward: dict[str, "_Prefix"]


def stepwise_addition(instance: Instance, solution: Sequence[Order]) -> list[Order]:
    """Keep to the given orders as far as the filters and the limits on forks allow.

    Each target goes on from the dearest group inside it that may take one more step out.
    """
    fanout = min((each.limit for each in constraints_of(instance, MaxFanout)), default=math.inf)
    most_forks = min(
        (each.limit for each in constraints_of(instance, MaxBranchPoints)), default=None
    )
    forks = None if most_forks is None else _best_forks(instance, solution, most_forks)
    worth = instance.weights if instance.cost.uses_weights else dict.fromkeys(instance.weights, 1)
    root, orders = _Prefix((), 0, {}), []
    formed: set[int] = set()  # as fingerprints
    for wanted in sorted(solution, key=len):
        target = frozenset(wanted)
        inside: list[tuple[Number, _Prefix]] = [(0, root)]
        for weight, prefix in inside:
            inside += [
                (weight + worth[a], longer) for a, longer in prefix.onward.items() if a in target
            ]
        for _, prefix in sorted(inside, key=lambda each: -each[0]):
            ways = len(prefix.onward)
            may_fork = forks is None or frozenset(prefix.order[: prefix.size]) in forks
            is_full = ways >= fanout or (ways == 1 and not may_fork)
            if (prefix.size < 2 or not is_full) and (
                order := _completed(instance, prefix, wanted, formed)
            ):
                break
        else:
            order, prefix = wanted, root
        for size in range(prefix.size, len(order)):
            prefix = prefix.onward.setdefault(order[size], _Prefix(order, size + 1, {}))
        formed.update(fingerprints(order))
        orders.append(order)
    return orders


def _best_forks(instance: Instance, solution: Sequence[Order], count: int) -> set[Group]:
    """Return the solution's branch points whose own steps serve most."""
    branches = fold(Organization(instance.name_orders(solution), instance.cost))
    groups = {branches[0]: frozenset[str]()}
    for branch in branches[1:]:
        groups[branch] = groups[branch.parent or branch].union(branch.elements)
    users: dict[Branch, int] = {}
    for branch in reversed(branches):
        users[branch] = bool(branch.targets) + sum(map(users.__getitem__, branch.children))
    forks = (each for each in branches if each.children and len(groups[each]) >= 2)
    best = heapq.nlargest(count, forks, lambda each: each.cost * (users[each] - 1))
    return {groups[each] for each in best}


def _completed(
    instance: Instance, prefix: _Prefix, wanted: Order, formed: set[int]
) -> Order | None:
    """Go on from the prefix through new groups only, if that is possible."""
    start = prefix.order[: prefix.size]
    target, group = frozenset(wanted), frozenset(start)
    if any(b.then in group and b.first in target - group for b in constraints_of(instance, Before)):
        return None
    left = [name for name in wanted if name not in group]
    order = (*start, *lay_out_chain(instance, group, left, formed))
    return order if len(order) == len(wanted) else None
