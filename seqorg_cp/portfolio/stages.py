"""The solver `auto`, as a table of exact solvers and heuristics, which solvers/schedule.py runs.

It is the one place where the two sides hand each other organizations and bounds. Every solver in it
either holds for the instance or refuses it, and running.py checks each result. So the rows decide
only how soon an answer comes. A row has its place in STAGES only if it wins a case of
compare/benchmarks/ablation.py, which knows it by its name.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from ..problem.errors import NeedsTimeLimit, TooLarge
from ..problem.instance import forks_at_intersections
from ..solvers.contract import Options
from ..solvers.heuristic import greedy
from ..solvers.relaxation import solve_without_constraints, solve_without_rules
from ..solvers.result import Result
from ..solvers.schedule import SecondCore, Stage, run_table
from . import blocks
from .features import InstanceFeatures
from .improver import improve
from .loading import load
from .running import run

HEURISTICS: dict[str, Callable[[Options], object]] = {
    "greedy": greedy.construct,
    "relaxation": lambda options: solve_without_constraints(run_stages, options),
    "without rules": lambda options: solve_without_rules(run_stages, options),
    "improver": improve,
    "blocks": blocks.raise_bound,
}


@dataclass(frozen=True)
class _Solver:
    """What a row runs: an exact solver, or one of HEURISTICS."""

    name: str
    credits_the_finder: bool = False  # the result names the search that found its organization

    def __call__(self, _: InstanceFeatures, options: Options) -> Result | None:
        result = run_solver(self.name, options)
        if self.credits_the_finder:
            result = replace(result, solver=options.incumbent.finder)
        # A heuristic proves only by meeting a bound of ours, and that is a reduction too.
        may_prove = options.reduce or self.name not in HEURISTICS
        return result if may_prove or options.has_one_that_will_do else None


_BOOK = _Solver("normalized")
_DP = _Solver("dp")
_CPSAT = _Solver("cpsat")
_IMPROVER = _Solver("improver", credits_the_finder=True)

# The second core. The improver's organizations let the solver on the first cut off more.
_IMPROVING: Stage[InstanceFeatures] = Stage(
    "the improver beside a solver", _IMPROVER, persists=lambda f: f.params.persists
)
_BESIDE_THE_DP = SecondCore([_IMPROVING], lambda f: f.is_large, lambda f: f.params.dp_head_start)
_BESIDE_BLOCKS = SecondCore([_IMPROVING], lambda f: f.is_large, lambda f: f.params.head_start)
# There is no telling whether the DP or CP-SAT ends sooner, so they may race. The improver has a
# brief turn before that, as the DP may never give way to it.
_BESIDE_CPSAT: SecondCore[InstanceFeatures] = SecondCore(
    [
        Stage(
            "a brief improver under constraints",  # there may be no organization yet
            _IMPROVER,
            lambda f: f.dp_races and not f.is_free,
            share=0.4,
            most=4,
        ),
        Stage(
            "a brief improver",  # the greedy start and CP-SAT's trees are good already
            _IMPROVER,
            lambda f: f.dp_races and f.is_free and f.has_limit,
            share=0.1,
        ),
        Stage(
            "the DP in a race",  # with no organization, finding one comes first
            _DP,
            lambda f: f.dp_races and f.incumbent.organization,
        ),
        _IMPROVING,
    ],
    applies=lambda f: f.is_large,
    head_start=lambda f: f.params.head_start,
    load=partial(load, "cpsat"),
)

STAGES: tuple[Stage[InstanceFeatures], ...] = (
    # A quick proof, if there is one.
    Stage("the book's DP on a tiny family", _BOOK, lambda f: f.is_tiny and f.only_filters),
    Stage("a greedy start", _Solver("greedy"), runs_late=True),  # so that there is an answer
    Stage(
        "a try of CP-SAT before a slow DP",
        _CPSAT,
        lambda f: f.only_filters and f.dp_is_likely and not f.dp_is_quick,
        share=0.05,
        most=1,
    ),
    Stage(
        "the DP",
        _DP,
        lambda f: f.only_filters and f.dp_is_likely,
        share=0.9,
        second_core=_BESIDE_THE_DP,
    ),
    Stage(
        "the DP under limits",  # it may have to branch, which its estimate cannot foresee
        _DP,
        lambda f: not (f.only_filters or forks_at_intersections(f.instance)) and f.dp_is_likely,
        share=0.3,
        most=5,
    ),
    # Under constraints: an organization and a bound, for CP-SAT to start from.
    Stage(
        "the optimum without constraints",
        _Solver("relaxation"),
        lambda f: f.can_relax,
        share=0.3,
        most_if_untimed=2,  # the proof will have to come from a later stage anyway
    ),
    Stage(
        "the optimum without rules",
        _Solver("without rules"),
        lambda f: f.can_drop_rules,
        share=0.3,
        most_if_untimed=2,
    ),
    # A proof by any solver that fits.
    Stage(
        "CP-SAT",
        _CPSAT,
        lambda f: not f.is_beyond_proof or (f.is_free and f.has_time_to_spare),
        share=lambda f: 0.5 if f.is_beyond_proof else 1,
        second_core=_BESIDE_CPSAT,
    ),
    Stage("the DP after CP-SAT", _DP, lambda f: f.dp_fits, share=0.5, second_core=_BESIDE_THE_DP),
    Stage("the book's DP for huge integers", _BOOK, lambda f: f.only_filters, share=0.3),
    # No proof: a better bound and a better organization, until the time is up.
    Stage(
        "a bound from blocks",
        _Solver("blocks", credits_the_finder=True),
        lambda f: f.has_limit and f.is_free,
        second_core=_BESIDE_BLOCKS,
    ),
    Stage(
        "the improver to the end",
        _IMPROVER,
        lambda f: f.has_limit or (f.is_large and not f.is_free),
        most_if_untimed=4,  # all that it can do then is to meet the bound
        persists=lambda f: f.params.persists and f.has_limit,
    ),
    Stage("CP-SAT to confirm the rules", _CPSAT, lambda f: f.incumbent.meets_bound),
)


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
    answer, refusals = run_table(STAGES, features, options)
    if answer:
        return answer
    if _CPSAT in refusals and not options.clock.interrupted:
        _report_refusals(refusals, features)
    return options.incumbent.result()


def _report_refusals(refusals: Mapping[object, str], features: InstanceFeatures) -> None:
    """Raise if there is no answer that the user asked for. Otherwise note why it has no proof."""
    incumbent = features.incumbent
    met = [refusals.get(_DP) or features.dp_refusal, refusals[_CPSAT], refusals.get(_IMPROVER)]
    limits = "; ".join(limit for limit in met if limit)
    if _IMPROVER in refusals and incumbent.organization is None:
        raise TooLarge(f"no solver fits: {limits}", "Try fewer or smaller targets.")
    if not features.has_limit and not incumbent.meets_bound:
        advice = f"{NeedsTimeLimit.ADVICE}: time_limit=60"
        raise NeedsTimeLimit(f"no solver fits: {limits}", advice)
    incumbent.note(f"no exact solver fits: {limits}")
