"""Each limit as a resource: steps and formed groups use amounts of it, which have a limited sum.

Guarantee: an organization that meets a limit keeps its resource within the room. Amounts are only
ever rounded down. A user's limit is asked about each group, once for each pair of its counts.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ...problem.constraints import Budget, MaxBranchPoints, MaxFanout, MaxLayers, MaxPathCost
from ...problem.costs import Cost
from ...problem.limit import Formed, Limit
from ...problem.numbers import Number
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
    most_out: np.ndarray | float = np.inf  # the steps that may leave each vertex
    most_through: np.ndarray | float = np.inf  # the targets that may pass it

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


def resources_of(graph: StepGraph, clock: Clock, own: bool = True) -> list[Resource]:
    """Return those of the built-in limits, and with `own` those of the user's."""
    vertex_count = len(graph.sizes)
    is_target = np.isin(np.arange(vertex_count), graph.dag.terminals)
    is_counted = graph.sizes >= 2  # a fork at one element is no branch point
    steps_out = np.array(_ROLES)  # the fewest in each role
    nothing = np.zeros((vertex_count, len(_ROLES)))
    resources = []
    for constraint in graph.instance.constraints:
        match constraint:
            case Limit() if own:
                resource = _tabulated(constraint, graph, is_target, clock)
            case Budget(cost, limit):
                resource = Resource(limit, per_order=False, per_step=cost, per_vertex=nothing)
            case MaxPathCost(limit, cost):
                cost = cost or graph.instance.cost
                resource = Resource(limit, per_order=True, per_step=cost, per_vertex=nothing)
            case MaxBranchPoints(limit):
                branches = is_counted[:, None] & (steps_out == FORK)
                resource = Resource(limit, per_order=False, per_step=None, per_vertex=branches)
            case MaxLayers(limit):
                ends_layer = is_target[:, None] | (steps_out == FORK)
                resource = Resource(limit, per_order=True, per_step=None, per_vertex=ends_layer)
            case MaxFanout(limit):
                too_wide = is_counted[:, None] & (steps_out > limit)
                most_out = np.where(is_counted, min(limit, vertex_count), np.inf)
                resource = Resource(
                    limit=0, per_order=False, per_step=None, per_vertex=too_wide, most_out=most_out
                )
            case _:
                continue
        resources.append(resource)
    return resources


def holder_counts(graph: StepGraph) -> np.ndarray:
    """Return the number of targets that contain each vertex."""
    return np.sum([graph.masks & ~mask == 0 for mask in graph.masks[graph.dag.terminals]], axis=0)


def _tabulated(limit: Limit, graph: StepGraph, is_target: np.ndarray, clock: Clock) -> Resource:
    """Take for each role the least amount, over all the counts that a group can have in it."""
    vertex_count = len(graph.sizes)
    least = np.zeros((vertex_count, len(_ROLES)))
    most_out = np.full(vertex_count, np.inf)
    most_through = np.full(vertex_count, np.inf)
    per_step = limit.step_cost(graph.instance.weights)
    resource = Resource(limit.at_most, limit.per_order, per_step, least, most_out, most_through)
    if not limit.per_group:
        return resource

    holders = holder_counts(graph).tolist()
    for vertex in clock.checking(range(1, vertex_count)):
        group = graph.group(vertex)
        ends_here = bool(is_target[vertex])
        by_role: list[list[float]] = [[] for _ in _ROLES]
        widest = busiest = 0  # of the counts whose amount fits
        for through in range(1, holders[vertex] + 1):
            going_on = through - ends_here
            for out in range(min(going_on, 1), going_on + 1):
                amount = limit.of_group(Formed(group, ends_here, out, through))
                by_role[min(out, FORK)].append(amount)
                if amount <= resource.room:
                    widest = max(widest, out)
                    busiest = through
        stand_in = by_role[PASSED] or by_role[LEAF]  # for a role that it cannot have
        least[vertex] = [min(amounts or stand_in) for amounts in by_role]
        most_out[vertex] = widest
        most_through[vertex] = busiest
    return resource


def vertex_amounts(resources: list[Resource], vertex_count: int) -> np.ndarray:
    """Return the amounts by vertex, role and resource. They are finite, to be subtracted."""
    amounts = np.zeros((vertex_count, len(_ROLES), len(resources)))
    for place, each in enumerate(resources):
        too_much = 3 * each.room + 1  # even less an amount that fits
        amounts[1:, :, place] = np.minimum(each.per_vertex[1:], too_much)  # the root uses nothing
    return amounts


def tightest(limits: list[np.ndarray | float], vertex_count: int) -> np.ndarray:
    """Return the least of the limits at each vertex."""
    return reduce(np.minimum, limits, np.full(vertex_count, np.inf))
