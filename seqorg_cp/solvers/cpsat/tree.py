"""The CP-SAT model of a Steiner arborescence in H: a Boolean x_e per edge, and y_v per vertex.

    one parent      the x_e into v sum to y_v
    connectivity    x_uv implies y_u; as H is acyclic, that leads back to the root
    target          y_t holds for each target t
    leaf            y_v implies some x_e out of v, unless v is a target

These say all. For a strong LP bound, each target also gets one unit of flow from the root over
taken edges: the multi-commodity flow formulation (Wong, 1984). A *flow* is one such variable.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...problem.errors import too_large
from ..clock import Clock
from ..steiner.dag import ROOT, Dag, Flows

MAX_VARIABLES = 1_500_000
_LARGE = 3000  # flows: beyond this, rows that others imply only slow the LP down


class TreeModel:
    """`taken[edge]` selects an edge, `formed[vertex]` a vertex, `flow[target][edge]` a path."""

    def __init__(self, dag: Dag, flows: Flows, clock: Clock) -> None:
        if len(flows.edge) > MAX_VARIABLES:
            raise too_large("cpsat", f"{MAX_VARIABLES:,} flow variables after its reductions")
        self.dag, self.clock, self.cp = dag, clock, CpModel()
        self.edges = np.unique(flows.edge).tolist()
        self.tail = dict(zip(self.edges, dag.tail[self.edges].tolist(), strict=True))
        self.head = dict(zip(self.edges, dag.head[self.edges].tolist(), strict=True))
        self.taken: dict[int, IntVar] = {}
        for edge in self.edges:
            clock.check()
            self.taken[edge] = self.cp.new_bool_var("")
        self.into, self.out_of = _by(self.head, self.taken), _by(self.tail, self.taken)
        self.formed: dict[int, IntVar] = {}
        self._sharers = np.bincount(flows.edge).tolist()
        # An edge that one target alone can use is its flow, whose balance says all the rest.
        is_large = len(flows.edge) > _LARGE
        self._unimplied = [edge for edge in self.edges if self._sharers[edge] > 1 or not is_large]
        self.flow: list[dict[int, IntVar]] = []
        self._add_one_parent()
        self._add_connectivity()
        self._add_targets()
        self._add_leaves()
        self._add_flows(flows)

    def _add_one_parent(self) -> None:
        """A vertex is formed by exactly one in-edge, or not at all."""
        for vertex, edges in self.into.items():
            self.clock.check()
            self.formed[vertex] = edges[0]
            if len(edges) > 1:
                self.formed[vertex] = self.cp.new_bool_var("")
                self.cp.add_exactly_one(*edges, ~self.formed[vertex]).with_name("one parent")

    def _add_connectivity(self) -> None:
        """A taken edge leaves a formed vertex. As H is acyclic, that joins it to the root."""
        for edge in self._unimplied:
            self.clock.check()
            if (tail := self.tail[edge]) != ROOT:
                constraint = self.cp.add_implication(self.taken[edge], self.formed[tail])
                constraint.with_name("connectivity")

    def _add_targets(self) -> None:
        for terminal in self.dag.terminals.tolist():
            self.cp.add_bool_or(self.formed[terminal]).with_name("target")

    def _add_leaves(self) -> None:
        """Only a target may be a leaf."""
        heads = {self.head[edge] for edge in self._unimplied}
        for vertex in sorted(heads.difference(self.dag.terminals.tolist())):
            self.cp.add_bool_or(~self.formed[vertex], *self.out_of[vertex]).with_name("leaf")

    def _add_flows(self, flows: Flows) -> None:
        """Send one unit to each target over taken edges. Redundant, but it makes the bound."""
        for target, terminal in enumerate(self.dag.terminals.tolist()):
            edges = flows.edge[flows.start[target] : flows.start[target + 1]].tolist()
            if len(edges) == len({self.head[edge] for edge in edges}):  # there is only one path
                self.flow.append({edge: self.taken[edge] for edge in edges})
                self.cp.add_bool_and(self.flow[-1].values()).with_name("flow balance")
                continue
            flow = {}
            for edge in edges:
                self.clock.check()
                flow[edge] = self.taken[edge]
                if self._sharers[edge] > 1:
                    flow[edge] = self.cp.new_bool_var("")
                    self.cp.add_implication(flow[edge], self.taken[edge]).with_name("flow on edge")
            leaving = _by(self.tail, flow)
            for vertex, arriving in _by(self.head, flow).items():
                self.clock.check()
                onward = 1 if vertex == terminal else LinearExpr.sum(leaving[vertex])
                self.cp.add(LinearExpr.sum(arriving) == onward).with_name("flow balance")
            self.flow.append(flow)

    def hint(self, edges: np.ndarray) -> None:
        """Start the search from a known subtree. Call it before the constraints add variables."""
        true = set()
        for flow, path in zip(self.flow, self.dag.paths(edges), strict=True):
            for edge in (edge for edge in path if edge in flow):
                variables = flow[edge], self.taken[edge], self.formed[self.head[edge]]
                true |= {variable.index for variable in variables}
        indices = range(len(self.cp.proto.variables))
        self.cp.proto.solution_hint.vars.extend(indices)
        self.cp.proto.solution_hint.values.extend([int(index in true) for index in indices])

    def chosen(self, values: Sequence[int]) -> np.ndarray:
        """Return the edges that a solution takes."""
        return np.array(
            [edge for edge, taken in self.taken.items() if values[taken.index]], np.int64
        )

    def minimize(self, weights: Sequence[int]) -> None:
        self.cp.minimize(LinearExpr.weighted_sum(list(self.taken.values()), weights))


def _by(end: dict[int, int], variables: dict[int, IntVar]) -> dict[int, list[IntVar]]:
    """Group the variables of edges by one end of the edge."""
    grouped = defaultdict(list)
    for edge, variable in variables.items():
        grouped[end[edge]].append(variable)
    return grouped
