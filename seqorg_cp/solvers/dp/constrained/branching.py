"""Branch and bound (Land and Doig, 1960) from the tables' bound to the optimum.

The tables range over more than the organizations: a tree of theirs may form a group twice, or pass
a limit by what rounding took off. So their value is a bound, and it is the optimum if the tree that
is read back does neither. Otherwise some of its edges *clash*: no organization takes them all. Each
organization then lacks a first one of them, and that divides the search into parts.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from ....problem.errors import SolverError
from ....problem.groups import Order
from ....problem.numbers import EXACT_LIMIT, differ, is_within, past_rounding, show
from ....problem.organization import Organization, untangle
from ....problem.tolerances import SHORT_SUM_ERROR
from ...incumbent import Incumbent
from .graph import Graph
from .root import Choice, Root
from .tables import Tables


class _Step(NamedTuple):
    """An edge of a tree that was read back."""

    path: tuple[int, ...]  # the edges from the root, with this one last
    order: Order
    head: int


def search(tables: Tables, incumbent: Incumbent) -> int:
    """Offer the optimum to `incumbent`, if there is one, and return how many parts it took.

    Invariant: every organization that costs less than the known one lies in a queued part, that is,
    it takes none of that part's removed edges; and it costs at least that part's bound.
    """
    tickets, duals, parts = count(), None, 0
    queue: list[tuple[float, int, frozenset[int]]] = [(0, 0, frozenset())]

    def report(bound: float) -> None:
        least = min(bound, incumbent.cost, *(each[0] for each in queue[:1]))
        incumbent.raise_bound(past_rounding(least), "dp")

    while queue and queue[0][0] < _to_beat(incumbent):
        report(queue[0][0])
        tables.do_without(removed := heapq.heappop(queue)[2])
        root, parts = Root(tables, duals), parts + 1
        duals = root.duals
        if (choice := root.cheapest(_to_beat(incumbent), report)) is None:
            continue
        steps = list(_read_back(tables, choice))
        targets = [each.order for each in steps if tables.graph.is_target[each.head]]
        if not (clash := _formed_twice(steps) or _over_a_limit(steps, tables.graph)):
            cost = incumbent.offer(incumbent.instance.name_orders(targets), "dp").cost
            if differ(cost, int(choice.cost) if root.is_integral else choice.cost):
                raise SolverError(f"dp says {show(choice.cost)}, but its orders cost {show(cost)}")
            continue
        incumbent.offer_if_feasible(incumbent.instance.name_orders(untangle(targets)), "dp")
        for edge in clash:  # among equal bounds the newest goes first, to reach a true tree soon
            heapq.heappush(queue, (choice.cost, -next(tickets), removed | {edge}))
            removed |= set(tables.graph.ways_into(tables.graph.head[edge])) - {edge}
    return parts


def _to_beat(incumbent: Incumbent) -> float:
    """The tables' floats may sum to a little less than the same tree's exact cost."""
    is_exact = isinstance(incumbent.cost, int) and incumbent.cost < EXACT_LIMIT
    return incumbent.cost if is_exact else incumbent.cost * (1 - SHORT_SUM_ERROR)


def _read_back(tables: Tables, choice: Choice) -> Iterator[_Step]:
    graph = tables.graph
    pending = [(_Step((), (), 0), *branch) for branch in choice.branches]
    for above, edge, label in pending:
        yield (step := _Step((*above.path, edge), above.order + graph.adds(edge), graph.head[edge]))
        pending += [(step, *branch) for branch in tables.branches(label)]


def _formed_twice(steps: list[_Step]) -> list[int]:
    """Return two edges into the smallest group that is formed twice.

    They differ: a vertex takes each edge once, so their tail would be a smaller such group.
    """
    ways = defaultdict(list)
    for step in sorted(steps, key=lambda step: len(step.order)):
        ways[step.head].append(step.path[-1])
    return next((edges[:2] for edges in ways.values() if len(edges) > 1), [])


def _over_a_limit(steps: list[_Step], graph: Graph) -> list[int]:
    """Return edges whose exact prices are over a limit. Only rounding leaves any.

    For a limit on each order that is a whole path: a part of its edges could lie on several orders.
    """
    instance = graph.instance
    if own := [each for each in instance.limits if each.per_group]:
        orders = instance.name_orders(each.order for each in steps)
        if not all(each.holds(Organization(orders, instance.cost)) for each in own):
            return [each.path[-1] for each in steps]  # what a group uses can hang on any edge
    for limit in graph.limits:
        if limit.per_step is None:
            continue
        price = {each.path[-1]: limit.per_step(each.order[:-1], each.order[-1]) for each in steps}
        for edges in [each.path for each in steps] if limit.per_order else [tuple(price)]:
            if is_within(map(price.__getitem__, edges), limit.most):
                continue
            if limit.per_order:
                return list(edges)
            dearest = sorted(edges, key=price.__getitem__, reverse=True)
            while not is_within(map(price.__getitem__, dearest[:-1]), limit.most):
                dearest.pop()
            return dearest
    return []
