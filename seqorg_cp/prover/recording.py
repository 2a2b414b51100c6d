"""Reduced-cost fixing that writes down its rounds, and does only what the checker will do too.

Invariant: the checker has no pair in a node that we lack there. It holds because we fix by the
rounded multipliers, in floats that are exact integers, and only in rounds that we record. The
checker may have fewer pairs, which only lengthens its paths.
"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from ..solvers.clock import Clock
from ..solvers.lagrangian.bound import bounds_if_used, fit_to_costs
from ..solvers.lagrangian.fixing import ReducedCostFixing
from ..solvers.params import ProverParams
from ..solvers.steiner.cutoff import Cutoff
from ..solvers.steiner.dag import Dag, Flows
from ..solvers.steiner.network import network_of
from .lp import optimal_multipliers

# Rounding takes half a factor off each step of each path. So the factor is the distance between the
# bound and the cutoff, divided by the number of terminals and by one of these.
_COARSE = 2  # tried first for a round that closes its node, as short numbers keep the file small
_FINE = 32
_BYTES_BESIDES = 3  # for a multiplier's gap and two commas
_BYTES_PER_TERMINAL = 60  # far more than its two lists take, as the checker limits their number too
_STALLED = 0.7  # an ascent that leaves this much of the distance to the cutoff


class Round(NamedTuple):
    bound: float
    factor: int
    start: np.ndarray  # by terminal: where its edges begin
    edges: np.ndarray  # as the checker numbers them
    multipliers: np.ndarray  # to be multiplied by the factor

    @property
    def bytes(self) -> int:
        digits = len(str(self.multipliers.max(initial=0)))
        return len(self.edges) * (digits + _BYTES_BESIDES) + len(self.start) * _BYTES_PER_TERMINAL

    def to_dict(self) -> dict[str, Any]:
        cuts = self.start[1:-1]
        return {
            "factor": self.factor,
            "gaps": [np.diff(own, prepend=0).tolist() for own in np.split(self.edges, cuts)],
            "multipliers": [own.tolist() for own in np.split(self.multipliers, cuts)],
        }


@dataclass
class Node:
    """A node of the proof."""

    rounds: list[Round] = field(default_factory=list)
    best: Round | None = None  # of all its rounds, recorded or not: a search may stop at any time
    is_empty: bool = False  # its rounds leave some terminal no path
    vertex: int = 0
    children: list["Node"] = field(default_factory=list)  # without the vertex, and through it


class Ledger:
    """What all nodes of a proof share: the checker's numbers of the edges, and the size so far."""

    def __init__(self, graph: Dag, params: ProverParams) -> None:
        self.params = params
        self._vertex_count = graph.vertex_count
        self._keys = graph.head * graph.vertex_count + graph.tail  # ascending
        self.bytes = 0  # of the recorded rounds, roughly
        self.pairs = 0  # that the checker goes through

    def numbers(self, dag: Dag, edges: np.ndarray) -> np.ndarray:
        return np.searchsorted(self._keys, dag.head[edges] * self._vertex_count + dag.tail[edges])


class RecordedFixing(ReducedCostFixing):
    def __init__(self, dag: Dag, flows: Flows, cutoff: Cutoff, ledger: Ledger) -> None:
        super().__init__(dag, flows, cutoff)
        self.ledger = ledger
        self.node = Node()
        self.is_patient = False  # to record a round only once it drops most of the pairs
        self._latest: Round | None = None
        self._size_of_last_lp = 0

    @property
    def is_spent(self) -> bool:
        return self.is_closed

    def raise_bound(self, temperature: float, sweeps: int, clock: Clock) -> np.ndarray:
        """Only the rounded multipliers count towards `lower`."""
        proven = self.lower
        super().raise_bound(temperature, sweeps, clock)
        self._latest, if_used = self._rounded()
        if self._needs_lp(self._latest.bound, proven):
            self._size_of_last_lp = self.size
            self._try_lp(clock)
            self._latest, if_used = self._rounded()
        self.lower = max(proven, self._latest.bound)
        if self.node.best is None or self._latest.bound > self.node.best.bound:
            self.node.best = self._latest
        return if_used

    def fix(self, if_used: np.ndarray, spared: np.ndarray | None = None) -> None:
        """Nothing is spared, as no other solver confirms a known tree here."""
        assert self._latest
        params = self.ledger.params
        kept = if_used <= self.cutoff.worth_finding
        is_large = self.is_patient and self.size > params.large_root
        if self.is_closed or kept.mean() <= (
            params.kept_at_large_root if is_large else params.kept
        ):
            self.node.rounds.append(self._latest)
            self.ledger.bytes += self._latest.bytes
            self.keep(kept)
            self.node.is_empty = self.lower == math.inf

    def keep(self, kept: np.ndarray) -> None:
        self.ledger.pairs += self.size
        super().keep(kept)

    def without(self, vertex: int) -> Self:
        return self._adopt(super().without(vertex), vertex)

    def through(self, vertex: int) -> Self:
        return self._adopt(super().through(vertex), vertex)

    def _adopt(self, child: Self, vertex: int) -> Self:
        child.node = Node(is_empty=child.lower == math.inf)
        self.node.vertex = vertex
        self.node.children.append(child.node)
        return child

    def _needs_lp(self, rounded_bound: float, bound_before: float) -> bool:
        """The ascent nears the LP's bound ever more slowly, and may never quite reach it."""
        params, most = self.ledger.params, self.cutoff.worth_finding
        missing = most - rounded_bound
        is_near = 0 <= missing < params.near * most
        has_stalled = missing >= _STALLED * (most - bound_before)
        is_new = self.size != self._size_of_last_lp
        return is_near and has_stalled and is_new and self.size <= params.largest_lp

    def _try_lp(self, clock: Clock) -> None:
        solution = optimal_multipliers(self.dag, self.flows, self.cutoff.upper, clock)
        if solution and solution.bound > self.lower:
            self.multipliers = solution.multipliers
            fit_to_costs(network_of(self.dag, self.flows), self.multipliers, self.dag.cost)
            self.shares = solution.usage
            self.lower = solution.bound

    def _rounded(self) -> tuple[Round, np.ndarray]:
        most = self.cutoff.worth_finding
        room = abs(most - self.lower) / len(self.dag.terminals)
        for divisor in (_COARSE, _FINE) if self.lower > most else ():
            found, if_used = self._rounded_by(_power_of_two(room / divisor))
            if found.bound > most:
                return found, if_used
        return self._rounded_by(1 if self.lower > most else _power_of_two(room / _FINE))

    def _rounded_by(self, factor: int) -> tuple[Round, np.ndarray]:
        """Return the round, and per flow the bound that the checker will compute from it."""
        edge, cost = self.flows.edge, self.dag.cost
        is_shared = np.bincount(edge)[edge] > 1
        values = np.floor(self.multipliers / factor)
        while True:
            multipliers = np.where(is_shared, values * factor, cost[edge])
            slack = (cost - np.bincount(edge, multipliers, len(cost)))[edge]
            if slack.min() >= 0:
                break
            values = np.maximum(values - (slack < 0), 0)  # the floats' sum was a little too high
        bound, if_used = bounds_if_used(network_of(self.dag, self.flows), multipliers, len(cost))

        is_listed = is_shared & (values > 0)
        listed = self.flows.keep(is_listed)
        numbers = self.ledger.numbers(self.dag, listed.edge).astype(np.int32)
        found = Round(bound, factor, listed.start, numbers, values[is_listed].astype(np.int64))
        return found, if_used + slack


def _power_of_two(most: float) -> int:
    return 1 << max(int(most).bit_length() - 1, 0)
