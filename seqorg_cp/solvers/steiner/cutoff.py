"""The objective cutoff: the cost to beat, and how light a subtree must be to beat it.

If all costs are multiples of a unit, an improvement is a whole unit lighter, and a bound rounds up.
"""

import math
import threading
from collections.abc import Callable
from copy import copy
from functools import cached_property

import numpy as np

from ...problem.numbers import Number
from ...problem.tolerances import FIXING_MARGIN
from .dag import Dag
from .scaling import common_unit


class LightestTree:
    """The lightest subtree found in one graph. Threads may share it.

    While `weight` is infinite, `edges` is no more than a hint.
    """

    def __init__(self) -> None:
        self.edges: np.ndarray | None = None
        self.weight = math.inf
        self._lock = threading.Lock()

    def keep(self, edges: np.ndarray, weight: float) -> bool:
        """Keep these edges unless a lighter tree is known. Tell whether they are lighter."""
        with self._lock:
            is_lighter = weight < self.weight
            if weight <= self.weight:
                self.edges = edges
                self.weight = weight
        return is_lighter


class Cutoff:
    """`cost_to_beat` is asked anew each time, as any thread may lower it. It must never rise."""

    def __init__(self, dag: Dag, cost_to_beat: Callable[[], Number]) -> None:
        self.dag = dag
        self.cost_to_beat = cost_to_beat
        self.lightest = LightestTree()

    def at_most(self, cost: Number) -> "Cutoff":
        """Return a cutoff that is no higher than this cost. It shares the lightest tree."""
        capped = copy(self)
        capped.cost_to_beat = lambda: min(self.cost_to_beat(), cost)
        return capped

    @property
    def upper(self) -> float:
        return float(self.cost_to_beat())

    @cached_property
    def unit(self) -> Number:
        """What all weights up to `upper` are multiples of, or 0. It holds on as `upper` falls."""
        return common_unit(self.dag.cost[self.dag.cost <= self.upper])

    @property
    def worth_finding(self) -> float:
        """The most that a subtree can weigh and still be an improvement."""
        cost = self.cost_to_beat()  # from elsewhere, perhaps, and then no multiple of the unit
        just_below = cost * (1 - FIXING_MARGIN)
        if not self.unit or cost == math.inf:
            return just_below
        # With a float unit, a cost a hair above a multiple must count as that multiple.
        to_beat = cost if isinstance(self.unit, int) else just_below
        units = -(-to_beat // self.unit)  # rounded up
        return (units - 1) * self.unit + cost * FIXING_MARGIN

    def is_out_of_reach(self, lower: float) -> bool:
        """Tell whether subtrees that weigh at least `lower` hold no improvement."""
        return lower > self.worth_finding or not self.upper  # nothing beats 0

    def rounded(self, lower: float) -> float:
        """Return a bound on all subtrees, given one on those worth finding."""
        safe = min(lower, self.upper) * (1 - FIXING_MARGIN)
        return math.ceil(safe / self.unit) * self.unit if self.unit else safe

    def keep(self, edges: np.ndarray) -> bool:
        """Keep the lightest subtree. Tell whether it is this one, and within `upper`."""
        weight = self.dag.weight(edges)
        is_lighter = self.lightest.keep(edges, weight)
        return is_lighter and weight <= self.upper * (1 + FIXING_MARGIN)
