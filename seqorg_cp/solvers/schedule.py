"""What runs when: a table of stages, and its runner. `auto` and `cpsat` are one table each.

The stages run in order, each if it applies, with a share of the time that is left. All work on one
incumbent, so each starts from the best organization and bound so far. The first answer ends the
run: a proof, or any organization if any will do.

The runner makes no claim of its own: it returns a stage's result, or the incumbent's. So no order
of the rows and no share of the time can make a proof wrong. It imports no solver, so a table gets
nothing from a solver that it does not name.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

from ..problem.errors import TooLarge
from .clock import Clock, Stopped, side_by_side
from .contract import Options
from .result import Result

F = TypeVar("F")  # the features of one solve, which its table asks about


@dataclass(frozen=True)
class Stage(Generic[F]):
    """One row of a table.

    `run` returns None if it claims nothing, as a search among only some of the organizations must.
    It may raise Stopped, and TooLarge, which is its *refusal*.
    """

    name: str
    run: Callable[[F, Options], Result | None]
    applies: Callable[[F], object] = lambda _: True
    share: float | Callable[[F], float] = 1  # of the time that is left
    most: float | Callable[[F], float] = math.inf  # seconds
    most_if_untimed: float = math.inf  # seconds, if the user has set no time limit
    persists: Callable[[F], bool] = lambda _: False  # a local search goes on after it has stalled
    second_core: "SecondCore[F] | None" = None
    runs_late: bool = False  # even if the time is up
    is_final: bool = False  # no stage follows it, unless it refuses
    must_fit: bool = False  # its refusal is raised, in place of trying the next stage


@dataclass(frozen=True)
class SecondCore(Generic[F]):
    """A table that runs beside a stage, until either has an answer or that stage gives up."""

    stages: Sequence[Stage[F]]
    applies: Callable[[F], object]
    head_start: Callable[[F], float]  # seconds in which the first core runs alone
    load: Callable[[Clock], object] = lambda _: None  # imports that would use up the head start


class Ending(NamedTuple):
    result: Result | None  # an answer, or what a final stage has returned
    refusals: dict[object, str]  # by `run`: the limit that its latest stage was past


def run_table(stages: Sequence[Stage[F]], features: F, options: Options) -> Ending:
    refusals: dict[object, str] = {}
    for stage in stages:
        is_due = options.clock.remaining or stage.runs_late
        if not is_due or not stage.applies(features):
            continue
        try:
            result = run_stage(stage, features, options)
        except TooLarge as refusal:
            if stage.must_fit:
                raise
            refusals[stage.run] = refusal.limit
            continue
        refusals.pop(stage.run, None)
        if stage.is_final or (result and options.is_answered_by(result)):
            return Ending(result, refusals)
    return Ending(None, refusals)


def run_stage(stage: Stage[F], features: F, options: Options) -> Result | None:
    """Run it in its part of the time. Return None if it claims nothing, or raises Stopped."""
    share = stage.share(features) if callable(stage.share) else stage.share
    most = stage.most(features) if callable(stage.most) else stage.most
    if not options.clock.has_limit:
        most = min(most, stage.most_if_untimed)
    with options.briefly(share, most) as brief:
        own = replace(brief, persist=stage.persists(features))
        if stage.second_core and stage.second_core.applies(features):
            return _on_two_cores(stage, stage.second_core, features, own)
        return stage.run(features, own)
    return None


def _on_two_cores(
    stage: Stage[F], second: SecondCore[F], features: F, options: Options
) -> Result | None:
    results: list[Result] = []  # in the order of their arrival

    def first_core(clock: Clock) -> bool:
        with suppress(Stopped):
            if result := stage.run(features, replace(options, clock=clock)):
                results.append(result)
        return True

    def second_core(clock: Clock) -> bool:
        clock.wait(second.head_start(features))
        # Its refusals are dropped: a solver that matters has a row on the first core too.
        result = run_table(second.stages, features, replace(options, clock=clock)).result
        if result:
            results.append(result)
        return result is not None

    second.load(options.clock)
    side_by_side(options.clock, [first_core, second_core])
    if not results:
        return None
    answers = [each for each in results if options.is_answered_by(each)]
    if not answers:  # one core's bound may still meet the other's organization
        return options.incumbent.result()
    # If a heuristic has met a solver's bound, only that solver's answer says what this rests on.
    bounder = options.incumbent.bounder
    return next((each for each in answers if each.solver == bounder), answers[0])
