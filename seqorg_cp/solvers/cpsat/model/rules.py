"""The model as a user's rule sees it: variables by the names of elements and targets."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import networkx as nx
import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ....problem.constraints import Rule
from ....problem.errors import InputError, unknown, users_code
from ....problem.groups import Group, Step
from ....problem.instance import Instance
from ....problem.numbers import EXACT_LIMIT, Number
from ....problem.parsing.fields import as_element, as_group, as_number
from ..graph.dag import StepGraph
from .limits import add_limit
from .tree import TreeModel


class Model:
    """The CP-SAT model of an instance. A `Rule`'s `encode` receives it.

    `cp` is the CpModel: add variables and constraints to it, or set an integer objective.
    Asking for a step or group that no organization can use gives a variable fixed at 0.
    Every proof is on all of H. A rule with a plain check is also given parts of H, to search in.
    """

    def __init__(self, tree: TreeModel, graph: StepGraph, edges: Sequence[int]) -> None:
        """Show all of `edges`. Those that the tree model has ruled out are fixed at 0."""
        self.instance: Instance = graph.instance
        self.cp: CpModel = tree.cp
        self._tree, self._never = tree, tree.cp.new_constant(0)
        dag = tree.dag
        groups = {
            vertex: graph.group(vertex) for vertex in [0, *np.unique(dag.head[edges]).tolist()]
        }
        self._vertices = {group: vertex for vertex, group in groups.items()}
        tails = dag.tail[edges].tolist()
        self._edges = {(groups[t], dag.adds(e)[0]): e for e, t in zip(edges, tails, strict=True)}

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
        return {step: self._tree.taken.get(e, self._never) for step, e in self._edges.items()}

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
        priced = ((variable, [as_number(price, "a price")]) for variable, price in terms)
        add_limit(self.cp, priced, as_number(limit, "the limit"))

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


def apply_rules(tree: TreeModel, graph: StepGraph, edges: Sequence[int]) -> list[Rule]:
    """Encode the rules over these edges. Return those that added more than an objective."""
    if not graph.instance.rules:
        return []
    model, constraining = Model(tree, graph, edges), []
    for rule in graph.instance.rules:
        earlier, constraints = _objective(tree.cp), len(tree.cp.proto.constraints)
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
        elif sets_objective and abs(tree.cp.proto.objective.offset) >= EXACT_LIMIT:
            fault = "adds 2^53 or more to its objective, which CP-SAT would round: leave that out"
        if fault:
            raise InputError(f'the rule "{rule}" {fault}')
        if len(tree.cp.proto.constraints) > constraints:
            constraining.append(rule)
    return constraining


def _objective(cp: CpModel) -> str:
    return f"set: {cp.proto.objective}" if cp.proto.has_objective() else ""
