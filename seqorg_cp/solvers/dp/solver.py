"""The compiled DP from end to end: estimate its work for `auto`, and solve.

Constraints that do more than remove steps tie the family's parts together, and go to constrained/.
All else goes to plain.py.
"""

from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import NamedTuple

from ...problem.errors import InputError
from ...problem.instance import Instance
from ..clock import off_the_clock
from ..contract import Options
from ..params import DpParams
from ..result import Result
from .plain import part_dps, solve_parts


class _Plan(NamedTuple):
    """The graphs are built and sized up, and no table exists yet. It can run once."""

    work: int
    widest_root: int
    run: Callable[[Options], Result]
    # What it was made for.
    instance: Instance
    reduce: bool
    params: DpParams


def estimate(instance: Instance, options: Options) -> tuple[int, int]:
    """Return the work below the root, in splits, and the most targets in one root partition.

    If there is time to run it, the plan stays with the incumbent, so that `solve` need not build
    the graphs again.
    """
    plan = _plan(instance, options)
    if plan.work < options.clock.remaining * options.params.auto.splits_per_second:
        options.incumbent.dp_plan = plan
    return plan.work, plan.widest_root


def solve(instance: Instance, options: Options) -> Result:
    plan = _take_plan(instance, options)
    if plan:
        return plan.run(options)
    if not instance.only_filters_steps:  # it can answer some instances that it would not plan for
        return _constrained(options).solve(instance, options)
    return solve_parts(instance, part_dps(instance, options), options)


def _plan(instance: Instance, options: Options) -> _Plan:
    if instance.only_filters_steps:
        dps = part_dps(instance, options)
        work = sum(dp.size.work for dp in dps)
        widest = max((len(dp.targets) for dp in dps), default=0)
        run = partial(solve_parts, instance, dps)
    else:
        constrained = _constrained(options)
        rounds = constrained.Rounds(instance, options) if instance.targets else None
        work = rounds.estimate(options) if rounds else 0
        widest = len(instance.targets)
        run = partial(constrained.solve, instance, rounds=rounds)
    return _Plan(work, widest, run, instance, options.reduce, options.params.dp)


def _take_plan(instance: Instance, options: Options) -> _Plan | None:
    plan = options.incumbent.dp_plan
    options.incumbent.dp_plan = None
    if not isinstance(plan, _Plan) or plan.instance is not instance:
        return None
    return plan if plan.reduce == options.reduce and plan.params == options.params.dp else None


def _constrained(options: Options) -> ModuleType:
    """Only those who set a limit wait for its code to compile."""
    rules = options.incumbent.instance.rules
    if rules:
        raise InputError(
            f'dp takes constraints and limits, but no rule ("{rules[0]}"). Use the solver auto, '
            "which runs cpsat, and on large targets give it a time limit."
        )
    with off_the_clock("constrained dp", options.clock):
        from .constrained import solver
    return solver
