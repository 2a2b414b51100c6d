"""Best-first branch and bound (Land and Doig, 1960) on the Lagrangian bound: "splitting".

A node branches on a vertex, which is either formed, as one more terminal, or deleted. Small nodes
go to CP-SAT. This takes over where the LP's gap is too wide for CP-SAT, whose every node is slow.
"""

import heapq
import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from ..clock import Clock, Stopped
from ..params import Params
from ..steiner.dag import Dag, Flows
from .fixing import Offer, ReducedCostFixing

SolveNode = Callable[[Dag, Flows, Clock], float | None]  # a bound that closes the node, or None


class BranchAndBound:
    """Several threads may `work` at once.

    Invariant: every subtree worth finding lies in a node that is queued, taken or settled.
    """

    def __init__(
        self, root: ReducedCostFixing, offer: Offer | None, solve_node: SolveNode, params: Params
    ) -> None:
        used, renumbered = np.unique(root.flows.edge, return_inverse=True)
        flows = Flows(root.flows.start, renumbered)
        first = root.copy(dag=root.dag.select(used), flows=flows, aim=math.inf)
        self.cutoff, self._params = root.cutoff, params.cpsat.branch_and_bound
        self._seed_of, self._tickets = params.seed_of, count()
        self._small = max(self._params.small_node, 3 * len(root.dag.terminals))  # a few a target
        self._offer = offer and (lambda edges: offer(used[edges]))
        self._solve_node = lambda node, clock: solve_node(
            replace(root.dag, terminals=node.dag.terminals),
            node.flows._replace(edge=used[node.flows.edge]),
            clock,
        )
        self._queued = [(first.lower, -1, first)]
        self._queued_flows = len(renumbered)
        self._taken: dict[int, float] = {}  # bounds, by ticket
        self._settled, self._taken_so_far = math.inf, count()
        self._lock = threading.Lock()

    @property
    def lower(self) -> float:
        with self._lock:
            queued = self._queued[0][0] if self._queued else math.inf
            return min([self._settled, queued, *self._taken.values()])

    def work(self, clock: Clock, report: Callable[[], object]) -> None:
        """Take nodes, lowest bound first, until all are settled. Raise Stopped before that."""
        while True:
            with self._lock:
                if not self._queued and not self._taken:
                    return
                if node := self._queued and self._queued[0][2]:
                    lower, ticket, _ = heapq.heappop(self._queued)
                    self._taken[ticket] = lower
                    self._queued_flows -= node.size
            if not node:
                clock.wait(0.002)
                continue
            pending = self._divide(node, clock)
            # Good subtrees lie deep, so now and then follow the formed children to the end.
            children = pending if next(self._taken_so_far) % self._params.dive_every == 0 else []
            while children:
                pending = pending[:-1] + (children := self._divide(pending[-1], clock))
            while pending and self._queued_flows > self._params.queued_flows:
                pending += self._divide(pending.pop(), clock)
            with self._lock:
                for child in pending:
                    heapq.heappush(self._queued, (child.lower, next(self._tickets), child))
                    self._queued_flows += child.size
                del self._taken[ticket]
            report()

    def _divide(self, node: ReducedCostFixing, clock: Clock) -> list[ReducedCostFixing]:
        """Tighten a node, and return its children, or nothing if it is settled."""
        self._tighten(node, clock)
        if node.is_closed:
            return []
        vertex = None if node.is_spent else _most_fractional(node)
        if vertex is None or node.size <= self._small:
            seconds = math.inf if vertex is None else self._params.node_seconds
            with clock.part(most=seconds) as brief, suppress(Stopped):
                if (bound := self._solve_node(node, brief)) is not None:
                    with self._lock:
                        self._settled = min(self._settled, bound)
                    return []
        if vertex is None:
            raise Stopped
        children = (_without(node, vertex), _with(node, vertex))
        return [child for child in children if not child.is_closed]

    def _tighten(self, node: ReducedCostFixing, clock: Clock) -> None:
        node.step_size = self._params.step_size
        while not node.is_spent:
            clock.check()
            size, gap = node.size, self.cutoff.upper - node.lower
            node.fix(node.raise_bound(self._params.steps, self._params.patience, clock))
            if node.size > 0.8 * size and self.cutoff.upper - node.lower >= 0.8 * gap:
                break
        if self._offer and not node.is_closed:
            seed = self._seed_of(next(self._tickets))
            node.reroute(node.unused_costs(), self._params.reroutes, seed, clock, self._offer)
            node.aim = math.inf


def _most_fractional(node: ReducedCostFixing) -> int | None:
    """Return a vertex that the shortest paths use about half the time, and for many targets."""
    heads, count = node.dag.head[node.flows.edge], node.dag.vertex_count
    pairs, which = np.unique(node.flows.targets() * count + heads, return_inverse=True)
    vertices, use = pairs % count, np.bincount(which, node.usage)
    formed = np.zeros(count)
    np.maximum.at(formed, vertices, use)
    doubt = np.minimum(formed, 1 - formed).clip(0) + 1e-3
    score = doubt * np.bincount(vertices, use + 1e-3, count)
    if node.dag.side:  # a vertex inside a chain has equals, which would just take its place
        taken = np.zeros(len(node.dag.cost))
        np.maximum.at(taken, node.flows.edge, node.usage)
        forking = np.bincount(node.dag.tail, taken, count) / (formed + 1e-3) - 1
        score *= forking.clip(0.02, 1)
    score[node.dag.terminals] = 0
    return int(score.argmax()) if score.any() else None


def _without(node: ReducedCostFixing, vertex: int) -> ReducedCostFixing:
    child = node.copy()
    child.keep(node.dag.head[node.flows.edge] != vertex)
    return child


def _with(node: ReducedCostFixing, vertex: int) -> ReducedCostFixing:
    """Add a path to the vertex. It lies on a target's path, so it takes edges that one may take."""
    dag, flows = node.dag, node.flows
    targets = flows.targets()
    passing = np.unique(targets[dag.head[flows.edge] == vertex])
    edges = np.unique(flows.edge[np.isin(targets, passing)])
    edges = edges[dag.head[edges] <= vertex]
    start = np.append(flows.start, len(flows.edge) + len(edges))
    child = node.copy(
        dag=replace(dag, terminals=np.append(dag.terminals, vertex)),
        flows=Flows(start, np.append(flows.edge, edges)),
        multipliers=np.append(node.multipliers, np.zeros(len(edges))),
    )
    child.keep(np.ones(child.size, bool))
    return child
