"""A limit by the sums that it states, over the steps and the formed groups.

A group's amount may depend on two counts: its steps out, and the targets through it. So a vertex
gets a Boolean for each *state*, a value of those counts that its amount does depend on. The
encoding is exact. It asks for the amounts itself, once per step and per pair of counts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ortools.sat.python.cp_model import IntVar, LinearExpr

from ...problem.constraints import SumLimit
from ...problem.groups import Group
from ...problem.numbers import Number
from ...problem.sums import Formed, Sum
from ..steiner.dag import StepGraph
from .forks import add_forks, ways_out
from .sums import DEFINITION, add_limit
from .tree import TreeModel

Term = tuple[IntVar, Number]
FlowsIn = dict[int, list[IntVar]]  # into one vertex, by target
States = dict[Number, list[IntVar]]  # by amount


class _Counts(NamedTuple):
    """In a state, a count that makes no difference is 0."""

    out: int
    through: int


def encode_limit(limit: SumLimit, tree: TreeModel, graph: StepGraph) -> None:
    for stated in limit.sums(graph.instance.cost):
        for each in stated.spelt_out(graph.instance.targets):
            _encode_sum(each, tree, graph)


def _encode_sum(stated: Sum, tree: TreeModel, graph: StepGraph) -> None:
    counted_edges = tree.flow if stated.per_order else [tree.taken]
    sums: list[list[Term]] = [[] for _ in counted_edges]
    if stated.per_step:
        for edge in tree.clock.checking(tree.edges):
            amount = stated.per_step(*graph.step(tree.dag, edge))
            for terms, variables in zip(sums, counted_edges, strict=True):
                if edge in variables:
                    terms.append((variables[edge], amount))
    if stated.per_group:
        edges_out = ways_out(tree, graph.sizes >= 1)
        for vertex, flows_in in tree.clock.checking(_flows_into_each(tree).items()):
            group = graph.group(vertex)
            states = _states(stated.per_group, tree, vertex, group, flows_in, edges_out[vertex])
            if stated.per_order:
                for target, ways_in in flows_in.items():
                    sums[target] += _on_one_order(tree, states, ways_in)
            else:
                sums[0] += [(state, amount) for amount in states for state in states[amount]]
    for terms in sums:
        add_limit(tree.cp, terms, stated.most)


def _flows_into_each(tree: TreeModel) -> dict[int, FlowsIn]:
    by_vertex: dict[int, FlowsIn] = defaultdict(lambda: defaultdict(list))
    for target, flow in enumerate(tree.flow):
        for edge, variable in flow.items():
            by_vertex[tree.head[edge]][target].append(variable)
    return by_vertex


def _states(
    per_group: Callable[[Formed], Number],
    tree: TreeModel,
    vertex: int,
    group: Group,
    flows_in: FlowsIn,
    edges: list[int],
) -> States:
    """One Boolean is true if the vertex is formed, and that has its amount. `edges` leave it."""
    is_target = vertex in tree.dag.terminals
    amounts = {}
    for through in range(1, len(flows_in) + 1):
        going_on = through - is_target
        for out in range(min(going_on, 1), min(going_on, len(edges)) + 1):
            amounts[_Counts(out, through)] = per_group(Formed(group, is_target, out, through))
    if len(set(amounts.values())) == 1:  # as it mostly is
        _, amount = amounts.popitem()
        return {amount: [tree.formed[vertex]]}

    by_out = _ignoring("through", amounts)
    by_through = None if by_out else _ignoring("out", amounts)
    table = by_out or by_through or amounts
    cp = tree.cp
    states = {counts: cp.new_bool_var("") for counts in table}
    cp.add_exactly_one(*states.values(), ~tree.formed[vertex]).with_name(DEFINITION)

    def define(count_by_state: list[int], counted: list[IntVar]) -> None:
        count = LinearExpr.weighted_sum(list(states.values()), count_by_state)
        cp.add(count == LinearExpr.sum(counted)).with_name(DEFINITION)

    out_matters = not by_through
    through_matters = not by_out
    if out_matters:
        define([counts.out for counts in states], [tree.taken[edge] for edge in edges])
    if through_matters:
        arriving = [way for ways_in in flows_in.values() for way in ways_in]
        define([counts.through for counts in states], arriving)
    if out_matters:  # this adds nothing but a better LP bound
        forking = [state for counts, state in states.items() if counts.out >= 2]
        for is_fork in add_forks(tree, {vertex: edges}).is_fork:
            cp.add(is_fork == sum(forking)).with_name(DEFINITION)

    by_amount = defaultdict(list)
    for counts, state in states.items():
        by_amount[table[counts]].append(state)
    return by_amount


def _ignoring(count: str, amounts: dict[_Counts, Number]) -> dict[_Counts, Number] | None:
    """Return the amounts by the other count alone, or None if they depend on this one."""
    table: dict[_Counts, Number] = {}
    for counts, amount in amounts.items():
        state = counts._replace(**{count: 0})
        if table.get(state, amount) != amount:
            return None
        table[state] = amount
    return table


def _on_one_order(tree: TreeModel, states: States, ways_in: list[IntVar]) -> Iterator[Term]:
    """Yield the terms for a vertex in one target's sum: it pays the amount if it passes."""
    if len(states) == 1:
        (amount,) = states
        yield from ((way, amount) for way in ways_in)
        return
    pays = {amount: tree.cp.new_bool_var("") for amount in states}
    tree.cp.add(sum(pays.values()) == LinearExpr.sum(ways_in)).with_name(DEFINITION)
    for amount, variable in pays.items():
        tree.cp.add_bool_or(~variable, *states[amount]).with_name(DEFINITION)
        yield variable, amount
