"""How costs are summed and compared: exactly for integers, else to a relative tolerance."""

import math
import operator
from collections.abc import Iterable
from fractions import Fraction
from functools import reduce

from .tolerances import LONG_SUM_ERROR, TOLERANCE

Number = int | float

EXACT_LIMIT = 2**53  # float64 holds every integer below this
LARGEST = 1e290  # leaves room to sum steps without overflow


def total(values: Iterable[Number]) -> Number:
    """Sum integers exactly, and floats with one rounding, so that their order does not matter."""
    values = list(values)
    plain = sum(values)
    return plain if isinstance(plain, int) else math.fsum(values)


def sum_in_order(values: Iterable[Number]) -> Number:
    """Add from left to right. From Python 3.12 on, sum() rounds floats in another way."""
    return reduce(operator.add, values, 0)


def exceeds(left: Number, right: Number) -> bool:
    """Tell whether left is above right by more than rounding can explain."""
    if isinstance(left, int) and isinstance(right, int):
        return left > right
    return left > right and not math.isclose(left, right, rel_tol=TOLERANCE)


def differ(left: Number, right: Number) -> bool:
    return exceeds(left, right) or exceeds(right, left)


def show(value: Number | None) -> str:
    if value is None:
        return "-"
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def counted_price(price: Number) -> Number:
    """Return what a price counts toward a limit: an integer in full, and others a little less."""
    return price if isinstance(price, int) else price * (1 - TOLERANCE)


def counted_limit(limit: Number) -> Number:
    """Return what counted prices may sum to: a fraction is widened, but never to an integer.

    Invariant: an integer is at most the result just if it is at most the limit, and a larger limit
    never gives less.
    """
    if limit % 1 == 0:
        return limit
    return min(limit * (1 + TOLERANCE), math.nextafter(math.ceil(limit), 0))


def is_within(prices: Iterable[Number], limit: Number) -> bool:
    """Tell whether prices keep a limit: exactly if they are integers, whatever the limit is."""
    counted = [counted_price(price) for price in prices]
    if math.inf in counted:
        return False
    exact = (each if isinstance(each, int) else Fraction(each) for each in counted)
    return sum(exact) <= counted_limit(limit)


def past_rounding(bound: Number) -> Number:
    """Weaken a bound that has been through floats too large to hold every integer."""
    return bound if bound < EXACT_LIMIT else bound * (1 - LONG_SUM_ERROR)


def show_gap(cost: Number | None, bound: Number | None) -> str:
    """Return ", gap 1.2%", the share of the cost that the bound leaves open, or nothing."""
    if not cost or bound is None or not exceeds(cost, bound):
        return ""
    percent = 100 * (cost - bound) / cost
    return f", gap {percent:.1f}%" if percent >= 0.1 else f", gap {percent:.1g}%"
