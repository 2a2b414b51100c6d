"""Checks of single input values. Each returns the clean value or names what is wrong."""

import inspect
import math
import numbers
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from contextlib import suppress
from decimal import Decimal
from typing import Any

from ..errors import InputError, suggestion, unknown
from ..groups import Group, braces
from ..numbers import EXACT_LIMIT, LARGEST, Number
from ..quoting import quoted

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def wrong(what: str, expected: str, value: object) -> InputError:
    return InputError(f"{what} must be {expected}, not {quoted(value)}")


def as_name(value: object, what: str) -> str:
    """Return a name with composed accents and single inner spaces. Numbers become their digits."""
    if isinstance(value, str):
        name = unicodedata.normalize("NFC", " ".join(value.split()))
        if name and not _UNPRINTABLE.search(name):
            return name
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: Any = value
        if abs(number) <= LARGEST:
            with suppress(ValueError):  # a fraction of more digits than Python prints
                return str(int(number) if number == int(number) else number)
    raise wrong(what, "a printable name or a number", value)


def as_text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise wrong(what, "text", value)
    return _UNPRINTABLE.sub(" ", value)


def plain_number(value: Any) -> Number:
    """Return a real number or a Decimal as an int or a float: NaN, if no float can stand for it."""
    try:
        number = float(value)
    except (OverflowError, ValueError):  # the second for a signalling NaN
        return math.nan
    if math.isinf(number):
        return number if value == number else math.nan
    is_exact_kind = isinstance(value, numbers.Rational | Decimal)
    return int(value) if is_exact_kind and math.isfinite(number) and value == int(value) else number


def as_number(value: Any, what: str) -> Number:
    """Return a finite number >= 0, as an int where it is exactly one."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise wrong(what, "a number", value)
    number = plain_number(value)
    if not 0 <= number <= LARGEST:
        raise wrong(what, f"finite and not negative (at most {LARGEST:g})", value)
    return int(number) if number < EXACT_LIMIT and number == int(number) else number


def as_whole(value: object, what: str, least: int = 0) -> int:
    number = as_number(value, what)
    if not isinstance(number, int) or number < least:
        raise wrong(what, f"a whole number of at least {least}", value)
    return number


def as_seconds(value: object) -> float | None:
    if value is None:
        return None
    seconds = as_number(value, "the time limit")
    if seconds == 0:
        raise wrong("the time limit", "above 0", value)
    return float(seconds)


def as_list(value: object, what: str) -> list[Any]:
    is_dict = isinstance(value, Mapping) and not isinstance(value, Set)  # networkx views are both
    if is_dict or isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise wrong(what, "a list", value)
    return list(value)


def check_function(value: Any, what: str, parameters: Sequence[str], advice: str = "") -> None:
    """Refuse what cannot be called with these arguments: that error would point at our own call."""
    if not callable(value):
        raise wrong(what, "a function", value)
    try:
        signature = inspect.signature(value, follow_wrapped=False)
    except (TypeError, ValueError):  # a built-in function may have none
        return
    try:
        signature.bind(*parameters)
    except TypeError:
        expected = ", ".join(parameters)
        raise InputError(f"{what} must take ({expected}), not {signature}{advice}") from None


def as_record(
    value: object, what: str, required: Collection[str], optional: Collection[str] = ()
) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise wrong(what, "an object with keys", value)
    known = [*required, *optional]
    for key in value:
        if key not in known:
            raise InputError(f"{what} has an {unknown('key', key, known)}")
    for key in required:
        if key not in value:
            raise InputError(f'{what} needs "{key}"')
    return value


def as_element(value: object, what: str, elements: Collection[str]) -> str:
    if type(value) is str and value in elements:  # cleaning a name takes time
        return value
    name = as_name(value, f"an element of {what}")
    if name not in elements:
        advice = suggestion(name, elements)
        raise InputError(f'{what} names "{name}", which is in no target.{advice}')
    return name


def as_group(value: object, what: str, elements: Collection[str]) -> Group:
    members = as_list(value, f"the group of {what}")
    return frozenset(as_element(member, what, elements) for member in members)


def as_target_name(target: object, targets: Mapping[str, Collection[str]]) -> str:
    """Return the name of a target that is given by its name, or as the set of its elements."""
    if isinstance(target, str) and target in targets:  # cleaning names takes time
        return target
    if isinstance(target, str) or not isinstance(target, Iterable):
        name = as_name(target, "a target")
        if name not in targets:
            raise unknown("target", name, targets)
        return name
    group = frozenset(as_name(member, "an element of a target") for member in target)
    for name, members in targets.items():
        if group == frozenset(members):
            return name
    raise InputError(f"{braces(group)} is no target")
