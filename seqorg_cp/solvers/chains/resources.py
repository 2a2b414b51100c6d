"""Each sum of the limits as a resource, with the amounts of the groups tabled by vertex and role.

Guarantee: an organization that keeps a sum keeps its resource within the room. Amounts are only
ever rounded down. A `Count` is asked once per role, and any other `per_group` about each group,
once for each pair of its counts.
"""

from collections.abc import Callable
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from ...problem.costs import Cost
from ...problem.instance import sums_of
from ...problem.numbers import Number
from ...problem.sums import Count, Formed, Role, Sum
from ...problem.tolerances import TOLERANCE
from ..clock import Clock
from ..steiner.dag import StepGraph

# The roles of a formed group: it has no step out, one, or more.
_ROLES = LEAF, PASSED, FORK = range(3)

_BITS = 30  # of a limit, in the integers that amounts are rounded down to


class Resource(NamedTuple):
    limit: Number
    per_order: bool  # the sum is along each order, and not over the whole organization
    per_step: Cost | None
    per_vertex: np.ndarray  # the least that each uses as a LEAF, if PASSED, and as a FORK
    most_out: np.ndarray  # the steps that may leave each vertex
    most_through: np.ndarray  # the targets that may pass it

    @property
    def room(self) -> float:
        """The limit, widened by all that its tolerance and a sum of floats could hide."""
        return self.limit * (1 + 3 * TOLERANCE)

    def in_units(self, amounts: np.ndarray) -> tuple[np.ndarray, int]:
        """Return the amounts and the room as integers, rounded down: what fitted, still fits."""
        fits = amounts <= self.room
        are_small_integers = self.room < 2**_BITS and not (amounts[fits] % 1).any()
        if are_small_integers:
            divisor = int(np.gcd.reduce(amounts[fits].astype(np.int64))) or 1
            room = int(self.room // divisor)
            units = amounts / divisor
        else:
            room = 2**_BITS
            units = np.minimum(amounts, self.room) / self.room * room
        return np.where(fits, units, room + 1).astype(np.int64), room


def resources_of(graph: StepGraph, clock: Clock) -> list[Resource]:
    """Return one for each sum but those per element, which are rows: see additions.py."""
    sums = sums_of(graph.instance)
    return [resource_of(each, graph, clock) for each in sums if not each.per_element]


def resource_of(stated: Sum, graph: StepGraph, clock: Clock) -> Resource:
    vertex_count = len(graph.sizes)
    resource = Resource(
        stated.most,
        # No amount is negative, so at 0 a sum over the tree says the same, and its row is cheap.
        per_order=stated.per_order and stated.most > 0,
        per_step=stated.per_step,
        per_vertex=np.zeros((vertex_count, len(_ROLES))),
        most_out=np.full(vertex_count, np.inf),
        most_through=np.full(vertex_count, np.inf),
    )
    is_target = np.isin(np.arange(vertex_count), graph.dag.terminals)
    if stated.count:
        _fill_by_role(resource, stated.count, graph, is_target)
    elif stated.per_group:
        _fill_by_group(resource, stated.per_group, graph, is_target, clock)
    return resource


def holder_counts(graph: StepGraph) -> np.ndarray:
    """Return the number of targets that contain each vertex."""
    return np.sum([graph.masks & ~mask == 0 for mask in graph.masks[graph.dag.terminals]], axis=0)


def _fill_by_role(
    resource: Resource, count: Count, graph: StepGraph, is_target: np.ndarray
) -> None:
    """Take for a fork the least amount, over all the steps out that there are targets for."""
    steps_out = range(max(len(graph.dag.terminals), FORK) + 1)
    for ends_here, is_single in product((False, True), repeat=2):
        amounts = [count.of_role(Role(ends_here, out), is_single) for out in steps_out]
        alike = (is_target == ends_here) & ((graph.sizes == 1) == is_single) & (graph.sizes > 0)
        resource.per_vertex[alike] = amounts[LEAF], amounts[PASSED], min(amounts[FORK:])
        widest = max((out for out in steps_out if amounts[out] <= resource.room), default=0)
        if widest < steps_out[-1]:
            resource.most_out[alike] = widest


def _fill_by_group(
    resource: Resource,
    per_group: Callable[[Formed], Number],
    graph: StepGraph,
    is_target: np.ndarray,
    clock: Clock,
) -> None:
    """Take for each role the least amount, over all the counts that a group can have in it."""
    holders = holder_counts(graph).tolist()
    for vertex in clock.checking(range(1, len(graph.sizes))):
        group = graph.group(vertex)
        ends_here = bool(is_target[vertex])
        by_role: list[list[float]] = [[] for _ in _ROLES]
        widest = busiest = 0  # of the counts whose amount fits
        for through in range(1, holders[vertex] + 1):
            going_on = through - ends_here
            for out in range(min(going_on, 1), going_on + 1):
                amount = per_group(Formed(group, ends_here, out, through))
                by_role[min(out, FORK)].append(amount)
                if amount <= resource.room:
                    widest = max(widest, out)
                    busiest = through
        stand_in = by_role[PASSED] or by_role[LEAF]  # for a role that it cannot have
        resource.per_vertex[vertex] = [min(amounts or stand_in) for amounts in by_role]
        resource.most_out[vertex] = widest
        resource.most_through[vertex] = busiest


def vertex_amounts(resources: list[Resource], vertex_count: int) -> np.ndarray:
    """Return the amounts by vertex, role and resource. They are finite, to be subtracted."""
    amounts = np.zeros((vertex_count, len(_ROLES), len(resources)))
    for place, each in enumerate(resources):
        too_much = 3 * each.room + 1  # even less an amount that fits
        amounts[1:, :, place] = np.minimum(each.per_vertex[1:], too_much)  # the root uses nothing
    return amounts


def tightest(limits: list[np.ndarray], vertex_count: int) -> np.ndarray:
    """Return the least of the limits at each vertex."""
    return reduce(np.minimum, limits, np.full(vertex_count, np.inf))
