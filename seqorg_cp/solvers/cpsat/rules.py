"""The model as a user's rule sees it: variables by the names of elements and targets."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import networkx as nx
import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...problem.errors import InputError
from ...problem.groups import Group, Step
from ...problem.instance import Instance
from ...problem.numbers import Number
from ...problem.parsing.fields import as_element, as_group, as_number, as_target_name
from ..steiner.dag import ROOT, StepGraph
from .sums import DEFINITION, add_limit
from .tree import TreeModel

_ABSENT = -1  # the vertex or edge for what no organization can use


class Model:
    """The CP-SAT model of an instance. A `Rule`'s `encode` receives it.

    `cp` is the CpModel: add variables and constraints to it, or set an integer objective.
    Hints and search strategies work, and assumptions hold like constraints.
    Asking for a step or group that no organization can use gives a variable fixed at 0.
    A target is given by its name, or as the set of its elements.
    Every proof is on all of H. A rule with a plain check is also given parts of H, to search in.
    """

    def __init__(
        self,
        tree: TreeModel,
        graph: StepGraph,
        edges: Sequence[int],
        check_time: Callable[[], None],
    ) -> None:
        """Show all of `edges`. Those that the tree model has ruled out are fixed at 0."""
        self.instance: Instance = graph.instance
        self.cp: CpModel = tree.cp
        self._tree = tree
        self._check_time = check_time
        self._never = tree.cp.new_constant(0)
        self._defined: dict[object, IntVar] = {}  # the variables that are made when asked for

        dag = tree.dag
        vertices = [ROOT, *np.unique(dag.head[edges]).tolist()]
        groups = {vertex: graph.group(vertex) for vertex in tree.clock.checking(vertices)}
        self._vertices = {group: vertex for vertex, group in groups.items()}
        self._edges: dict[Step, int] = {}
        for edge, tail in tree.clock.checking(zip(edges, dag.tail[edges].tolist(), strict=True)):
            (element,) = dag.adds(edge)
            self._edges[groups[tail], element] = edge

    @cached_property
    def graph(self) -> nx.DiGraph:
        """H on frozensets. An edge has its `element`, its `weight` and its variable `taken`."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self._vertices)
        for (group, element), taken in self.steps.items():
            self._check_time()
            weight = self.instance.cost(group, element)
            graph.add_edge(group, group | {element}, element=element, weight=weight, taken=taken)
        return graph

    @cached_property
    def steps(self) -> dict[Step, IntVar]:
        """The variable of every step, by (group, element)."""
        return {step: self._tree.taken.get(e, self._never) for step, e in self._edges.items()}

    def step(self, group: Iterable[str], element: str) -> IntVar:
        """Return the variable for "the element is added to the group"."""
        return self.steps.get(self._step(group, element), self._never)

    def formed(self, group: Iterable[str]) -> IntVar:
        """Return the variable for "the group is formed"."""
        vertex = self._vertex(group, "formed()")
        if vertex == ROOT:
            return self.cp.new_constant(1)
        return self._tree.formed.get(vertex, self._never)

    def is_fork(self, group: Iterable[str]) -> IntVar:
        """Return the variable for "the group is formed, and has two or more steps out"."""
        vertex = self._vertex(group, "is_fork()")
        ways = self._tree.out_of.get(vertex, [])
        if len(ways) < 2:
            return self._never
        if vertex not in self._defined:
            fork = self._defined[vertex] = self.cp.new_bool_var("")
            most = min(len(ways), len(self.instance.targets))
            self.cp.add(LinearExpr.sum(ways) >= 2 * fork).with_name(DEFINITION)
            self.cp.add(LinearExpr.sum(ways) <= 1 + (most - 1) * fork).with_name(DEFINITION)
        return self._defined[vertex]

    def passes(self, target: str | Iterable[str], group: Iterable[str]) -> IntVar:
        """Return the variable for "the group is a prefix of that target's order"."""
        target = as_target_name(target, self.instance.groups)
        flow = self._flow(target)
        vertex = self._vertex(group, "passes()")
        if vertex == ROOT:
            return self.cp.new_constant(1)
        first, end = np.searchsorted(self._tree.dag.head, [vertex, vertex + 1]).tolist()
        ways = [flow[edge] for edge in range(first, end) if edge in flow]
        if len(ways) < 2:
            return ways[0] if ways else self._never
        if (target, vertex) not in self._defined:
            passing = self._defined[target, vertex] = self.cp.new_bool_var("")
            self.cp.add_exactly_one(*ways, ~passing).with_name(DEFINITION)
        return self._defined[target, vertex]

    def on_path(self, target: str | Iterable[str], group: Iterable[str], element: str) -> IntVar:
        """Return the variable for "this step is in the order of that target"."""
        edge = self._edges.get(self._step(group, element), _ABSENT)
        return self._flow(target).get(edge, self._never)

    @property
    def cost(self) -> LinearExpr:
        """The total cost, for integer costs."""
        return self._priced(self._tree.taken)

    def path_cost(self, target: str | Iterable[str]) -> LinearExpr:
        """Return the cost of one target's order, for integer costs."""
        return self._priced(self._flow(target))

    def add_limit(self, terms: Iterable[tuple[IntVar, Number]], limit: Number) -> None:
        """Limit a sum of (Boolean, price) terms whose prices need not be integers."""
        priced = ((variable, as_number(price, "a price")) for variable, price in terms)
        add_limit(self.cp, priced, as_number(limit, "the limit"))

    def _vertex(self, group: Iterable[str], what: str) -> int:
        if isinstance(group, frozenset) and group in self._vertices:  # checking names takes time
            return self._vertices[group]
        return self._vertices.get(as_group(group, what, self.instance.weights), _ABSENT)

    def _step(self, group: Iterable[str], element: str) -> tuple[Group, str]:
        known = self.instance.weights
        return as_group(group, "the step", known), as_element(element, "the step", known)

    def _flow(self, target: str | Iterable[str]) -> dict[int, IntVar]:
        groups = self.instance.groups
        group = groups[as_target_name(target, groups)]
        return self._tree.flow[self.instance.targets.index(group)] if group else {}

    def _priced(self, variables: dict[int, IntVar]) -> LinearExpr:
        steps = [step for step, edge in self._edges.items() if edge in variables]
        prices = [self.instance.cost(*step) for step in steps]
        if any(price != int(price) for price in prices):
            raise InputError("these costs are not integers: use model.add_limit, or scale them")
        return LinearExpr.weighted_sum(list(variables.values()), [int(p) for p in prices])
