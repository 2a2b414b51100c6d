"""The root of the DP: a set partitioning problem over the branches that leave the root.

A column is a sub-family with its cost as one branch. Under duals that no column undercuts, a
partition costs the sum of the duals plus the reduced costs of its columns. So only columns within a
small budget of reduced cost matter, and the budget grows until it holds the optimum.
Within it, a depth-first search finds the cheapest exact cover.
"""

import math
from typing import Any

import numpy as np

from ...problem.errors import too_large
from ...problem.numbers import EXACT_LIMIT
from ...problem.tolerances import SHORT_SUM_ERROR
from ..clock import Clock
from ..compiling import compiled
from .columns import Columns, lp_duals
from .lattice import offsets
from .splits import best_parts

MAX_COLUMNS = 10_000_000
# For 13 to 16 targets, all 3^m splits take less time than the LP. Fewer are quick either way, and
# are shared out so that small cross-validations test both methods.
_BY_ONE_TABLE = (4, *range(13, 17))
# Their targets as bit sets, and as lists with where each starts; their reduced costs and costs.
_COLUMNS = "Tuple((u8[:, ::1], i4[::1], i8[::1], f8[::1], f8[::1]))"


def cheapest_partition(columns: Columns, clock: Clock) -> tuple[list[int], float, float]:
    """Return the best columns found, their cost and a bound, which is that cost unless stopped."""
    if columns.target_count in _BY_ONE_TABLE:
        return _by_one_table(columns, clock)
    singles = columns.singles()
    apart = math.fsum(columns.costs[singles])
    if apart == math.inf or len(singles) == 1:
        return singles, apart, apart
    return _search_within_growing_budget(columns, lp_duals(columns, singles, clock), singles, clock)


def _search_within_growing_budget(
    columns: Columns, duals: np.ndarray, best: list[int], clock: Clock
) -> tuple[list[int], float, float]:
    """Improve on `best` by iterative deepening on the reduced cost (as in Baldacci et al., 2008).

    Invariant: every partition that costs less than floor + searched has been seen.
    """
    cost, floor, searched = math.fsum(columns.costs[best]), math.fsum(duals), 0.0
    divisor = _common_divisor(columns.costs[columns.costs <= cost], floor)
    budget = cost * 1e-3
    if divisor:  # no partition costs less than the next multiple
        budget = max(math.ceil(floor / divisor - 1e-6) * divisor - floor, budget / 10)
    while True:
        margin = cost * SHORT_SUM_ERROR
        least_gain = divisor or 2 * margin
        needed = cost - least_gain - floor  # the most reduced cost that a better partition has
        if not cost or needed + margin < searched:
            return best, cost, cost
        if not clock.remaining:
            return best, cost, min(cost, max(0.0, floor + searched - margin))
        budget = min(budget, needed) + 2 * margin
        if found := _search(columns, duals, budget, floor + least_gain - margin, cost, clock):
            best, cost = found, math.fsum(columns.costs[found])
        if clock.remaining:  # else the search was cut short, and proves nothing
            searched = budget
            budget += max(divisor, budget / 2)


def _by_one_table(columns: Columns, clock: Clock) -> tuple[list[int], float, float]:
    families = columns.sums(1 << np.arange(columns.target_count))
    whole = np.full(1 << columns.target_count, np.inf)
    np.minimum.at(whole, families, columns.costs)
    parts, cost = best_parts(whole, clock.flag)
    clock.check()
    is_cheapest = columns.costs == whole[families]
    return [int((is_cheapest & (families == part)).argmax()) for part in parts], cost, cost


def _common_divisor(costs: np.ndarray, floor: float) -> float:
    """Return a divisor of integer costs, or 0 if the optimum, above `floor`, need not be exact."""
    if floor >= 2 * EXACT_LIMIT or (costs != np.floor(costs)).any():  # 2: `floor` is rounded
        return 0.0
    return float(np.gcd.reduce(costs.astype(np.int64))) if costs.max() < EXACT_LIMIT else 1.0


def _search(
    columns: Columns, duals: np.ndarray, budget: float, base: float, to_beat: float, clock: Clock
) -> list[int]:
    """Return the cheapest partition below `to_beat` whose reduced cost is within the budget."""
    reduced = columns.reduced_costs(duals)
    places = np.flatnonzero(reduced <= budget)
    if len(places) >= MAX_COLUMNS:
        raise too_large("dp", f"{MAX_COLUMNS:,} branches from the root")
    word, bit = np.divmod(np.arange(len(duals), dtype=np.uint64), 64)
    words = np.stack([columns.sums((word == each) << bit)[places] for each in np.unique(word)], 1)
    reduced = reduced[places].clip(0)
    by_family = np.lexsort((columns.costs[places], *words.T))
    is_first = np.ones(len(places), bool)
    is_first[1:] = (words[by_family[1:]] != words[by_family[:-1]]).any(axis=1)
    kept = by_family[is_first]
    kept = kept[np.argsort(reduced[kept], kind="stable")]
    places, reduced, words = places[kept], reduced[kept], words[kept]
    bits = np.unpackbits(words.astype("<u8").view(np.uint8), axis=1, bitorder="little")
    members, start = np.nonzero(bits)[1].astype(np.int32), offsets(bits.sum(axis=1))
    listed = words, members, start, reduced, columns.costs[places]
    return places[search_covers(listed, len(duals), budget, base, to_beat, clock.flag)].tolist()


@compiled()
def _pick_target(options: np.ndarray, columns: Any, target_count: int) -> tuple[int, int, float]:
    """Return the target with the fewest options, how many have any, and a bound on their cost."""
    _, members, start, reduced, _ = columns
    counts, shares = np.zeros(target_count, np.int64), np.full(target_count, np.inf)
    for column in options:
        share = reduced[column] / (start[column + 1] - start[column])
        for index in range(start[column], start[column + 1]):
            counts[members[index]] += 1
            shares[members[index]] = min(shares[members[index]], share)
    pick, coverable, bound = -1, 0, 0.0
    for target in range(target_count):
        if counts[target]:
            coverable += 1
            bound += shares[target]
            if pick < 0 or counts[target] < counts[pick]:
                pick = target
    return pick, coverable, bound


@compiled(f"i8[::1]({_COLUMNS}, i8, f8, f8, f8, u1[::1])")
def search_covers(
    columns: Any, target_count: int, budget: float, base: float, to_beat: float, stop: np.ndarray
) -> np.ndarray:
    """Return the cheapest cover below `to_beat`, or none. Columns come sorted by reduced cost.

    A cover can improve on the best so far only if `base` plus its reduced cost is at most that.
    """
    words, _, start, reduced, costs = columns
    levels, width = target_count + 1, words.shape[1]
    # The least that was paid for a set of targets, in a hash table that forgets on collisions.
    seen_at = np.zeros(min(64 * len(costs), 2**20) + 7)
    seen, covered = np.zeros((len(seen_at), width), np.uint64), np.zeros((levels, width), np.uint64)
    spent, paid = np.zeros(levels), np.zeros(levels)
    left, pivot, cursor, path = np.zeros((4, levels), np.int64)
    options = [np.arange(len(costs)).astype(np.int32)]  # per level: the columns that still fit
    best = path[:0].copy()
    left[0] = target_count
    pivot[0], coverable, _ = _pick_target(options[0], columns, target_count)
    level = 0 if coverable == target_count else -1
    while level >= 0 and not stop[0]:
        room = min(budget, to_beat - base) - spent[level]
        here = options[level]
        word, bit = pivot[level] // 64, np.uint64(1) << np.uint64(pivot[level] % 64)
        while cursor[level] < len(here) and not words[here[cursor[level]], word] & bit:
            cursor[level] += 1
        if cursor[level] == len(here) or reduced[here[cursor[level]]] > room:
            options.pop()
            level -= 1
            continue
        column = path[level] = here[cursor[level]]
        cursor[level] += 1
        below = level + 1
        room -= reduced[column]
        spent[below], paid[below] = spent[level] + reduced[column], paid[level] + costs[column]
        left[below] = left[level] - (start[column + 1] - start[column])
        if not left[below]:
            if paid[below] < to_beat:
                to_beat, best = paid[below], path[:below].copy()
            continue
        slot, is_seen = np.uint64(0), True
        for index in range(width):
            covered[below, index] = covered[level, index] | words[column, index]
            slot = (slot ^ covered[below, index]) % np.uint64(len(seen_at))
        for index in range(width):
            is_seen &= seen[slot, index] == covered[below, index]
            seen[slot, index] = covered[below, index]
        if is_seen and seen_at[slot] <= paid[below]:
            continue
        seen_at[slot] = paid[below]
        fitting, count = np.empty(len(here), np.int32), 0
        for other in here:
            if reduced[other] > room:
                break
            overlap = np.uint64(0)
            for index in range(width):
                overlap |= words[other, index] & words[column, index]
            fitting[count] = other
            count += overlap == 0
        pick, coverable, bound = _pick_target(fitting[:count], columns, target_count)
        if coverable == left[below] and bound <= room:
            options.append(fitting[:count])
            pivot[below], cursor[below], level = pick, 0, below
    return best
