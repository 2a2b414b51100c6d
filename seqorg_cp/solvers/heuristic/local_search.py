"""Improves the known organization, without regard to constraints."""

import math
from contextlib import suppress

from ...problem.instance import Instance
from ..clock import Stopped
from ..contract import Options
from ..result import Result
from .annealing import Annealing
from .rebuilding import Rebuilding

_BRIEF_CYCLES = 3  # a descent, and two of heating


def solve(instance: Instance, options: Options) -> Result:
    known, cycles = options.known, math.inf if options.persist else _BRIEF_CYCLES
    if not instance.targets:
        return known.result()
    if instance.cost.branches_at_intersections:
        Annealing(instance, instance.cost.by_element).improve(known, options.clock, cycles)
        return known.result()
    for by_element in (False, True):
        with options.clock.part(0.15) as part, suppress(Stopped):
            Annealing(instance, by_element).improve(known, part, _BRIEF_CYCLES)
    if known.organization:
        rounds = cycles if options.persist else 1
        Rebuilding(instance, known.organization).improve(known, options.clock, rounds)
    return known.result()
