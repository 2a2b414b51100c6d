"""The model as a user's rule sees it: variables by the names of elements and targets."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np
from ortools.sat.python.cp_model import BoundedLinearExpression, CpModel, IntVar, LinearExpr

from ...problem.calling import users_code
from ...problem.errors import InputError
from ...problem.groups import Group, Step
from ...problem.instance import Instance
from ...problem.numbers import EXACT_LIMIT, Number
from ...problem.parsing.fields import as_element, as_group, as_number, as_target_name
from ...problem.returned import contents, is_lazy
from ..clock import Clock
from ..steiner.dag import StepGraph
from .limits import DEFINITION, add_limit
from .tree import TreeModel


class Model:
    """The CP-SAT model of an instance. A `Rule`'s `encode` receives it.

    `cp` is the CpModel: add variables and constraints to it, or set an integer objective.
    Asking for a step or group that no organization can use gives a variable fixed at 0.
    A target is given by its name, or as the set of its elements.
    Every proof is on all of H. A rule with a plain check is also given parts of H, to search in.
    """

    def __init__(self, tree: TreeModel, graph: StepGraph, edges: Sequence[int]) -> None:
        """Show all of `edges`. Those that the tree model has ruled out are fixed at 0."""
        self.instance: Instance = graph.instance
        self.cp: CpModel = tree.cp
        self._tree, self._never = tree, tree.cp.new_constant(0)
        self._clock, dag = tree.clock, tree.dag
        heads = self._clock.checking(np.unique(dag.head[edges]).tolist())
        groups = {vertex: graph.group(vertex) for vertex in chain([0], heads)}
        self._vertices = {group: vertex for vertex, group in groups.items()}
        self._defined: dict[object, IntVar] = {}
        tails = self._clock.checking(dag.tail[edges].tolist())
        self._edges = {(groups[t], dag.adds(e)[0]): e for e, t in zip(edges, tails, strict=True)}

    @cached_property
    def graph(self) -> nx.DiGraph:
        """H on frozensets. An edge has its `element`, its `weight` and its variable `taken`."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self._vertices)
        for (group, element), taken in self._clock.checking(self.steps.items()):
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
        return self._tree.formed.get(vertex, self._never) if vertex else self.cp.new_constant(1)

    def is_fork(self, group: Iterable[str]) -> IntVar:
        """Return the variable for "the group is formed, and has two or more steps out"."""
        ways = self._tree.out_of.get(vertex := self._vertex(group, "is_fork()"), [])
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
        flow, vertex = self._flow(target), self._vertex(group, "passes()")
        if not vertex:
            return self.cp.new_constant(1)
        edges = range(*np.searchsorted(self._tree.dag.head, [vertex, vertex + 1]).tolist())
        ways = [flow[edge] for edge in edges if edge in flow]
        if len(ways) < 2:
            return ways[0] if ways else self._never
        if (target, vertex) not in self._defined:
            passing = self._defined[target, vertex] = self.cp.new_bool_var("")
            self.cp.add_exactly_one(*ways, ~passing).with_name(DEFINITION)
        return self._defined[target, vertex]

    def on_path(self, target: str | Iterable[str], group: Iterable[str], element: str) -> IntVar:
        """Return the variable for "this step is in the order of that target"."""
        edge = self._edges.get(self._step(group, element), -1)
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
        """Return -1 for a group that no organization can form."""
        if isinstance(group, frozenset) and group in self._vertices:  # checking names takes time
            return self._vertices[group]
        return self._vertices.get(as_group(group, what, self.instance.weights), -1)

    def _step(self, group: Iterable[str], element: str) -> tuple[Group, str]:
        known = self.instance.weights
        return as_group(group, "the step", known), as_element(element, "the step", known)

    def _flow(self, target: str | Iterable[str]) -> dict[int, IntVar]:
        groups = self.instance.groups
        group = groups[as_target_name(target, groups)]
        return self._tree.flow[self.instance.targets.index(group)] if group else {}

    def _priced(self, variables: dict[int, IntVar]) -> LinearExpr:
        prices = [self.instance.cost(*s) for s, edge in self._edges.items() if edge in variables]
        if any(price != int(price) for price in prices):
            raise InputError("these costs are not integers: use model.add_limit, or scale them")
        return LinearExpr.weighted_sum(list(variables.values()), [int(p) for p in prices])


def apply_rules(tree: TreeModel, graph: StepGraph, edges: Sequence[int]) -> None:
    """Encode the rules over these edges."""
    if not graph.instance.rules:
        return
    model, proto = Model(tree, graph, edges), tree.cp.proto
    our_hints = _take_hints(tree.cp)
    for rule in graph.instance.rules:
        earlier = _objective(tree.cp)
        first_constraint = len(proto.constraints)
        try:
            with users_code(rule.encode):
                returned = rule.encode(model)
        finally:
            tree.clock.check()  # a stop inside the rule's code is no error of the rule's
        if proto.assumptions:  # they hold like constraints, and only those can be made soft
            proto.constraints.add().bool_and.literals.extend(proto.assumptions)
            tree.cp.clear_assumptions()
        sets_objective = _objective(tree.cp) != earlier
        fault = ""
        if lost := _lost_in(returned, tree.cp, first_constraint, sets_objective):
            fault = lost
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
    model._clock = Clock()  # a rule may keep the model, to look at it after the solve
    hints = _take_hints(tree.cp) | our_hints  # CP-SAT takes one a variable, and ours fit together
    if hints:
        proto.solution_hint.vars.extend(list(hints))
        proto.solution_hint.values.extend(list(hints.values()))


def _lost_in(returned: object, cp: CpModel, first_constraint: int, sets_objective: bool) -> str:
    """Describe what an `encode` has returned in place of adding it, or return nothing."""
    values = list(contents(returned))
    if any(map(is_lazy, values)):
        return "yields or returns a generator, which does nothing: call model.cp.add in a loop"
    conditions = [each for each in values if isinstance(each, BoundedLinearExpression)]
    has_expression = any(isinstance(each, LinearExpr) for each in values)
    if not conditions and not has_expression:
        return ""
    constraints = cp.proto.constraints
    new = (constraints[index] for index in range(first_constraint, len(constraints)))
    added = [each for each in new if each.name != DEFINITION]
    if not _are_among(conditions, added):
        return "returns a condition, which does nothing: pass it to model.cp.add"
    if has_expression and not added and not sets_objective:
        return "only returns a variable or a sum, which does nothing: constrain it in model.cp"
    return ""


def _are_among(conditions: list[BoundedLinearExpression], constraints: list[Any]) -> bool:
    """Tell whether each condition has been added, as one of these constraints of the proto."""
    scratch = CpModel()
    for condition in conditions:
        scratch.add(condition)
    wanted = {str(each.linear) for each in scratch.proto.constraints}
    present = {str(each.linear) for each in constraints if each.has_linear()}
    return wanted <= present


def _take_hints(cp: CpModel) -> dict[int, int]:
    hints = dict(zip(cp.proto.solution_hint.vars, cp.proto.solution_hint.values, strict=True))
    cp.clear_hints()
    return hints


def _objective(cp: CpModel) -> str:
    return f"set: {cp.proto.objective}" if cp.proto.has_objective() else ""
