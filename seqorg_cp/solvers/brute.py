"""Every choice of orders, straight from the definition. For tiny instances.

The targets get their orders one by one, each in agreement with the groups formed so far. A partial
choice is dropped only if it costs too much already, or breaks a constraint for good. So the answer
is exact, and takes at most the product of |f|! over the targets f.
"""

import math
from bisect import insort
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..problem.constraints import plain_objective
from ..problem.errors import InputError, too_large
from ..problem.groups import Group, Order
from ..problem.instance import Instance
from ..problem.numbers import Number, total
from ..problem.organization import Organization
from .clock import Stopped
from .contract import Options
from .result import Result

MAX_CHOICES = 10**7
MAX_TARGETS = 200
# These keep the count of choices itself quick.
_LONGEST_COUNTED = 20
_MOST_COUNTED = MAX_TARGETS


def choices(instance: Instance) -> int:
    """Return the number of ways to give each distinct target an order, or more than the limit."""
    sizes = (min(len(target), _LONGEST_COUNTED) for target in instance.targets[:_MOST_COUNTED])
    return math.prod(map(math.factorial, sizes))


def solve(instance: Instance, options: Options) -> Result:
    if choices(instance) > MAX_CHOICES or len(instance.targets) > MAX_TARGETS:
        raise too_large("brute", f"{MAX_CHOICES:,} choices of orders for {MAX_TARGETS} targets")
    for rule in instance.rules:
        if not rule.is_plain:
            raise InputError(f'brute cannot judge "{rule}", which has no check. Use cpsat.')
    enumeration = _Enumeration(instance, options)
    try:
        enumeration.extend({}, {frozenset(): ()}, 0)
    except Stopped:
        if not enumeration.kept:
            raise
        best = enumeration.kept[0]
        is_optimal = None if best.objective is None else False
        return replace(best, status="feasible", bound=None, objective_is_optimal=is_optimal)
    if not enumeration.kept:
        return Result(instance, "infeasible")
    alternatives = tuple(enumeration.kept) if options.best else None
    return replace(enumeration.kept[0], alternatives=alternatives)


class _Value(NamedTuple):
    """What results are ranked by."""

    objective: int  # of a rule
    cost: Number


def _value(result: Result) -> _Value:
    return _Value(result.objective or 0, result.cost or 0)


class _Enumeration:
    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance = instance
        self.options = options
        self.kept: list[Result] = []  # the best first
        self.wanted = options.best or 1  # how many of the cheapest to list
        self.by_cost = not any(rule.objective for rule in instance.rules)
        self.lasting = [each for each in instance.constraints if each.is_lasting]

    def extend(self, orders: dict[str, Order], formed: dict[Group, Order], cost: Number) -> None:
        """Try each order of the next target. `formed` has the one order of each group so far."""
        self.options.clock.check()
        if cost >= self._cost_to_beat():  # no price is negative, so the cost only grows
            return
        if self.lasting:
            partial = Organization(orders, self.instance.cost)
            if not all(constraint.holds(partial) for constraint in self.lasting):
                return
        if len(orders) == len(self.instance.targets):
            self._judge(self.instance.name_orders(orders.values()))
            return
        for order in _orders_of(self.instance.targets[len(orders)], formed):
            prefixes = (order[:size] for size in range(1, len(order) + 1))
            new = {frozenset(each): each for each in prefixes if frozenset(each) not in formed}
            prices = (self.instance.cost(each[:-1], each[-1]) for each in new.values())
            self.extend(orders | {str(len(orders)): order}, formed | new, total([cost, *prices]))

    def _cost_to_beat(self) -> Number:
        is_full = len(self.kept) == self.wanted
        return _value(self.kept[-1]).cost if is_full and self.by_cost else math.inf

    def _judge(self, orders: dict[str, Order]) -> None:
        organization = Organization(orders, self.instance.cost)
        if not all(constraint.holds(organization) for constraint in self.instance.constraints):
            return
        objective = plain_objective(self.instance.constraints, organization)
        cost = organization.cost
        bound = cost if objective is None else None
        found = Result(self.instance, "optimal", cost, bound, orders, objective=objective)
        self._keep(found if objective is None else replace(found, objective_is_optimal=True))

    def _keep(self, found: Result) -> None:
        twins = [each for each in self.kept if self._identity(each) == self._identity(found)]
        if not twins or _value(found) < _value(twins[0]):
            self.kept = [each for each in self.kept if each not in twins]
            insort(self.kept, found, key=_value)
            del self.kept[self.wanted :]

    def _identity(self, result: Result) -> list[object]:
        """With a free start, orders that differ only in their first pair count as one."""
        unordered = 2 if self.instance.cost.free_start else 0
        orders = (result.orders or {}).values()
        return [(set(order[:unordered]), order[unordered:]) for order in orders]


def _orders_of(group: Group, formed: Mapping[Group, Order]) -> Iterator[Order]:
    """Yield the orders of a group that agree with every group already formed."""
    if group in formed:
        yield formed[group]
        return
    for last in sorted(group):
        for start in _orders_of(group - {last}, formed):
            yield (*start, last)
