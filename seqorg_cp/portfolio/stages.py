"""The solver `auto`: stages that each get a share of the time, and hand on what is known."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..problem.errors import TooLarge
from ..problem.groups import steps_at_most
from ..solvers.clock import Stopped
from ..solvers.contract import Options
from ..solvers.result import Result
from .running import load, run

# The DP's time is predictable and CP-SAT's is not, so the DP gets all that it does in about a
# second on intersections, where CP-SAT is at its best, or in half a minute on H.
_EASY_ON_INTERSECTIONS = 1
_EASY_ON_SUBSETS = 30
_SPLITS_PER_SECOND = 3 * 10**9
_WIDEST_EASY_PARTITION = 48
_TINY_TARGETS, _TINY_EDGES = 6, 400


class Stage(NamedTuple):
    solver: str
    when: Callable[[Options], bool] = lambda options: True
    share: float = 1  # of the time that is left
    most: float = math.inf  # seconds, also without a time limit


def _suits_a_dp(options: Options) -> bool:
    return options.known.instance.only_filters_steps


def _is_tiny(options: Options) -> bool:
    """Plain Python is done before a compiled solver has loaded."""
    targets = options.known.instance.targets
    is_small = len(targets) <= _TINY_TARGETS and steps_at_most(targets) <= _TINY_EDGES
    return is_small and _suits_a_dp(options)


def _is_easy_for_dp(options: Options) -> bool:
    instance = options.known.instance
    if not _suits_a_dp(options):
        return False
    dp: Any = load("dp", options.clock)
    on_intersections = instance.intersections_apply and options.reduce
    easy = _EASY_ON_INTERSECTIONS if on_intersections else _EASY_ON_SUBSETS
    seconds = min(easy, options.clock.remaining / 2)
    work, widest = dp.estimate(instance, options)
    return work <= seconds * _SPLITS_PER_SECOND and widest <= _WIDEST_EASY_PARTITION


def _can_relax(options: Options) -> bool:
    instance = options.known.instance
    return bool(instance.constraints) and options.reduce and not options.any_will_do


STAGES = (
    Stage("normalized", _is_tiny),
    Stage("greedy", lambda options: options.reduce or not options.known.instance.constraints),
    Stage("dp", _is_easy_for_dp, share=0.8),
    Stage("relaxation", _can_relax, share=0.2, most=5),
    Stage("cpsat"),
    Stage("dp", _suits_a_dp),
    Stage("normalized", _suits_a_dp),  # for integers that are too large for the others
)


def run_stages(options: Options) -> Result:
    """Return the first proof, or else the best organization and bound of all the stages."""
    known, clock = options.known, options.clock
    refusals: dict[str, str] = {}
    result = Result(known.instance, "unknown")
    for stage in STAGES:
        if stage.solver in refusals or not (clock.remaining or stage.solver == "greedy"):
            continue
        try:
            if not stage.when(options):
                continue
            with clock.part(stage.share, stage.most) as part:
                result = run(stage.solver, replace(options, clock=part))
        except TooLarge as refusal:
            refusals[stage.solver] = refusal.limit
        except Stopped:
            break
        if result.proven or (options.any_will_do and known.organization):
            return result
    if clock.remaining:  # no exact solver went to the end
        limits = "; ".join(refusals[name] for name in ("dp", "cpsat") if name in refusals)
        if clock.limit == math.inf or known.organization is None:
            advice = "Try fewer or smaller targets, or a time limit, which needs no proof."
            raise TooLarge(f"no solver fits: {limits}", advice)
        known.note(f"no exact solver fits: {limits}")
    return result if result.objective is not None else known.result()


def run_solver(solver: str, options: Options) -> Result:
    if solver != "auto":
        return run(solver, options)
    return run("cpsat", options) if options.best or options.parameters else run_stages(options)
