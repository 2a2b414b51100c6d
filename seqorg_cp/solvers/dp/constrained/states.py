"""One step of the root's DP over the blocks: extend each *state* by each column of the next block.

A state is a label for a choice from the blocks so far. States of one family form a Pareto front,
and a hash table finds it.
"""

from typing import NamedTuple

import numpy as np

from ...clock import Clock
from ...compiling import Floats, IntRows, Ints, StopFlag, compiled, compiled_entry
from .fronts import AMOUNTS, BRANCH, FAMILY, NEXT, NONE, REST, STEPS_OUT, Labels, admit
from .reserves import Reserves, reserve

_HASH_PRIME = 2_000_000_011  # below 2^31
_HASH_FACTOR = 2_654_435_761  # below 2^32
_IS_IN_A_FRONT = STEPS_OUT  # no limit counts the root's steps out, so the field is free for a mark


class Priced(NamedTuple):
    labels: Labels
    reduced: Floats  # the reduced cost of each


class Demands(NamedTuple):
    """What a new state has to meet."""

    room: Ints  # by limit
    reserves: Reserves
    due: int  # the members that it must form, as no later block can
    budget: float  # of reduced cost


def empty_choice(limits: int) -> Priced:
    return Priced(Labels(np.zeros(1), np.zeros((1, AMOUNTS + limits), np.int64)), np.zeros(1))


def extended(
    states: Priced, columns: Priced, demands: Demands, clock: Clock
) -> tuple[Priced, float]:
    """Return the new states, and the least reduced cost that was over the budget.

    The columns come sorted by reduced cost. A new state has its old one as REST, and its column as
    BRANCH.
    """
    work = Labels.empty(4 * len(states.reduced) + 8, len(demands.room))  # a guess, which grows
    while True:
        joined = Priced(work, np.empty(len(work.cost)))
        fronts = np.full(2 * len(work.cost), NONE)  # at most half full, so that probing is short
        count, least_cut = _join(states, columns, joined, fronts, demands, clock.flag)
        clock.check()
        if count != NONE:
            kept = fronts[:count]
            return Priced(work.at(kept), joined.reduced[kept]), least_cut
        work = work.grown()


@compiled(inline="always")
def _scattered(family: int) -> int:
    """Hash a family. The product stays below 2^63, as numba leaves a signed overflow undefined."""
    return (family % _HASH_PRIME) * _HASH_FACTOR


@compiled(inline="always")
def _slot_of(family: int, fronts: Ints, rows: IntRows) -> int:
    """Return the slot of the family's front, or a free one, by linear probing."""
    slot = (_scattered(family) >> 16) % len(fronts)  # a product's low bits are poorly mixed
    while fronts[slot] != NONE and rows[fronts[slot], FAMILY] != family:
        slot = (slot + 1) % len(fronts)
    return slot


@compiled(allocates=False)
def _list_undominated(fronts: Ints, rows: IntRows, count: int) -> int:
    """Overwrite `fronts` with the labels that are still in one, and return how many there are."""
    for slot in range(len(fronts)):
        label = fronts[slot]
        while label != NONE:
            rows[label, _IS_IN_A_FRONT] = 1
            label = rows[label, NEXT]
    listed = 0
    for label in range(count):
        if rows[label, _IS_IN_A_FRONT]:
            fronts[listed] = label
            listed += 1
    return listed


@compiled_entry(allocates=False)
def _join(
    states: Priced, columns: Priced, joined: Priced, fronts: Ints, demands: Demands, stop: StopFlag
) -> tuple[int, float]:
    """Fill `joined`, and list its undominated labels in `fronts`.

    Return how many those are, or NONE for lack of space; and the least reduced cost that was cut.
    """
    state_cost, state_rows = states.labels
    column_cost, column_rows = columns.labels
    cost, rows = joined.labels
    count = 0
    least_cut = np.inf
    for state in range(len(state_cost)):
        built = state_rows[state, FAMILY]
        for column in range(len(column_cost)):
            if stop[0]:
                return NONE, least_cut
            reduced = states.reduced[state] + columns.reduced[column]
            if reduced > demands.budget:
                least_cut = min(least_cut, reduced)
                break
            added = column_rows[column, FAMILY]
            family = built | added
            if built & added or demands.due & ~family:
                continue
            fits = True
            for field in range(AMOUNTS, rows.shape[1]):
                rows[count, field] = state_rows[state, field] + column_rows[column, field]
                limit = field - AMOUNTS
                left = demands.room[limit] - reserve(demands.reserves, limit, family)
                fits &= rows[count, field] <= left
            cost[count] = state_cost[state] + column_cost[column]
            rows[count, STEPS_OUT] = 0
            slot = _slot_of(family, fronts, rows)
            if fits and admit(cost, rows, fronts[slot], count, False):
                rows[count, FAMILY] = family
                rows[count, REST] = state
                rows[count, BRANCH] = column
                joined.reduced[count] = reduced
                fronts[slot] = count
                count += 1
                if count == len(cost):
                    return NONE, least_cut
    return _list_undominated(fronts, rows, count), least_cut
