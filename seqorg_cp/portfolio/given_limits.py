"""The plan of a sweep at given limits.

It solves from the loosest down, as a bound holds under a tighter limit. Then it hands the
organizations upwards, as one that fits a limit fits a looser one.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from ..problem.instance import Instance
from ..problem.numbers import Number
from ..problem.verifier import unchecked_rules
from ..solvers.clock import Clock
from ..solvers.incumbent import Incumbent
from ..solvers.result import Result
from .supervision import Progress
from .sweep_driver import Job, Plan
from .witnesses import hold_against


class GivenLimits(Plan):
    """`limited` has the free instance with more constraints behind its own, by ascending limit.

    Unless it `loosens` as the limit grows, no point bounds another.
    """

    def __init__(
        self,
        free: Instance,
        limited: Mapping[Number, Instance],
        loosens: bool,
        time_limit: float | None,
        progress: Progress | None,
    ) -> None:
        self.unlimited = Result(free, "unknown", interrupted=True)
        self._free = free
        self._limited = limited
        self._loosens = loosens
        self._time_limit = time_limit
        self._progress = progress
        self._solved: dict[Number, Result] = {}  # the loosest first, which is at infinity

    def next_job(self, elapsed: float) -> Job | None:
        if not self._solved:
            return Job(math.inf, self._free, [], 0, self._time_limit, self._progress)
        for limit, instance in reversed(list(self._limited.items())):
            if limit in self._solved:
                continue
            looser = next(reversed(self._solved.values()))
            if self._is_optimal_too(looser, instance):
                self._solved[limit] = replace(looser, instance=instance, seconds=0.0)
                continue
            starts = [self.unlimited, looser]
            bounding = starts if self._loosens else [self.unlimited]
            bound = max(each.bound or 0 for each in bounding)
            return Job(limit, instance, starts, bound, self._time_limit, self._progress)
        return None

    def _is_optimal_too(self, looser: Result, instance: Instance) -> bool:
        moved = instance.constraints[len(self._free.constraints) :]
        is_bounding = self._loosens and looser.status == "optimal"
        return is_bounding and all(each.holds(looser.organization) for each in moved)

    def take(self, job: Job, result: Result, elapsed: float) -> None:
        self._solved[job.room] = result
        if job.room == math.inf:
            self.unlimited = result

    def points(self) -> dict[Number, Result]:
        points = {
            limit: self._solved.get(limit, Result(instance, "unknown", interrupted=True))
            for limit, instance in self._limited.items()
        }
        for lower, higher in pairwise(self._limited):
            points[higher] = improved(points[higher], points[lower])
        return points


def improved(point: Result, neighbour: Result) -> Result:
    """Give an unproven point its neighbour's organization, if that is cheaper and fits it too."""
    instance = point.instance
    if neighbour.orders is not None:
        hold_against(point, [neighbour.orders], Clock())
    is_by_cost = point.objective is None and neighbour.objective is None
    if point.proven or neighbour.orders is None or not is_by_cost or unchecked_rules(instance):
        return point
    incumbent = Incumbent(instance)
    incumbent.raise_bound(point.bound or 0, point.solver)
    for each in (point, neighbour):
        if each.orders is not None:
            incumbent.offer_if_feasible(each.orders, each.solver)
    best = incumbent.result()
    return replace(point, status=best.status, cost=best.cost, bound=best.bound, orders=best.orders)
