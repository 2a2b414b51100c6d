"""A limit on a sum of prices, stated exactly however far apart their magnitudes are.

CP-SAT knows only integers of 63 bits. A float is an integer over a power of two, so the sum is
multiplied out to integers. If those are too long, it is added up digit by digit, with one more
constraint and one carry for each.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...problem.numbers import Number, counted_limit, counted_price

# The name of a constraint that only gives other variables their meaning, here or in any encoding.
# It is never made soft, and is not taken for a rule's own.
DEFINITION = "definition"

_DIGIT_BITS = 36  # millions of such digits still sum within CP-SAT's 63 bits


def add_limit(cp: CpModel, terms: Iterable[tuple[IntVar, Number]], limit: Number) -> None:
    """Keep the prices of the true variables within the limit."""
    room = Fraction(counted_limit(limit))
    variables = []
    amounts = []
    for variable, price in terms:
        amount = counted_price(price)
        if amount > room:
            cp.add_bool_or(~variable)
        elif amount:
            variables.append(variable)
            amounts.append(Fraction(amount))
    if sum(amounts) <= room:
        return
    denominator = max(each.denominator for each in amounts)  # all are powers of two
    integers = [int(each * denominator) for each in amounts]
    unit = math.gcd(*integers)
    _add_long_sum(cp, variables, [each // unit for each in integers], room * denominator // unit)


def _add_long_sum(cp: CpModel, variables: list[IntVar], weights: list[int], most: int) -> None:
    """Add up digit by digit from the lowest, each digit's excess being carried to the next.

    Invariant: the sum fits exactly if what is left of it, plus the least carry, fits `most`.
    """
    carry: IntVar | int = 0
    while most.bit_length() > _DIGIT_BITS:
        base = 1 << min(_DIGIT_BITS, most.bit_length() - _DIGIT_BITS)
        digits = LinearExpr.weighted_sum(variables, [each % base for each in weights]) + carry
        carry = cp.new_int_var(0, len(variables), "")
        cp.add(digits <= most % base + base * carry).with_name(DEFINITION)
        weights = [each // base for each in weights]
        most //= base
    cp.add(LinearExpr.weighted_sum(variables, weights) + carry <= most)
