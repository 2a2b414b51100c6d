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

Prove = Callable[[str, Options], Result | None]  # runs the solver of that name, for its proof

_SHARE_BEFORE_A_RACE = 0.1  # of a time limit, for the improver: the DP may never give way to it


def proof_on_two_cores(
    solver: str, prove: Prove, options: Options, features: InstanceFeatures
) -> Result | None:
    proofs: list[Result] = []

    def attempt(name: str, clock: Clock, persist: bool = options.persist) -> None:
        if proof := prove(name, replace(options, clock=clock, persist=persist)):
            proofs.append(proof)

    def help_with(name: str, clock: Clock, persist: bool = options.persist) -> None:
        if not proofs:
            with suppress(TooLarge):  # a later stage of its own reports that
                attempt(name, clock, persist)

    def first_core(clock: Clock) -> bool:
        attempt(solver, clock)
        return True

    def second_core(clock: Clock) -> bool:
        params = features.params
        clock.wait(params.dp_head_start if solver == "dp" else params.head_start)
        if solver == "cpsat" and features.dp_races and options.incumbent.organization:
            if features.has_limit and features.only_filters:
                with clock.part(_SHARE_BEFORE_A_RACE) as brief:
                    help_with("improver", brief, persist=False)
            help_with("dp", clock)
        help_with("improver", clock)
        return bool(proofs)

    side_by_side(options.clock, [first_core, second_core])
    return proofs[0] if proofs else None
