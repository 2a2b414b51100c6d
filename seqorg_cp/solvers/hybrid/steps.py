"""The solver `cpsat`, as a list of steps. It ends at the first that proves the answer.

A `Proof` proves a bound, which may be the optimum. It returns a `Result`, which is immutable: the
bound, a verified organization, and in `reductions` what the bound rests on.

A `Guess` searches only some of the organizations, so it returns nothing: it can offer an
organization, but no bound. Later steps start from the best organization and bound so far.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...problem.constraints import MaxAdditions
from ...problem.errors import TooLarge
from ...problem.groups import steps_at_most
from ...problem.instance import Instance, constraints_of, forks_at_intersections, required_groups
from ..contract import Options
from ..cpsat.encoders import allowed_edges
from ..cpsat.parameters import configured, doubtful
from ..cpsat.search import REACHABILITY
from ..cpsat.subsets import SubsetGraph
from ..incumbent import Incumbent
from ..result import Result
from .listing import list_best
from .on_intersections import solve_on_intersections, try_additions_alone
from .on_subsets import solve_on_subsets
from .under_limits import (
    bound_on_intersections,
    find_start,
    guess_on_intersections,
    solve_through_chains,
)

_UNCONSTRAINED_SHARE = 0.1  # of the time: that answer is only a start


class Task:
    """One solve, and the facts by which its steps are chosen. H is built when one needs it."""

    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance = instance
        self.options = options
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
        """Whether it is still open if any organization keeps `max_additions`."""
        is_limited = bool(constraints_of(self.instance, MaxAdditions))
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


class Proof(NamedTuple):
    applies: Callable[[Task], object]
    run: Callable[[Task], Result]
    is_final: bool = True  # it lacks a proof only if it was stopped, so no step follows it
    may_not_fit: bool = False  # if it is too large, the next step is tried


class Guess(NamedTuple):
    applies: Callable[[Task], object]
    run: Callable[[Options], None]


def _solve_unconstrained(task: Task) -> Result:
    """That optimum is a bound, and may meet the constraints or be near one that does."""
    options, incumbent = task.options, task.options.incumbent
    relaxed = Incumbent(task.instance.replace(constraints=()), outer=incumbent)
    seconds = options.params.cpsat.start_seconds
    reductions: tuple[str, ...] = ()
    with options.briefly(_UNCONSTRAINED_SHARE, seconds) as own, suppress(TooLarge):
        afresh = Options(relaxed, own.clock, params=options.params)
        reductions = solve(relaxed.instance, afresh).reductions
    if relaxed.organization and task.instance.rules:
        incumbent.offer_relaxed(relaxed.organization.orders, "cpsat")
    return replace(incumbent.result(), reductions=reductions)


STEPS = (
    Proof(lambda t: t.options.best, lambda t: list_best(t.h, t.allowed, t.options)),
    # For some costs an optimum forks only at intersections of targets, so H is not needed.
    Proof(
        lambda t: t.options.reduce and forks_at_intersections(t.instance),
        lambda t: solve_on_intersections(t.options),
    ),
    Proof(
        lambda t: t.reduces and t.requires_an_outsider,
        lambda t: Result(t.instance, "infeasible", reductions=(REACHABILITY,)),
    ),
    Proof(
        lambda t: t.may_need_more_additions,
        lambda t: try_additions_alone(t.options),
        is_final=False,
        may_not_fit=True,
    ),
    Proof(
        lambda t: t.can_bound_on_intersections,
        lambda t: bound_on_intersections(t.options),
        is_final=False,
        may_not_fit=True,
    ),
    Guess(lambda t: t.needs_a_guess, guess_on_intersections),
    # On the chains of H, which know every limit but no rule.
    Proof(
        lambda t: t.needs_encoding and not t.instance.rules,
        lambda t: solve_through_chains(t.h, t.allowed, t.options),
        may_not_fit=True,
    ),
    # On H itself. Under `auto`, its earlier stages have found the start.
    Proof(lambda t: t.needs_a_start, _solve_unconstrained, is_final=False),
    Guess(lambda t: t.needs_a_start, find_start),
    Proof(lambda t: True, lambda t: solve_on_subsets(t.h, t.allowed, t.options)),
)


def solve(instance: Instance, options: Options) -> Result:
    configured(options.cpsat_parameters)  # a bad parameter is reported before any work
    for name in doubtful(options.cpsat_parameters):
        options.incumbent.note(f'with the parameter "{name}", no proof or bound of CP-SAT counts')
    task = Task(instance, options)
    for step in STEPS:
        if not step.applies(task):
            continue
        if isinstance(step, Guess):
            step.run(options)
            continue
        try:
            result = step.run(task)
        except TooLarge:
            if step.may_not_fit:
                continue
            raise
        if step.is_final or options.is_answered_by(result):
            return result
        options.clock.check()
    raise AssertionError("the last step always applies")
