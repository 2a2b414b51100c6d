"""Reduced-cost fixing: drop the flows that no subtree lighter than a known one can use.

This is the usual Lagrangian scheme for Steiner problems (Beasley, 1989): subgradient steps for the
bound, a heuristic that the multipliers guide, and fixing against the gap between the two.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from ...clock import Clock
from ..graph.dag import Dag, Flows
from ..model.scaling import common_unit
from .lagrange import Network, ascend, bounds_if_used, drop_dead_ends
from .rerouting import reroute

_ROUNDING = 1e-11  # relative; far above the error of the sums
_ASCENT_STEPS = 200
_REROUTES = 60


class Narrowing:
    """A set of flows that shrinks as the bounds close in.

    Invariant: `flows` holds all of `best`, and every path of every subtree that is `worth_finding`.
    No such subtree weighs less than `lower`.
    """

    def __init__(self, dag: Dag, flows: Flows, clock: Clock) -> None:
        self.dag, self.flows, self.clock = dag, flows, clock
        self.network = _network(dag, flows)
        self.shares = dag.cost[flows.edge] / np.bincount(flows.edge)[flows.edge]
        self.best = np.full((len(dag.terminals), dag.longest_path() + 1), -1)  # flows, by target
        self.upper = reroute(self.network, dag.cost, self.shares, self.best, 5, 0, clock.flag)
        self.unit = common_unit(dag.cost[dag.cost <= self.upper])
        self.lower, self._pace = 0.0, 1.0

    @property
    def worth_finding(self) -> float:
        """The most that a subtree can weigh and still be an improvement."""
        return self.upper * (1 + _ROUNDING) - (self.unit or 2 * self.upper * _ROUNDING)

    @property
    def is_closed(self) -> bool:
        return self.lower > self.worth_finding or self.lower >= self.upper * (1 - _ROUNDING)

    @property
    def bound(self) -> float:
        """A bound on all subtrees, with the rounding errors taken off."""
        safe = min(self.lower, self.upper) * (1 - _ROUNDING)
        return math.ceil(safe / self.unit) * self.unit if self.unit else safe

    @property
    def best_edges(self) -> np.ndarray:
        return np.unique(self.flows.edge[self.best[_on_path(self.best)]])

    def rounds(self) -> Iterator[None]:
        """Alternate bound, heuristic and fixing for as long as they pay. Yield after each round."""
        idle = 0
        for seed in count(1):
            # The larger the model, the longer it is worth trying to spare CP-SAT some of it.
            if self.is_closed or idle > 3 + len(self.shares) // 2000 or not self.clock.remaining:
                return
            size, gap = len(self.shares), self.upper - self.lower
            usage, if_used = self._raise_bound()
            if not self.is_closed:
                unused = self.dag.cost[self.flows.edge] * (1 - usage)
                self._reroute(unused if seed % 2 else self.shares, seed)
            self._keep(if_used <= self.worth_finding)
            has_paid = len(self.shares) < 0.9 * size or self.upper - self.lower < 0.9 * gap
            idle = 0 if has_paid else idle + 1
            yield

    def _raise_bound(self) -> tuple[np.ndarray, np.ndarray]:
        """Return per flow how often a shortest path took it, and the bound if it is taken."""
        cost, edge = self.dag.cost, self.flows.edge
        usage = np.zeros(len(edge))
        sharers = np.argsort(edge, kind="stable")
        self._pace = ascend(
            self.network,
            cost,
            np.searchsorted(edge[sharers], np.arange(len(cost) + 1)),
            sharers,
            self.shares,
            usage,
            self.upper,
            self.worth_finding,
            self._pace if self._pace > 0.003 else 0.1,  # shake up an ascent that has come to rest
            _ASCENT_STEPS,
            self.clock.flag,
        )
        self.shares = _within_costs(self.shares, self.dag, self.flows)
        bound, if_used = bounds_if_used(self.network, self.shares, len(cost))
        self.lower = max(self.lower, bound)
        return usage / _ASCENT_STEPS, if_used

    def _reroute(self, guide: np.ndarray, seed: int) -> None:
        """Try for a lighter subtree, once from nothing and once from the best one."""
        cost, stop = self.dag.cost, self.clock.flag
        for paths in (np.full_like(self.best, -1), self.best.copy()):
            weight = reroute(self.network, cost, guide, paths, _REROUTES, seed, stop)
            if weight <= self.upper:
                self.upper, self.best = weight, paths

    def _keep(self, kept: np.ndarray) -> None:
        on_path = _on_path(self.best)
        kept[self.best[on_path]] = True
        drop_dead_ends(self.network, kept)
        new_number = np.cumsum(kept) - 1
        self.best = np.where(on_path, new_number[np.where(on_path, self.best, 0)], -1)
        self.flows, self.shares = self.flows.keep(kept), self.shares[kept]
        self.network = _network(self.dag, self.flows)


def _within_costs(shares: np.ndarray, dag: Dag, flows: Flows) -> np.ndarray:
    """Scale down the shares that sum to more than their edge costs. The bounds rest on this."""
    shares = np.nan_to_num(shares, nan=0.0, posinf=0.0).clip(0)
    sums, costs = np.bincount(flows.edge, shares)[flows.edge], dag.cost[flows.edge]
    return shares * np.divide(costs, sums, out=np.ones(len(sums)), where=sums > costs)


def _on_path(paths: np.ndarray) -> np.ndarray:
    return np.minimum.accumulate(paths, axis=1) >= 0


def _network(dag: Dag, flows: Flows) -> Network:
    tail, head = (end[flows.edge].astype(np.int32) for end in (dag.tail, dag.head))
    return flows.start, flows.edge, tail, head
