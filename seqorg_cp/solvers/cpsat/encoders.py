"""The built-in constraints in CP-SAT's terms. Their plain checks are never used here."""

from collections import defaultdict
from functools import singledispatch

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from ...problem.constraints import (
    Before,
    Budget,
    Connected,
    Constraint,
    Forbid,
    MaxBranchPoints,
    MaxFanout,
    MaxLayers,
    MaxPathCost,
    Require,
    Rule,
    StepFilter,
)
from ...problem.limit import Limit
from ..steiner.dag import StepGraph
from .limits import DEFINITION, add_limit, encode_limit
from .subsets import SubsetGraph
from .tree import TreeModel


def allowed_edges(graph: SubsetGraph) -> np.ndarray:
    """Mark the edges of H that the cost, forbid, before and connected leave in."""
    allowed = np.isfinite(graph.dag.cost)
    index = {name: place for place, name in enumerate(graph.instance.elements)}
    for constraint in graph.instance.constraints:
        match constraint:
            case Forbid(group):
                allowed &= graph.masks[graph.head] != graph.mask(group)
            case Before(first, then):
                holds_later = graph.masks[graph.tail] & graph.bit[then] != 0
                allowed &= ~(holds_later & (graph.added == index[first]))
            case Connected(links):
                linked = np.zeros(len(index), graph.masks.dtype)
                for one, other in links:
                    linked[index[one]] |= graph.bit[other]
                    linked[index[other]] |= graph.bit[one]
                groups = graph.masks[graph.tail]
                allowed &= (groups == 0) | (groups & linked[graph.added] != 0)
    return allowed


def encode_built_in(tree: TreeModel, graph: StepGraph) -> None:
    for constraint in graph.instance.constraints:
        if not isinstance(constraint, StepFilter | Rule):
            encode(constraint, tree, graph)


@singledispatch
def encode(constraint: Constraint, tree: TreeModel, graph: StepGraph) -> None:
    """Add a constraint that does more than remove edges."""
    raise NotImplementedError(f"no encoding of {constraint.kind}")


@encode.register
def _require(constraint: Require, tree: TreeModel, graph: StepGraph) -> None:
    """Make some target's path go through the group."""
    vertex = graph.vertex(constraint.group)
    entering = [edge for edge, head in tree.head.items() if head == vertex]
    tree.cp.add_bool_or(flow[edge] for flow in tree.flow for edge in entering if edge in flow)
    tree.cp.add_bool_or(tree.taken[edge] for edge in entering)


@encode.register
def _max_fanout(constraint: MaxFanout, tree: TreeModel, graph: StepGraph) -> None:
    for vertex, edges in _ways_out(tree, graph.sizes >= 2).items():
        if len(edges) > constraint.limit:
            taken = LinearExpr.sum([tree.taken[edge] for edge in edges])
            tree.cp.add(taken <= constraint.limit * tree.formed[vertex])


@encode.register
def _max_branch_points(constraint: MaxBranchPoints, tree: TreeModel, graph: StepGraph) -> None:
    branching, _ = _forks(tree, _ways_out(tree, graph.sizes >= 2))
    tree.cp.add(LinearExpr.sum(branching) <= min(constraint.limit, len(branching)))


@encode.register
def _max_layers(constraint: MaxLayers, tree: TreeModel, graph: StepGraph) -> None:
    """A layer ends where a path enters a target, or leaves a fork that is no target."""
    is_target = np.zeros(len(graph.sizes), bool)
    is_target[tree.dag.terminals] = True
    _, forks_left = _forks(tree, _ways_out(tree, (graph.sizes >= 1) & ~is_target))
    for flow, left in zip(tree.flow, forks_left, strict=True):
        ends = [*left, *(on_path for edge, on_path in flow.items() if is_target[tree.head[edge]])]
        tree.cp.add(LinearExpr.sum(ends) <= min(constraint.limit, len(ends)))


@encode.register
def _limit(constraint: Limit, tree: TreeModel, graph: StepGraph) -> None:
    ways = _ways_out(tree, graph.sizes >= 1)
    encode_limit(constraint, tree, graph, lambda v: next(iter(_forks(tree, {v: ways[v]})[0]), None))


def _forks(tree: TreeModel, ways: dict[int, list[int]]) -> tuple[list[IntVar], list[list[IntVar]]]:
    """Return a Boolean per given vertex, true at least if it forks, and per target one for each
    edge out of such a vertex, true at least if the target's path leaves a fork by it.

    A formed vertex forks, or has a sole edge out that every target through it takes. Said per
    target, this gives a far better bound than a big M on the number of edges.
    """
    cp, branching = tree.cp, []
    forks_left: list[list[IntVar]] = [[] for _ in tree.flow]
    for vertex, edges in tree.clock.checking(ways.items()):
        passing = [t for t, flow in enumerate(tree.flow) if not flow.keys().isdisjoint(edges)]
        if len(edges) < 2 or len(passing) < 2:
            continue
        branching.append(branches := cp.new_bool_var(""))
        sole = {edge: cp.new_bool_var("") for edge in edges}
        cp.add_at_most_one(*sole.values(), branches, ~tree.formed[vertex]).with_name(DEFINITION)
        for edge in edges:
            cp.add_bool_or(~tree.taken[edge], sole[edge], branches).with_name(DEFINITION)
        for target in passing:
            flow = tree.flow[target]
            forks_off = {edge: cp.new_bool_var("") for edge in edges if edge in flow}
            forks_left[target] += forks_off.values()
            cp.add_at_most_one(*forks_off.values(), ~branches)
            for edge, fork in forks_off.items():
                cp.add_bool_or(~flow[edge], sole[edge], fork).with_name(DEFINITION)
    return branching, forks_left


@encode.register
def _max_path_cost(constraint: MaxPathCost, tree: TreeModel, graph: StepGraph) -> None:
    _limit_sums(tree, graph, tree.flow, constraint)


@encode.register
def _budget(constraint: Budget, tree: TreeModel, graph: StepGraph) -> None:
    _limit_sums(tree, graph, [tree.taken], constraint)


def _limit_sums(tree: TreeModel, graph: StepGraph, sums: list, on: Budget | MaxPathCost) -> None:
    cost, edges = on.cost or graph.instance.cost, tree.clock.checking(tree.edges)
    prices = {edge: cost(*graph.step(tree.dag, edge)) for edge in edges}  # exact, unlike the Dag's
    for terms in tree.clock.checking(sums):
        add_limit(tree.cp, ((taken, prices[edge]) for edge, taken in terms.items()), on.limit)


def _ways_out(tree: TreeModel, is_counted: np.ndarray) -> dict[int, list[int]]:
    ways = defaultdict(list)
    for edge, tail in tree.tail.items():
        if is_counted[tail]:
            ways[tail].append(edge)
    return ways
