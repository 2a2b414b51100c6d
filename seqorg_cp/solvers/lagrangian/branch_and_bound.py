"""Best-first branch and bound (Land and Doig, 1960) on the Lagrangian bound: "splitting".

A node branches on a vertex, which is either formed, as one more terminal, or deleted. Small nodes
go to another solver, which is handed in. This takes over where the LP's gap is too wide for CP-SAT,
whose every node is slow. It is exact, and the number of nodes can be exponential.
"""

import heapq
import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from ..clock import Clock, Stopped
from ..params import Params
from ..steiner.dag import Dag, Flows
from .fixing import Offer, ReducedCostFixing

SolveNode = Callable[[Dag, Flows, Clock], float | None]  # a bound that closes the node, or None

_SMALL_PER_TARGET = 3  # flows: a node with hardly more than one path per target is small
_IDLE_SECONDS = 0.002  # that a thread waits for the others to queue a node
_FLOOR = 1e-3  # of each factor in a vertex's score, so that a vertex on no path can still be chosen
_LEAST_FORKING = 0.1  # likewise
_MOST_FORKING = 3


class _Queued(NamedTuple):
    lower: float
    ticket: int  # breaks ties, so that nodes are never compared
    node: ReducedCostFixing


class BranchAndBound:
    """Several threads may `work` at once.

    Invariant: every subtree worth finding lies in a node that is queued, taken or settled.
    """

    def __init__(
        self, root: ReducedCostFixing, offer: Offer | None, solve_node: SolveNode, params: Params
    ) -> None:
        self._graph = root.dag
        self._offer = offer
        self._solve_node = solve_node
        self._params = params.cpsat.branch_and_bound
        self._seed_of = params.seed_of
        self._small = max(self._params.small_node, _SMALL_PER_TARGET * len(root.dag.terminals))

        # The nodes number only the edges that are left, which keeps their arrays short.
        self._edges, renumbered = np.unique(root.flows.edge, return_inverse=True)
        first = root.copy()
        first.dag = root.dag.select(self._edges)
        first.flows = Flows(root.flows.start, renumbered)
        first.aim = math.inf

        self._queue = [_Queued(first.lower, -1, first)]
        self._queued_flows = first.size
        self._taken: dict[int, float] = {}  # bounds, by ticket
        self._settled = math.inf  # the least bound of the nodes that `solve_node` has closed
        self._tickets = count()
        self._nodes_taken = count()
        self._lock = threading.Lock()

    @property
    def lower(self) -> float:
        with self._lock:
            queued = self._queue[0].lower if self._queue else math.inf
            return min([self._settled, queued, *self._taken.values()])

    def work(self, clock: Clock, report: Callable[[], object]) -> None:
        """Take nodes, lowest bound first, until all are settled. Raise Stopped before that."""
        while taken := self._take(clock):
            children = self._explore(taken.node, clock)
            with self._lock:
                for child in children:
                    heapq.heappush(self._queue, _Queued(child.lower, next(self._tickets), child))
                    self._queued_flows += child.size
                del self._taken[taken.ticket]
            report()

    def _take(self, clock: Clock) -> _Queued | None:
        """Wait for a node. Return None once no thread has one that could still be divided."""
        while True:
            with self._lock:
                if self._queue:
                    taken = heapq.heappop(self._queue)
                    self._taken[taken.ticket] = taken.lower
                    self._queued_flows -= taken.node.size
                    return taken
                if not self._taken:
                    return None
            clock.wait(_IDLE_SECONDS)

    def _explore(self, node: ReducedCostFixing, clock: Clock) -> list[ReducedCostFixing]:
        """Return open nodes that hold all that this one does."""
        pending = self._divide(node, clock)
        # Good subtrees lie deep, so now and then follow the formed children to the end.
        is_diving = next(self._nodes_taken) % self._params.dive_every == 0
        while pending and (is_diving or self._queued_flows > self._params.queued_flows):
            children = self._divide(pending.pop(), clock)
            pending += children
            is_diving = is_diving and bool(children)
        return pending

    def _divide(self, node: ReducedCostFixing, clock: Clock) -> list[ReducedCostFixing]:
        """Tighten a node, and return its children, or nothing if it is settled."""
        self._tighten(node, clock)
        if node.is_closed:
            return []
        vertex = None if node.is_spent else _most_fractional(node)
        if vertex is None:
            if not self._settle(node, clock, math.inf):
                raise Stopped
            return []
        if node.size <= self._small and self._settle(node, clock, self._params.node_seconds):
            return []
        children = (node.without(vertex), node.through(vertex))
        return [child for child in children if not child.is_closed]

    def _tighten(self, node: ReducedCostFixing, clock: Clock) -> None:
        temperature = self._params.hottest * node.gap_per_target
        for cooling in self._params.coolings:
            if node.is_spent:
                break
            clock.check()
            node.fix(node.raise_bound(temperature * cooling, self._params.sweeps, clock))
        if self._offer and not node.is_closed:
            seed = self._seed_of(next(self._tickets))
            node.reroute(node.discounted_costs(), self._params.reroutes, seed, clock, self._hand_on)
            node.aim = math.inf  # its children may not hold that subtree

    def _hand_on(self, edges: np.ndarray) -> None:
        assert self._offer
        self._offer(self._edges[edges])

    def _settle(self, node: ReducedCostFixing, clock: Clock, seconds: float) -> bool:
        """Let the other solver try the node, and tell whether it has closed it."""
        dag = replace(self._graph, terminals=node.dag.terminals)
        flows = node.flows._replace(edge=self._edges[node.flows.edge])
        bound = None
        with clock.part(most=seconds) as brief, suppress(Stopped):
            bound = self._solve_node(dag, flows, brief)
        if bound is None:
            return False
        with self._lock:
            self._settled = min(self._settled, bound)
        return True


def _most_fractional(node: ReducedCostFixing) -> int | None:
    """Return a vertex that is about half formed, and that forks.

    One inside a chain has equals, which would just take its place.
    """
    dag, flows = node.dag, node.flows
    heads = dag.head[flows.edge]
    places = np.flatnonzero(np.diff(flows.targets() * dag.vertex_count + heads, prepend=-1))
    formed, taken = np.zeros(dag.vertex_count), np.zeros(len(dag.cost))
    np.maximum.at(formed, heads[places], np.add.reduceat(node.shares, places))
    np.maximum.at(taken, flows.edge, node.shares)
    edges_out = np.bincount(dag.tail, taken, dag.vertex_count) / formed.clip(_FLOOR)

    score = np.zeros(dag.vertex_count)
    doubt = np.minimum(formed, 1 - formed).clip(_FLOOR)
    score[heads] = (doubt * (_LEAST_FORKING + (edges_out - 1).clip(0, _MOST_FORKING)))[heads]
    score[dag.terminals] = 0
    return int(score.argmax()) if score.any() else None
