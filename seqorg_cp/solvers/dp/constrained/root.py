"""The root: choose one *column* from each block, to form every member once within the limits.

A block is a vertex next to the root. Its columns are its labels, and one that forms nothing.

Under any duals, a choice costs at least `floor` plus the reduced costs of its columns, and none of
those is negative. So only choices within a small budget of reduced cost matter, and the budget
grows until it holds the optimum.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....problem.numbers import EXACT_LIMIT, Number
from ....problem.tolerances import SHORT_SUM_ERROR
from ...compiling import compiled
from .duals import Duals, lp_duals
from .fronts import AMOUNTS, BRANCH, FAMILY, LABELS, NEXT, NONE, REST, STEPS_OUT, Labels, admit
from .tables import Tables

_PRICED = f"Tuple(({LABELS}, f8[::1]))"  # labels with their reduced costs
MAX_MEMBERS = 63  # the bits of a family
_HASH_PRIME = 2_000_000_011  # below 2^31
_HASH_FACTOR = 2_654_435_761  # below 2^32


class Choice(NamedTuple):
    cost: float
    branches: list[tuple[int, int]]  # the edges out of the root, each with the label at its head


class Root:
    def __init__(self, tables: Tables, duals: Duals | None) -> None:
        """Duals from tables with more edges save an LP, and are nearly as good."""
        graph, self.clock = tables.graph, tables.clock
        self.members, self.room = len(graph.members), graph.room
        self.columns, self.block = _columns(tables)
        self.duals = duals or lp_duals(
            self.columns, self.block, self.members, self.room, self.clock
        )
        starts = np.flatnonzero(np.diff(self.block, prepend=-1))
        priced = self.duals.priced(self.columns)
        least = np.minimum.reduceat(priced, starts)
        self.reduced = priced - least[self.block]
        terms = [*self.duals.members, *(-self.duals.limits * self.room), *least]
        self.floor, self.size = math.fsum(terms), math.fsum(map(abs, terms))
        dearest = np.sort(np.maximum.reduceat(self.columns.cost, starts))[-self.members :]
        self.ceiling = math.fsum(dearest)  # no choice costs more
        self.is_integral = self.ceiling < EXACT_LIMIT and not (self.columns.cost % 1).any()

    def cheapest(self, to_beat: Number, report: Callable[[float], object]) -> Choice | None:
        """Return the cheapest choice if it costs less than `to_beat`. Report bounds on the way.

        Invariant: every choice that costs less than `bound` has been seen.
        """
        best, budget, unseen = None, 0.0, 0.0  # the least reduced cost of a choice not seen yet
        while True:
            margin = (self.size + unseen) * SHORT_SUM_ERROR
            bound = self.floor + unseen - margin if unseen < math.inf else math.inf
            if self.is_integral and bound < math.inf:
                bound = math.ceil(bound)
            if bound >= to_beat or bound > self.ceiling * (1 + SHORT_SUM_ERROR):
                return best
            report(bound)
            budget = max(1.5 * budget, bound - self.floor, unseen, abs(self.floor) * 1e-3)
            if to_beat < math.inf:
                budget = max(min(budget, to_beat - self.is_integral - self.floor), unseen)
            found, unseen = self._search(budget + 4 * margin)
            if found and found.cost < to_beat:
                best, to_beat = found, found.cost

    def _search(self, budget: float) -> tuple[Choice | None, float]:
        """Return the cheapest choice within the budget, and the least reduced cost beyond it."""
        unseen = float(self.reduced[self.reduced > budget].min(initial=math.inf))
        states, spent = Labels.empty(1, len(self.room)), np.zeros(1)
        states.cost[:], states.rows[:] = 0, 0
        trail = []
        for places, due in self._blocks(np.flatnonzero(self.reduced <= budget)):
            work = Labels.empty(4 * len(spent) + 8, len(self.room))
            while True:
                reached = np.empty(len(work.cost))
                fronts = np.full(2 * len(work.cost), NONE)
                old, new = (*states, spent), (*self.columns.at(places), self.reduced[places])
                count, cut = _extend(
                    old, new, (*work, reached), fronts, (self.room, due, budget), self.clock.flag
                )
                self.clock.check()
                if count != NONE:
                    break
                work = work.grown()
            unseen, kept = min(unseen, cut), fronts[:count]
            states, spent = work.at(kept), reached[kept]
            trail.append((states.rows[:, REST].copy(), places[states.rows[:, BRANCH]]))
        whole = np.flatnonzero(states.rows[:, FAMILY] == (1 << self.members) - 1)
        if not len(whole):
            return None, unseen
        state = whole[states.cost[whole].argmin()]
        choice = Choice(float(states.cost[state]), [])
        for rests, columns in reversed(trail):
            row, state = self.columns.rows[columns[state]], rests[state]
            if row[FAMILY]:
                choice.branches.append((int(row[BRANCH]), int(row[REST])))
        return choice, unseen

    def _blocks(self, admitted: np.ndarray) -> Iterator[tuple[np.ndarray, int]]:
        """Yield each block's columns, cheapest first, and the members that no later block forms.

        The blocks of the member with the fewest go first, so that the states without it end early.
        """
        admitted = admitted[np.lexsort((self.reduced[admitted], self.block[admitted]))]
        starts = np.flatnonzero(np.diff(self.block[admitted], prepend=-1))
        places = np.split(admitted, starts[1:])
        reach = np.bitwise_or.reduceat(self.columns.rows[admitted, FAMILY], starts)
        forms = reach[:, None] >> np.arange(self.members) & 1
        while (counts := forms.sum(axis=0)).any():
            member = np.where(counts > 0, counts, len(forms) + 1).argmin()
            for block in np.flatnonzero(forms[:, member]):
                forms[block] = reach[block] = 0
                yield places[block], ((1 << self.members) - 1) & ~int(np.bitwise_or.reduce(reach))


def _columns(tables: Tables) -> tuple[Labels, np.ndarray]:
    """Return the columns, and the block of each. BRANCH is the edge, and REST the label there."""
    graph, lattice = tables.graph, tables.graph.lattice
    edges = np.flatnonzero(~tables.removed[: graph.edge_start[1]])
    counts = (tables.end - tables.first)[graph.head[edges]]
    edge = np.repeat(edges, counts)
    head = graph.head[edge]
    label = tables.end[head] + np.arange(len(edge)) - np.repeat(np.cumsum(counts), counts)
    cost, rows = tables.store.at(label)
    rows[:, BRANCH], rows[:, REST] = edge, label
    rows[:, AMOUNTS:] += graph.amounts[edge]
    fits = (rows[:, AMOUNTS:] <= graph.room).all(axis=1)
    rows[:, AMOUNTS:] *= ~graph.per_order  # the orders of two columns have nothing in common
    local, start = rows[:, FAMILY].copy(), lattice.holder_start[head]
    rows[:, FAMILY] = 0
    for bit in range(int(local.max(initial=0)).bit_length()):
        rows[:, FAMILY] |= (local >> bit & 1) << lattice.holders.take(start + bit, mode="clip")
    _, starts, block = np.unique(head[fits], return_index=True, return_inverse=True)
    starts = starts if len(starts) else np.zeros(1, np.int64)
    priced = cost + graph.price[edge], rows
    columns = Labels(*(np.insert(each[fits], starts, 0, axis=0) for each in priced))
    return columns, np.insert(block, starts, np.arange(len(starts)))


@compiled(inline="always")
def _scattered(family: int) -> int:
    """Hash a family. The product stays below 2^63, as numba leaves a signed overflow undefined."""
    return (family % _HASH_PRIME) * _HASH_FACTOR


@compiled(
    f"Tuple((i8, f8))({_PRICED}, {_PRICED}, {_PRICED}, i8[::1], Tuple((i8[::1], i8, f8)), u1[::1])",
    allocates=False,
)
def _extend(
    old: tuple, new: tuple, joined: tuple, fronts: np.ndarray, limits: tuple, stop: np.ndarray
) -> tuple[int, float]:
    """Join each state with each column, in a hash table of fronts by family.

    Return how many labels are left, which are then listed in `fronts`, or NONE for lack of space;
    and the least reduced cost that was over the budget.
    """
    (state_cost, states, spent), (column_cost, columns, reduced) = old, new
    (cost, rows, reached), (room, due, budget) = joined, limits
    count, cut = 0, np.inf
    for state in range(len(spent)):
        built = states[state, FAMILY]
        for column in range(len(reduced)):
            if stop[0]:
                return NONE, cut
            family = built | columns[column, FAMILY]
            reached[count] = spent[state] + reduced[column]
            if reached[count] > budget:
                cut = min(cut, reached[count])
                break
            if built & columns[column, FAMILY] or due & ~family:
                continue
            fits = True
            for field in range(AMOUNTS, rows.shape[1]):
                rows[count, field] = states[state, field] + columns[column, field]
                fits &= rows[count, field] <= room[field - AMOUNTS]
            cost[count], rows[count, STEPS_OUT] = state_cost[state] + column_cost[column], 0
            slot = (_scattered(family) >> 16) % len(fronts)
            while fronts[slot] != NONE and rows[fronts[slot], FAMILY] != family:
                slot = (slot + 1) % len(fronts)
            if fits and admit(cost, rows, fronts[slot], count, False):
                rows[count, FAMILY], rows[count, REST], rows[count, BRANCH] = family, state, column
                fronts[slot] = count
                count += 1
                if count == len(cost):
                    return NONE, cut
    left = 0
    for slot in range(len(fronts)):
        label = fronts[slot]
        while label != NONE:
            rows[label, STEPS_OUT], label = 1, rows[label, NEXT]
    for label in range(count):
        if rows[label, STEPS_OUT]:
            fronts[left] = label
            left += 1
    return left, cut
