"""When a stage of `auto` is worth its time."""

import math
from typing import Any

from ..problem.errors import TooLarge
from ..problem.groups import steps_at_most
from ..solvers.contract import Options
from .blocks import has_many_intersections
from .running import load

# The DP's time is predictable and CP-SAT's is not, so the DP gets all that it does in about a
# second on intersections, where CP-SAT is at its best, or in half a minute on H.
_EASY_ON_INTERSECTIONS = 1
_EASY_ON_SUBSETS = 30
_SPLITS_PER_SECOND = 2 * 10**9
_WIDEST_EASY_PARTITION = 48
_TINY_TARGETS, _TINY_EDGES = 6, 400
_SMALL_MODEL = 3000  # flows


def has_limit(options: Options) -> bool:
    return options.clock.limit < math.inf


def is_free(options: Options) -> bool:
    """Whether there are no constraints."""
    return not options.known.instance.constraints


def suits_a_dp(options: Options) -> bool:
    return options.known.instance.only_filters_steps


def is_limited(options: Options) -> bool:
    """Whether the constraints are built in, and do more than remove edges."""
    return not suits_a_dp(options) and not options.known.instance.rules


def is_tiny(options: Options) -> bool:
    """Plain Python is done before a compiled solver has loaded."""
    targets = options.known.instance.targets
    is_small = len(targets) <= _TINY_TARGETS and steps_at_most(targets) <= _TINY_EDGES
    return is_small and suits_a_dp(options)


def is_easy_for_dp(options: Options) -> bool:
    on_intersections = options.known.instance.intersections_apply and options.reduce
    return _dp_takes_under(
        _EASY_ON_INTERSECTIONS if on_intersections else _EASY_ON_SUBSETS, options
    )


def dp_ends_in_time(options: Options) -> bool:
    try:
        return has_limit(options) and suits_a_dp(options) and _dp_takes_under(math.inf, options)
    except TooLarge:  # this is also asked for a stage of CP-SAT's, which has refused nothing
        return False


def dp_may_end(options: Options) -> bool:
    """Whether its tables fit the time. How long a wide partition takes is not known."""
    return _dp_takes_under(math.inf, options, widest=math.inf)


def _dp_takes_under(
    seconds: float, options: Options, widest: float = _WIDEST_EASY_PARTITION
) -> bool:
    if options.known.instance.rules:
        return False
    dp: Any = load("dp", options.clock)
    work, width = dp.estimate(options.known.instance, options)
    seconds = min(seconds, options.clock.remaining * 0.7)
    return work <= seconds * _SPLITS_PER_SECOND and width <= widest


def can_relax(options: Options) -> bool:
    is_open = options.known.unconstrained is None and options.known.objective is None
    return not is_free(options) and options.reduce and not options.any_will_do and is_open


def is_large(options: Options) -> bool:
    """Whether the exact model may be slow to find a first organization."""
    targets = options.known.instance.targets
    return sum(len(target) << min(len(target), 20) for target in targets) // 2 > _SMALL_MODEL


def is_beyond_proof(options: Options) -> bool:
    """Whether CP-SAT's graph would be so large that a bound from blocks is likely the better."""
    targets = options.known.instance.targets
    return (
        has_limit(options)
        and is_free(options)
        and options.reduce
        and has_many_intersections(targets)
    )
