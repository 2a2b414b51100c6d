"""A class of instances, about which a conjecture is made: one cost, and ranges of sizes.

Whatever the user has stated about the cost is fixed. The other *numbers* are free: the weights,
the prices by size, the entries of a table, or the seed of a random cost. They are whole, so that
the solvers are exact, and no rounding passes for a counterexample.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from string import ascii_lowercase
from typing import Any, NamedTuple

from ...problem.costs import COSTS, First
from ...problem.errors import InputError
from ...problem.frozen_dict import FrozenDict
from ...problem.groups import Group, Step
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT
from ...problem.parsing.specs import CostSource, as_first, as_spec
from .generator import Generator, Span

# What a number belongs to: an element, the size of a group, a step, or "default" or "seed".
Place = str | int | Step

# Enough to show that a ratio has no bound, and far from where a user's floats lose whole numbers.
_LARGEST_NUMBER = 10**6


class Draft(NamedTuple):
    """What tells the instances of a class apart. It is much quicker to change than an Instance."""

    targets: frozenset[Group]
    numbers: dict[Place, int]


@dataclass(frozen=True)
class InstanceClass:
    elements: tuple[int, int]
    groups: tuple[int, int]  # distinct and non-empty
    cost: Mapping[str, Any]  # the fixed keys of its spec
    free_start: bool

    @classmethod
    def checked(
        cls, elements: Span, groups: Span, cost: CostSource, first: First | None
    ) -> "InstanceClass":
        """One number is the most that an instance may have."""
        sizes = Generator.checked(0, _range(elements), _range(groups), None, None, None, False)
        most_elements = sizes.elements[1]
        if sizes.groups[0].bit_length() > most_elements:
            raise InputError(f"{most_elements} elements make no {sizes.groups[0]} distinct targets")

        stated = as_spec(cost)
        if "steps" in stated:
            raise InputError('the search chooses the "steps" of a table itself: leave them out')
        if first is not None:
            stated["first"] = first
        if stated["kind"] == "size" and "prices" not in stated:
            free_start = as_first(stated.pop("first", "free")) == "free"
            _example(stated | {"prices": [1] * most_elements}, most_elements)
            return cls(sizes.elements, sizes.groups, stated, free_start)

        filler = {"steps": [], "default": 1} if stated["kind"] == "table" else {}
        example = _example(filler | stated, most_elements)
        spec = as_spec(example.cost)  # with the usual beta, and so on, spelled out
        free = {"steps", "default", "seed"} - stated.keys()
        fixed = {key: value for key, value in spec.items() if key not in free}
        return cls(sizes.elements, sizes.groups, fixed, example.cost.free_start)

    @cached_property
    def names(self) -> list[str]:
        return _names(self.elements[1])

    @cached_property
    def varied(self) -> str | None:
        """Which numbers are free: "weights", "prices", "steps", "seed" or none."""
        kind = self.cost["kind"]
        if callable(kind):
            return None
        if COSTS[kind].uses_weights:
            return "weights"
        key = {"size": "prices", "table": "steps", "random": "seed"}.get(kind)
        return None if key in self.cost else key

    @cached_property
    def largest_number(self) -> int:
        """A power of ten that keeps every organization's cost below 2^53, or else 2."""
        most_steps = self.elements[1] * self.groups[1]
        beta = max(self.cost.get("beta", 1), 1)
        heaviest_group = (EXACT_LIMIT / most_steps) ** (1 / beta)
        digits = math.floor(math.log10(heaviest_group / self.elements[1]))
        return min(10**digits, _LARGEST_NUMBER) if digits > 0 else 2

    def has_sizes_of(self, targets: Collection[Group]) -> bool:
        elements = frozenset().union(*targets)
        has_elements = self.elements[0] <= len(elements) <= self.elements[1]
        return has_elements and self.groups[0] <= len(targets) <= self.groups[1]

    def holds(self, instance: Instance) -> bool:
        spec = as_spec(instance.cost)
        return (
            all(spec.get(key) == value for key, value in self.cost.items())
            and instance.cost.free_start == self.free_start
            and all(isinstance(number, int) for number in self.draft(instance).numbers.values())
            and self.has_sizes_of(instance.targets)
        )

    def draft(self, instance: Instance) -> Draft:
        cost = instance.cost
        numbers: dict[Any, Any] = {}
        if self.varied == "weights":
            numbers = dict(instance.weights)
        elif self.varied == "prices":
            numbers = dict(enumerate(cost.prices))
        elif self.varied == "seed":
            numbers = {"seed": cost.seed}
        elif self.varied == "steps":
            numbers = dict(cost.steps)
            if "default" not in self.cost:
                numbers["default"] = cost.default
        return Draft(frozenset(instance.targets), numbers)

    def instance(self, draft: Draft) -> Instance:
        """A weight or a price that the draft lacks is 1."""
        numbers: dict[Any, int] = draft.numbers
        cost = dict(self.cost)
        weights = None
        if self.varied == "weights":
            weights = numbers
        elif self.varied == "prices":
            cost["prices"] = [numbers.get(size, 1) for size in range(max(map(len, draft.targets)))]
        elif self.varied == "seed":
            cost["seed"] = numbers["seed"]
        elif self.varied == "steps":
            cost = {"steps": [], "default": numbers.get("default")} | cost
        instance = Instance(sorted(map(sorted, draft.targets)), cost, weights=weights)
        if self.varied == "steps":  # they are valid, and parsing them would take most of our time
            steps = FrozenDict({step: numbers[step] for step in numbers if step != "default"})
            vars(instance)["cost"] = replace(instance.cost, steps=steps)
        return instance


def _range(size: Span) -> Span:
    return size if isinstance(size, tuple | list) else (1, size)


def _names(count: int) -> list[str]:
    if count <= len(ascii_lowercase):
        return list(ascii_lowercase[:count])
    return [f"a{number}" for number in range(1, count + 1)]


def _example(cost: Mapping[str, Any], elements: int) -> Instance:
    """Return an instance with the largest target, or raise what is wrong with the cost."""
    return Instance([_names(elements)], cost)
