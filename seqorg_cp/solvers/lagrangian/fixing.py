"""Reduced-cost fixing: drop the flows that no subtree lighter than a known one can use.

This is the usual Lagrangian scheme for Steiner problems (Beasley, 1989): subgradient steps for the
bound, a heuristic that the multipliers guide, and fixing against the gap between the two.
"""

import math
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from itertools import count, pairwise
from typing import Any

import numpy as np

from ...problem.tolerances import FIXING_MARGIN
from ..clock import Clock
from ..contract import Options
from ..heuristic.rerouting import reroute
from ..steiner.cutoff import Cutoff
from ..steiner.dag import Dag, Flows, drop_dead_ends
from .bound import Network, bounds_if_used, dual_ascent, subgradient_ascent
from .prices import Prices

Offer = Callable[[np.ndarray], None]  # takes the edges of a subtree

_STEPS_PER_PRICE = 50


class ReducedCostFixing:
    """A set of flows that shrinks as the bounds close in.

    Invariant: take any subtree that the first flows held, and that is still worth finding. Then
    `flows` holds all its paths, and it weighs at least `lower`.
    """

    def __init__(self, dag: Dag, flows: Flows, cutoff: Cutoff) -> None:
        self.dag, self.flows, self.cutoff, self.lower = dag, flows, cutoff, 0.0
        self.multipliers = dag.cost[flows.edge] / np.bincount(flows.edge)[flows.edge]
        self.prices = Prices(*np.zeros((2, len(dag.side.room) if dag.side else 0)))
        self.usage = np.zeros(self.size)  # how often a shortest path took each flow
        self.aim = math.inf  # a subtree weighs this, though it may break constraints
        self.step_size = 1.0

    def copy(self, **changes: Any) -> "ReducedCostFixing":
        """Return one that goes on from the same multipliers, prices and bound."""
        other = copy(self)
        vars(other).update({"multipliers": self.multipliers.copy()} | changes)
        other.usage = np.zeros(other.size)
        return other

    @property
    def size(self) -> int:
        return len(self.flows.edge)

    @property
    def is_closed(self) -> bool:
        return self.cutoff.is_out_of_reach(self.lower)

    @property
    def is_spent(self) -> bool:
        """Whether it is closed, or so nearly that floats can tell no more."""
        return self.is_closed or self.lower >= self.cutoff.upper * (1 - FIXING_MARGIN)

    def rounds(
        self, options: Options, offer: Offer | None, gives_up: bool = True
    ) -> Iterator[None]:
        """Alternate bound, heuristic and fixing for as long as they pay. Yield after each round."""
        clock, params, seed_of = options.clock, options.params.cpsat.fixing, options.params.seed_of
        if self.lower == math.inf:
            return
        self.reroute(self.multipliers, 5, seed_of(0), clock, offer)
        if self.size > params.dual_ascent_from and not self.lower:
            rise = self.aim / len(self.dag.terminals) / params.dual_ascent_rounds
            rounds = 4 * params.dual_ascent_rounds
            self.multipliers = dual_ascent(self._network(), self.dag.cost, rise, rounds, clock.flag)
            self.step_size = 0.1
        idle, patience = 0, min(max(2 * len(self.dag.terminals), 20), 100)
        for number in count(1):
            allowed = params.idle_rounds + self.size // params.flows_per_idle_round
            if self.size <= params.too_large_to_branch:
                allowed = min(allowed, params.most_idle_rounds)
            if self.is_spent or (gives_up and idle > allowed):
                return
            clock.check()
            size, gap = self.size, self.cutoff.upper - self.lower
            if_used = self.raise_bound(params.steps, patience, clock)
            if not self.is_spent:
                guide = self.unused_costs() if number % 2 else self.multipliers
                reroute = partial(self.reroute, guide, params.reroutes, seed_of(number), clock)
                reroute(offer)
                if offer:
                    reroute(offer, start=self.cutoff.edges)
            self.fix(if_used, spared=self.cutoff.edges)
            has_paid = self.size < 0.9 * size or self.cutoff.upper - self.lower < 0.9 * gap
            idle = 0 if has_paid else idle + 1
            yield

    def raise_bound(self, steps: int, patience: int, clock: Clock) -> np.ndarray:
        """Take subgradient steps. Return per flow a bound on the subtrees that use it."""
        if not self.dag.side:
            return self._ascend(steps, patience, min(self.cutoff.upper, self.aim), clock)
        if_used, edge = np.full(self.size, -np.inf), self.flows.edge
        while steps > 0 and not self.is_closed and clock.remaining:
            aim = max(self.aim if self.aim < math.inf else 0, 1.1 * self.lower) or 1
            aim, steps = min(self.cutoff.upper, aim), steps - _STEPS_PER_PRICE
            if_used = np.maximum(if_used, self._ascend(_STEPS_PER_PRICE, patience, aim, clock))
            # The bound's derivative by an edge's cost: its flows' use, weighted by their parts.
            old = self.prices.costs(self.dag)[edge]
            parts = np.divide(self.multipliers, old, out=1 / np.bincount(edge)[edge], where=old > 0)
            use = np.bincount(edge, parts * self.usage, len(self.dag.cost))
            self.prices = self.prices.moved(self.dag, use, aim)
            self.multipliers = parts * self.prices.costs(self.dag)[edge]
        return if_used

    def _ascend(self, steps: int, patience: int, aim: float, clock: Clock) -> np.ndarray:
        cost, offset = self.prices.costs(self.dag), self.prices.offset(self.dag)
        edge, network = self.flows.edge, self._network()
        self.usage, sharers = np.zeros(self.size), np.argsort(edge, kind="stable")
        self.step_size = subgradient_ascent(
            network,
            cost,
            np.searchsorted(edge[sharers], np.arange(len(cost) + 1)),
            sharers,
            self.multipliers,
            self.usage,
            aim + offset,
            min(self.cutoff.worth_finding, aim) + offset,
            self.step_size if self.step_size > 0.003 else 0.1,  # shake up an ascent at rest
            steps,
            patience,
            clock.flag,
        )
        self.multipliers = _within_costs(self.multipliers, cost, edge)
        bound, if_used = bounds_if_used(network, self.multipliers, len(cost))
        self.lower = max(self.lower, bound - offset)
        return if_used - offset

    def unused_costs(self) -> np.ndarray:
        return self.prices.costs(self.dag)[self.flows.edge] * (1 - self.usage)

    def reroute(
        self,
        guide: np.ndarray,
        rounds: int,
        seed: int,
        clock: Clock,
        offer: Offer | None,
        start: np.ndarray | None = None,
    ) -> None:
        """Try for a lighter subtree, from the edges `start` or from nothing."""
        cost, taken = self.prices.costs(self.dag), self._flows_of(start)
        weight = cost[start].sum() if taken.any() else math.inf
        taken, weight = reroute(
            self._network(), cost, guide, taken, weight, rounds, seed, clock.flag
        )
        if not self.prices.values.any():
            self.aim = min(self.aim, weight)
        if offer and weight - self.prices.offset(self.dag) <= self.cutoff.weight:
            offer(np.unique(self.flows.edge[taken]))

    def fix(self, if_used: np.ndarray, spared: np.ndarray | None = None) -> None:
        """Drop the flows that lead to nothing worth finding, but not those of a spared subtree."""
        self.flows = self.flows._replace(if_used=if_used)
        self.keep((if_used <= self.cutoff.worth_finding) | self._flows_of(spared))

    def keep(self, kept: np.ndarray) -> None:
        tail, head = self.dag.tail[self.flows.edge], self.dag.head[self.flows.edge]
        for terminal, ends in zip(self.dag.terminals, pairwise(self.flows.start), strict=True):
            own = slice(*ends)
            drop_dead_ends(tail[own], head[own], terminal, kept[own])
        self.flows = self.flows.keep(kept)
        self.multipliers, self.usage = self.multipliers[kept], self.usage[kept]
        if not self.flows.reach_all():
            self.lower = math.inf

    def _flows_of(self, edges: np.ndarray | None) -> np.ndarray:
        """Mark each target's flows along a subtree, or none if they are not all here."""
        marks, spans = np.zeros(self.size, bool), pairwise(self.flows.start)
        if edges is None:
            return marks
        for path, (first, end) in zip(self.dag.paths(edges), spans, strict=True):
            places = (first + np.searchsorted(self.flows.edge[first:end], path)).clip(max=end - 1)
            if (self.flows.edge[places] != path).any():
                return marks & False
            marks[places] = True
        return marks

    def _network(self) -> Network:
        edge, tail, head = self.flows.edge, self.dag.tail, self.dag.head
        return self.flows.start, edge, tail[edge].astype(np.int32), head[edge].astype(np.int32)


def _within_costs(multipliers: np.ndarray, cost: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """Scale down multipliers that sum to more than their edge's cost. The bounds rest on this."""
    multipliers = np.nan_to_num(multipliers, nan=0.0, posinf=0.0).clip(0)
    sums, costs = np.bincount(edge, multipliers)[edge], cost[edge]
    return multipliers * np.divide(costs, sums, out=np.ones(len(sums)), where=sums > costs)
