"""The cheapest exact cover of the targets by columns, within a budget of reduced cost.

A depth-first search branches on the target with the fewest columns left, as Knuth's Algorithm X
does. It drops a partial cover only if that cannot be completed within the budget, or if the same
targets were covered before at no more cost. So it is exact, and exponential at worst.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numba import types

from ...problem.errors import too_large
from ..clock import Clock
from ..compiling import Floats, Ints, Ints32, StopFlag, compiled, compiled_entry
from .columns import Columns
from .lattice import offsets

MAX_COLUMNS = 10_000_000
_SLOTS_PER_COLUMN = 64  # of the memo, which is cleared for each search and so must not be too large
_MOST_SLOTS = 2**20

BitSets = Annotated[np.ndarray, types.uint64[:, ::1]]  # a set of targets in each row


class Goal(NamedTuple):
    budget: float  # the most reduced cost that a cover may have
    to_beat: float
    base: float  # a cover can beat a cost only if this plus its reduced cost is at most that cost


class _Candidates(NamedTuple):
    """The columns within the budget, sorted by reduced cost."""

    words: BitSets
    targets: Ints32  # the same sets as lists, end to end
    start: Ints  # of each column's list
    reduced: Floats
    costs: Floats


class _Memo(NamedTuple):
    """The least that was paid for a set of targets, in a hash table that forgets on collisions."""

    covered: BitSets
    paid: Floats


def cheapest_cover(columns: Columns, duals: np.ndarray, goal: Goal, clock: Clock) -> list[int]:
    """Return the columns of the cheapest cover that meets the goal, or none."""
    places, candidates = _candidates(columns, duals, goal.budget)
    return places[_search(candidates, len(duals), goal, clock.flag)].tolist()


def _candidates(
    columns: Columns, duals: np.ndarray, budget: float
) -> tuple[np.ndarray, _Candidates]:
    """Return the candidates' places among the columns, and the candidates."""
    reduced = columns.reduced_costs(duals)
    places = np.flatnonzero(reduced <= budget)
    if len(places) >= MAX_COLUMNS:
        raise too_large("dp", f"{MAX_COLUMNS:,} branches from the root")
    word, bit = np.divmod(np.arange(len(duals), dtype=np.uint64), 64)
    words = np.stack([columns.sums((word == each) << bit)[places] for each in np.unique(word)], 1)
    reduced = reduced[places].clip(0)

    kept = _cheapest_of_each_family(words, columns.costs[places])
    kept = kept[np.argsort(reduced[kept], kind="stable")]
    places = places[kept]
    words = words[kept]
    bits = np.unpackbits(words.astype("<u8").view(np.uint8), axis=1, bitorder="little")
    targets = np.nonzero(bits)[1].astype(np.int32)
    start = offsets(bits.sum(axis=1))
    return places, _Candidates(words, targets, start, reduced[kept], columns.costs[places])


def _cheapest_of_each_family(words: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Blocks overlap, so a family may be a column of several."""
    by_family = np.lexsort((costs, *words.T))
    is_first = np.ones(len(costs), bool)
    is_first[1:] = (words[by_family[1:]] != words[by_family[:-1]]).any(axis=1)
    return by_family[is_first]


@compiled()
def _pick_target(
    options: Ints32, candidates: _Candidates, target_count: int
) -> tuple[int, int, float]:
    """Return the target with the fewest options, how many have any, and a bound on their cost.

    For the bound a column shares its reduced cost among its targets, and each takes its least.
    """
    _, targets, start, reduced, _ = candidates
    counts = np.zeros(target_count, np.int64)
    shares = np.full(target_count, np.inf)
    for column in options:
        share = reduced[column] / (start[column + 1] - start[column])
        for index in range(start[column], start[column + 1]):
            counts[targets[index]] += 1
            shares[targets[index]] = min(shares[targets[index]], share)
    pick = -1
    coverable = 0
    bound = 0.0
    for target in range(target_count):
        if counts[target]:
            coverable += 1
            bound += shares[target]
            if pick < 0 or counts[target] < counts[pick]:
                pick = target
    return pick, coverable, bound


@compiled(allocates=False)
def _next_with_target(options: Ints32, place: int, words: BitSets, target: int) -> int:
    """Return the first place from this one whose column has the target, or the end."""
    word = target // 64
    bit = np.uint64(1) << np.uint64(target % 64)
    while place < len(options) and not words[options[place], word] & bit:
        place += 1
    return place


@compiled(allocates=False)
def _remember(memo: _Memo, covered: BitSets, level: int, paid: float) -> bool:
    """Note what was paid for `covered[level]`. Tell whether that is the least, as far as known."""
    width = covered.shape[1]
    slot = np.uint64(0)
    for word in range(width):
        slot = (slot ^ covered[level, word]) % np.uint64(len(memo.paid))
    is_known = True
    for word in range(width):
        is_known &= memo.covered[slot, word] == covered[level, word]
        memo.covered[slot, word] = covered[level, word]
    if is_known and memo.paid[slot] <= paid:
        return False
    memo.paid[slot] = paid
    return True


@compiled()
def _fitting(options: Ints32, words: BitSets, reduced: Floats, taken: int, room: float) -> Ints32:
    """Return the options that share no target with the column taken, and fit into the room."""
    fitting = np.empty(len(options), np.int32)
    count = 0
    for other in options:
        if reduced[other] > room:
            break
        overlap = np.uint64(0)
        for word in range(words.shape[1]):
            overlap |= words[other, word] & words[taken, word]
        fitting[count] = other
        count += overlap == 0  # a branch here would often be mispredicted
    return fitting[:count]


@compiled_entry()
def _search(candidates: _Candidates, target_count: int, goal: Goal, stop: StopFlag) -> Ints:
    words, _, start, reduced, costs = candidates
    width = words.shape[1]
    slots = min(_SLOTS_PER_COLUMN * len(costs), _MOST_SLOTS) + 7  # odd, so that all bits count
    memo = _Memo(np.zeros((slots, width), np.uint64), np.zeros(slots))

    # The stack. At level k, the first k columns of `path` have been taken.
    levels = target_count + 1
    path = np.zeros(levels, np.int64)
    covered = np.zeros((levels, width), np.uint64)
    left = np.full(levels, target_count)  # how many targets are not covered
    spent = np.zeros(levels)  # in reduced cost
    paid = np.zeros(levels)  # in cost
    options = [np.arange(len(costs)).astype(np.int32)]  # the columns that still fit
    pivot = np.zeros(levels, np.int64)  # the target that the next column must cover
    cursor = np.zeros(levels, np.int64)  # the first option that has not been tried

    best = np.empty(0, np.int64)
    to_beat = goal.to_beat
    pivot[0], coverable, _ = _pick_target(options[0], candidates, target_count)
    if coverable < target_count:
        return best
    level = 0
    while level >= 0 and not stop[0]:
        room = min(goal.budget, to_beat - goal.base) - spent[level]
        here = options[level]
        place = _next_with_target(here, cursor[level], words, pivot[level])
        if place == len(here) or reduced[here[place]] > room:
            options.pop()
            level -= 1
            continue
        cursor[level] = place + 1
        column = here[place]
        path[level] = column
        room -= reduced[column]

        below = level + 1
        spent[below] = spent[level] + reduced[column]
        paid[below] = paid[level] + costs[column]
        left[below] = left[level] - (start[column + 1] - start[column])
        if not left[below]:
            if paid[below] < to_beat:
                to_beat = paid[below]
                best = path[:below].copy()
            continue
        for word in range(width):
            covered[below, word] = covered[level, word] | words[column, word]
        if not _remember(memo, covered, below, paid[below]):
            continue

        fitting = _fitting(here, words, reduced, column, room)
        pick, coverable, bound = _pick_target(fitting, candidates, target_count)
        if coverable == left[below] and bound <= room:
            options.append(fitting)
            pivot[below] = pick
            cursor[below] = 0
            level = below
    return best
