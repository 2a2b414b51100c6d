"""A user's own limit on a sum over steps and formed groups."""

import math
import numbers
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

from .calling import answer_to, check_repeatable, users_code
from .constraints import OwnConstraint, SumLimit
from .costs import Cost
from .errors import InputError
from .groups import Group, braces
from .numbers import Number, is_within, total
from .organization import Organization
from .parsing.fields import as_number, check_function, wrong
from .returned import is_bool
from .sums import Formed, Sum, terms_of

_LONGEST_QUOTE = 200  # characters of a group in a message


@dataclass(frozen=True)
class Limit(OwnConstraint, SumLimit):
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
        if not self.per_step:
            return 0
        step = (group, element)
        return answer_to(self.per_step, step, self._amount, self.per_step, *step)

    def of_group(self, formed: Formed) -> Number:
        if not self.per_group:
            return 0
        return answer_to(self.per_group, formed, self._amount, self.per_group, formed)

    def at(self, limit: Number) -> Self:
        return replace(self, at_most=limit)

    def sums(self, cost: Cost) -> list[Sum]:
        per_step = _StepAmounts(cost.weights, "charged", function=self.of_step)
        stated = Sum(
            self.at_most,
            per_step if self.per_step else None,
            self.of_group if self.per_group else None,
            self.per_order,
            is_own=True,
        )
        return [stated]

    def holds(self, organization: Organization) -> bool:
        return all(is_within(amounts, self.at_most) for amounts in self._terms(organization))

    def used_by(self, organization: Organization) -> Number:
        """Return the sum, or with `per_order` the largest of the sums."""
        return max(map(total, self._terms(organization)), default=0)

    def _terms(self, organization: Organization) -> list[list[Number]]:
        return terms_of(organization, self.of_step, self.of_group, self.per_order)

    def _amount(self, function: Callable[..., Any], *arguments: Any) -> Number:
        try:
            with users_code(function):
                answer = function(*arguments)
            if is_bool(answer):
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
    kind = "own"
    has_formula = False

    def _price(self, group: Any, element: str) -> Number:
        assert self.function
        return self.function(frozenset(group), element)


def _in_words(first: Any, element: str = "") -> str:
    """Describe the arguments of `per_step`, or the `Formed` that `per_group` gets."""
    if element:
        return f'for adding "{element}" to {_shortened(first)}'
    counts = ", ".join(f"{name}={getattr(first, name)}" for name in Formed._fields[1:])
    return f"for the group {_shortened(first.group)} with {counts}"


def _shortened(group: Group) -> str:
    return textwrap.shorten(braces(group), _LONGEST_QUOTE, placeholder=" ...}")
