"""A first organization by agglomerative clustering, and the counting bound.

The two groups with most in common are joined under their intersection, until one tree is left. If
that breaks a constraint, simpler organizations are tried. The work is counted, not timed, so the
answer is the same on any machine. It has no guarantee, and under constraints may find nothing.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from ...problem.costs import Cost
from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ...problem.organization import collector_paused, untangle
from ...problem.verifier import unchecked_rules
from ..contract import Options
from ..layout import lay_out_tree
from ..params import GreedyParams
from .counting import counting_bound

_SMALLEST_BATCH = 6  # groups: with fewer, hardly any would find a near one


@collector_paused()
def construct(options: Options) -> None:
    incumbent = options.incumbent
    instance = incumbent.instance
    incumbent.raise_bound(counting_bound(instance), "greedy")
    for orders in _simple(instance, options.params.greedy):
        incumbent.offer_if_feasible(instance.name_orders(untangle(orders)), "greedy")
        if incumbent.organization or unchecked_rules(instance):
            return


def _simple(instance: Instance, params: GreedyParams) -> Iterator[Iterable[Order]]:
    """Share much, by each cost in turn; share nothing; or keep to one ranking of the elements."""
    yield from (_orders(instance, cost, params) for cost in instance.costs)
    smallest_first = sorted(instance.targets, key=len)
    apart = {(frozenset[str](), target): instance.cost.chain(target) for target in smallest_first}
    yield lay_out_tree(instance, apart).values()
    yield (tuple(sorted(target)) for target in instance.targets)


def _orders(instance: Instance, cost: Cost, params: GreedyParams) -> list[Order]:
    """Cluster the targets, and fill in each chain with its cheapest next step while that pays."""
    groups = list(instance.targets)
    parent = _join_all(groups, params.pairs)
    orders: dict[int, Order] = {}
    pricings = 0
    parents_first = sorted(range(len(groups)), key=lambda index: (len(groups[index]), -index))
    for index in parents_first:
        order = orders[parent[index]] if index in parent else ()
        left = cost.chain(groups[index].difference(order))
        is_priced = not cost.chain_is_optimal and len(left) <= params.priced_chain
        while is_priced and len(left) > 1 and pricings < params.pricings:
            pricings += len(left)
            prices = [cost(order, name) for name in left]
            order = (*order, left.pop(prices.index(min(prices))))
        orders[index] = (*order, *left)
    return [orders[index] for index in range(len(instance.targets))]


def _join_all(groups: list[Group], pairs: int) -> dict[int, int]:
    """Join groups under their intersections, which are appended. Return each one's parent.

    Many groups are joined in batches, which hold those that agree on the most widely held elements.
    """
    holders = Counter(chain.from_iterable(groups))
    shared = [name for name in holders if holders[name] > 1]
    ranked = sorted(shared, key=lambda name: (holders[name], name))
    bit = {name: 1 << place for place, name in enumerate(ranked)}
    masks = {index: sum([bit.get(name, 0) for name in group]) for index, group in enumerate(groups)}
    parent: dict[int, int] = {}
    while len(masks) > 1:
        size = max(pairs // len(masks), _SMALLEST_BATCH)
        listed = sorted(masks.items(), key=lambda item: item[1])
        masks = {}
        for start in range(0, len(listed), size):
            batch = dict(listed[start : start + size])
            [(top, mask)] = _join_nearest(batch, groups, parent).items()
            previous, _ = listed[start - 1]
            if start and groups[previous] < groups[top]:  # a chain of nested targets goes on
                parent[top] = previous
            else:
                masks[top] = mask
    return parent


def _join_nearest(
    masks: dict[int, int], groups: list[Group], parent: dict[int, int]
) -> dict[int, int]:
    """Join mutual nearest neighbours until one group is left (by the nearest-neighbour chain)."""
    trail: list[int] = []  # each is the nearest to the one before
    while len(masks) > 1:
        if not trail:
            trail.append(next(iter(masks)))
        last = trail[-1]
        mask = masks[last]
        previous = trail[-2] if len(trail) > 1 else None
        # A tie goes to the previous one, or the trail could run in a circle.
        _, is_mutual, nearest = max(
            ((mask & other).bit_count(), index == previous, index)
            for index, other in masks.items()
            if index != last
        )
        if not is_mutual:
            trail.append(nearest)
            continue
        del trail[-2:]
        joined = len(groups)
        parent[last] = parent[nearest] = joined
        masks[joined] = masks.pop(last) & masks.pop(nearest)
        groups.append(groups[last] & groups[nearest])
    return masks
