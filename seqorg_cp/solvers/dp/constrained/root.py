"""The root: choose one column from each block, to form every member once within the limits.

A *member* is a target or a required group. A *block* belongs to one edge out of the root. Each of
its columns is a subtree behind that edge, with its members, cost and amounts, or else no subtree.

Under any duals, a choice costs at least `floor` plus the reduced costs of its columns, and none of
those is negative. So only choices within a small budget of reduced cost matter, and the budget
grows until it holds the optimum. Within it, a DP takes the blocks one by one (states.py).

The answer is exact whatever the duals. The states are exponential in the members at worst, and few
if the LP is tight.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....problem.numbers import EXACT_LIMIT, Number
from ....problem.tolerances import SHORT_SUM_ERROR
from .columns import block_starts, columns_of
from .duals import Duals, lp_duals
from .fronts import BRANCH, FAMILY, REST
from .states import Demands, Priced, empty_choice, extended
from .tables import Branch, Tables

MAX_MEMBERS = 63  # the bits of a family
# These two decide only the speed.
_FIRST_BUDGET = 1e-3  # of the floor: the LP is mostly that close
_GROWTH = 1.5  # of the budget: the states grow so fast with it that overshooting is dear


class Choice(NamedTuple):
    cost: float
    branches: list[Branch]  # out of the root


class _Origins(NamedTuple):
    """For each state after one block."""

    state: np.ndarray  # before that block
    column: np.ndarray


class Root:
    def __init__(self, tables: Tables, duals: Duals | None) -> None:
        """`duals` may be from before branching removed edges. They save an LP, and are as valid."""
        self.clock = tables.clock
        self.room = tables.graph.room
        self.reserves = tables.graph.reserves
        self.members = len(tables.graph.members)
        self.all_members = (1 << self.members) - 1
        columns = columns_of(tables)
        self.columns, self.block = columns
        self.duals = duals or lp_duals(columns, self.members, self.room, self.clock)

        starts = block_starts(self.block)
        priced = self.duals.priced(self.columns)
        least = np.minimum.reduceat(priced, starts)  # by block
        self.reduced = priced - least[self.block]
        terms = [*self.duals.members, *(-self.duals.limits * self.room), *least]
        self.floor = math.fsum(terms)
        self.magnitude = math.fsum(map(abs, terms))  # what the floor's rounding is relative to

        # Each subtree that is chosen forms a member, so no more than so many are chosen.
        dearest = np.sort(np.maximum.reduceat(self.columns.cost, starts))[-self.members :]
        self.ceiling = math.fsum(dearest)  # no choice costs more
        self.is_integral = self.ceiling < EXACT_LIMIT and not (self.columns.cost % 1).any()

    def cheapest(
        self, to_beat: Number, report: Callable[[float], object], known: float = 0
    ) -> Choice | None:
        """Return the cheapest choice if it costs less than `to_beat`. Report bounds on the way.

        `known` is a bound from elsewhere. It only spares the budgets that are too small.

        Invariant: every choice that costs less than `bound` has been seen.
        """
        best = None
        budget = max(0.0, known - self.floor)
        unseen = 0.0  # the least reduced cost of a choice not seen yet
        least_gain = 1 if self.is_integral else 0
        while unseen < math.inf:
            margin = (self.magnitude + unseen) * SHORT_SUM_ERROR
            bound = self.floor + unseen - margin
            if self.is_integral:
                bound = math.ceil(bound)
            if bound >= to_beat or bound > self.ceiling * (1 + SHORT_SUM_ERROR):
                break
            report(bound)
            budget = max(_GROWTH * budget, bound - self.floor, abs(self.floor) * _FIRST_BUDGET)
            needed = to_beat - least_gain - self.floor  # the most that a better choice has
            budget = max(min(budget, needed), unseen)
            found, unseen = self._search(budget + 4 * margin)  # so that the next bound is past it
            if found and found.cost < to_beat:
                best = found
                to_beat = found.cost
        return best

    def _search(self, budget: float) -> tuple[Choice | None, float]:
        """Return the cheapest choice within the budget, and the least reduced cost beyond it."""
        unseen = float(self.reduced[self.reduced > budget].min(initial=math.inf))
        states = empty_choice(len(self.room))
        trail = []
        for places, due in self._blocks(np.flatnonzero(self.reduced <= budget)):
            columns = Priced(self.columns.at(places), self.reduced[places])
            demands = Demands(self.room, self.reserves, due, budget)
            states, least_cut = extended(states, columns, demands, self.clock)
            unseen = min(unseen, least_cut)
            rows = states.labels.rows  # in a state, REST and BRANCH point to where it came from
            trail.append(_Origins(rows[:, REST].copy(), places[rows[:, BRANCH]]))
        cost, rows = states.labels
        whole = np.flatnonzero(rows[:, FAMILY] == self.all_members)
        if not len(whole):
            return None, unseen
        state = whole[cost[whole].argmin()]
        return Choice(float(cost[state]), list(self._branches(state, trail))), unseen

    def _branches(self, state: int, trail: list[_Origins]) -> Iterator[Branch]:
        for origins in reversed(trail):
            row = self.columns.rows[origins.column[state]]
            if row[FAMILY]:  # in a column, they name the edge and the label of its subtree
                yield Branch(int(row[BRANCH]), int(row[REST]))
            state = origins.state[state]

    def _blocks(self, admitted: np.ndarray) -> Iterator[tuple[np.ndarray, int]]:
        """Yield each block's columns, cheapest first, and the members that no later block forms.

        The blocks of the member with the fewest go first, so that the states without it end early.
        """
        admitted = admitted[np.lexsort((self.reduced[admitted], self.block[admitted]))]
        starts = block_starts(self.block[admitted])
        # The members that each block can form, as bits and as a row, which is cleared once it goes.
        reach = np.bitwise_or.reduceat(self.columns.rows[admitted, FAMILY], starts)
        forms = reach[:, None] >> np.arange(self.members) & 1
        order: list[int] = []
        counts = forms.sum(axis=0)
        while counts.any():
            rarest = np.where(counts > 0, counts, math.inf).argmin()
            (blocks,) = forms[:, rarest].nonzero()
            order += blocks.tolist()
            counts -= forms[blocks].sum(axis=0)
            forms[blocks] = 0

        # By place in that order: the members that the blocks after it can form.
        from_the_end = np.bitwise_or.accumulate(reach[order[::-1]])
        formed_later = [*from_the_end[::-1].tolist(), 0][1:]
        bounds = [*starts.tolist(), len(admitted)]
        for block, later in zip(order, formed_later, strict=True):
            yield admitted[bounds[block] : bounds[block + 1]], self.all_members & ~later
