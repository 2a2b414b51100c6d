"""The solver `auto`: stages that each get a share of the time, and hand on what is known."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ..problem.errors import TooLarge
from ..problem.groups import steps_at_most
from ..solvers.clock import Clock, Stopped, side_by_side
from ..solvers.contract import Options
from ..solvers.result import Result
from .running import load, run

# The DP's time is predictable and CP-SAT's is not, so the DP gets all that it does in about a
# second on intersections, where CP-SAT is at its best, or in half a minute on H.
_EASY_ON_INTERSECTIONS = 1
_EASY_ON_SUBSETS = 30
_SPLITS_PER_SECOND = 3 * 10**9
_WIDEST_EASY_PARTITION = 48
_SMALL_MODEL = 3000  # flows
_HEAD_START = 0.5  # seconds: most proofs need no help
_TINY_TARGETS, _TINY_EDGES = 6, 400


NEEDS_LIMIT = "Try a time limit, which gives a good organization and a bound in place of a proof."


class Stage(NamedTuple):
    solver: str
    when: Callable[[Options], bool] = lambda options: True
    share: float = 1  # of the time that is left
    most: float = math.inf  # seconds, also without a time limit
    beside: str = ""  # a heuristic that has the second core meanwhile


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


def _needs_pool(options: Options) -> bool:
    instance = options.known.instance
    flows = sum(len(target) << min(len(target), 20) for target in instance.targets) // 2
    return bool(instance.constraints) and flows > _SMALL_MODEL


STAGES = (
    Stage("normalized", _is_tiny),
    Stage("greedy", lambda options: options.reduce or not options.known.instance.constraints),
    Stage("dp", _is_easy_for_dp, share=0.8),
    Stage("relaxation", _can_relax, share=0.2, most=5),
    Stage("pool", _needs_pool, share=0.4, most=4),
    Stage("cpsat", beside="pool"),
    Stage("dp", _suits_a_dp),
    Stage("normalized", _suits_a_dp),  # for integers that are too large for the others
    Stage("pool", _needs_pool),
)


def run_stages(options: Options) -> Result:
    """Return the first proof, or else the best organization and bound of all the stages."""
    known, clock = options.known, options.clock
    refusals: dict[str, str] = {}
    for stage in STAGES:
        if stage.solver in refusals or not (clock.remaining or stage.solver == "greedy"):
            continue
        try:
            if not stage.when(options):
                continue
            is_last = stage is STAGES[-1]
            persist = is_last and clock.limit < math.inf
            result = _run_stage(stage, replace(options, persist=persist), refusals)
        except TooLarge as refusal:
            refusals[stage.solver] = refusal.limit
            continue
        except Stopped:
            break
        if result.proven or (options.any_will_do and known.organization):
            return result
    if clock.remaining:  # no exact solver fits
        limits = "; ".join(refusals[name] for name in ("dp", "cpsat", "pool") if name in refusals)
        if "pool" in refusals or (clock.limit < math.inf and known.organization is None):
            raise TooLarge(f"no solver fits: {limits}", "Try fewer or smaller targets.")
        if clock.limit == math.inf:
            raise TooLarge(f"no solver fits: {limits}", NEEDS_LIMIT)
        known.note(f"no exact solver fits: {limits}")
    return known.result()


def _run_stage(stage: Stage, options: Options, refusals: dict[str, str]) -> Result:
    known, instance = options.known, options.known.instance
    is_helped = stage.beside and stage.beside not in refusals and _needs_pool(options)
    # A user's code is never called from two threads, so then the two take turns.
    takes_turns = is_helped and (instance.rules or instance.cost.function)
    with options.clock.part(0.7 if takes_turns else stage.share, stage.most) as part:
        if not is_helped or takes_turns:
            return run(stage.solver, replace(options, clock=part))
        load(stage.solver, part)
        results = []

        def lead(clock: Clock) -> bool:
            results.append(run(stage.solver, replace(options, clock=clock)))
            return True

        def assist(clock: Clock) -> bool:
            clock.wait(_HEAD_START)
            return run(stage.beside, replace(options, clock=clock, persist=True)).proven

        side_by_side(part, [lead, assist])
        return results[0] if results[0].proven else known.result()


def run_solver(solver: str, options: Options) -> Result:
    if solver != "auto":
        return run(solver, options)
    return run("cpsat", options) if options.best or options.parameters else run_stages(options)
