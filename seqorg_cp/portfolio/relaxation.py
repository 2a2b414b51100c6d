"""The stages that solve under fewer constraints.

Dropping a constraint can only lower the optimum. So a bound found without it holds with it, and an
organization found without it is optimal if it happens to meet it. Both reach the real incumbent as
they are found, as that is the `outer` one. Each stage costs one more run of `auto`.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ..problem.constraints import Rule
from ..problem.errors import TooLarge
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent
from ..solvers.result import Result

Auto = Callable[[Options], Result]

_SECONDS = 2  # with no time limit: the proof will have to come from a later stage anyway


def solve_without_constraints(auto: Auto, options: Options) -> None:
    incumbent = options.incumbent
    relaxed = Incumbent(incumbent.instance.replace(constraints=()), outer=incumbent)
    if _solve(auto, relaxed, options):
        incumbent.unconstrained = relaxed.cost


def solve_without_rules(auto: Auto, options: Options) -> None:
    """Solve under the other constraints alone, so that a rule's objective starts from there."""
    instance = options.incumbent.instance
    others = [each for each in instance.constraints if not isinstance(each, Rule)]
    relaxed = Incumbent(instance.replace(constraints=others), outer=options.incumbent)
    with suppress(TooLarge):  # the stages under the rules report what does not fit
        _solve(auto, relaxed, options)


def _solve(auto: Auto, relaxed: Incumbent, options: Options) -> bool:
    """Offer the answer under fewer constraints, and return whether it is their optimum."""
    seconds = math.inf if options.clock.has_limit else _SECONDS
    with options.briefly(most=seconds) as own:
        result = auto(replace(own, incumbent=relaxed))
        if result.orders is not None and options.incumbent.instance.rules:
            options.incumbent.offer_relaxed(result.orders, result.solver)
        return result.status == "optimal"
    return False
