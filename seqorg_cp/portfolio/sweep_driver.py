"""Runs the solves of a sweep, one after the other. A `Plan` chooses them, and keeps the results.

There are two plans: given_limits.py, and front_search.py for the whole Pareto front. The driver
verifies each start that a plan hands it, but takes its bound on trust.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..problem.errors import TooLarge
from ..problem.instance import Instance
from ..problem.numbers import Number
from ..solvers.incumbent import Incumbent
from ..solvers.result import Result
from ..version import VERSION
from .solve import Solve, new_options
from .stages import run_stages
from .supervision import Progress, supervise


class Job(NamedTuple):
    """One solve by `auto`."""

    room: Number  # by which its plan knows it: infinity for the one without the limit
    instance: Instance
    starts: Sequence[Result]  # their organizations are offered, if they fit
    bound: Number  # that is proven for this instance already
    time_limit: float | None  # that `auto` is told
    progress: Progress | None
    most_seconds: float = math.inf  # then it is stopped, whatever it was told
    is_explained: bool = True  # it looks for a conflict, which takes a solve for each constraint
    may_not_fit: bool = False  # if no solver takes it, the sweep goes on


class Plan(ABC):
    unlimited: Result

    @abstractmethod
    def next_job(self, elapsed: float) -> Job | None:
        """Return None to end the sweep. `elapsed` has its seconds so far."""

    @abstractmethod
    def take(self, job: Job, result: Result, elapsed: float) -> None: ...

    @abstractmethod
    def points(self) -> dict[Number, Result]:
        """Return the results by ascending limit, however early the sweep has ended."""


def drive(plan: Plan, seed: int) -> bool:
    """Solve until the plan has no job left, or Ctrl-C comes. Return whether it came."""
    started = time.monotonic()
    try:
        while job := plan.next_job(time.monotonic() - started):
            before = time.monotonic()
            result = _solve(job, seed)
            started += max(0, time.monotonic() - before - result.seconds)  # compiling is left out
            plan.take(job, result, time.monotonic() - started)
            if result.interrupted:
                return True
    except KeyboardInterrupt:
        return True
    return False


def _solve(job: Job, seed: int) -> Result:
    incumbent = Incumbent(job.instance)
    for start in job.starts:
        if start.orders is not None:
            incumbent.offer_if_feasible(start.orders, start.solver)
    incumbent.raise_bound(job.bound, "a looser limit")
    options = new_options(incumbent, job.time_limit, seed)
    clock = options.clock

    def progress(seconds: float, cost: Number | None, bound: Number | None) -> None:
        if seconds >= job.most_seconds:
            clock.stop()
        if job.progress:
            job.progress(seconds, cost, bound)

    try:
        if job.is_explained:
            result = Solve("auto", options).supervised(progress)
        else:
            result = supervise(partial(run_stages, options), options, progress, incumbent.result)
    except TooLarge as refusal:
        if not job.may_not_fit:
            raise
        incumbent.note(refusal.limit)
        result = incumbent.result()
    return replace(
        result,
        seconds=clock.elapsed,
        interrupted=clock.interrupted,
        notes=tuple(dict.fromkeys([*result.notes, *incumbent.notes])),
        version=VERSION,
    )
