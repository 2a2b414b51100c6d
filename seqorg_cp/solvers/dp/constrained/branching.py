"""Branch and bound (Land and Doig, 1960) from the tables' bound to the optimum.

The tables range over more than the organizations: a tree of theirs may form a group twice, or pass
a limit by what rounding took off. So their value is a bound, and it is the optimum if the tree that
is read back does neither. Otherwise some of its edges *clash*: no organization takes them all. Each
organization then lacks a first one of them, and that divides the search into parts.

The tables may know only some of the limits. The search then ends at a tree that breaks another.

The answer is exact. The parts can be exponentially many, but most instances need only one.
"""

import heapq
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from ....problem.errors import SolverError
from ....problem.numbers import EXACT_LIMIT, differ, past_rounding, show
from ....problem.organization import Organization, untangle
from ....problem.tolerances import SHORT_SUM_ERROR
from ...incumbent import Incumbent
from .clashes import clash_in, read_back
from .limits import Resource, most_broken
from .root import Root
from .tables import Tables


class _Part(NamedTuple):
    bound: float
    ticket: int  # falls with time: among equal bounds the newest goes first, to reach a true tree
    removed: frozenset[int]


class Outcome(NamedTuple):
    parts: int  # that were searched
    broken: list[Resource]  # with none, the search is complete


def search(tables: Tables, left_out: Sequence[Resource], incumbent: Incumbent) -> Outcome:
    """Offer the optimum to `incumbent`, if there is one, or find limits that the tables need.

    Invariant: every organization that costs less than the known one lies in a queued part, that is,
    it takes none of that part's removed edges; and it costs at least that part's bound.
    """
    graph = tables.graph
    name_orders = incumbent.instance.name_orders
    tickets = count(0, -1)
    queue = [_Part(0, next(tickets), frozenset())]
    duals = None
    parts = 0

    def report(bound: float) -> None:
        """Take a bound on the part in hand to one on all."""
        least = min(bound, incumbent.cost)
        if queue:
            least = min(least, queue[0].bound)
        incumbent.raise_bound(past_rounding(least), "dp")

    while queue and queue[0].bound < _to_beat(incumbent):
        report(queue[0].bound)
        known, _, removed = heapq.heappop(queue)
        parts += 1
        tables.do_without(removed)
        root = Root(tables, duals)
        duals = root.duals
        choice = root.cheapest(_to_beat(incumbent), report, known)
        if choice is None:
            continue
        steps = list(read_back(tables, choice))
        orders = [step.order for step in steps if graph.is_target[step.head]]
        untangled = name_orders(untangle(orders))
        if left_out:
            report(int(choice.cost) if root.is_integral else choice.cost * (1 - SHORT_SUM_ERROR))
            broken = most_broken(left_out, Organization(untangled, graph.instance.cost))
            if broken:
                return Outcome(parts, broken)
        clash = clash_in(steps, graph)
        if not clash:
            cost = incumbent.offer(name_orders(orders), "dp").cost
            if differ(cost, int(choice.cost) if root.is_integral else choice.cost):
                raise SolverError(f"dp says {show(choice.cost)}, but its orders cost {show(cost)}")
            continue
        incumbent.offer_if_feasible(untangled, "dp")
        for edge in clash:
            heapq.heappush(queue, _Part(choice.cost, next(tickets), removed | {edge}))
            # The later parts take this edge, and so no other into its head.
            removed |= set(graph.ways_into(graph.head[edge])) - {edge}
    return Outcome(parts, [])


def _to_beat(incumbent: Incumbent) -> float:
    """The tables' floats may sum to a little less than the same tree's exact cost."""
    is_exact = isinstance(incumbent.cost, int) and incumbent.cost < EXACT_LIMIT
    return incumbent.cost if is_exact else incumbent.cost * (1 - SHORT_SUM_ERROR)
