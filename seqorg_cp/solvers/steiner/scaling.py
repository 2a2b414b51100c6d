"""Costs as the integers that CP-SAT needs. Its own scaling of floats can give wrong optima."""

import math
from typing import NamedTuple

import numpy as np

from ...problem.numbers import EXACT_LIMIT, Number
from ...problem.tolerances import DECIMAL_NOISE, TOLERANCE

_SUM_LIMIT = 2**62  # CP-SAT rejects a linear expression that could overflow
_DECIMALS = 7  # a unit is looked for in so many digits of the least cost
_MOST_MULTIPLES = 2**31  # of a decimal unit: past this, noise would make any cost a multiple
_LEAST_UNIT = 1e-300  # floats lose digits not far below
_SHARE_OF_TOLERANCE = 1 / 8  # that rounding the costs may use up


class Scaled(NamedTuple):
    """No cost is below its weight times the unit. If `exact`, none is above it either."""

    weights: list[int]
    unit: Number
    exact: bool


def are_integers(costs: np.ndarray) -> bool:
    return bool((costs == np.floor(costs)).all())


def common_unit(costs: np.ndarray) -> Number:
    """Return an integer or a short decimal that all costs are multiples of, or else 0."""
    costs = costs[costs > 0]
    if not len(costs):
        return 1
    if are_integers(costs) and costs.min() < EXACT_LIMIT:  # the optimum may have to be exact
        return int(np.gcd.reduce(costs.astype(np.int64))) if costs.max() < EXACT_LIMIT else 1
    least = float(costs.min())
    magnitude = math.floor(math.log10(least))
    powers_of_ten = [10.0 ** (magnitude - digits) for digits in range(_DECIMALS)]
    for unit in (least, *powers_of_ten):
        if unit > _LEAST_UNIT and costs.max() < unit * _MOST_MULTIPLES:
            multiples = np.rint(costs / unit)
            if (abs(multiples * unit - costs) <= DECIMAL_NOISE * costs).all():
                return unit * int(np.gcd.reduce(multiples.astype(np.int64)))
    return 0


def scale(costs: np.ndarray, typical_total: float, terms: int) -> Scaled:
    """Round down so finely that a sum of `terms` costs near the total errs by under TOLERANCE."""
    unit = common_unit(costs)
    if unit and costs.sum() / unit < _SUM_LIMIT:
        weights = np.rint(costs / unit).astype(np.int64).tolist()
        if isinstance(unit, int):
            return Scaled(weights, unit, exact=True)
        return Scaled(weights, unit * (1 - 2 * DECIMAL_NOISE), exact=False)
    fine_enough = typical_total * TOLERANCE * _SHARE_OF_TOLERANCE / max(terms, 1)
    without_overflow = costs.sum() / _SUM_LIMIT
    exact_as_floats = costs.max() * terms / EXACT_LIMIT
    unit = max(fine_enough, without_overflow, exact_as_floats, math.ulp(0))
    weights = np.floor(costs / unit).astype(np.int64).tolist()
    return Scaled(weights, float(unit) * (1 - DECIMAL_NOISE), exact=False)
