"""Reduced-cost fixing: drop the flows that no subtree lighter than a known one can use.

A *flow* is a target and an edge that its path may take. Split each edge's cost among its flows, as
their *multipliers*: then the targets' shortest paths under these sum to a bound (bound.py). Where a
limit on the whole tree is a row in `dag.side`, its multiplier is one of the `prices` (prices.py).

The scheme is the usual one (Beasley, 1989): subgradient steps for the bound, a heuristic that the
multipliers guide, and fixing against the gap between the two. A round takes a few hundred passes
over the flows, and there are fewer flows after each.
"""

import math
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from itertools import count
from typing import Self

import numpy as np

from ...problem.tolerances import FIXING_MARGIN
from ..clock import Clock
from ..heuristic.rerouting import reroute
from ..params import FixingParams, Params
from ..steiner.cutoff import Cutoff
from ..steiner.dag import Dag, Flows, drop_dead_ends
from ..steiner.network import network_of
from .bound import Ascent, bounds_if_used, dual_ascent, sharers_of, subgradient_ascent
from .prices import Prices

Offer = Callable[[np.ndarray], None]  # takes the edges of a subtree

_FIRST_REROUTES = 5  # the ascent needs only a rough weight to aim at
_FINE_STEP = 0.1  # the step size for multipliers that are good already
_AT_REST = 0.003  # a smaller step size gains nothing, and is reset to _FINE_STEP
_STEPS_PER_PRICE = 50  # of the ascent, for the multipliers to settle under new prices
_AIM_OVER_BOUND = 1.1  # under side constraints, where no feasible subtree may be known
_PAYS = 0.9  # a round that leaves less than this of the flows, or of the gap, was worth its time


class ReducedCostFixing:
    """A set of flows that shrinks as the bounds close in. It is also a node of branch and bound.

    Invariant: take any subtree that the first flows held, and that is still worth finding. Then
    `flows` holds all its paths, and it weighs at least `lower`.
    """

    def __init__(self, dag: Dag, flows: Flows, cutoff: Cutoff) -> None:
        self.dag = dag
        self.flows = flows
        self.cutoff = cutoff
        self.lower = 0.0
        sharer_counts = np.bincount(flows.edge)
        self.multipliers = dag.cost[flows.edge] / sharer_counts[flows.edge]
        self.prices = Prices.of_nothing(dag)
        self.usage = np.zeros(self.size)  # how often a shortest path took each flow
        self.aim = math.inf  # a subtree weighs this, though it may break constraints
        self.step_size = 1.0

    @property
    def size(self) -> int:
        return len(self.flows.edge)

    @property
    def gap(self) -> float:
        return self.cutoff.upper - self.lower

    @property
    def is_closed(self) -> bool:
        return self.cutoff.is_out_of_reach(self.lower)

    @property
    def is_spent(self) -> bool:
        """Whether it is closed, or so nearly that floats can tell no more."""
        return self.is_closed or self.lower >= self.cutoff.upper * (1 - FIXING_MARGIN)

    def rounds(
        self, params: Params, clock: Clock, offer: Offer | None, gives_up: bool = True
    ) -> Iterator[None]:
        """Alternate bound, heuristic and fixing for as long as they pay. Yield after each round."""
        if self.lower == math.inf:
            return
        effort = params.cpsat.fixing
        self.reroute(self.multipliers, _FIRST_REROUTES, params.seed_of(0), clock, offer)
        if self.size > effort.dual_ascent_from and not self.lower:
            self._start_by_dual_ascent(effort, clock)
        least_patience, most_patience = effort.patience
        patience = min(max(2 * len(self.dag.terminals), least_patience), most_patience)

        idle_rounds = 0
        for number in count(1):
            if self.is_spent or (gives_up and idle_rounds > self._idle_rounds_allowed(effort)):
                return
            clock.check()
            size, gap = self.size, self.gap
            if_used = self.raise_bound(effort.steps, patience, clock)
            if not self.is_spent:
                guide = self.discounted_costs() if number % 2 else self.multipliers
                seed = params.seed_of(number)
                self.reroute(guide, effort.reroutes, seed, clock, offer)
                if offer:
                    start = self.cutoff.lightest.edges
                    self.reroute(guide, effort.reroutes, seed, clock, offer, start)
            self.fix(if_used, spared=self.cutoff.lightest.edges)
            has_paid = self.size < _PAYS * size or self.gap < _PAYS * gap
            idle_rounds = 0 if has_paid else idle_rounds + 1
            yield

    def _start_by_dual_ascent(self, effort: FixingParams, clock: Clock) -> None:
        rise = self.aim / len(self.dag.terminals) / effort.dual_ascent_rounds
        rounds = 4 * effort.dual_ascent_rounds  # a target's path may be far above the mean
        network = network_of(self.dag, self.flows)
        self.multipliers = dual_ascent(network, self.dag.cost, rise, rounds, clock.flag)
        self.step_size = _FINE_STEP

    def _idle_rounds_allowed(self, effort: FixingParams) -> int:
        allowed = effort.idle_rounds + self.size // effort.flows_per_idle_round
        can_branch = self.size <= effort.too_large_to_branch
        return min(allowed, effort.most_idle_rounds) if can_branch else allowed

    def raise_bound(self, steps: int, patience: int, clock: Clock) -> np.ndarray:
        """Take subgradient steps. Return per flow a bound on the subtrees that use it."""
        if not self.dag.side:
            return self._ascend(steps, patience, min(self.cutoff.upper, self.aim), clock)
        if_used = np.full(self.size, -np.inf)
        for _ in range(0, steps, _STEPS_PER_PRICE):
            if self.is_closed or not clock.remaining:
                break
            known_weight = self.aim if self.aim < math.inf else 0
            aim = max(known_weight, _AIM_OVER_BOUND * self.lower) or 1
            aim = min(aim, self.cutoff.upper)
            if_used = np.maximum(if_used, self._ascend(_STEPS_PER_PRICE, patience, aim, clock))
            self._move_prices(aim)
        return if_used

    def _move_prices(self, aim: float) -> None:
        """Each flow keeps its share of its edge's cost, as that changes with the prices."""
        edge = self.flows.edge
        cost = self.prices.costs(self.dag)[edge]
        even_shares = 1 / np.bincount(edge)[edge]
        shares = np.divide(self.multipliers, cost, out=even_shares, where=cost > 0)
        use = np.bincount(edge, shares * self.usage, len(self.dag.cost))  # the bound's derivative
        self.prices = self.prices.moved(self.dag, use, aim)
        self.multipliers = shares * self.prices.costs(self.dag)[edge]

    def _ascend(self, steps: int, patience: int, aim: float, clock: Clock) -> np.ndarray:
        cost = self.prices.costs(self.dag)
        offset = self.prices.offset(self.dag)  # what the priced costs overstate
        network = network_of(self.dag, self.flows)
        ascent = Ascent(
            aim=float(aim + offset),
            enough=float(min(self.cutoff.worth_finding, aim) + offset),
            step_size=self.step_size if self.step_size > _AT_REST else _FINE_STEP,
            steps=steps,
            patience=patience,
        )
        sharers = sharers_of(network, len(cost))
        self.usage = np.zeros(self.size)
        self.step_size = subgradient_ascent(
            network, cost, sharers, self.multipliers, self.usage, ascent, clock.flag
        )
        # The bound is computed afresh, so it trusts nothing in the ascent.
        self.multipliers = within_costs(self.multipliers, cost, self.flows.edge)
        bound, if_used = bounds_if_used(network, self.multipliers, len(cost))
        self.lower = max(self.lower, bound - offset)
        return if_used - offset

    def discounted_costs(self) -> np.ndarray:
        """Return lengths for rerouting that favour the flows which the shortest paths took."""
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
        cost = self.prices.costs(self.dag)
        taken = self._flows_of(start)
        weight = cost[start].sum() if taken.any() else math.inf
        network = network_of(self.dag, self.flows)
        taken, weight = reroute(network, cost, guide, taken, weight, rounds, seed, clock.flag)
        if not self.prices.values.any():
            self.aim = min(self.aim, weight)
        if offer and weight - self.prices.offset(self.dag) <= self.cutoff.lightest.weight:
            offer(np.unique(self.flows.edge[taken]))

    def fix(self, if_used: np.ndarray, spared: np.ndarray | None = None) -> None:
        """Drop the flows that lead to nothing worth finding, but not those of a spared subtree."""
        self.flows = self.flows._replace(if_used=if_used)
        self.keep((if_used <= self.cutoff.worth_finding) | self._flows_of(spared))

    def keep(self, kept: np.ndarray) -> None:
        """Drop the other flows, and the dead ends that this leaves."""
        tail = self.dag.tail[self.flows.edge]
        head = self.dag.head[self.flows.edge]
        for target, terminal in enumerate(self.dag.terminals):
            own = self.flows.span(target)
            drop_dead_ends(tail[own], head[own], terminal, kept[own])
        self.flows = self.flows.keep(kept)
        self.multipliers = self.multipliers[kept]
        self.usage = self.usage[kept]
        if not self.flows.reach_all():
            self.lower = math.inf

    def _flows_of(self, edges: np.ndarray | None) -> np.ndarray:
        """Mark each target's flows along a subtree, or none if they are not all here."""
        marks = np.zeros(self.size, bool)
        for target, path in enumerate([] if edges is None else self.dag.paths(edges)):
            own = self.flows.span(target)
            places = own.start + np.searchsorted(self.flows.edge[own], path)
            places = places.clip(max=own.stop - 1)
            if (self.flows.edge[places] != path).any():
                return np.zeros(self.size, bool)
            marks[places] = True
        return marks

    def copy(self) -> Self:
        """Return one that goes on from the same flows, multipliers, prices and bound."""
        other = copy(self)
        other.multipliers = self.multipliers.copy()
        other.usage = np.zeros(self.size)
        return other

    def under(self, cutoff: Cutoff) -> Self:
        """Return a copy for a cutoff that is no higher."""
        other = self.copy()
        other.cutoff = cutoff
        return other

    def without(self, vertex: int) -> Self:
        """Return the part in which the vertex is not formed."""
        child = self.copy()
        child.keep(self.dag.head[self.flows.edge] != vertex)
        return child

    def through(self, vertex: int) -> Self:
        """Return the part in which the vertex is formed, as one more terminal.

        It lies on a target's path, so its own path takes edges that such a target may take.
        """
        flows = self.flows
        targets = flows.targets()
        passing = np.unique(targets[self.dag.head[flows.edge] == vertex])
        edges = np.unique(flows.edge[np.isin(targets, passing)])
        edges = edges[self.dag.head[edges] <= vertex]  # edges lead to higher vertices

        child = self.copy()
        child.dag = replace(self.dag, terminals=np.append(self.dag.terminals, vertex))
        start = np.append(flows.start, self.size + len(edges))
        child.flows = Flows(start, np.append(flows.edge, edges))
        child.multipliers = np.append(self.multipliers, np.zeros(len(edges)))
        child.usage = np.zeros(child.size)
        child.keep(np.ones(child.size, bool))
        return child


def within_costs(multipliers: np.ndarray, cost: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """Scale down multipliers that sum to more than their edge's cost. The bounds rest on this."""
    multipliers = np.nan_to_num(multipliers, nan=0.0, posinf=0.0).clip(0)
    sums = np.bincount(edge, multipliers)[edge]
    costs = cost[edge]
    return multipliers * np.divide(costs, sums, out=np.ones(len(sums)), where=sums > costs)
