"""The root of the DP: the cheapest partition of the targets into branches.

Under prices that no column undercuts, a partition costs the sum of the prices plus the reduced
costs of its columns. So only columns within a small budget matter, and the budget grows until it
holds the optimum.
"""

import math

import numpy as np

from ...problem.errors import TooLarge
from ...problem.numbers import EXACT_LIMIT
from ..contract import Clock
from .columns import Column, Columns
from .exact_cover import search_covers
from .lattice import offsets
from .prices import lp_prices
from .splits import best_parts

MAX_COLUMNS = 10_000_000
# For these numbers of targets, all 3^m splits take less time than the LP. Fewer are quick either
# way and keep the search, so that small cross-validations test what large instances rely on.
_BY_ONE_TABLE = range(13, 17)
_ROUNDING = 1e-13  # relative; far above the error of the sums


def cheapest_partition(columns: Columns, clock: Clock) -> tuple[list[Column], float, float]:
    """Return the best columns found, their cost and a bound, which is that cost unless stopped."""
    if columns.target_count in _BY_ONE_TABLE:
        return _by_one_table(columns, clock)
    singles = columns.singles()
    apart = math.fsum(map(columns.cost, singles))
    if apart == math.inf:
        return [], math.inf, math.inf
    if len(singles) == 1:
        return singles, apart, apart
    prices, favourites = lp_prices(columns, singles, clock)
    best = min(singles, _rounded(columns, favourites), key=lambda c: sum(map(columns.cost, c)))
    cost, floor = math.fsum(map(columns.cost, best)), math.fsum(prices)
    grain = _grain(columns.costs[columns.costs <= cost])
    searched, budget = 0.0, cost * 1e-3
    if grain:  # no partition costs less than the next multiple
        budget = max(math.ceil(floor / grain - 1e-6) * grain - floor, budget / 10)
    while True:
        margin = cost * _ROUNDING
        gain = grain or 2 * margin  # the least improvement that counts
        needed = cost - gain - floor
        if not cost or needed + margin < searched:
            return best, cost, cost
        if not clock.remaining:
            return best, cost, min(cost, max(0.0, floor + searched - margin))
        budget = min(budget, needed) + 2 * margin
        found = _search(columns, prices, budget, floor + gain - margin, cost, clock)
        if found:
            best, cost = found, math.fsum(map(columns.cost, found))
        if clock.remaining:
            searched, budget = budget, budget + (grain if grain > budget / 2 else budget / 2)


def _by_one_table(columns: Columns, clock: Clock) -> tuple[list[Column], float, float]:
    places, costs, words = columns.within(
        np.zeros(columns.target_count), math.inf, len(columns.costs)
    )
    families, whole = words[:, 0].astype(np.int64), np.full(1 << columns.target_count, np.inf)
    np.minimum.at(whole, families, costs)
    parts, cost = best_parts(whole, clock.flag)
    clock.check()
    if cost == math.inf:
        return [], cost, cost
    best = [np.flatnonzero((families == part) & (costs == whole[part]))[0] for part in parts]
    return columns.at(places[best]), cost, cost


def _rounded(columns: Columns, favourites: list[Column]) -> list[Column]:
    """Take the columns in turn, each without the targets that are already built."""
    built: set[int] = set()
    chosen = []
    for block, family in favourites:
        members = columns.blocks[block]
        family &= ~sum(1 << bit for bit, target in enumerate(members) if target in built)
        if family:
            chosen.append((block, family))
            built.update(columns.targets(chosen[-1]))
    return chosen


def _grain(costs: np.ndarray) -> float:
    """Return the greatest common divisor of integer costs, and 0 for others."""
    if costs.max() >= EXACT_LIMIT or (costs != np.floor(costs)).any():
        return 0.0
    return float(np.gcd.reduce(costs.astype(np.int64)))


def _search(
    columns: Columns, prices: np.ndarray, budget: float, base: float, to_beat: float, clock: Clock
) -> list[Column]:
    places, reduced, words = columns.within(prices, budget, MAX_COLUMNS)
    if len(places) == MAX_COLUMNS:
        raise TooLarge(
            f"dp keeps at most {MAX_COLUMNS:,} branches from the root, and this instance needs "
            "more",
            "Try the solver cpsat.",
        )
    by_family = np.lexsort((columns.costs[places], *words.T))
    is_first = np.ones(len(places), bool)
    is_first[1:] = (words[by_family[1:]] != words[by_family[:-1]]).any(axis=1)
    kept = by_family[is_first]
    kept = kept[np.argsort(reduced[kept], kind="stable")]
    places, reduced, words = places[kept], reduced[kept], words[kept]
    bits = np.unpackbits(words.astype("<u8").view(np.uint8), axis=1, bitorder="little")
    members, start = np.nonzero(bits)[1].astype(np.int32), offsets(bits.sum(axis=1))
    arrays = words, members, start, reduced, columns.costs[places]
    chosen = search_covers(*arrays, len(prices), budget, base, to_beat, clock.flag)
    return columns.at(places[chosen])
