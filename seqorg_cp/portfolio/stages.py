"""The solver `auto`: stages that each get a share of the time, and hand on what is known."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ..problem.errors import NeedsTimeLimit, TooLarge
from ..solvers.clock import Clock, Stopped, side_by_side
from ..solvers.contract import Options
from ..solvers.result import Result
from . import conditions as when
from .running import load, run

_IMPROVER = "improver"  # the local search, or under constraints the pool
_EXACT = ("normalized", "dp", "cpsat")
_HEAD_START = 0.3  # seconds: most proofs need no help


class Stage(NamedTuple):
    solver: str
    applies: Callable[[Options], bool]
    share: float = 1  # of the time that is left
    most: float = math.inf  # seconds, also without a time limit
    is_helped: bool = False  # by the improver, on the second core
    persists: bool = False  # until the time limit


STAGES = (
    Stage("normalized", when.is_tiny),
    Stage("greedy", lambda options: True),
    Stage("dp", lambda options: when.suits_a_dp(options) and when.is_easy_for_dp(options), 0.8),
    Stage("dp", lambda options: when.is_limited(options) and when.is_easy_for_dp(options), 0.5, 10),
    Stage("relaxation", when.can_relax, share=0.2, most=2),
    Stage(_IMPROVER, when.is_large, share=0.4, most=4),
    Stage(
        "relaxation", lambda options: when.has_limit(options) and when.can_relax(options), share=0.4
    ),
    Stage("cpsat", when.dp_ends_in_time, share=0.15),
    Stage("dp", when.dp_ends_in_time, share=0.9),
    Stage("blocks", when.is_beyond_proof, share=0.5, is_helped=True),
    Stage("cpsat", when.is_beyond_proof, share=0.4, is_helped=True),
    Stage("cpsat", lambda options: not when.is_beyond_proof(options), is_helped=True),
    Stage("dp", when.dp_may_end, share=0.7),
    Stage("normalized", when.suits_a_dp, share=0.3),  # for integers too large for the others
    Stage(
        "blocks",
        lambda options: when.has_limit(options) and when.is_free(options),
        is_helped=True,
        persists=True,
    ),
    Stage(
        _IMPROVER,
        lambda options: when.has_limit(options) or not when.is_free(options),
        persists=True,
    ),
)


def run_stages(options: Options) -> Result:
    """Return the first proof, or else the best organization and bound of all the stages."""
    known, clock = options.known, options.clock
    refusals: dict[str, str] = {}
    for stage in STAGES:
        if stage.solver in refusals or not (clock.remaining or stage.solver == "greedy"):
            continue
        try:
            result = (
                _run_stage(stage, options, _IMPROVER not in refusals)
                if stage.applies(options)
                else None
            )
        except TooLarge as refusal:
            refusals[stage.solver] = refusal.limit
            continue
        except Stopped:
            break
        counts = options.reduce or stage.solver in _EXACT  # a bound of ours is a reduction too
        if result and ((result.proven and counts) or (options.any_will_do and known.organization)):
            return result
    limits = "; ".join(refusals[name] for name in ("dp", "cpsat", _IMPROVER) if name in refusals)
    if "cpsat" in refusals and not clock.interrupted:
        if _IMPROVER in refusals and known.organization is None:
            raise TooLarge(f"no solver fits: {limits}", "Try fewer or smaller targets.")
        if not when.has_limit(options):
            raise NeedsTimeLimit(
                f"no solver fits: {limits}", f"{NeedsTimeLimit.ADVICE}: time_limit=60"
            )
        known.note(f"no exact solver fits: {limits}")
    return known.result()


def _run_stage(stage: Stage, options: Options, can_improve: bool) -> Result:
    known, instance = options.known, options.known.instance
    improver = "local search" if when.is_free(options) else "pool"
    solver = improver if stage.solver == _IMPROVER else stage.solver
    options = replace(options, persist=stage.persists and when.has_limit(options))
    is_helped = stage.is_helped and can_improve and when.is_large(options)
    # A user's code is never called from two threads, so then the two take turns.
    takes_turns = is_helped and bool(instance.rules or instance.cost.function)
    with options.clock.part(stage.share * (0.7 if takes_turns else 1), stage.most) as part:
        if not is_helped or takes_turns:
            return run(solver, replace(options, clock=part))
        load("cpsat", part)
        results = []

        def lead(clock: Clock) -> bool:
            results.append(run(solver, replace(options, clock=clock)))
            return True

        def assist(clock: Clock) -> bool:
            clock.wait(_HEAD_START)
            return (
                run(improver, replace(options, clock=clock, persist=True)).proven and options.reduce
            )

        side_by_side(part, [lead, assist])
        return results[0] if results[0].proven else known.result()


def run_solver(solver: str, options: Options) -> Result:
    if solver != "auto":
        return run(solver, options)
    return run("cpsat", options) if options.best or options.parameters else run_stages(options)
