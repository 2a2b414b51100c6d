"""The CP-SAT model: an organization as a subtree of H that joins the root to every target.

A vertex of H is a group, the root is the empty one, and an edge adds one element. The lightest such
subtree is a Steiner arborescence. There is a Boolean x_e per edge, and y_v per vertex but the root:

    one parent      the x_e into v sum to y_v
    connectivity    x_uv implies y_u; as H is acyclic, that leads back to the root
    target          y_t holds for each target t
    leaf            y_v implies some x_e out of v, unless v is a target

These say all, but their LP bound is weak: a fraction of an edge can feed several edges after it. So
each target t also gets one unit of flow from the root, which is the multi-commodity flow
formulation (Wong, 1984). A *flow* is a Boolean f_te, for "e is on the path to t":

    flow on edge    f_te implies x_e
    flow balance    the f_te into v sum to those out of v, and to 1 at t

The solutions are exactly the subtrees whose leaves are targets. The model grows with the number of
flows, which is k·2^(k−1) for a target of k elements, unless reductions have ruled some out. The
objective, the sum of the taken edges' costs, is set in objective.py.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...problem.errors import too_large
from ..clock import Clock
from ..steiner.dag import ROOT, Dag, Flows

MAX_FLOW_VARIABLES = 1_500_000
_LARGE = 3000  # flows: beyond this, constraints that others imply only slow the LP down


class TreeModel:
    """`taken[e]` is x_e, `formed[v]` is y_v, and `flow[t][e]` is f_te. `cp` is CP-SAT's model."""

    def __init__(self, dag: Dag, flows: Flows, clock: Clock) -> None:
        """`dag` is H or a reduction of it, with a *terminal* vertex for each target.

        `flows` lists for each target the edges that its path may take. Each of them must lie on a
        path of such edges from the root to that target. Other edges get no variable.
        """
        if len(flows.edge) > MAX_FLOW_VARIABLES:
            raise too_large("cpsat", f"{MAX_FLOW_VARIABLES:,} flow variables after its reductions")
        self.dag = dag
        self.clock = clock  # its checks raise once the time is up
        self.cp = CpModel()

        self.edges = np.unique(flows.edge).tolist()
        self.tail = dict(zip(self.edges, dag.tail[self.edges].tolist(), strict=True))
        self.head = dict(zip(self.edges, dag.head[self.edges].tolist(), strict=True))
        self._is_shared = (np.bincount(flows.edge) > 1).tolist()  # by edge: two targets may take it

        self.taken = {edge: self.cp.new_bool_var("") for edge in clock.checking(self.edges)}
        self.into = _by(self.head, self.taken)
        self.out_of = _by(self.tail, self.taken)
        self.formed: dict[int, IntVar] = {}
        self.flow: list[dict[int, IntVar]] = []

        # If only t may take e, then e is taken just when it is on t's path, so x_e serves as f_te.
        # The flow balance then implies that e has a taken edge before it and after it, so a large
        # model need not say that again.
        edges_to_link = self.edges
        if len(flows.edge) > _LARGE:
            edges_to_link = [edge for edge in self.edges if self._is_shared[edge]]

        self._add_one_parent()
        self._add_connectivity(edges_to_link)
        self._add_targets()
        self._add_leaves(edges_to_link)
        for target, terminal in enumerate(dag.terminals.tolist()):
            own_edges = flows.edge[flows.span(target)].tolist()
            self.flow.append(self._add_flow(terminal, own_edges))

    def _add_one_parent(self) -> None:
        for vertex, ways_in in self.clock.checking(self.into.items()):
            if len(ways_in) == 1:  # y_v is that x_e, and needs no variable of its own
                self.formed[vertex] = ways_in[0]
            else:
                self.formed[vertex] = self.cp.new_bool_var("")
                self.cp.add_exactly_one(*ways_in, ~self.formed[vertex]).with_name("one parent")

    def _add_connectivity(self, edges: list[int]) -> None:
        for edge in self.clock.checking(edges):
            tail = self.tail[edge]
            if tail != ROOT:
                constraint = self.cp.add_implication(self.taken[edge], self.formed[tail])
                constraint.with_name("connectivity")

    def _add_targets(self) -> None:
        for terminal in self.dag.terminals.tolist():
            self.cp.add_bool_or(self.formed[terminal]).with_name("target")

    def _add_leaves(self, edges: list[int]) -> None:
        heads = {self.head[edge] for edge in edges}
        for vertex in sorted(heads.difference(self.dag.terminals.tolist())):
            self.cp.add_bool_or(~self.formed[vertex], *self.out_of[vertex]).with_name("leaf")

    def _add_flow(self, terminal: int, edges: list[int]) -> dict[int, IntVar]:
        """Send one unit from the root to the terminal. Return its flows, by edge."""
        heads = {self.head[edge] for edge in edges}
        is_one_path = len(heads) == len(edges)  # as no vertex has two ways in
        if is_one_path:
            path = {edge: self.taken[edge] for edge in edges}
            self.cp.add_bool_and(path.values()).with_name("flow balance")
            return path

        flow = {}
        for edge in self.clock.checking(edges):
            if self._is_shared[edge]:
                flow[edge] = self.cp.new_bool_var("")
                self.cp.add_implication(flow[edge], self.taken[edge]).with_name("flow on edge")
            else:
                flow[edge] = self.taken[edge]
        arriving = _by(self.head, flow)
        leaving = _by(self.tail, flow)
        for vertex in self.clock.checking(arriving):
            onward = 1 if vertex == terminal else LinearExpr.sum(leaving[vertex])
            self.cp.add(LinearExpr.sum(arriving[vertex]) == onward).with_name("flow balance")
        return flow

    def hint(self, edges: np.ndarray) -> None:
        """Start the search from a known subtree. Call it before any limit adds variables."""
        true = set()
        for flow, path in zip(self.flow, self.dag.paths(edges), strict=True):
            for edge in path:
                if edge in flow:  # a reduction may have ruled it out since
                    variables = flow[edge], self.taken[edge], self.formed[self.head[edge]]
                    true |= {variable.index for variable in variables}
        indices = range(len(self.cp.proto.variables))
        self.cp.proto.solution_hint.vars.extend(indices)
        self.cp.proto.solution_hint.values.extend([int(index in true) for index in indices])

    def chosen(self, values: Sequence[int]) -> np.ndarray:
        """Return the edges that a solution takes, given the values of all its variables."""
        edges = [edge for edge, taken in self.taken.items() if values[taken.index]]
        return np.array(edges, np.int64)

    def minimize(self, weights: Sequence[int]) -> None:
        """Set the objective, with a weight for each of `edges`."""
        self.cp.minimize(LinearExpr.weighted_sum(list(self.taken.values()), weights))


def _by(end: dict[int, int], variables: dict[int, IntVar]) -> dict[int, list[IntVar]]:
    """Group the variables of edges by one end of the edge."""
    grouped = defaultdict(list)
    for edge, variable in variables.items():
        grouped[end[edge]].append(variable)
    return grouped
