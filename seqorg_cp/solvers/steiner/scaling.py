"""Costs as the integers that CP-SAT needs. Its own scaling of floats can give wrong optima."""

import math
from typing import NamedTuple

import numpy as np

from ...problem.numbers import EXACT_LIMIT, Number
from ...problem.tolerances import DECIMAL_NOISE, TOLERANCE

_SUM_LIMIT = 2**62  # CP-SAT rejects a linear expression that could overflow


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
    smallest = math.floor(math.log10(costs.min()))
    for unit in (float(costs.min()), *(10.0 ** (smallest - digits) for digits in range(7))):
        if unit > 1e-300 and costs.max() < unit * 2**31:
            multiples = np.rint(costs / unit)
            if (abs(multiples * unit - costs) <= DECIMAL_NOISE * costs).all():
                return unit * int(np.gcd.reduce(multiples.astype(np.int64)))
    return 0


def scale(costs: np.ndarray, typical_total: float, terms: int) -> Scaled:
    """Round down so finely that a sum of `terms` costs near the total errs by under TOLERANCE."""
    unit = common_unit(costs)
    if unit and costs.sum() / unit < _SUM_LIMIT:
        exact = isinstance(unit, int)
        weights = np.rint(costs / unit).astype(np.int64).tolist()
        return Scaled(weights, unit if exact else unit * (1 - 2 * DECIMAL_NOISE), exact)
    fine = typical_total * TOLERANCE / (8 * max(terms, 1))
    unit = max(fine, costs.sum() / _SUM_LIMIT, costs.max() * terms / EXACT_LIMIT, math.ulp(0))
    weights = np.floor(costs / unit).astype(np.int64).tolist()
    return Scaled(weights, float(unit) * (1 - DECIMAL_NOISE), False)
