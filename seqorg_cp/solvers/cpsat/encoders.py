"""The built-in constraints in CP-SAT's terms. Their plain checks are never used here.

A constraint on single steps removes edges before the model is built. A limit is encoded by the
sums that it states, unless it has a function here. These are stronger or smaller, and as they do
not use the sums, the plain model also checks those. All the encodings are exact.
"""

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
    MaxAdditions,
    MaxBranchPoints,
    MaxFanout,
    MaxLayers,
    MaxPathCost,
    Require,
    Rule,
    StepFilter,
    SumLimit,
)
from ..steiner.dag import StepGraph
from .forks import add_forks, ways_out
from .limits import encode_limit
from .subsets import SubsetGraph
from .sums import add_limit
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
                linked = np.zeros(len(index), graph.masks.dtype)  # by element: its neighbours
                for one, other in links:
                    linked[index[one]] |= graph.bit[other]
                    linked[index[other]] |= graph.bit[one]
                groups = graph.masks[graph.tail]
                has_neighbour = groups & linked[graph.added] != 0
                allowed &= (groups == 0) | has_neighbour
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
    for vertex, edges in ways_out(tree, graph.sizes >= 2).items():
        if len(edges) > constraint.limit:
            taken = LinearExpr.sum([tree.taken[edge] for edge in edges])
            tree.cp.add(taken <= constraint.limit * tree.formed[vertex])


@encode.register
def _max_branch_points(constraint: MaxBranchPoints, tree: TreeModel, graph: StepGraph) -> None:
    is_fork = add_forks(tree, ways_out(tree, graph.sizes >= 2)).is_fork
    _add_at_most(tree, is_fork, constraint.limit)


@encode.register
def _max_layers(constraint: MaxLayers, tree: TreeModel, graph: StepGraph) -> None:
    """A layer ends where a path enters a target, or leaves a fork that is no target."""
    is_target = np.zeros(len(graph.sizes), bool)
    is_target[tree.dag.terminals] = True
    forks = add_forks(tree, ways_out(tree, (graph.sizes >= 1) & ~is_target))
    for flow, forks_left in zip(tree.flow, forks.left_by, strict=True):
        targets_entered = [flow[edge] for edge in flow if is_target[tree.head[edge]]]
        _add_at_most(tree, forks_left + targets_entered, constraint.limit)


@encode.register
def _max_additions(constraint: MaxAdditions, tree: TreeModel, graph: StepGraph) -> None:
    steps_by_element = defaultdict(list)
    for edge, taken in tree.clock.checking(tree.taken.items()):
        (element,) = tree.dag.adds(edge)
        steps_by_element[element].append(taken)
    for steps in steps_by_element.values():
        _add_at_most(tree, steps, constraint.limit)


@encode.register
def _max_path_cost(constraint: MaxPathCost, tree: TreeModel, graph: StepGraph) -> None:
    _limit_costs(constraint, tree, graph, tree.flow)


@encode.register
def _budget(constraint: Budget, tree: TreeModel, graph: StepGraph) -> None:
    _limit_costs(constraint, tree, graph, [tree.taken])


encode.register(SumLimit, encode_limit)


def _add_at_most(tree: TreeModel, booleans: list[IntVar], limit: int) -> None:
    most = min(limit, len(booleans))  # the limit itself may be too large for CP-SAT
    tree.cp.add(LinearExpr.sum(booleans) <= most)


def _limit_costs(
    constraint: Budget | MaxPathCost,
    tree: TreeModel,
    graph: StepGraph,
    sums: list[dict[int, IntVar]],
) -> None:
    """Each sum has a Boolean by edge. The prices are exact, which the Dag's floats may not be."""
    cost = constraint.cost or graph.instance.cost
    prices = {edge: cost(*graph.step(tree.dag, edge)) for edge in tree.clock.checking(tree.edges)}
    for variables in tree.clock.checking(sums):
        terms = ((variable, prices[edge]) for edge, variable in variables.items())
        add_limit(tree.cp, terms, constraint.limit)
