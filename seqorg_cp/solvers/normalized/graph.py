"""The problem graph H of Voronin and Mishin (2003), Definition 4.1.

A group is a set of elements, and P(g, a) is the price of the step that adds the element a to the
group g. H has a vertex for each group inside some target, and an edge (g, g ∪ {a}) of weight
P(g, a) for each step. So a path from the root ∅ to a target is an order of its elements, and paths
that share an edge pay for that step once. By Theorem 4.1 an optimal organization is a lightest
subtree of H that joins ∅ to every target: a minimum Steiner arborescence.

On n elements H has up to 2^n vertices and n·2^(n−1) edges.
"""

import math
from itertools import combinations
from typing import Any

import networkx as nx

from ...problem.groups import Group
from ...problem.instance import Instance
from ...problem.numbers import Number
from ..clock import Clock

ROOT: Group = frozenset()


def in_books_setting(instance: Instance) -> bool:
    """Tell whether first steps are all free and there is no constraint, as in the book.

    Then the two orders of a pair differ only in the price of their second step. Under a table,
    `free_start` still lets a first step be disallowed, so the prices are asked for too.
    """
    return (
        not instance.constraints
        and instance.cost.free_start
        and all(instance.cost(ROOT, element) == 0 for element in instance.elements)
    )


def problem_graph(instance: Instance, symmetric: bool, clock: Clock) -> nx.DiGraph:
    """Return H. An edge has its `weight` and the `element` that it adds.

    In the book's setting a pair has one in-edge. Outside it a pair has both, like any other group.
    """
    filters = instance.step_filters
    one_edge_per_pair = in_books_setting(instance)

    def weight(group: Group, element: str) -> Number:
        """Return P(group, element), or +∞ if a constraint such as `forbid` rules the step out."""
        is_allowed = all(each.allows(group, element) for each in filters)
        return instance.cost(group, element) if is_allowed else math.inf

    graph = nx.DiGraph()
    graph.add_node(ROOT)
    for members in _groups(instance):
        clock.check()
        head = frozenset(members)
        graph.add_node(head)
        if len(members) == 2 and one_edge_per_pair:
            edges = [_edge_into_pair(instance, members[0], members[1], symmetric)]
        else:
            edges = [{"element": a, "weight": weight(head - {a}, a)} for a in members]
        for edge in edges:
            if edge["weight"] != math.inf:
                graph.add_edge(head - {edge["element"]}, head, **edge)
    return graph


def _edge_into_pair(instance: Instance, a: str, b: str, symmetric: bool) -> dict[str, Any]:
    """Return the edge from {a} to {a, b}. It stands for the cheaper `order` of the two.

    First steps are free, so it does not matter which single element the pair hangs from. Its real
    steps are those of `order`, whichever `element` it names.

    If P is known to be `symmetric`, only one is evaluated, as in Corollary 2 to Theorem 4.1.
    """
    orders = [(a, b)] if symmetric else [(a, b), (b, a)]
    priced = [(instance.cost(frozenset([first]), then), (first, then)) for first, then in orders]
    weight, order = min(priced)
    return {"element": b, "weight": weight, "order": order}


def _groups(instance: Instance) -> list[tuple[str, ...]]:
    """Return each vertex but ∅ as its sorted elements, the smaller groups first."""
    groups = {
        members
        for target in instance.targets
        for size in range(1, len(target) + 1)
        for members in combinations(sorted(target), size)
    }
    return sorted(groups, key=lambda members: (len(members), members))
