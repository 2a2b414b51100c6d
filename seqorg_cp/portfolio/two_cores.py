"""A stage on two cores: its solver runs on the first, and others help it on the second.

The helper is the improver, whose organizations let the solver cut off more. Beside CP-SAT it may
first be the DP, as there is no telling which of those two ends sooner. The stage ends at the first
proof, or when its own solver gives up.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ..problem.errors import TooLarge
from ..solvers.clock import Clock, side_by_side
from ..solvers.contract import Options
from ..solvers.result import Result
from .features import InstanceFeatures

Attempt = Callable[[str, Options], Result | None]  # runs that solver; None if it settles nothing

# The improver has a brief turn before a race, as the DP may never give way to it.
_SHARE_IF_FREE = 0.1  # of a time limit: the greedy start and CP-SAT's trees are good already
_SHARE_IF_CONSTRAINED = 0.4  # there may be no organization yet
_SECONDS_IF_CONSTRAINED = 4


def answer_on_two_cores(
    solver: str, attempt: Attempt, options: Options, features: InstanceFeatures
) -> Result | None:
    answers: list[Result] = []

    def run(name: str, clock: Clock, persist: bool = options.persist) -> None:
        if answer := attempt(name, replace(options, clock=clock, persist=persist)):
            answers.append(answer)

    def help_with(name: str, clock: Clock, persist: bool = options.persist) -> None:
        if not answers:
            with suppress(TooLarge):  # a later stage of its own reports that
                run(name, clock, persist)

    def improve_briefly(clock: Clock) -> None:
        if not features.is_free:
            with clock.part(_SHARE_IF_CONSTRAINED, _SECONDS_IF_CONSTRAINED) as brief:
                help_with("improver", brief, persist=False)
        elif features.has_limit:
            with clock.part(_SHARE_IF_FREE) as brief:
                help_with("improver", brief, persist=False)

    def first_core(clock: Clock) -> bool:
        run(solver, clock)
        return True

    def second_core(clock: Clock) -> bool:
        params = features.params
        clock.wait(params.dp_head_start if solver == "dp" else params.head_start)
        if solver == "cpsat" and features.dp_races:
            improve_briefly(clock)
            if options.incumbent.organization:  # or else finding one comes first
                help_with("dp", clock)
        help_with("improver", clock)
        return bool(answers)

    side_by_side(options.clock, [first_core, second_core])
    if not answers:
        return None
    # If the improver has met a solver's bound, only that solver's answer says what this rests on.
    bounder = options.incumbent.bounder
    return next((each for each in answers if each.solver == bounder), answers[0])
