"""Random organizations, from those that share nothing to those that share all they can."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain

from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ...problem.organization import Organization
from .stable_random import StableRandom


def random_organization(
    rng: StableRandom, instance: Instance, kept: Iterable[Order] = ()
) -> Organization:
    """Add the other targets to the kept orders. The constraints are not looked at."""
    formed: dict[Group, Order] = {frozenset(): ()}

    def form(order: Order) -> None:
        for size in range(len(order)):
            above = formed[frozenset(order[:size])]
            formed.setdefault(frozenset(order[: size + 1]), (*above, order[size]))

    for order in kept:
        form(order)
    sharing = rng.pick((0, 0.3, 0.7, 1, 1))  # the chance to start from the largest formed subset
    to_common = rng.pick((-1, 0, 0.3, 1, 3))  # how strongly elements of many targets come first
    holders = Counter(chain.from_iterable(instance.targets))
    targets = rng.shuffled(instance.targets)
    in_turn = sorted(targets, key=len) if rng.chance(0.5) else targets
    for target in in_turn:
        inside = rng.shuffled(group for group in formed if group <= target)
        group = max(inside, key=len) if rng.chance(sharing) else inside[0]
        if not sharing:
            group = frozenset()
        order = formed[group]
        left = sorted(target - group)
        left.sort(key=lambda name: rng.fraction() - to_common * holders[name])
        while left:
            # With no sharing, it avoids the groups that are formed, as long as it can.
            wanted = (name for name in left if sharing or group | {name} not in formed)
            added = next(wanted, left[0])
            left.remove(added)
            group |= {added}
            order += (added,)
        form(order)
    orders = instance.name_orders(formed[target] for target in targets)
    return Organization(orders, instance.cost)


def neighbour(rng: StableRandom, instance: Instance, organization: Organization) -> Organization:
    """Draw one or two of the orders anew."""
    orders = rng.shuffled(dict.fromkeys(filter(None, organization.orders.values())))
    dropped = rng.pick((1, 1, 2))
    return random_organization(rng, instance, kept=orders[dropped:])
