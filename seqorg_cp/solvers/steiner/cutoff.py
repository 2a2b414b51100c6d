"""The objective cutoff: the cost to beat, and how light a subtree must be to beat it.

If all costs are multiples of a unit, an improvement is a whole unit lighter, and a bound rounds up.
"""

import math
import threading
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...problem.numbers import Number
from ...problem.tolerances import FIXING_MARGIN
from .dag import Dag
from .scaling import common_unit


class Cutoff:
    """`upper` is the cost to beat. `edges` is the lightest subtree found in this graph."""

    def __init__(self, dag: Dag, ceiling: Callable[[], Number]) -> None:
        self.dag, self._ceiling = dag, ceiling
        self.edges: np.ndarray | None = None
        self.weight = math.inf
        self._lock = threading.Lock()

    @property
    def upper(self) -> float:
        return float(self._ceiling())

    @cached_property
    def unit(self) -> Number:
        """What all weights up to `upper` are multiples of, or 0. It holds on as `upper` falls."""
        return common_unit(self.dag.cost[self.dag.cost <= self.upper])

    @property
    def worth_finding(self) -> float:
        """The most that a subtree can weigh and still be an improvement."""
        cost = self._ceiling()  # from elsewhere, perhaps, and then no multiple of the unit
        if not self.unit:
            return cost * (1 - FIXING_MARGIN)
        units = -(
            -(cost if isinstance(self.unit, int) else cost * (1 - FIXING_MARGIN)) // self.unit
        )
        return (units - 1) * self.unit + cost * FIXING_MARGIN

    def is_out_of_reach(self, lower: float) -> bool:
        """Tell whether subtrees that weigh at least `lower` hold no improvement."""
        return lower > self.worth_finding or not self.upper

    def rounded(self, lower: float) -> float:
        """Return a bound on all subtrees, given one on those worth finding."""
        safe = min(lower, self.upper) * (1 - FIXING_MARGIN)
        return math.ceil(safe / self.unit) * self.unit if self.unit else safe

    def keep(self, edges: np.ndarray) -> bool:
        """Keep this subtree unless a lighter one is known, and tell whether it beats `upper`."""
        weight = math.fsum(self.dag.cost[edges].tolist())
        with self._lock:
            is_lighter = weight < self.weight
            if weight <= self.weight:
                self.edges, self.weight = edges, weight
        return is_lighter and weight <= self.upper * (1 + FIXING_MARGIN)
