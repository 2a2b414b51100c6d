"""Reads a tree back from the tables, and finds edges of it that no organization takes together."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ....problem.groups import Order
from ....problem.numbers import Number, is_within
from ....problem.organization import Organization
from .graph import ROOT, Graph
from .root import Choice
from .tables import Tables


class Step(NamedTuple):
    """An edge of a tree that was read back."""

    path: tuple[int, ...]  # the edges from the root, with this one last
    order: Order
    head: int

    @property
    def edge(self) -> int:
        return self.path[-1]


def read_back(tables: Tables, choice: Choice) -> Iterator[Step]:
    graph = tables.graph
    start = Step((), (), ROOT)
    pending = [(start, branch) for branch in choice.branches]
    for above, (edge, label) in pending:
        step = Step((*above.path, edge), above.order + graph.adds(edge), graph.head[edge])
        yield step
        pending += [(step, branch) for branch in tables.branches(label)]


def clash_in(steps: list[Step], graph: Graph) -> list[int]:
    """Return edges that clash, or none if the tree is an organization within its limits."""
    return (
        _formed_twice(steps, graph)
        or _over_a_limit_on_groups(steps, graph)
        or _over_a_limit_on_steps(steps, graph)
    )


def _formed_twice(steps: list[Step], graph: Graph) -> list[int]:
    """Return two edges into one group. The dearest such pair raises the bound most.

    If any group is formed twice, the smallest has two different edges: a vertex takes each edge
    once, so their tail would be a smaller such group.
    """
    ways = defaultdict(set)
    for step in steps:
        ways[step.head].add(step.edge)
    pairs = [sorted(edges)[:2] for edges in ways.values() if len(edges) > 1]
    return max(pairs, key=lambda pair: graph.price[pair].min(), default=[])


def _over_a_limit_on_groups(steps: list[Step], graph: Graph) -> list[int]:
    """Return all edges if rounding hid a breach: what a group uses can hang on any of them."""
    limits = [limit for limit in graph.limits if limit.per_group and not limit.is_exact]
    if not limits:
        return []
    instance = graph.instance
    organization = Organization(instance.name_orders(step.order for step in steps), instance.cost)
    if all(limit.is_kept_by(organization) for limit in limits):
        return []
    return [step.edge for step in steps]


def _over_a_limit_on_steps(steps: list[Step], graph: Graph) -> list[int]:
    """Return edges whose exact prices are over a limit. Only rounding leaves any.

    For a limit on each order that is a whole path: a part of its edges could lie on several orders.
    """
    for limit in graph.limits:
        if limit.per_step is None:
            continue
        price = {step.edge: limit.per_step(step.order[:-1], step.order[-1]) for step in steps}
        summed = [step.path for step in steps] if limit.per_order else [tuple(price)]
        for edges in summed:
            if is_within(map(price.__getitem__, edges), limit.most):
                continue
            if limit.per_order:
                return list(edges)
            return _fewest_over(edges, price, limit.most)
    return []


def _fewest_over(edges: tuple[int, ...], price: dict[int, Number], most: Number) -> list[int]:
    dearest = sorted(edges, key=price.__getitem__, reverse=True)
    while not is_within(map(price.__getitem__, dearest[:-1]), most):
        dearest.pop()
    return dearest
