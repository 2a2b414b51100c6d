"""Laying out a chain: putting its elements in an order whose steps are allowed and form new groups.

The heuristics and the CP-SAT side use this to propose organizations, which the verifier then
judges. No bound rests on it, and the DP has a routine of its own.

A group is known by its *mark*, the sum of its elements' hashes, which one addition updates. Two
groups with one mark could only make a layout worse. A chain of k elements takes k to k² looks.
"""

import math
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, compress

from ..problem.constraints import Before, StepFilter
from ..problem.groups import Group, Order
from ..problem.instance import Instance
from ..problem.organization import untangle

Chain = tuple[Group, Group]  # where it starts and ends


class Masks:
    """Groups as integers, with a bit for each of these names."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = names
        self.bit = {name: 1 << place for place, name in enumerate(names)}

    def mask(self, group: Iterable[str]) -> int:
        return sum(map(self.bit.__getitem__, group))

    def prefixes(self, order: Order) -> list[int]:
        return list(accumulate(map(self.bit.__getitem__, order)))

    def members(self, mask: int) -> list[str]:
        lowest_first = bin(mask).removeprefix("0b")[::-1]
        return list(compress(self.names, map("1".__eq__, lowest_first)))


def is_filtered(instance: Instance) -> bool:
    """Tell whether any step may be disallowed."""
    return bool(instance.step_filters) or not instance.cost.has_formula


def may_add(instance: Instance, group: Group, element: str, to_come: Collection[str] = ()) -> bool:
    """Tell whether the step is allowed, and leaves the elements to come their right of way."""
    for each in instance.constraints:
        if isinstance(each, Before) and each.then == element and each.first in to_come:
            return False
        if isinstance(each, StepFilter) and not each.allows(group, element):
            return False
    return instance.cost.has_formula or instance.cost(group, element) < math.inf


def lay_out_chain(
    instance: Instance,
    group: Group,
    names: Sequence[str],
    formed: Container[int] = (),
    later: Collection[str] = (),
) -> Iterator[str]:
    """Yield the names in their order, but put off each for as long as it is in the way.

    It is in the way if its step is not allowed, or forms too early a group whose mark is in
    `formed`, or must wait for one that is added `later`. If all are in the way, it ends short.
    """
    is_free = not is_filtered(instance)
    to_come = {*later, *names} - group
    left = list(reversed(names))  # so that the usual pop is from the end
    mark = _mark(group)
    while left:
        for at in reversed(range(len(left))):
            is_new = len(left) == 1 or mark + hash(left[at]) not in formed
            if is_new and (is_free or may_add(instance, group, left[at], to_come)):
                break
        else:
            return
        name = left.pop(at)
        yield name
        to_come.discard(name)
        mark += hash(name)
        if not is_free:  # only a filter looks at the group itself, which is slow to copy
            group = group | {name}


def _mark(group: Group) -> int:
    return sum(map(hash, group))


def lay_out_tree(instance: Instance, chains: Mapping[Chain, Sequence[str]]) -> dict[Chain, Order]:
    """Lay out the chains in turn, each in its given order if it can, so that they seldom meet."""
    formed = {_mark(head) for _, head in chains}
    laid = {}
    for (tail, head), names in chains.items():
        order: Order = ()
        left = list(names)
        while left:
            stretch = tuple(lay_out_chain(instance, tail.union(order), left, formed))
            order += stretch or (left[0],)  # if all are in the way, one goes on regardless
            placed = set(order)
            left = [name for name in left if name not in placed]
        formed.update(accumulate(map(hash, order), initial=_mark(tail)))
        laid[tail, head] = order
    return laid


def orders_of(instance: Instance, chains: Mapping[Chain, Order]) -> dict[str, Order]:
    """Join the chains of a tree into an order per target."""
    orders: dict[Group, Order] = {frozenset(): ()}
    for tail, head in sorted(chains, key=lambda chain: len(chain[1])):
        orders.setdefault(head, orders[tail] + chains[tail, head])
    return instance.name_orders(untangle(orders[target] for target in instance.targets))
