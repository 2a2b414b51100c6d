"""Reduced-cost fixing: drop the flows that no subtree lighter than a known one can use.

This is the usual Lagrangian scheme for Steiner problems (Beasley, 1989): subgradient steps for the
bound, a heuristic that the multipliers guide, and fixing against the gap between the two.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from ...clock import Clock
from ..graph.dag import Dag, Flows
from .dual_ascent import ascent_shares
from .goal import ROUNDING, Goal
from .lagrange import Network, ascend, bounds_if_used, drop_dead_ends
from .rerouting import reroute

Offer = Callable[[np.ndarray], None]  # takes the edges of a subtree


class Effort(NamedTuple):
    """How hard the first narrowing tries. More leaves a smaller model, and takes longer."""

    steps: int = 200  # of the subgradient ascent, between two fixings
    reroutes: int = 60  # tries for a lighter subtree, likewise
    dual_ascent_rounds: int = 60  # more share the costs out more evenly
    idle_rounds: int = 3  # that may fail to pay, and one more for each...
    flows_per_idle_round: int = 2000  # ...so many flows, as a large model is slow in CP-SAT
    most_idle_rounds: int = 9  # where splitting can take over
    too_large_to_split: int = 200_000  # flows


EFFORT = Effort()


class Narrowing:
    """A set of flows that shrinks as the bounds close in.

    Invariant: take any subtree that the first flows held, and that is still worth finding. Then
    `flows` holds all its paths, and it weighs at least `lower`.
    """

    def __init__(
        self, dag: Dag, flows: Flows, goal: Goal, shares: np.ndarray, lower: float = 0
    ) -> None:
        self.dag, self.flows, self.goal, self.shares, self.lower = dag, flows, goal, shares, lower
        self.usage = np.zeros(len(shares))  # how often a shortest path took each flow
        self.aim = math.inf  # a subtree weighs this, though it may break constraints
        self.pace = 1.0

    @classmethod
    def of(cls, dag: Dag, flows: Flows, goal: Goal) -> "Narrowing":
        return cls(dag, flows, goal, dag.cost[flows.edge] / np.bincount(flows.edge)[flows.edge])

    @property
    def is_closed(self) -> bool:
        return self.goal.is_out_of_reach(self.lower)

    @property
    def is_spent(self) -> bool:
        """Whether it is closed, or so nearly that floats can tell no more."""
        return self.is_closed or self.lower >= self.goal.upper * (1 - ROUNDING)

    def rounds(self, clock: Clock, offer: Offer | None, by_dual_ascent: bool) -> Iterator[None]:
        """Alternate bound, heuristic and fixing for as long as they pay. Yield after each round."""
        self.reroute(self.shares, None, 5, 0, clock, offer)
        if by_dual_ascent:
            rise = self.aim / len(self.dag.terminals) / EFFORT.dual_ascent_rounds
            rounds = 4 * EFFORT.dual_ascent_rounds
            self.shares = ascent_shares(self._network(), self.dag.cost, rise, rounds, clock.flag)
            self.pace = 0.1
        idle, patience = 0, min(max(2 * len(self.dag.terminals), 20), 100)
        for seed in count(1):
            allowed = EFFORT.idle_rounds + len(self.shares) // EFFORT.flows_per_idle_round
            if len(self.shares) <= EFFORT.too_large_to_split:
                allowed = min(allowed, EFFORT.most_idle_rounds)
            if self.is_spent or idle > allowed:
                return
            clock.check()
            size, gap = len(self.shares), self.goal.upper - self.lower
            if_used = self.raise_bound(EFFORT.steps, patience, clock)
            if not self.is_spent:
                guide = self.unused_costs() if seed % 2 else self.shares
                self.reroute(guide, None, EFFORT.reroutes, seed, clock, offer)
                if offer:
                    self.reroute(guide, self.goal.edges, EFFORT.reroutes, seed, clock, offer)
            self.fix(if_used, spared=self.goal.edges)
            has_paid = len(self.shares) < 0.9 * size or self.goal.upper - self.lower < 0.9 * gap
            idle = 0 if has_paid else idle + 1
            yield

    def raise_bound(self, steps: int, patience: int, clock: Clock) -> np.ndarray:
        """Take subgradient steps. Return per flow a bound on the subtrees that use it."""
        cost, edge, network = self.dag.cost, self.flows.edge, self._network()
        usage = np.zeros(len(edge))
        sharers = np.argsort(edge, kind="stable")
        self.pace = ascend(
            network,
            cost,
            np.searchsorted(edge[sharers], np.arange(len(cost) + 1)),
            sharers,
            self.shares,
            usage,
            min(self.goal.upper, self.aim),
            self.goal.worth_finding,
            self.pace if self.pace > 0.003 else 0.1,  # shake up an ascent that has come to rest
            steps,
            patience,
            clock.flag,
        )
        self.usage = usage / steps
        self.shares = _within_costs(self.shares, self.dag, self.flows)
        bound, if_used = bounds_if_used(network, self.shares, len(cost))
        self.lower = max(self.lower, bound)
        return if_used

    def unused_costs(self) -> np.ndarray:
        return self.dag.cost[self.flows.edge] * (1 - self.usage)

    def reroute(
        self,
        guide: np.ndarray,
        start: np.ndarray | None,
        rounds: int,
        seed: int,
        clock: Clock,
        offer: Offer | None,
    ) -> None:
        """Try for a lighter subtree, from the edges `start` or from nothing."""
        paths = np.full((len(self.dag.terminals), self._depth + 1), -1)
        for row, flows in enumerate(self._flows_of(start)):
            paths[row, : len(flows)] = flows
        weight = reroute(self._network(), self.dag.cost, guide, paths, rounds, seed, clock.flag)
        self.aim = min(self.aim, weight)
        if offer and weight <= self.goal.weight:
            offer(np.unique(self.flows.edge[paths[np.minimum.accumulate(paths, axis=1) >= 0]]))

    def fix(self, if_used: np.ndarray, spared: np.ndarray | None = None) -> None:
        """Drop the flows that lead to nothing worth finding, but not those of a spared subtree."""
        kept = if_used <= self.goal.worth_finding
        for flows in self._flows_of(spared):
            kept[flows] = True
        self.keep(kept)

    def keep(self, kept: np.ndarray) -> None:
        drop_dead_ends(self._network(), kept)
        self.flows, self.shares, self.usage = (
            self.flows.keep(kept),
            self.shares[kept],
            self.usage[kept],
        )
        if not self.flows.reach_all():
            self.lower = math.inf

    @cached_property
    def _depth(self) -> int:
        return self.dag.longest_path()

    def _flows_of(self, edges: np.ndarray | None) -> list[np.ndarray]:
        """Return each target's flows along a subtree, or nothing if they are not all here."""
        if edges is None:
            return []
        found = []
        for path, (first, end) in zip(
            self.dag.paths(edges), pairwise(self.flows.start), strict=True
        ):
            places = (first + np.searchsorted(self.flows.edge[first:end], path)).clip(max=end - 1)
            if (self.flows.edge[places] != path).any():
                return []
            found.append(places)
        return found

    def _network(self) -> Network:
        tail, head = (
            end[self.flows.edge].astype(np.int32) for end in (self.dag.tail, self.dag.head)
        )
        return self.flows.start, self.flows.edge, tail, head


def _within_costs(shares: np.ndarray, dag: Dag, flows: Flows) -> np.ndarray:
    """Scale down the shares that sum to more than their edge costs. The bounds rest on this."""
    shares = np.nan_to_num(shares, nan=0.0, posinf=0.0).clip(0)
    sums, costs = np.bincount(flows.edge, shares)[flows.edge], dag.cost[flows.edge]
    return shares * np.divide(costs, sums, out=np.ones(len(sums)), where=sums > costs)
