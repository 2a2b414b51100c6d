"""Which prices a solver that computes in floats can tell apart.

SCIP and Gurobi take two prices for equal if they agree to nine digits, and they and HiGHS have
absolute tolerances of about 1e-6. Either way they call a dearer tree optimal. A scaled objective
would not be the cost, so such prices are refused:

- if the targets' dearest orders total 2^53 or more;
- if a price is over 5·10^8 times the least difference;
- if the prices are integers, and those orders total over 10^10 times the least difference;
- if the least difference is under 1e-5;
- for SCIP-Jack, from the price 10^10 − 1 on, which marks a blocked arc there.

The *least difference* is the greatest common divisor of integer or short decimal prices, and
otherwise the least gap between two prices. Unless all prices are integers, it counts as at least
1e-9 of a bound on the optimum.
"""

import math
from collections.abc import Collection, Hashable, Iterable
from itertools import pairwise

import numpy as np

from ...problem.errors import InputError, TooLarge
from ...problem.numbers import EXACT_LIMIT, Number, show, total
from ...problem.tolerances import DECIMAL_NOISE, TOLERANCE
from ...solvers.steiner.scaling import common_unit

Edge = tuple[Hashable, Hashable, Number]  # its tail, head and price

_LEAST_DIFFERENCE = 1e-5
_PRICE_IN_DIFFERENCES = 5e8  # SCIP errs from 1e9 on
_TOTAL_IN_DIFFERENCES = 1e10
_ROUND_DIGITS = 3  # prices that all but end after so many decimals give sums that all but tie


def require_distinguishable(
    edges: Collection[Edge], targets: Iterable[Hashable], price_limit: float = math.inf
) -> None:
    """Each edge must come after all that lead into its tail."""
    prices = sorted({0, *(price for _, _, price in edges)})
    if len(prices) == 1:
        return
    least_cost, most_cost = _range_of_costs(edges, targets)
    dearest = prices[-1]
    power = math.floor(min(8 - math.log10(dearest), 9 - math.log10(most_cost or dearest)))
    advice = f"Multiply the prices by 1e{power}, and round them to integers."
    if power < 0:
        advice += " If a price is high only to bar its step, make it null."
    if most_cost >= EXACT_LIMIT:
        limit = "the targets' dearest orders cost 2^53 or more in all"
        raise TooLarge(f"{limit}, and a MIP solver cannot sum such costs exactly", advice)
    if dearest >= price_limit:
        limit = f"a MIP solver that reads this file takes a price from {show(price_limit)} on"
        raise TooLarge(f"{limit} for a bar", advice)

    if all(isinstance(price, int) for _, _, price in edges):
        difference: Number = math.gcd(*map(int, prices))
        is_too_long = most_cost > _TOTAL_IN_DIFFERENCES * difference
    else:
        difference = _least_difference(prices, least_cost)
        is_too_long = False  # only nine digits of the total count
    if is_too_long or dearest > _PRICE_IN_DIFFERENCES * difference:
        raise TooLarge(
            f"a MIP solver may miss a difference of {difference:.3g} where a step costs up to "
            f"{show(dearest)} and a tree up to {show(most_cost)}, and give a wrong optimum",
            advice,
        )
    if difference < _LEAST_DIFFERENCE * (1 - TOLERANCE):
        raise InputError(
            f"a MIP solver may take a difference of {difference:.3g} between prices for 0, and "
            f"give a wrong optimum. {advice}"
        )


def _range_of_costs(edges: Iterable[Edge], targets: Iterable[Hashable]) -> tuple[Number, Number]:
    """Return the dearest of the targets' cheapest paths, and the sum of their dearest paths."""
    paths: dict[Hashable, tuple[Number, Number]] = {}  # the cheapest and the dearest, by their end
    for tail, head, price in edges:
        cheapest, dearest = paths.get(tail, (0, 0))
        least, most = paths.get(head, (math.inf, 0))
        paths[head] = min(least, cheapest + price), max(most, dearest + price)
    ends = [paths.get(target, (0, 0)) for target in targets]
    return max(least for least, _ in ends), total(most for _, most in ends)


def _least_difference(prices: list[Number], least_cost: Number) -> float:
    """Return the least difference that counts, as far as the prices show it. They ascend from 0."""
    unit = common_unit(np.array(prices, float))
    if unit < _LEAST_DIFFERENCE:
        noise = DECIMAL_NOISE * least_cost
        gaps = [(high - low, high) for low, high in pairwise(prices)]
        unit = min(gap for gap, high in gaps if gap > max(noise, DECIMAL_NOISE * high))
        off_round = max(abs(price - round(price, _ROUND_DIGITS)) for price in prices)
        if noise < off_round < _LEAST_DIFFERENCE:
            unit = min(unit, off_round)
    return max(unit, TOLERANCE * least_cost)
