"""Many steps priced at once, on arrays. The verifier never uses this, and so checks it."""

from collections.abc import Sequence

import numpy as np

from .costs import (
    Cost,
    ElementCost,
    MergedCost,
    RandomCost,
    SizeCost,
    SmallerCost,
    UnitCost,
    name_key,
    scramble,
)

_LARGEST_EXACT_EXPONENT = 53  # past it, even a power of 2 is beyond the integers of float64


def price_steps(
    cost: Cost, elements: Sequence[str], groups: np.ndarray, added: np.ndarray
) -> np.ndarray:
    """Return P(g, a) as float64, for groups as bit masks over `elements` and a as an index."""
    if isinstance(cost, SizeCost):
        return np.array(cost.prices, dtype=float)[np.bitwise_count(groups)]
    weights = np.array([cost.weights[name] for name in elements], dtype=float)
    match cost:
        case UnitCost():
            prices = np.ones(len(groups))
        case ElementCost():
            prices = weights[added]
        case MergedCost():
            prices = _power(_subset_sums(weights)[groups] + weights[added], cost.beta)
        case SmallerCost():
            prices = _power(np.minimum(_subset_sums(weights)[groups], weights[added]), cost.beta)
        case RandomCost():
            keys = np.array([name_key(cost.seed, name) for name in elements], dtype=np.uint64)
            draws = scramble(scramble(_subset_sums(keys))[groups] ^ keys[added])
            prices = (cost.low + draws % (cost.high - cost.low + 1)).astype(float)
        case _:
            return _one_by_one(cost, elements, groups, added)
    if cost.first == "free":
        prices[groups == 0] = 0
    return prices


def _subset_sums(values: np.ndarray) -> np.ndarray:
    """Return the sum of each subset of the values, at the index of its bit mask."""
    sums = np.zeros(1 << len(values), values.dtype)
    for bit, value in enumerate(values):
        sums[1 << bit : 2 << bit] = sums[: 1 << bit] + value
    return sums


def _power(bases: np.ndarray, exponent: float) -> np.ndarray:
    # A platform's pow() may miss an integer by one unit in the last place; products do not.
    if not isinstance(exponent, int) or exponent > _LARGEST_EXACT_EXPONENT:
        return bases ** float(exponent)
    powers = bases.copy()
    for _ in range(exponent - 1):
        powers *= bases
    return powers


def _one_by_one(
    cost: Cost, elements: Sequence[str], groups: np.ndarray, added: np.ndarray
) -> np.ndarray:
    def members(mask: int) -> frozenset[str]:
        return frozenset(name for bit, name in enumerate(elements) if mask >> bit & 1)

    distinct, which = np.unique(groups, return_inverse=True)
    named = [members(mask) for mask in distinct.tolist()]
    steps = zip(which.tolist(), added.tolist(), strict=True)
    return np.array([cost(named[group], elements[bit]) for group, bit in steps], dtype=float)
