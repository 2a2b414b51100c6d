"""The stage that drops the constraints: its optimum is a bound, and may even meet them."""

from dataclasses import replace

from ..problem.errors import TooLarge
from ..problem.instance import Instance
from ..solvers.contract import Options
from ..solvers.incumbent import Incumbent
from ..solvers.result import Result
from .stages import run_stages


def solve(instance: Instance, options: Options) -> Result:
    free = instance.replace(constraints=())
    try:
        result = run_stages(replace(options, known=Incumbent(free, options.known)))
    except TooLarge:
        return options.known.result()
    if result.status == "optimal":
        options.known.unconstrained = result.cost
    if result.status == "infeasible":
        return replace(result, instance=instance)
    return options.known.result()
