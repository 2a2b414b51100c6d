"""The solver `auto`: a sequential portfolio of exact solvers and heuristics.

The stages run in the order of STAGES, each if it applies, with a share of the time that is left.
All work on one incumbent and one bound, and the first proof ends the run. A stage has its place in
the table only if it wins a case of compare/ablation.py, which knows it by its name.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ..problem.errors import NeedsTimeLimit, TooLarge
from ..problem.instance import forks_at_intersections
from ..solvers.clock import Stopped
from ..solvers.contract import Options
from ..solvers.heuristic import greedy
from ..solvers.result import Result
from . import blocks, relaxation
from .features import InstanceFeatures
from .improver import improve
from .loading import load
from .running import run
from .two_cores import answer_on_two_cores


class Stage(NamedTuple):
    name: str
    solver: str  # an exact solver, or one of HEURISTICS
    applies: Callable[[InstanceFeatures], bool]
    share: float | Callable[[InstanceFeatures], float] = 1  # of the time that is left
    most: float = math.inf  # seconds
    most_if_untimed: float = math.inf  # seconds, if the user has set no time limit
    uses_second_core: bool = False


STAGES = (
    # A quick proof, if there is one.
    Stage("the book's DP on a tiny family", "normalized", lambda f: f.is_tiny and f.only_filters),
    Stage("a greedy start", "greedy", lambda f: True),
    Stage(
        "a try of CP-SAT before a slow DP",
        "cpsat",
        lambda f: f.only_filters and f.dp_is_likely and not f.dp_is_quick,
        share=0.05,
        most=1,
    ),
    Stage(
        "the DP",
        "dp",
        lambda f: f.only_filters and f.dp_is_likely,
        share=0.9,
        uses_second_core=True,
    ),
    Stage(
        "the DP under limits",  # it may have to branch, which its estimate cannot foresee
        "dp",
        lambda f: not (f.only_filters or forks_at_intersections(f.instance)) and f.dp_is_likely,
        share=0.3,
        most=5,
    ),
    # Under constraints: an organization and a bound, for CP-SAT to start from.
    Stage("the optimum without constraints", "relaxation", lambda f: f.can_relax, share=0.3),
    Stage("the optimum without rules", "without rules", lambda f: f.can_drop_rules, share=0.3),
    # A proof by any solver that fits.
    Stage(
        "CP-SAT",
        "cpsat",
        lambda f: not f.is_beyond_proof or (f.is_free and f.has_time_to_spare),
        share=lambda f: 0.5 if f.is_beyond_proof else 1,
        uses_second_core=True,
    ),
    Stage("the DP after CP-SAT", "dp", lambda f: f.dp_fits, share=0.5, uses_second_core=True),
    Stage("the book's DP for huge integers", "normalized", lambda f: f.only_filters, share=0.3),
    # No proof: a better bound and a better organization, until the time is up.
    Stage(
        "a bound from blocks", "blocks", lambda f: f.has_limit and f.is_free, uses_second_core=True
    ),
    Stage(
        "the improver to the end",
        "improver",
        lambda f: f.has_limit or (f.is_large and not f.is_free),
        most_if_untimed=4,  # all that it can do then is to meet the bound
    ),
    Stage("CP-SAT to confirm the rules", "cpsat", lambda f: f.incumbent.meets_bound),
)

HEURISTICS: dict[str, Callable[[Options], None]] = {
    "greedy": greedy.construct,
    "relaxation": lambda options: relaxation.solve_without_constraints(run_stages, options),
    "without rules": lambda options: relaxation.solve_without_rules(run_stages, options),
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
    features = InstanceFeatures(options)
    refusals: dict[str, str] = {}  # by solver: the limit that its latest stage has met
    for stage in STAGES:
        is_due = options.clock.remaining or stage.solver == "greedy"  # so that there is an answer
        if not is_due or not stage.applies(features):
            continue
        try:
            result = _run_stage(stage, features)
        except TooLarge as refusal:
            refusals[stage.solver] = refusal.limit
            continue
        refusals.pop(stage.solver, None)
        if _settles(result, stage.solver, options):
            return result
    if "cpsat" in refusals and not options.clock.interrupted:
        _report_refusals(refusals, features)
    return options.incumbent.result()


def _run_stage(stage: Stage, features: InstanceFeatures) -> Result:
    share = stage.share(features) if callable(stage.share) else stage.share
    most = stage.most if features.has_limit else min(stage.most, stage.most_if_untimed)
    with features.options.clock.part(share, most) as clock:
        on_two_cores = stage.uses_second_core and features.is_large
        # An improver that has stalled may go on only where it keeps no other stage waiting.
        has_the_rest = features.has_limit and share == 1
        persists = features.params.persists and (has_the_rest or on_two_cores)
        options = replace(features.options, clock=clock, persist=persists)
        if on_two_cores:
            return _run_on_two_cores(stage.solver, options, features)
        result = run_solver(stage.solver, options)
    if stage.solver == "improver":  # the user is told which of its searches it was
        return replace(result, solver=options.incumbent.finder)
    return result


def _run_on_two_cores(solver: str, options: Options, features: InstanceFeatures) -> Result:
    with suppress(Stopped):
        if solver not in HEURISTICS:
            load(solver, options.clock)  # first, so that the import does not use up its head start
        if answer := answer_on_two_cores(solver, _answer_by, options, features):
            return answer
    return options.incumbent.result()


def _answer_by(solver: str, options: Options) -> Result | None:
    result = run_solver(solver, options)
    if not _settles(result, solver, options):
        return None
    return options.incumbent.result() if solver in HEURISTICS else result


def _settles(result: Result, solver: str, options: Options) -> bool:
    """Tell whether no other solver need run."""
    if options.any_will_do and options.incumbent.organization:
        return True
    # A heuristic proves only by meeting a bound of ours, and that is a reduction too.
    return result.proven and (options.reduce or solver not in HEURISTICS)


def _report_refusals(refusals: Mapping[str, str], features: InstanceFeatures) -> None:
    """Raise if there is no answer that the user asked for. Otherwise note why it has no proof."""
    incumbent = features.incumbent
    met = [refusals.get("dp") or features.dp_refusal, refusals["cpsat"], refusals.get("improver")]
    limits = "; ".join(limit for limit in met if limit)
    if "improver" in refusals and incumbent.organization is None:
        raise TooLarge(f"no solver fits: {limits}", "Try fewer or smaller targets.")
    if not features.has_limit and not incumbent.meets_bound:
        advice = f"{NeedsTimeLimit.ADVICE}: time_limit=60"
        raise NeedsTimeLimit(f"no solver fits: {limits}", advice)
    incumbent.note(f"no exact solver fits: {limits}")
