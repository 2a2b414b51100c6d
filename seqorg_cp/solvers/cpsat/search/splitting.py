"""Branch and bound on vertices: each is formed, as one more terminal, or else deleted.

It takes over where the flow LP's gap is too wide for CP-SAT, whose every node solves a slow LP.
"""

import heapq
import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from ...clock import Clock, Stopped
from ..graph.dag import Dag, Flows
from ..presolve.fixing import Narrowing, Offer
from .tactics import Tactics

SolvePart = Callable[[Dag, Flows, Clock], float | None]  # a bound that closes the part, or None


class Splitting:
    """Several threads may `work` at once.

    Invariant: every subtree worth finding lies in a part that is queued, taken or settled.
    """

    def __init__(
        self, root: Narrowing, offer: Offer | None, solve_part: SolvePart, tactics: Tactics
    ) -> None:
        used, renumbered = np.unique(root.flows.edge, return_inverse=True)
        flows = Flows(root.flows.start, renumbered)
        first = Narrowing(root.dag.select(used), flows, root.goal, root.shares, root.lower)
        self.goal, self._tactics, self._tickets = root.goal, tactics, count()
        self._small = max(tactics.small_part, 3 * len(root.dag.terminals))  # a few flows a target
        self._offer = offer and (lambda edges: offer(used[edges]))
        self._solve_part = lambda part, clock: solve_part(
            replace(root.dag, terminals=part.dag.terminals),
            Flows(part.flows.start, used[part.flows.edge]),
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
        """Take parts, lowest bound first, until all are settled. Raise Stopped before that."""
        while True:
            with self._lock:
                if not self._queued and not self._taken:
                    return
                if part := self._queued and self._queued[0][2]:
                    lower, ticket, _ = heapq.heappop(self._queued)
                    self._taken[ticket] = lower
                    self._queued_flows -= len(part.shares)
            if not part:
                clock.wait(0.002)
                continue
            pending = self._divide(part, clock)
            # Good subtrees lie deep, so now and then follow the formed halves to the end.
            halves = pending if next(self._taken_so_far) % self._tactics.dive_every == 0 else []
            while halves:
                pending = pending[:-1] + (halves := self._divide(pending[-1], clock))
            while pending and self._queued_flows > self._tactics.queued_flows:
                pending += self._divide(pending.pop(), clock)
            with self._lock:
                for half in pending:
                    heapq.heappush(self._queued, (half.lower, next(self._tickets), half))
                    self._queued_flows += len(half.shares)
                del self._taken[ticket]
            report()

    def _divide(self, part: Narrowing, clock: Clock) -> list[Narrowing]:
        """Narrow a part, and return its halves, or nothing if it is settled."""
        self._narrow(part, clock)
        if part.is_closed:
            return []
        vertex = None if part.is_spent else _most_doubtful(part)
        if vertex is None or len(part.shares) <= self._small:
            seconds = math.inf if vertex is None else self._tactics.part_seconds
            with clock.part(most=seconds) as brief, suppress(Stopped):
                if (bound := self._solve_part(part, brief)) is not None:
                    with self._lock:
                        self._settled = min(self._settled, bound)
                    return []
        if vertex is None:
            raise Stopped
        return [
            half for half in (_without(part, vertex), _with(part, vertex)) if not half.is_closed
        ]

    def _narrow(self, part: Narrowing, clock: Clock) -> None:
        part.pace = self._tactics.pace
        while not part.is_spent:
            clock.check()
            size, gap = len(part.shares), self.goal.upper - part.lower
            part.fix(part.raise_bound(self._tactics.steps, self._tactics.patience, clock))
            if len(part.shares) > 0.8 * size and self.goal.upper - part.lower >= 0.8 * gap:
                break
        if self._offer and not part.is_closed:
            seed = next(self._tickets)
            part.reroute(
                part.unused_costs(), None, self._tactics.reroutes, seed, clock, self._offer
            )
            part.aim = math.inf


def _most_doubtful(part: Narrowing) -> int | None:
    """Return a vertex that the shortest paths use about half the time, and for many targets."""
    heads, count = part.dag.head[part.flows.edge], part.dag.vertex_count
    pairs, which = np.unique(part.flows.targets() * count + heads, return_inverse=True)
    vertices, use = pairs % count, np.bincount(which, part.usage)
    formed = np.zeros(count)
    np.maximum.at(formed, vertices, use)
    score = (np.minimum(formed, 1 - formed).clip(0) + 1e-3) * np.bincount(
        vertices, use + 1e-3, count
    )
    score[part.dag.terminals] = 0
    return int(score.argmax()) if score.any() else None


def _without(part: Narrowing, vertex: int) -> Narrowing:
    half = Narrowing(part.dag, part.flows, part.goal, part.shares, part.lower)
    half.keep(part.dag.head[part.flows.edge] != vertex)
    return half


def _with(part: Narrowing, vertex: int) -> Narrowing:
    """Add a path to the vertex. It lies on a target's path, so it takes edges that one may take."""
    dag, flows = part.dag, part.flows
    targets = flows.targets()
    passing = np.unique(targets[dag.head[flows.edge] == vertex])
    edges = np.unique(flows.edge[np.isin(targets, passing)])
    edges = edges[dag.head[edges] <= vertex]
    half = Narrowing(
        replace(dag, terminals=np.append(dag.terminals, vertex)),
        Flows(np.append(flows.start, len(flows.edge) + len(edges)), np.append(flows.edge, edges)),
        part.goal,
        np.append(part.shares, np.zeros(len(edges))),
        part.lower,
    )
    half.keep(np.ones(len(half.shares), bool))
    return half
