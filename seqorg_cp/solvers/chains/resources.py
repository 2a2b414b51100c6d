"""Each limit as a resource: steps and formed groups use amounts of it, which have a limited sum."""

from typing import NamedTuple

import numpy as np

from ...problem.constraints import Budget, MaxBranchPoints, MaxFanout, MaxLayers, MaxPathCost
from ...problem.costs import Cost
from ...problem.limit import Formed, Limit
from ...problem.numbers import Number
from ...problem.tolerances import TOLERANCE
from ..clock import Clock
from ..steiner.dag import StepGraph

LEAF, PASSED, FORK = range(3)  # a formed group with no step out, with one, and with more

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
        if self.room < 2**_BITS and not (amounts[fits] % 1).any():
            divisor = int(np.gcd.reduce(amounts[fits].astype(np.int64))) or 1
            room, units = int(self.room // divisor), amounts / divisor
        else:
            room, units = 2**_BITS, np.minimum(amounts, self.room) / self.room * 2**_BITS
        return np.where(fits, units, room + 1).astype(np.int64), room


def resources_of(graph: StepGraph, clock: Clock, own: bool = True) -> list[Resource]:
    """Return those of the built-in limits, and with `own` those of the user's."""
    is_target = np.isin(np.arange(len(graph.sizes)), graph.dag.terminals)[:, None]
    is_counted = graph.sizes[:, None] >= 2
    steps_out = np.array([LEAF, PASSED, FORK])
    nothing, resources = np.zeros((len(graph.sizes), 3)), []
    for constraint in graph.instance.constraints:
        match constraint:
            case Limit() if own:
                resources.append(_tabulated(constraint, graph, is_target[:, 0], clock))
            case Budget(cost, limit):
                resources.append(Resource(limit, False, cost, nothing))
            case MaxPathCost(limit, cost):
                resources.append(Resource(limit, True, cost or graph.instance.cost, nothing))
            case MaxBranchPoints(limit):
                resources.append(Resource(limit, False, None, is_counted & (steps_out == FORK)))
            case MaxLayers(limit):
                resources.append(Resource(limit, True, None, is_target | (steps_out == FORK)))
            case MaxFanout(limit):
                most = np.where(is_counted[:, 0], min(limit, len(is_target)), np.inf)
                resources.append(Resource(0, False, None, is_counted & (steps_out > limit), most))
    return resources


def holder_counts(graph: StepGraph) -> np.ndarray:
    """Return the number of targets that contain each vertex."""
    return np.sum([graph.masks & ~mask == 0 for mask in graph.masks[graph.dag.terminals]], axis=0)


def _tabulated(limit: Limit, graph: StepGraph, is_target: np.ndarray, clock: Clock) -> Resource:
    """Take for each role the least amount, over all the counts that a group can have in it."""
    least, most = np.zeros((len(is_target), 3)), np.full((2, len(is_target)), np.inf)
    per_step, holders = limit.step_cost(graph.instance.weights), holder_counts(graph).tolist()
    resource = Resource(limit.at_most, limit.per_order, per_step, least, *most)
    for vertex in range(1, len(holders) if limit.per_group else 0):
        clock.check()
        group, own = graph.group(vertex), bool(is_target[vertex])
        roles: list[list[float]] = [[], [], []]
        allowed = [(0, 0)]
        for through in range(1, holders[vertex] + 1):
            for out in range(min(through - own, 1), through - own + 1):
                amount = limit.of_group(Formed(group, own, out, through))
                roles[min(out, FORK)].append(amount)
                allowed += [(out, through)] * (amount <= resource.room)
        # A role that it cannot have gets the amount of one that it can.
        least[vertex] = [min(amounts or roles[PASSED] or roles[LEAF]) for amounts in roles]
        most[:, vertex] = [max(counts) for counts in zip(*allowed, strict=True)]
    return resource


def vertex_amounts(resources: list[Resource], vertex_count: int) -> np.ndarray:
    """Return the amounts by vertex, role and resource. They are finite, to be subtracted."""
    amounts = np.zeros((vertex_count, 3, len(resources)))
    for place, each in enumerate(resources):
        amounts[1:, :, place] = np.minimum(each.per_vertex[1:], 3 * each.room + 1)
    return amounts
