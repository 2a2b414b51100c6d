"""An instance in the form in which a candidate gets it."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import Any

from ...problem.costs import Cost
from ...problem.errors import InputError, TooLarge
from ...problem.groups import Group, Order, Step, steps_inside
from ...problem.instance import Instance
from ...problem.numbers import Number
from ...problem.parsing.specs import as_spec, constraint_spec, table_spec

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
        step = frozenset(group), element
        if step not in self._known:  # a DP asks for one step many times
            self._known[step] = self._as_given(*step)
        return self._known[step]

    @cached_property
    def _known(self) -> dict[Step, Number]:
        return {}

    def _as_given(self, members: Group, element: str) -> Number:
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

    def as_a_file(self) -> Instance:
        """Return an instance that a candidate gets in this very form, when it gets it whole."""
        named: dict[Group, str] = {}
        for name, group in self._asked.groups.items():
            named.setdefault(group, name)
        instance = self._asked
        if len(self.groups) < len(instance.groups):
            instance = instance.replace(groups={named[group]: group for group in self.groups})
        if not self.cost.is_symmetric or not _unequal_pair(instance):
            return instance
        spec = as_spec(instance.cost)
        if spec["kind"] != "table":
            return instance.replace(cost=self.table_of(self.cost), weights={})
        prices = dict(instance.cost.steps)
        for step in _second_steps(instance):
            if self.cost(*step) != instance.cost(*step):
                prices[step] = self.cost(*step)
        return instance.replace(cost=spec | table_spec(prices))

    @property
    def constraints(self) -> list[dict[str, Any]]:
        """Those of the instance file. A budget's cost is a table, as a candidate has no weights."""
        return [constraint_spec(each, self.table_of) for each in self._asked.constraints]

    def table_of(self, cost: Cost) -> dict[str, Any]:
        if any(len(group) > _LARGEST_TABLED_TARGET for group in self.groups):
            limit = f"targets of up to {_LARGEST_TABLED_TARGET} elements"
            raise TooLarge(f"this candidate gets every step listed, so only {limit}")
        return table_spec({step: cost(*step) for step in steps_inside(self.groups)})


def beyond_the_book(instance: Instance) -> str:
    """Say in what way the instance is not in the book's setting, if it is not."""
    if len(instance.targets) < len(instance.groups):
        return "a target is empty or repeated"
    if not instance.cost.free_start:
        return "its first steps are charged"
    if pair := _unequal_pair(instance):
        return "the two orders of the pair {} and {} differ in price".format(*pair)
    return ""


def _unequal_pair(instance: Instance) -> tuple[str, str] | None:
    if instance.cost.by_size:
        return None
    for (first,), second in _second_steps(instance):
        if instance.cost({first}, second) != instance.cost({second}, first):
            return first, second
    return None


def _second_steps(instance: Instance) -> Iterator[Step]:
    for target in instance.targets:
        for first, second in permutations(sorted(target), 2):
            yield frozenset([first]), second
