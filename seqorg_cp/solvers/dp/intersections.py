"""Values of the intersection ∩s, for all 2^k sub-families s of k targets at once, in O(k·2^k).

`holders` gives for each element the targets that hold it, as bits. It lies in ∩s if s is a subset
of those.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...problem.costs import Cost
from ...problem.groups import Group
from ...problem.tolerances import LONG_SUM_ERROR


def membership(elements: Sequence[str], targets: Sequence[Group]) -> np.ndarray:
    """Return a row for each element, which tells for each target whether that holds it."""
    return np.array([[element in target for target in targets] for element in elements])


def formed_alone(
    cost: Cost, targets: Sequence[Group], holders: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """Return W(∩s), the cost of forming just that group."""
    if cost.by_element:
        return over_intersections(np.add, holders, weights, len(targets))
    sizes = over_intersections(np.add, holders, np.ones_like(holders), len(targets))
    sizes[0] = 0  # the empty family would count every element
    longest = max(targets, key=len)
    prices = cost.along(list(longest))
    by_size = np.cumsum([0.0, *map(float, prices)])
    return by_size[sizes]


def relative_error(cost: Cost, targets: Sequence[Group]) -> float:
    """Bound the rounding of a tree's cost that is made of these W, relative to that cost.

    `formed_alone` adds term by term. With element costs it does so once for the elements that have
    the same holders, which is as if each weight were off by one rounding per element. With size
    costs each step of the tree may be off by one rounding of the whole. All else comes to under
    4,000 roundings, as a table has at most 25 targets, and its trees 50 nodes and 25 layers.
    """
    terms = len(frozenset().union(*targets)) if cost.by_element else sum(map(len, targets))
    return terms * math.ulp(1) + LONG_SUM_ERROR


def over_intersections(
    combine: np.ufunc, holders: np.ndarray, values: np.ndarray, width: int
) -> np.ndarray:
    """Combine the values of the elements in ∩s, by the zeta transform over supersets."""
    table = np.full(1 << width, combine.identity or 0, values.dtype)
    combine.at(table, holders, values)
    for bit in range(width):
        halves = table.reshape(-1, 2, 1 << bit)  # without the bit, and with it
        combine(halves[:, 0], halves[:, 1], out=halves[:, 0])
    return table
