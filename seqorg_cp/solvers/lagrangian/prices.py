"""Lagrangian multipliers for the side constraints, here called *prices*.

Add to each edge's cost the price of its amounts, and subtract the price of the room. A subtree that
keeps the rows then weighs no more than before, whatever prices of 0 or more are taken. So any bound
under the priced costs is a true one, and only its strength depends on the prices.
"""

from typing import NamedTuple

import numpy as np

from ...problem.tolerances import LONG_SUM_ERROR
from ..steiner.dag import Dag

_FIRST_STEP = 0.05  # of the weight of a subtree, for all that it uses of a row
_GROWTH = 1.4  # of a step, while its direction holds
_SHRINKAGE = 0.6  # when it turns
_LEAST_STEP = 0.01  # of the price, so that it never comes to rest
_NOISE = 1e-6  # relative: a row that is passed by less counts as kept
_TINY = 1e-9  # keeps the first step finite for a row that is unused
_FEW = 3  # a room up to this is one vertex's. There are many such rows, so their steps are small.


class Prices(NamedTuple):
    values: np.ndarray  # by row
    steps: np.ndarray  # the last change that was tried for each, with its sign

    @classmethod
    def of_nothing(cls, dag: Dag) -> "Prices":
        rows = len(dag.side.room) if dag.side else 0
        return cls(np.zeros(rows), np.zeros(rows))

    def costs(self, dag: Dag) -> np.ndarray:
        return dag.cost + dag.side.amounts @ self.values if dag.side else dag.cost

    def offset(self, dag: Dag) -> float:
        """Return the price of the room, a little high, as it cancels against a rounded sum."""
        return float(dag.side.room @ self.values) * (1 + LONG_SUM_ERROR) if dag.side else 0.0

    def moved(self, dag: Dag, use: np.ndarray, weight: float) -> "Prices":
        """Raise the prices of the rows that this use of the edges breaks, and lower the others.

        Rows differ widely in scale, so only the sign counts (Rprop: Riedmiller and Braun, 1993).
        """
        assert dag.side
        used = use @ dag.side.amounts
        room = dag.side.room
        sign = np.where(used > room * (1 + _NOISE), 1.0, -1.0)

        holds_its_course = sign * self.steps > 0
        later = abs(self.steps) * np.where(holds_its_course, _GROWTH, _SHRINKAGE)
        later = np.maximum(later, _LEAST_STEP * self.values)
        least_use = len(dag.terminals) * (room <= _FEW) + _TINY
        first = _FIRST_STEP * weight / np.maximum(used, least_use)
        step = sign * np.where(self.steps == 0, first, later)

        values = np.maximum(self.values + step, 0)
        stays_free = (values == 0) & (self.values == 0)
        return Prices(values, np.where(stays_free, 0, step))
