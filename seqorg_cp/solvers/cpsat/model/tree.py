"""The edge-selection model: a Boolean per edge, and the constraints that make them a subtree."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ....problem.errors import inexact_integers
from ....problem.numbers import EXACT_LIMIT, TOLERANCE, Number
from ...clock import Clock
from ..graph.dag import ROOT, Dag, Flows, too_large
from .scaling import are_integers, scale

MAX_VARIABLES = 1_500_000


class TreeModel:
    """`taken[edge]` selects an edge, `formed[vertex]` a vertex, `flow[target][edge]` a path."""

    def __init__(self, dag: Dag, flows: Flows, clock: Clock) -> None:
        if len(flows.edge) > MAX_VARIABLES:
            raise too_large(f"{MAX_VARIABLES:,} flow variables after its reductions")
        self.dag, self.clock, self.cp = dag, clock, CpModel()
        self.edges = np.unique(flows.edge).tolist()
        self.tail = dict(zip(self.edges, dag.tail[self.edges].tolist(), strict=True))
        self.head = dict(zip(self.edges, dag.head[self.edges].tolist(), strict=True))
        self.taken = {edge: self.cp.new_bool_var("") for edge in self.edges}
        self.into, self.out_of = _by(self.head, self.taken), _by(self.tail, self.taken)
        self.formed: dict[int, IntVar] = {}
        self.flow: list[dict[int, IntVar]] = []
        self._add_one_parent()
        self._add_connectivity()
        self._add_targets()
        self._add_leaves()
        self._add_flows(flows)

    def _add_one_parent(self) -> None:
        """A vertex is formed by exactly one in-edge, or not at all."""
        for vertex, edges in self.into.items():
            self.formed[vertex] = edges[0]
            if len(edges) > 1:
                self.formed[vertex] = self.cp.new_bool_var("")
                self.cp.add_exactly_one(*edges, ~self.formed[vertex]).with_name("one parent")

    def _add_connectivity(self) -> None:
        """A taken edge leaves a formed vertex. As H is acyclic, that joins it to the root."""
        for edge, tail in self.tail.items():
            self.clock.check()
            if tail != ROOT:
                constraint = self.cp.add_implication(self.taken[edge], self.formed[tail])
                constraint.with_name("connectivity")

    def _add_targets(self) -> None:
        for terminal in self.dag.terminals.tolist():
            self.cp.add_bool_or(self.formed[terminal]).with_name("target")

    def _add_leaves(self) -> None:
        """Only a target may be a leaf."""
        for vertex in sorted(self.formed.keys() - self.dag.terminals.tolist()):
            self.cp.add_bool_or(~self.formed[vertex], *self.out_of[vertex]).with_name("leaf")

    def _add_flows(self, flows: Flows) -> None:
        """Send one unit to each target over taken edges. Redundant, but it makes the bound."""
        sharers = np.bincount(flows.edge).tolist()
        for target, terminal in enumerate(self.dag.terminals.tolist()):
            flow = {}
            for edge in flows.edge[flows.start[target] : flows.start[target + 1]].tolist():
                self.clock.check()
                flow[edge] = self.taken[edge]
                if sharers[edge] > 1:
                    flow[edge] = self.cp.new_bool_var("")
                    self.cp.add_implication(flow[edge], self.taken[edge]).with_name("flow on edge")
            leaving = _by(self.tail, flow)
            for vertex, arriving in _by(self.head, flow).items():
                onward = 1 if vertex == terminal else LinearExpr.sum(leaving[vertex])
                self.cp.add(LinearExpr.sum(arriving) == onward).with_name("flow balance")
            self.flow.append(flow)

    def add_limit(
        self, variables: Sequence[IntVar], prices: Iterable[Number], limit: Number
    ) -> None:
        """Keep the summed prices of the true variables within the limit, as the verifier judges."""
        costs = np.fromiter(prices, float)
        exact = isinstance(limit, int) and are_integers(costs[costs <= limit * (1 + TOLERANCE)])
        if 2 * costs.sum() < limit:  # it cannot bind, and may be too large to state
            return
        room = limit if exact else limit * (1 + TOLERANCE)
        affordable = costs <= room
        self.cp.add_bool_and(
            ~each for each, ok in zip(variables, affordable, strict=True) if not ok
        )
        scaled = scale(np.where(affordable, costs, 0), room / 100, len(self.dag.terminals) * 10)
        if exact and (limit >= EXACT_LIMIT or not scaled.exact):
            raise inexact_integers("cpsat")
        most = int(min(room // scaled.unit, sum(scaled.weights)))
        self.cp.add(LinearExpr.weighted_sum(variables, scaled.weights) <= most)

    def hint(self, edges: np.ndarray) -> None:
        """Start the search from a known subtree."""
        true = set()
        for flow, path in zip(self.flow, self.dag.paths(edges), strict=True):
            for edge in path:
                true |= {v.index for v in (self.taken[edge], self.formed[self.head[edge]])}
                true |= {flow[edge].index} if edge in flow else set()
        indices = range(len(self.cp.proto.variables))
        self.cp.proto.solution_hint.vars.extend(indices)
        self.cp.proto.solution_hint.values.extend([int(index in true) for index in indices])


def _by(end: dict[int, int], variables: dict[int, IntVar]) -> dict[int, list[IntVar]]:
    """Group the variables of edges by one end of the edge."""
    grouped = defaultdict(list)
    for edge, variable in variables.items():
        grouped[end[edge]].append(variable)
    return grouped
