"""What a candidate is asked, and what it answers."""

import math
import numbers
import reprlib
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from ...problem.errors import InputError
from ...problem.groups import Group
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT, LARGEST, Number

StepCost = Callable[[Iterable[str], str], Number]


class Reply(NamedTuple):
    """A value, or else a symptom (raises, hangs, dies, babbles) and the problem in words."""

    value: Number | None = None
    symptom: str = ""
    problem: str = ""
    fresh_value: Number | None = None  # in a process that has solved nothing before


def reply_of(answer: Any) -> Reply:
    if isinstance(answer, numbers.Real | Decimal) and not isinstance(answer, bool):
        value = int(answer) if isinstance(answer, numbers.Integral) else float(answer)
        if abs(value) <= LARGEST * 1e9 or value == math.inf:
            return Reply(int(value) if abs(value) < EXACT_LIMIT and value % 1 == 0 else value)
    return Reply(None, "babbles", f"answered {reprlib.repr(answer)}, which is not a cost")


def hung(seconds: float) -> Reply:
    return Reply(None, "hangs", f"gave no answer in {seconds:g} s")


def died(code: int, last_words: str = "") -> Reply:
    how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
    return Reply(None, "dies", f"{how}: {last_words}" if last_words else how)


def question(instance: Instance, general: bool) -> tuple[list[Group], StepCost]:
    """Return the candidate's arguments.

    Unless `general`, they are in the book's setting, which has the same optimum: distinct
    non-empty targets, and, with free first steps, the cheaper order of a pair for both its orders.
    """
    groups = [frozenset(sorted(group)) for group in instance.groups.values()]
    symmetrize = not general and instance.cost.free_start

    def price(group: Group, element: str) -> Number:
        try:
            return instance.cost(group, element)
        except (InputError, IndexError):
            if any(group | {element} <= target for target in groups):
                raise
            return math.inf  # a step outside all targets need not have a price

    def cost(members: Iterable[str], element: str) -> Number:
        group = frozenset(members)
        if not symmetrize or len(group) != 1:
            return price(group, element)
        (other,) = group
        ways = ((other, element), (element, other))
        return min(price(frozenset(), a) + price(frozenset([a]), b) for a, b in ways)

    return groups if general else [group for group in dict.fromkeys(groups) if group], cost
