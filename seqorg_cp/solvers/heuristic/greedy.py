"""A quick organization and a simple bound, for when no exact solver got far enough."""

import math

from ...problem.costs import Cost
from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ...problem.numbers import Number, total
from ...problem.organization import Organization, untangle
from ..contract import Search
from ..result import Result

_LONGEST_PRICED_CHAIN = 30


def solve(instance: Instance, search: Search) -> Result:
    """Ignores constraints, so it is for instances without any."""
    bound = _bound(instance)
    orders = instance.name_orders(untangle(_orders(instance)))
    cost = Organization(orders, instance.cost).cost
    if cost == math.inf:
        return Result(instance, "unknown")
    return Result(instance, "feasible", cost, min(bound, cost), orders)


def _orders(instance: Instance) -> list[Order]:
    groups = list(instance.targets)
    parent = _merge_closest(groups, instance.elements)
    orders: dict[int, Order] = {}
    for index in reversed(range(len(groups))):
        start = orders[parent[index]] if index in parent else ()
        orders[index] = _extend(start, groups[index], instance.cost)
    return [orders[index] for index in range(len(instance.targets))]


def _merge_closest(groups: list[Group], elements: tuple[str, ...]) -> dict[int, int]:
    """Join mutual nearest neighbours under their intersection, which is appended to `groups`."""
    bit = {name: 1 << place for place, name in enumerate(elements)}
    open_masks = {index: sum(map(bit.__getitem__, group)) for index, group in enumerate(groups)}
    parent: dict[int, int] = {}
    chain: list[int] = []
    while len(open_masks) > 1:
        chain = chain or [next(iter(open_masks))]
        last, mask = chain[-1], open_masks[chain[-1]]
        previous = chain[-2] if len(chain) > 1 else None
        _, is_mutual, nearest = max(
            ((mask & other).bit_count(), index == previous, index)
            for index, other in open_masks.items()
            if index != last
        )
        if not is_mutual:
            chain.append(nearest)
            continue
        del chain[-2:]
        parent[last] = parent[nearest] = len(groups)
        open_masks[len(groups)] = open_masks.pop(last) & open_masks.pop(nearest)
        groups.append(groups[last] & groups[nearest])
    return parent


def _extend(order: Order, group: Group, cost: Cost) -> Order:
    left = sorted(group.difference(order), key=lambda name: (cost.weights[name], name))
    if cost.branches_at_intersections:
        return (*order, *reversed(left))
    while 0 < len(left) <= _LONGEST_PRICED_CHAIN:
        prices = [cost(order, name) for name in left]
        order = (*order, left.pop(prices.index(min(prices))))
    return (*order, *left)


def _bound(instance: Instance) -> Number:
    """Each target needs a last step of its own, and no less than it would cost alone."""
    cost = instance.cost
    if cost.branches_at_intersections:
        alone = [total(cost.along(_extend((), target, cost))) for target in instance.targets]
        return max(alone, default=0)
    return total(min(cost(target - {a}, a) for a in target) for target in instance.targets)
