"""An instance in the form in which a candidate gets it."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Any

from ...problem.costs import Cost
from ...problem.errors import InputError, TooLarge
from ...problem.groups import Group, Order, steps_inside
from ...problem.instance import Instance
from ...problem.numbers import Number
from ...problem.parsing.specs import constraint_spec, table_spec

_LARGEST_TABLED_TARGET = 16  # elements, which makes half a million steps


@dataclass(frozen=True, eq=False)
class GivenCost(Cost):
    """An instance's cost as a candidate gets it: a function of any iterable and an element."""

    kind = "given"
    has_formula = False

    true_cost: Any = None
    targets: tuple[Group, ...] = ()
    is_symmetric: bool = False  # both orders of a pair then cost as much as the cheaper one
    is_decoy: bool = False  # other prices, which a stale cache would carry into the next call

    def __call__(self, group: Iterable[str], element: str) -> Number:
        members = frozenset(group)
        if self.is_symmetric and len(members) == 1:
            price = min(map(self._price_of_pair, permutations([*members, element])))
        else:
            price = self._price(members, element)
        if self.is_decoy:
            return 2 * price + (1 if members else 0)  # a free first step stays free
        return price

    def as_priced(self, order: Order) -> Order:
        """Return the order with its first pair turned the way that was paid for."""
        if not self.is_symmetric or len(order) < 2:
            return order
        pair = min(permutations(order[:2]), key=self._price_of_pair)
        return pair + order[2:]

    def _price_of_pair(self, pair: Order) -> Number:
        first, second = pair
        return self._price((), first) + self._price((first,), second)

    def _price(self, group: Collection[str], element: str) -> Number:
        try:
            return self.true_cost(group, element)
        except (InputError, IndexError):
            if any({*group, element} <= target for target in self.targets):
                raise
            return math.inf  # a step outside all targets need not have a price

    __hash__ = object.__hash__  # a candidate may key a cache on its cost function
    __eq__ = object.__eq__


class Request:
    """Unless `general`, it is in the book's setting, which has the same optimum.

    That means distinct non-empty targets and, with free first steps and no constraints, the cheaper
    order of a pair for both its orders.
    """

    def __init__(self, instance: Instance, general: bool) -> None:
        groups = [frozenset(sorted(group)) for group in instance.groups.values()]
        self.groups = groups if general else [group for group in dict.fromkeys(groups) if group]
        self.names = [f"f{number}" for number in range(1, len(self.groups) + 1)]
        is_symmetric = not general and instance.cost.free_start and not instance.constraints
        self.cost = GivenCost(
            instance.weights,
            "free" if instance.cost.free_start else "charged",
            true_cost=instance.cost,
            targets=instance.targets,
            is_symmetric=is_symmetric,
        )
        self._asked = instance

    @cached_property
    def instance(self) -> Instance:
        """The instance that the candidate's orders and table are judged by."""
        named = self._asked.replace(groups=dict(zip(self.names, self.groups, strict=True)))
        vars(named)["cost"] = self.cost  # no spec can state it
        return named

    @property
    def constraints(self) -> list[dict[str, Any]]:
        """Those of the instance file. A budget's cost is a table, as a candidate has no weights."""
        return [constraint_spec(each, self.table_of) for each in self._asked.constraints]

    def table_of(self, cost: Cost) -> dict[str, Any]:
        if any(len(group) > _LARGEST_TABLED_TARGET for group in self.groups):
            limit = f"targets of up to {_LARGEST_TABLED_TARGET} elements"
            raise TooLarge(f"this candidate gets every step listed, so only {limit}")
        return table_spec({step: cost(*step) for step in steps_inside(self.groups)})
