"""The solver `cpsat`, as a table of stages, which solvers/schedule.py runs.

A stage that proves a bound returns a `Result`: the bound, a verified organization, and in
`reductions` what the bound rests on. Its own module gives the argument, and its row must apply only
where that argument holds. A guess or a start searches only some of the organizations, so it returns
nothing: it can offer an organization, but no bound.

No stage runs a DP, and the import rules see to that.
"""

from contextlib import suppress
from functools import cached_property

import numpy as np

from ...problem.errors import TooLarge
from ...problem.groups import steps_at_most
from ...problem.instance import (
    Instance,
    forks_at_intersections,
    limits_on_additions,
    required_groups,
)
from ..contract import Options
from ..cpsat.encoders import allowed_edges
from ..cpsat.parameters import configured, doubtful
from ..cpsat.search import REACHABILITY
from ..cpsat.subsets import SubsetGraph
from ..heuristic import pool
from ..relaxation import solve_without_constraints
from ..result import Result
from ..schedule import Stage, run_stage, run_table
from .listing import list_best
from .on_intersections import solve_on_intersections, try_additions_alone
from .on_subsets import solve_on_subsets
from .under_limits import bound_on_intersections, guess_on_intersections, solve_through_chains


class Features:
    """The features by which `cpsat` picks its stages, and H, which is built when one needs it."""

    def __init__(self, options: Options) -> None:
        instance = options.incumbent.instance
        self.instance = instance
        self.options = options
        self.start_seconds = options.params.cpsat.start_seconds
        self.reduces = options.reduce and bool(instance.targets)
        self.needs_encoding = self.reduces and not instance.only_filters_steps

    @cached_property
    def h(self) -> SubsetGraph:
        return SubsetGraph(self.instance, self.options.clock)

    @cached_property
    def allowed(self) -> np.ndarray:
        return allowed_edges(self.h)

    @property
    def requires_an_outsider(self) -> bool:
        """Whether a required group lies in no target."""
        targets = self.instance.targets
        return any(
            not any(map(group.issubset, targets)) for group in required_groups(self.instance)
        )

    @property
    def may_need_more_additions(self) -> bool:
        """Whether it is still open if any organization keeps the limits on additions."""
        is_limited = bool(limits_on_additions(self.instance))
        return self.reduces and is_limited and not self.options.incumbent.organization

    @property
    def can_bound_on_intersections(self) -> bool:
        """Under rules that bound is of use only if there is a cost for it to meet."""
        incumbent = self.options.incumbent
        has_cost_to_meet = incumbent.organization is not None and incumbent.objective is None
        is_of_use = has_cost_to_meet or not self.instance.rules
        return self.reduces and self.instance.cost.branches_at_intersections and is_of_use

    @property
    def needs_a_guess(self) -> bool:
        """Whether H is so large that to call a user's limits on each of its steps is slow."""
        is_large = steps_at_most(self.instance.targets) > self.options.params.cpsat.needs_a_guess
        can_guess = self.reduces and self.instance.cost.branches_at_intersections
        return can_guess and bool(self.instance.limits) and is_large

    @cached_property
    def needs_a_start(self) -> bool:
        """Whether H is large, and nothing would be fixed in it for want of a cost to beat."""
        if not self.needs_encoding or self.options.cpsat_parameters:
            return False
        is_large = len(self.h.tail) > self.options.params.cpsat.needs_a_start
        return is_large and not self.options.incumbent.organization


def _through_chains(features: Features, options: Options) -> Result:
    """Whether this stage needs a start shows only in its middle, so it runs that row itself."""

    def find_start() -> None:
        with suppress(TooLarge):
            run_stage(_START, features, options)

    return solve_through_chains(features.h, features.allowed, options, find_start)


_START: Stage[Features] = Stage(
    "a start from the pool",  # it runs until it stalls, for a cost to beat
    lambda _, options: pool.improve(options),
    lambda f: f.needs_a_start,
    share=0.25,
    most=lambda f: f.start_seconds,
)

STAGES: tuple[Stage[Features], ...] = (
    Stage(
        "a list of the best",
        lambda f, options: list_best(f.h, f.allowed, options),
        lambda f: f.options.best,
        is_final=True,
        must_fit=True,
    ),
    # For some costs an optimum forks only at intersections of targets, so H is not needed.
    Stage(
        "the optimum on the intersections",
        lambda _, options: solve_on_intersections(options),
        lambda f: f.options.reduce and forks_at_intersections(f.instance),
        is_final=True,
        must_fit=True,
    ),
    Stage(
        "a required group that cannot be formed",
        lambda f, _: Result(f.instance, "infeasible", reductions=(REACHABILITY,)),
        lambda f: f.reduces and f.requires_an_outsider,
    ),
    Stage(
        "any organization under the limit on additions",
        lambda _, options: try_additions_alone(options),
        lambda f: f.may_need_more_additions,
        share=0.2,  # if there is one, all the work is still to do
        most=10,
    ),
    Stage(
        "a bound on the intersections",
        lambda _, options: bound_on_intersections(options),
        lambda f: f.can_bound_on_intersections,
    ),
    Stage(
        "a guess on the intersections",
        lambda _, options: guess_on_intersections(options),
        lambda f: f.needs_a_guess,
        share=0.5,  # H is so large there that the guess may be all there is
        most=lambda f: f.start_seconds,
    ),
    # On the chains of H, which know every limit but no rule.
    Stage(
        "the optimum through chains",
        _through_chains,
        lambda f: f.needs_encoding and not f.instance.rules,
        is_final=True,
    ),
    # On H itself. Under `auto`, its earlier stages have found the start.
    Stage(
        "the optimum without constraints",
        lambda _, options: solve_without_constraints(_run_stages, options),
        lambda f: f.needs_a_start,
        share=0.1,  # that answer is only a start
        most=lambda f: f.start_seconds,
    ),
    _START,
    Stage(
        "the optimum on H",
        lambda f, options: solve_on_subsets(f.h, f.allowed, options),
        is_final=True,
        must_fit=True,
    ),
)


def solve(instance: Instance, options: Options) -> Result:
    configured(options.cpsat_parameters)  # a bad parameter is reported before any work
    for name in doubtful(options.cpsat_parameters):
        options.incumbent.note(f'with the parameter "{name}", no proof or bound of CP-SAT counts')
    return _run_stages(options)


def _run_stages(options: Options) -> Result:
    return run_table(STAGES, Features(options), options).result or options.incumbent.result()
