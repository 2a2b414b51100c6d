"""The Pareto front of `sweep`, held against a list of every organization.

The list comes from the definition alone: each choice of orders that the verifier accepts. It shares
with the sweep only what a constraint says that an organization uses.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise, permutations
from typing import Any, NamedTuple

from ...portfolio.sweep import Sweep, sweep
from ...problem.calling import asking_once
from ...problem.errors import InvalidOrganization, SolverError
from ...problem.groups import Group, Order
from ...problem.instance import Instance
from ...problem.numbers import LARGEST, Number, exceeds, show
from ...problem.organization import Organization
from ...problem.tolerances import TOLERANCE
from ...problem.verifier import verified
from ...solvers import brute
from ...solvers.result import Result

_MOST_CHOICES = 1000  # of orders: listing them takes a tenth of a second at most


class _Pair(NamedTuple):
    used: Number
    cost: Number

    def trades_off(self, tighter: "_Pair") -> bool:
        """Tell whether it uses more and costs less.

        Its proof may take half the tolerance. Then only the rest lets the other stand for it.
        """
        least = self.cost if isinstance(self.cost, int) else self.cost * (1 - TOLERANCE / 2)
        return exceeds(self.used, tighter.used) and exceeds(tighter.cost, least)

    def __str__(self) -> str:
        return f"the amount {show(self.used)} at the cost {show(self.cost)}"


def has_a_small_front(instance: Instance) -> bool:
    return brute.choices(instance) <= _MOST_CHOICES


def check_front(auto: Result, kind: Any, seconds: float) -> Result:
    """Raise SolverError for a wrong front of the instance's limits of this kind."""
    instance = auto.instance
    front = sweep(instance, kind, time_limit=seconds)
    if front.interrupted:
        raise KeyboardInterrupt
    moving: list[Any] = [each for each in instance.constraints if each.kind == kind]
    others = [each for each in instance.constraints if each.kind != kind]
    with asking_once():  # a memory of its own, for speed
        pairs = {
            _Pair(max(limit.used_by(organization) for limit in moving), organization.cost)
            for organization in _organizations(instance.replace(constraints=others))
        }
    _compare(front, sorted(pair for pair in pairs if pair.used <= LARGEST))
    return auto


def _compare(front: Sweep, pairs: list[_Pair]) -> None:
    points = [_Pair(used, result.cost or 0) for used, result in front.points.items()]
    for tighter, looser in pairwise(points):
        if not looser.trades_off(tighter):
            raise SolverError(f"the front has both {tighter} and {looser}")
    uses_more = _exceeding([pair.used for pair in pairs])
    costs_more = _exceeding([pair.cost for pair in pairs])
    for point, result in zip(points, front.points.values(), strict=True):
        if point not in pairs:
            raise SolverError(f"the front has {point}, and no organization has")
        least = min(pair.cost for pair in pairs if pair.used <= point.used)
        if costs_more(point.cost if result.proven else result.bound or 0, least):
            raise SolverError(f"the front has {result} at {show(point.used)}, not {show(least)}")
    for pair in pairs:
        is_open = any(low <= pair.used <= high for low, high in front.open_ranges or ())
        are_worse = (uses_more(p.used, pair.used) or costs_more(p.cost, pair.cost) for p in points)
        if not is_open and all(are_worse):
            raise SolverError(f"the front lacks {pair}")


def _exceeding(values: list[Number]) -> Callable[[Number, Number], bool]:
    """Return how to compare these. Where integers and fractions mix, equalities form a chain.

    An integer may equal a fraction that the front has left out as equal to one of its points.
    """
    if len({type(value) for value in values if value}) <= 1:
        return exceeds
    return lambda left, right: exceeds(left * (1 - TOLERANCE), right * (1 + TOLERANCE))


def _organizations(instance: Instance) -> Iterator[Organization]:
    for orders in _trees(instance.targets, {}):
        with suppress(InvalidOrganization):
            yield verified(instance, instance.name_orders(orders))


def _trees(targets: tuple[Group, ...], formed: dict[Group, Order]) -> Iterator[list[Order]]:
    """Yield each choice of orders that forms every group in one way, as in `formed`."""
    if not targets:
        yield []
        return
    for order in permutations(sorted(targets[0])):
        prefixes = {frozenset(order[:size]): order[:size] for size in range(1, len(order) + 1)}
        if all(formed.get(group, prefix) == prefix for group, prefix in prefixes.items()):
            for rest in _trees(targets[1:], formed | prefixes):
                yield [order, *rest]
