"""The stages that solve under fewer constraints, with the solver whose table they are in.

Dropping a constraint can only lower the optimum. So a bound found without it holds with it, and an
organization found without it is optimal if it happens to meet it. Both reach the real incumbent as
they are found, as that is the `outer` one, and it alone says whether they prove anything.
"""

from collections.abc import Callable
from dataclasses import replace

from ..problem.constraints import Rule
from ..problem.instance import Instance
from .contract import Options
from .incumbent import Incumbent
from .result import Result

Solve = Callable[[Options], Result]


def solve_without_constraints(solve: Solve, options: Options) -> Result:
    """Return what is then known of the real instance, and the reductions that this rests on."""
    incumbent = options.incumbent
    relaxed = _solve(solve, incumbent.instance.replace(constraints=()), options)
    if relaxed.status == "optimal":
        incumbent.unconstrained = relaxed.cost
    return replace(incumbent.result(), reductions=relaxed.reductions)


def solve_without_rules(solve: Solve, options: Options) -> None:
    """Solve under the other constraints alone, so that a rule's objective starts from there."""
    _solve(solve, without_rules(options.incumbent.instance), options)


def without_rules(instance: Instance) -> Instance:
    others = [each for each in instance.constraints if not isinstance(each, Rule)]
    return instance.replace(constraints=others)


def _solve(solve: Solve, relaxed: Instance, options: Options) -> Result:
    incumbent = options.incumbent
    own = Incumbent(relaxed, outer=incumbent)
    result = solve(Options(own, options.clock, params=options.params))
    if result.orders is not None and incumbent.instance.rules:
        incumbent.offer_relaxed(result.orders, result.solver)
    return result
