"""Lagrangian multipliers for the side constraints, here called *prices*.

Add to each edge's cost the price of its amounts, and subtract the price of the room. A subtree that
keeps the rows then weighs no more than before, whatever prices of 0 or more are taken. So any bound
under the priced costs is a true one, and only its strength depends on the prices.
"""

from typing import NamedTuple

import numpy as np

from ...problem.tolerances import LONG_SUM_ERROR
from ..steiner.dag import Dag

_FIRST_STEP = 0.05  # of the weight of a subtree, for a whole room
_GROWTH, _SHRINKAGE = 1.4, 0.6  # of a step, as its direction holds or turns


class Prices(NamedTuple):
    values: np.ndarray  # by row
    steps: np.ndarray  # the last change that was tried for each, with its sign

    def costs(self, dag: Dag) -> np.ndarray:
        return dag.cost + dag.side.amounts @ self.values if dag.side else dag.cost

    def offset(self, dag: Dag) -> float:
        return float(dag.side.room @ self.values) * (1 + LONG_SUM_ERROR) if dag.side else 0.0

    def moved(self, dag: Dag, use: np.ndarray, weight: float) -> "Prices":
        """Raise the prices of the rows that this use of the edges breaks, and lower the others.

        The subgradient is noisy, so only its sign counts (Rprop: Riedmiller and Braun, 1993).
        """
        assert dag.side
        used, room = use @ dag.side.amounts, dag.side.room
        sign = np.where(used > room * (1 + 1e-6), 1.0, -1.0)
        size = abs(self.steps) * np.where(sign * self.steps > 0, _GROWTH, _SHRINKAGE)
        first = _FIRST_STEP * weight / np.maximum(used, len(dag.terminals) * (room <= 3) + 1e-9)
        size = np.where(self.steps == 0, first, np.maximum(size, 0.01 * self.values))
        values = np.maximum(self.values + sign * size, 0)
        return Prices(values, np.where((values > 0) | (self.values > 0), sign * size, 0))
