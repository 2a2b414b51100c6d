"""The candidate branches from the root as columns, and duals for them by column generation.

A column is a sub-family of one block, with its cost. It goes by its place in `Columns.costs`.
"""

from collections.abc import Sequence

import numpy as np

from ..clock import Clock
from .lattice import offsets


class Columns:
    """`tables[b][s]` is the cost of building sub-family s of `blocks[b]` as one branch."""

    def __init__(self, blocks: Sequence[list[int]], tables: Sequence[np.ndarray]) -> None:
        self.blocks = blocks
        self.target_count = 1 + max(map(max, blocks))
        self.costs = np.concatenate(tables)
        self._start = offsets(np.array([len(table) for table in tables]))
        # A run holds a block's sub-families with one highest target. The first is that alone.
        self._runs = [
            (start + (1 << bit), 1 << bit, target)
            for start, block in zip(self._start[:-1].tolist(), blocks, strict=True)
            for bit, target in enumerate(block)
        ]

    def locate(self, column: int) -> tuple[int, int]:
        """Return the column's block, and its bit mask over the block's targets."""
        block = int(self._start.searchsorted(column, "right")) - 1
        return block, int(column - self._start[block])

    def targets(self, column: int) -> list[int]:
        block, family = self.locate(column)
        return [target for bit, target in enumerate(self.blocks[block]) if family >> bit & 1]

    def singles(self) -> list[int]:
        """Return each target's cheapest column of its own."""
        dearest_first = sorted(self._runs, key=lambda run: -self.costs[run[0]])
        return list({target: first for first, _, target in dearest_first}.values())

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Return for each column the sum of its targets' values."""
        sums = np.zeros(len(self.costs), values.dtype)
        for first, size, target in self._runs:
            np.add(sums[first - size : first], values[target], out=sums[first : first + size])
        return sums

    def reduced_costs(self, duals: np.ndarray) -> np.ndarray:
        return self.costs - self.sums(duals)

    def cheapest(self, reduced: np.ndarray) -> list[int]:
        """Return the best column of each run, from the least reduced cost up."""
        best = (first + reduced[first : first + size].argmin() for first, size, _ in self._runs)
        return sorted(best, key=reduced.__getitem__)


def lp_duals(columns: Columns, singles: list[int], clock: Clock) -> np.ndarray:
    """Return duals that no column undercuts, from the LP, by column generation.

    Exactness needs only that property. It is enforced here against every column, whatever the LP
    solver returns.
    """
    from scipy.optimize import linprog  # slow to import, and one table often does without

    count, scale = columns.target_count, columns.costs[singles].max()
    duals, reduced = np.zeros(count), columns.costs
    in_lp = {column: columns.targets(column) for column in singles}
    while scale and clock.remaining:
        cover = np.zeros((count, len(in_lp)))
        for index, targets in enumerate(in_lp.values()):
            cover[targets, index] = -1
        costs = columns.costs[list(in_lp)] / scale
        settings = {"presolve": False, "time_limit": clock.remaining}
        lp = linprog(costs, cover, -np.ones(count), options=settings)
        if not lp.success:
            break
        reduced = columns.reduced_costs(duals := -lp.ineqlin.marginals * scale)
        best = columns.cheapest(reduced)[: 4 * count]
        fresh = [each for each in best if reduced[each] < -1e-9 * scale and each not in in_lp]
        if not fresh:
            break
        in_lp |= {column: columns.targets(column) for column in fresh}
    undercut = -min(0.0, reduced.min())
    return duals - undercut
