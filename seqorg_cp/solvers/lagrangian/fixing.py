"""Reduced-cost fixing: drop the flows that no subtree lighter than a known one can use.

A *flow* is a target and an edge that its path may take. Split each edge's cost among its flows, as
their *multipliers*: then the targets' shortest paths under these sum to a bound (bound.py). Where a
limit on the whole tree is a row in `dag.side`, its multiplier is one of the `prices` (prices.py).

The scheme is the usual one (Beasley, 1989): an ascent for the bound (ascent.py), a heuristic that
it guides, and fixing against the gap between the two. Each round is colder than the last, and has
fewer flows.
"""

import math
import sys
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from itertools import count
from typing import Self

import numpy as np

from ...problem.tolerances import FIXING_MARGIN
from ..clock import Clock
from ..heuristic.rerouting import reroute
from ..params import Params
from ..steiner.cutoff import Cutoff
from ..steiner.dag import Dag, Flows
from ..steiner.network import network_of
from .ascent import ascend
from .bound import bounds_if_used, drop_dead_flows, fit_to_costs
from .prices import Prices

Offer = Callable[[np.ndarray], None]  # takes the edges of a subtree

_FIRST_REROUTES = 5  # the first temperature needs only a rough weight
_SWEEPS_PER_PRICE = 2  # for the multipliers to settle under new prices
_AIM_OVER_BOUND = 1.1  # under side constraints, where no feasible subtree may be known
_LEAST_GAP = 0.15  # of the unit of the costs: a colder ascent would crawl
_LEAST_SHARE = 1e-9  # so that an edge which nobody takes is split evenly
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
        self.shares = np.zeros(self.size)  # of the soft minimum over its target's paths
        self.aim = math.inf  # a subtree weighs this, though it may break constraints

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

    @property
    def gap_per_target(self) -> float:
        """What the bound can still gain. Temperatures are multiples of this."""
        unit = self.cutoff.unit
        missing = min(self.cutoff.worth_finding, self._weight) - self.lower
        least = max(_LEAST_GAP * unit, FIXING_MARGIN * self._weight)
        return max(missing, least) / len(self.dag.terminals)

    @property
    def _weight(self) -> float:
        """Roughly that of the best subtree. The cutoff may be far above it."""
        known = self.aim
        if self.dag.side:
            known = max(known if known < math.inf else 0, _AIM_OVER_BOUND * self.lower)
        weight = min(known or math.inf, self.cutoff.upper)
        return float(weight) if 0 < weight < math.inf else 1.0

    def rounds(self, params: Params, clock: Clock, offer: Offer | None) -> Iterator[None]:
        """Alternate bound, heuristic and fixing until cold and idle. Yield after each round."""
        if self.lower == math.inf:
            return
        effort = params.cpsat.fixing
        self.reroute(self.multipliers, _FIRST_REROUTES, params.seed_of(0), clock, offer)
        temperature = effort.hottest * self._weight / len(self.dag.terminals)
        sweeps = effort.sweeps
        for number in count(1):
            if self.is_spent:
                return
            clock.check()
            size, gap = self.size, self.gap
            temperature = min(temperature, effort.warmest * self.gap_per_target)
            if_used = self.raise_bound(temperature, sweeps, clock)
            if not self.is_spent:
                guide = self.discounted_costs() if number % 2 else self.multipliers
                seed = params.seed_of(number)
                self.reroute(guide, effort.reroutes, seed, clock, offer)
                if offer:
                    start = self.cutoff.lightest.edges
                    self.reroute(guide, effort.reroutes, seed, clock, offer, start)
            self.fix(if_used, spared=self.cutoff.lightest.edges)
            yield

            temperature *= effort.cooling
            has_paid = self.size < _PAYS * size or self.gap < _PAYS * gap
            if not has_paid and temperature <= effort.coldest * self.gap_per_target:
                if self.size <= effort.too_large_to_branch or sweeps >= effort.most_sweeps:
                    return
                temperature, sweeps = effort.reheated * self.gap_per_target, 2 * sweeps

    def raise_bound(self, temperature: float, sweeps: int, clock: Clock) -> np.ndarray:
        """Sweep at this temperature. Return per flow a bound on the subtrees that use it."""
        if not self.dag.side:
            return self._ascend(temperature, sweeps, clock)
        if_used = np.full(self.size, -np.inf)
        for _ in range(sweeps):
            if self.is_closed or not clock.remaining:
                break
            if_used = np.maximum(if_used, self._ascend(temperature, _SWEEPS_PER_PRICE, clock))
            self._move_prices()
        return if_used

    def _move_prices(self) -> None:
        """Each flow keeps its part of its edge's cost, as that changes with the prices."""
        edge = self.flows.edge
        # An edge that is far cheaper than the temperature has lost its multipliers to rounding.
        is_split = np.bincount(edge, self.multipliers)[edge] > 0
        claims = np.where(is_split, self.multipliers, self.shares + _LEAST_SHARE)
        parts = claims / np.bincount(edge, claims)[edge]
        use = np.bincount(edge, parts * self.shares, len(self.dag.cost))  # the bound's derivative
        self.prices = self.prices.moved(self.dag, use, self._weight)
        self.multipliers = parts * self.prices.costs(self.dag)[edge]

    def _ascend(self, temperature: float, sweeps: int, clock: Clock) -> np.ndarray:
        cost = self.prices.costs(self.dag)
        offset = self.prices.offset(self.dag)  # what the priced costs overstate
        network = network_of(self.dag, self.flows)
        temperature = max(temperature, sys.float_info.min)
        self.shares = ascend(network, cost, self.multipliers, temperature, sweeps, clock.flag)
        # The bound is computed afresh, by hard shortest paths, so it trusts nothing in the ascent.
        fit_to_costs(network, self.multipliers, cost)
        bound, if_used = bounds_if_used(network, self.multipliers, len(cost))
        self.lower = max(self.lower, bound - offset)
        return if_used - offset

    def discounted_costs(self) -> np.ndarray:
        """Return lengths for rerouting that favour the flows with large shares."""
        return self.prices.costs(self.dag)[self.flows.edge] * (1 - self.shares)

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
        if self.size:
            drop_dead_flows(network_of(self.dag, self.flows), self.dag.terminals, kept)
        self.flows = self.flows.keep(kept)
        self.multipliers = self.multipliers[kept]
        self.shares = self.shares[kept]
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
        child.shares = np.zeros(child.size)
        child.keep(np.ones(child.size, bool))
        return child
