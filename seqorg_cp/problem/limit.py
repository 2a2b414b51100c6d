"""A user's own limit on a sum over steps and formed groups."""

import math
import numbers
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .calling import check_repeatable, users_code
from .constraints import OwnConstraint
from .costs import Cost
from .errors import InputError
from .groups import Group, braces
from .numbers import Number, is_within, total
from .organization import Node, Organization
from .parsing.families import is_a
from .parsing.fields import as_number, check_function, wrong


class Formed(NamedTuple):
    """A formed group, as a Limit's `per_group` sees it."""

    group: Group
    is_target: bool
    steps_out: int
    targets_through: int  # the distinct targets that have it as a prefix, itself included


@dataclass(frozen=True)
class Limit(OwnConstraint):
    """A constraint of your own, which every solver but `normalized` takes.

    Steps and formed groups each use an amount: a number from 0 up or a bool. Infinity disallows
    them. The functions must depend on their arguments alone, and may see what no answer has.

    Args:
        label: names it in messages, conflicts and results.
        at_most: what the amounts may sum to.
        per_step: the amount of a step, from (group, element). A first step's group is empty.
        per_group: the amount of a formed group, from a value with the fields `group`, `is_target`,
            `steps_out` and `targets_through`.
        per_order: sum along each order, and not over the whole organization.
    """

    kind = "own"
    label: str
    at_most: Number
    per_step: Callable[[Group, str], Any] | None = None
    per_group: Callable[[Formed], Any] | None = None
    per_order: bool = False

    def __post_init__(self) -> None:
        self._check_label("a limit's label")
        what = f'the limit "{self}"'
        vars(self)["at_most"] = as_number(self.at_most, f"at_most of {what}")
        if self.per_step is None and self.per_group is None:
            raise InputError(f"{what} needs a function: per_step, per_group or both")
        if self.per_step is not None:
            advice = ". Give a function of a formed group as per_group"
            check_function(self.per_step, f"per_step of {what}", ["group", "element"], advice)
        if self.per_group is not None:
            advice = ". Give a function of a step as per_step"
            check_function(self.per_group, f"per_group of {what}", ["formed"], advice)
        if self.per_order not in (False, True):
            raise wrong(f"per_order of {what}", "True or False", self.per_order)

    def of_step(self, group: Group, element: str) -> Number:
        return self._amount(self.per_step, group, element) if self.per_step else 0

    def of_group(self, formed: Formed) -> Number:
        return self._amount(self.per_group, formed) if self.per_group else 0

    def step_cost(self, weights: Mapping[str, Number]) -> Cost | None:
        """Return `per_step` in the form of a second cost."""
        return _StepAmounts(weights, "charged", function=self.of_step) if self.per_step else None

    def holds(self, organization: Organization) -> bool:
        return all(is_within(amounts, self.at_most) for amounts in self._sums(organization))

    def used_by(self, organization: Organization) -> Number:
        """Return the sum, or with `per_order` the largest of the sums."""
        return max(map(total, self._sums(organization)), default=0)

    def _sums(self, organization: Organization) -> list[list[Number]]:
        """Return the amounts of each sum, by the definition."""
        through: dict[Node, int] = {}
        amounts: dict[Node, tuple[Number, Number]] = {}
        for node in list(organization.root.walk())[:0:-1]:
            through[node] = bool(node.targets) + sum(through[c] for c in node.children.values())
            group = frozenset(organization.orders[node.first_user][: node.size])
            formed = Formed(group, bool(node.targets), len(node.children), through[node])
            amounts[node] = (
                self.of_step(group - {node.element}, node.element),
                self.of_group(formed),
            )
        if not self.per_order:
            return [[amount for pair in amounts.values() for amount in pair]]
        sums: list[list[Number]] = []
        for order in organization.orders.values():
            node = organization.root
            sums.append([])
            for element in order:
                sums[-1] += amounts[node := node.children[element]]
        return sums

    def _amount(self, function: Callable[..., Any], *arguments: Any) -> Number:
        try:
            with users_code(function):
                answer = function(*arguments)
            if isinstance(answer, bool) or is_a(answer, "numpy", "bool_"):
                answer = int(answer)
            elif not (isinstance(answer, numbers.Real) and answer == math.inf):
                answer = as_number(answer, "the amount")
            check_repeatable(function, arguments, answer)
        except InputError as error:
            raise InputError(
                f'the limit "{self}", {_in_words(*arguments)}: {error}'
            ) from error.__cause__
        return math.inf if answer == math.inf else answer


class _StepAmounts(Cost):
    kind, has_formula = "own", False

    def _price(self, group: Any, element: str) -> Number:
        assert self.function
        return self.function(frozenset(group), element)


def _in_words(first: Any, element: str = "") -> str:
    group = textwrap.shorten(braces(first if element else first.group), 200, placeholder=" ...}")
    if element:
        return f'for adding "{element}" to {group}'
    counts = ", ".join(f"{name}={getattr(first, name)}" for name in Formed._fields[1:])
    return f"for the group {group} with {counts}"
