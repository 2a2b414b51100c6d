"""A limit on a sum of prices, stated exactly, however far apart their magnitudes are."""

import math
from collections.abc import Iterable
from fractions import Fraction

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ....problem.numbers import Number, counted_limit, counted_sum

DEFINITION = "definition"  # names a constraint that only gives other variables their meaning

_DIGIT_BITS = 36  # millions of such digits still sum within CP-SAT's 63 bits


def add_limit(cp: CpModel, terms: Iterable[tuple[IntVar, Iterable[Number]]], limit: Number) -> None:
    """Keep the prices of the true variables within the limit. A variable may have several."""
    room = Fraction(counted_limit(limit))
    variables, amounts = [], []
    for variable, prices in terms:
        if (amount := counted_sum(prices)) > room:
            cp.add_bool_or(~variable)
        elif amount:
            variables.append(variable)
            amounts.append(Fraction(amount))
    if sum(amounts) > room:
        denominator = max(each.denominator for each in amounts)  # all are powers of two
        weights = [int(each * denominator) for each in amounts]
        unit = math.gcd(*weights)
        _add_long_sum(cp, variables, [each // unit for each in weights], room * denominator // unit)


def _add_long_sum(cp: CpModel, variables: list[IntVar], weights: list[int], most: int) -> None:
    """Add up digit by digit from the lowest, each digit's excess being carried to the next."""
    carry: IntVar | int = 0
    while most.bit_length() > _DIGIT_BITS:
        base = 1 << min(_DIGIT_BITS, most.bit_length() - _DIGIT_BITS)
        digits = LinearExpr.weighted_sum(variables, [each % base for each in weights]) + carry
        carry = cp.new_int_var(0, len(variables), "")
        cp.add(digits <= most % base + base * carry).with_name(DEFINITION)
        weights, most = [each // base for each in weights], most // base
    cp.add(LinearExpr.weighted_sum(variables, weights) + carry <= most)
