"""The model as a user's rule sees it: variables by the names of elements and targets."""

from collections.abc import Iterable
from functools import cached_property

import networkx as nx
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ....problem.constraints import Rule
from ....problem.errors import InputError, unknown, users_code
from ....problem.groups import Group, Step
from ....problem.instance import Instance
from ....problem.numbers import Number
from ....problem.parsing.fields import as_element, as_group, as_number
from ..graph.subsets import SubsetGraph
from .tree import TreeModel


class Model:
    """The CP-SAT model of an instance, on all of H. A `Rule`'s `encode` receives it.

    `cp` is the CpModel: add variables and constraints to it, or set an integer objective.
    Asking for a step or group that no organization can use gives a variable fixed at 0.
    """

    def __init__(self, tree: TreeModel, graph: SubsetGraph) -> None:
        self.instance: Instance = graph.instance
        self.cp: CpModel = tree.cp
        self._tree, self._never = tree, tree.cp.new_constant(0)
        self._vertices = {graph.group(vertex): vertex for vertex in [0, *tree.formed]}
        groups = {vertex: group for group, vertex in self._vertices.items()}
        self._edges = {(groups[tree.tail[e]], tree.dag.adds(e)[0]): e for e in tree.edges}

    @cached_property
    def graph(self) -> nx.DiGraph:
        """H on frozensets. An edge has its `element`, its `weight` and its variable `taken`."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self._vertices)
        for (group, element), taken in self.steps.items():
            weight = self.instance.cost(group, element)
            graph.add_edge(group, group | {element}, element=element, weight=weight, taken=taken)
        return graph

    @cached_property
    def steps(self) -> dict[Step, IntVar]:
        """The variable of every step, by (group, element)."""
        return {step: self._tree.taken[edge] for step, edge in self._edges.items()}

    def step(self, group: Iterable[str], element: str) -> IntVar:
        """Return the variable for "the element is added to the group"."""
        return self.steps.get(self._step(group, element), self._never)

    def formed(self, group: Iterable[str]) -> IntVar:
        """Return the variable for "the group is formed"."""
        members = as_group(group, "formed()", self.instance.weights)
        if not members:
            return self.cp.new_constant(1)
        return self._tree.formed.get(self._vertices.get(members, -1), self._never)

    def on_path(self, target: str, group: Iterable[str], element: str) -> IntVar:
        """Return the variable for "this step is in the order of that target"."""
        edge = self._edges.get(self._step(group, element), -1)
        return self._flow(target).get(edge, self._never)

    @property
    def cost(self) -> LinearExpr:
        """The total cost, for integer costs."""
        return self._priced(self._tree.taken)

    def path_cost(self, target: str) -> LinearExpr:
        """Return the cost of one target's order, for integer costs."""
        return self._priced(self._flow(target))

    def add_limit(self, terms: Iterable[tuple[IntVar, Number]], limit: Number) -> None:
        """Limit a sum of (Boolean, price) terms whose prices need not be integers."""
        pairs = list(terms)
        prices = [as_number(price, "a price") for _, price in pairs]
        self._tree.add_limit([each for each, _ in pairs], prices, as_number(limit, "the limit"))

    def _step(self, group: Iterable[str], element: str) -> tuple[Group, str]:
        known = self.instance.weights
        return as_group(group, "the step", known), as_element(element, "the step", known)

    def _flow(self, target: str) -> dict[int, IntVar]:
        if target not in self.instance.groups:
            raise unknown("target", target, self.instance.groups)
        group = self.instance.groups[target]
        return self._tree.flow[self.instance.targets.index(group)] if group else {}

    def _priced(self, variables: dict[int, IntVar]) -> LinearExpr:
        prices = [self.instance.cost(*s) for s, edge in self._edges.items() if edge in variables]
        if any(price != int(price) for price in prices):
            raise InputError("these costs are not integers: use model.add_limit, or scale them")
        return LinearExpr.weighted_sum(list(variables.values()), [int(p) for p in prices])


def apply_rules(rules: list[Rule], tree: TreeModel, graph: SubsetGraph) -> None:
    model = Model(tree, graph)
    for rule in rules:
        earlier = _objective(tree.cp)
        with users_code(rule.encode):
            returned = rule.encode(model)
        sets_objective = _objective(tree.cp) != earlier
        fault = ""
        if type(returned).__name__ == "BoundedLinearExpression":
            fault = "returns a condition, which does nothing: pass it to model.cp.add"
        elif tree.cp.proto.has_floating_point_objective():
            fault = "has an objective with fractions, which CP-SAT would round: use integers"
        elif sets_objective and earlier:
            fault = "sets an objective, and so does an earlier rule"
        elif rule.objective and (not sets_objective or tree.cp.proto.objective.scaling_factor < 0):
            fault = "has a plain objective, so its encode must call model.cp.minimize"
        if fault:
            raise InputError(f'the rule "{rule}" {fault}')


def _objective(cp: CpModel) -> str:
    return f"set: {cp.proto.objective}" if cp.proto.has_objective() else ""
