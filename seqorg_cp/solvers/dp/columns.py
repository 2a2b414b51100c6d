"""The candidate branches from the root as columns, and duals for them by column generation.

A block is a set of targets that can share a branch. A column is a sub-family of one block, with its
cost as one branch. It goes by its place in `Columns.costs`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..clock import Clock
from .lattice import offsets, selected

_COLUMNS_PER_TARGET = 4  # that a round may add: more save rounds, but make each LP slower
_LEAST_GAIN = 1e-9  # of a column that is worth a round, relative to the dearest target alone


class _Run(NamedTuple):
    """A block's sub-families that have one highest target. The first is that target alone."""

    first: int
    size: int
    target: int


class Columns:
    """`tables[b][s]` is the cost of building sub-family s of `blocks[b]` as one branch."""

    def __init__(self, blocks: Sequence[list[int]], tables: Sequence[np.ndarray]) -> None:
        self.blocks = blocks
        self.target_count = 1 + max(map(max, blocks))
        self.costs = np.concatenate(tables)
        self._start = offsets(np.array([len(table) for table in tables]))
        self._runs = [
            _Run(start + (1 << bit), 1 << bit, target)
            for start, block in zip(self._start[:-1].tolist(), blocks, strict=True)
            for bit, target in enumerate(block)
        ]

    def locate(self, column: int) -> tuple[int, int]:
        """Return the column's block, and its bit mask over the block's targets."""
        block = int(self._start.searchsorted(column, "right")) - 1
        return block, int(column - self._start[block])

    def targets(self, column: int) -> list[int]:
        block, family = self.locate(column)
        return selected(self.blocks[block], family)

    def singles(self) -> list[int]:
        """Return each target's cheapest column of its own."""
        dearest_first = sorted(self._runs, key=lambda run: -self.costs[run.first])
        cheapest = {run.target: run.first for run in dearest_first}
        return list(cheapest.values())

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Return for each column the sum of its targets' values."""
        sums = np.zeros(len(self.costs), values.dtype)
        for first, size, target in self._runs:  # the columns before a run lack only its target
            np.add(sums[first - size : first], values[target], out=sums[first : first + size])
        return sums

    def reduced_costs(self, duals: np.ndarray) -> np.ndarray:
        return self.costs - self.sums(duals)

    def cheapest(self, reduced: np.ndarray) -> list[int]:
        """Return the best column of each run, from the least reduced cost up."""
        best = [at + int(reduced[at : at + size].argmin()) for at, size, _ in self._runs]
        return sorted(best, key=reduced.__getitem__)


def lp_duals(columns: Columns, singles: list[int], clock: Clock) -> np.ndarray:
    """Return duals that no column undercuts, from the LP, by column generation.

    Exactness needs only that property. It is enforced here against every column, whatever the LP
    solver returns.
    """
    from scipy.optimize import linprog  # slow to import, and one table often does without

    count = columns.target_count
    scale = columns.costs[singles].max()  # HiGHS's tolerances are absolute
    duals = np.zeros(count)
    reduced = columns.costs
    in_lp = {column: columns.targets(column) for column in singles}
    while scale and clock.remaining:
        covers = np.zeros((count, len(in_lp)))
        for index, targets in enumerate(in_lp.values()):
            covers[targets, index] = 1
        lp = linprog(
            columns.costs[list(in_lp)] / scale,
            A_ub=-covers,  # each target at least once
            b_ub=-np.ones(count),
            options={"presolve": False, "time_limit": clock.remaining},
        )
        if not lp.success:
            break
        duals = -lp.ineqlin.marginals * scale
        reduced = columns.reduced_costs(duals)
        best = columns.cheapest(reduced)[: _COLUMNS_PER_TARGET * count]
        gaining = [column for column in best if reduced[column] < -_LEAST_GAIN * scale]
        fresh = {column: columns.targets(column) for column in gaining if column not in in_lp}
        if not fresh:
            break
        in_lp |= fresh
    undercut = -min(0.0, reduced.min())
    return duals - undercut
