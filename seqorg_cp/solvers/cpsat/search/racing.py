"""Two of CP-SAT's searches on one model, each on a core."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ...clock import Clock, side_by_side
from ...contract import Options
from .tactics import tactics_for

Search = Callable[[Mapping[str, Any], Clock], bool]  # runs CP-SAT; true if it ran to the end

CORE_GUIDED = {"optimize_with_core": True, "linearization_level": 0}


def race(search: Search, flows: int, options: Options) -> bool:
    """Run the LP search, and the core-guided one beside it if a small model takes long."""
    tactics = tactics_for(options)
    if flows > tactics.small_model or options.parameters:
        return search(options.parameters, options.clock)
    ended = []

    def attempt(parameters: Mapping[str, Any], delay: float, clock: Clock) -> bool:
        clock.wait(delay)
        ended.append(has_ended := search(parameters, clock))
        return has_ended or not delay

    tasks = [partial(attempt, {}, 0), partial(attempt, CORE_GUIDED, tactics.lp_alone)]
    side_by_side(options.clock, tasks)
    return any(ended)
