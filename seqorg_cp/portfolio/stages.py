"""The solver `auto`: a sequential portfolio of exact solvers and heuristics.

Each stage gets a share of the time that is left. All work on one incumbent and one bound.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..problem.constraints import Rule
from ..problem.errors import NeedsTimeLimit, TooLarge
from ..solvers.clock import Clock, Stopped, side_by_side
from ..solvers.contract import Options
from ..solvers.heuristic import greedy
from ..solvers.incumbent import Incumbent
from ..solvers.result import Result
from . import blocks
from .features import InstanceFeatures
from .improver import improve
from .loading import load
from .running import run

_RELAXATION_SECONDS = 2  # with no time limit: the proof will have to come from a later stage anyway
_SHARE_BEFORE_A_RACE = 0.1  # of a time limit, for the improver: the DP may never give way to it


class Stage(NamedTuple):
    solver: str  # an exact solver, or one of HEURISTICS
    applies: Callable[[InstanceFeatures], bool]
    share: float = 1  # of the time that is left
    most: float = math.inf  # seconds
    uses_second_core: bool = False


STAGES = (
    # A quick proof, if there is one.
    Stage("normalized", lambda s: s.is_tiny and s.only_filters),
    Stage("greedy", lambda s: True),
    Stage("cpsat", lambda s: s.only_filters and s.dp_is_likely and not s.dp_is_quick, 0.05, most=1),
    Stage("dp", lambda s: s.only_filters and s.dp_is_likely, share=0.9, uses_second_core=True),
    Stage("dp", lambda s: not s.only_filters and s.dp_is_likely, share=0.3, most=5),  # may branch
    # Under constraints: an organization and a bound, for CP-SAT to start from.
    Stage("relaxation", lambda s: s.can_relax, share=0.3),
    Stage("without rules", lambda s: s.can_drop_rules, share=0.3),
    Stage("improver", lambda s: s.is_large and not s.is_free, share=0.4, most=4),
    # A proof by any solver that fits.
    Stage("cpsat", lambda s: not s.is_beyond_proof, uses_second_core=True),
    Stage("dp", lambda s: s.dp_fits, share=0.5, uses_second_core=True),
    Stage("normalized", lambda s: s.only_filters, share=0.3),  # for integers past 2^53
    Stage(
        "cpsat",
        lambda s: s.is_beyond_proof and s.is_free and s.has_time_to_spare,
        share=0.5,
        uses_second_core=True,
    ),
    # No proof: a better bound and a better organization, until the time is up.
    Stage("blocks", lambda s: s.has_limit and s.is_free, uses_second_core=True),
    Stage("improver", lambda s: s.has_limit),
    Stage("cpsat", lambda s: s.incumbent.meets_bound),  # only the rules are left to confirm it
)


def _solve_relaxation(options: Options) -> None:
    """Solve without the constraints: that optimum is a bound, and may even meet them."""
    incumbent = options.incumbent
    relaxed = Incumbent(incumbent.instance.replace(constraints=()), outer=incumbent)
    if _solve_relaxed(relaxed, options):
        incumbent.unconstrained = relaxed.cost


def _solve_without_rules(options: Options) -> None:
    """Solve under the other constraints alone, so that a rule's objective starts from there."""
    instance = options.incumbent.instance
    others = [each for each in instance.constraints if not isinstance(each, Rule)]
    relaxed = Incumbent(instance.replace(constraints=others), outer=options.incumbent)
    with suppress(TooLarge):  # the stages under the rules report what does not fit
        _solve_relaxed(relaxed, options)


def _solve_relaxed(relaxed: Incumbent, options: Options) -> bool:
    """Offer the answer under fewer constraints, and return whether it is their optimum."""
    seconds = math.inf if options.clock.has_limit else _RELAXATION_SECONDS
    with options.briefly(most=seconds) as own:
        result = run_stages(replace(own, incumbent=relaxed))
        if result.orders is not None and options.incumbent.instance.rules:
            options.incumbent.offer_relaxed(result.orders, result.solver)
        return result.status == "optimal"
    return False


HEURISTICS: dict[str, Callable[[Options], None]] = {
    "greedy": greedy.construct,
    "relaxation": _solve_relaxation,
    "without rules": _solve_without_rules,
    "improver": improve,
    "blocks": blocks.raise_bound,
}


def resolved(name: str, options: Options) -> str:
    """Return the solver that runs. Only CP-SAT lists the best, and takes its parameters."""
    return "cpsat" if name == "auto" and (options.best or options.cpsat_parameters) else name


def run_solver(name: str, options: Options) -> Result:
    """Run "auto", an exact solver or a heuristic."""
    name = resolved(name, options)
    return run_stages(options) if name == "auto" else run(name, options, HEURISTICS.get(name))


def run_stages(options: Options) -> Result:
    """Return the first proof, or else the best organization and bound of all the stages."""
    incumbent, clock, features = options.incumbent, options.clock, InstanceFeatures(options)
    refusals: dict[str, str | None] = {}  # by solver: the limit that its latest stage has met
    for stage in STAGES:
        if not (clock.remaining or stage.solver == "greedy") or not stage.applies(features):
            continue
        try:
            result, refusals[stage.solver] = _run_stage(stage, features), None
        except TooLarge as refusal:
            refusals[stage.solver] = refusal.limit
            continue
        counts = options.reduce or stage.solver not in HEURISTICS  # our bounds are reductions too
        if (result.proven and counts) or (options.any_will_do and incumbent.organization):
            return result
    if refusals.get("cpsat") and not clock.interrupted:
        met = refusals.get("dp") or features.dp_refusal, refusals["cpsat"], refusals.get("improver")
        limits = "; ".join(filter(None, met))
        if refusals.get("improver") and incumbent.organization is None:
            raise TooLarge(f"no solver fits: {limits}", "Try fewer or smaller targets.")
        if not clock.has_limit and not incumbent.meets_bound:
            advice = f"{NeedsTimeLimit.ADVICE}: time_limit=60"
            raise NeedsTimeLimit(f"no solver fits: {limits}", advice)
        incumbent.note(f"no exact solver fits: {limits}")
    return incumbent.result()


def _run_stage(stage: Stage, features: InstanceFeatures) -> Result:
    with features.options.clock.part(stage.share, stage.most) as clock:
        on_two_cores = stage.uses_second_core and features.is_large
        persists = features.params.persists and (stage.share == 1 or on_two_cores)
        options = replace(features.options, clock=clock, persist=persists)
        if on_two_cores:
            return _on_two_cores(stage.solver, options, features)
        result = run_solver(stage.solver, options)
    is_a_team = stage.solver == "improver"
    return replace(result, solver=options.incumbent.finder) if is_a_team else result


def _on_two_cores(solver: str, options: Options, features: InstanceFeatures) -> Result:
    """Run the solver in one thread, and improve its incumbent in another, until one has a proof."""
    proofs: list[Result] = []

    def attempt(name: str, clock: Clock, persist: bool = options.persist) -> bool:
        result = run_solver(name, replace(options, clock=clock, persist=persist))
        if result.proven and (options.reduce or name not in HEURISTICS):
            proofs.append(options.incumbent.result() if name in HEURISTICS else result)
        return bool(proofs)

    def second_thread(clock: Clock) -> bool:
        clock.wait(features.params.dp_head_start if solver == "dp" else features.params.head_start)
        is_race = solver == "cpsat" and features.dp_races and options.incumbent.organization
        if is_race and features.has_limit and features.only_filters:
            with clock.part(_SHARE_BEFORE_A_RACE) as brief, suppress(TooLarge):
                if attempt("improver", brief, persist=False):
                    return True
        for name in ("dp", "improver") if is_race else ("improver",):
            with suppress(TooLarge):  # a later stage of its own reports that
                if attempt(name, clock):
                    return True
        return False

    with suppress(Stopped):
        if solver not in HEURISTICS:
            load(solver, options.clock)
        side_by_side(options.clock, [lambda clock: attempt(solver, clock) or True, second_thread])
    return proofs[0] if proofs else options.incumbent.result()
