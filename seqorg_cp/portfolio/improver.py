"""The stage `improver`: the local searches that suit an instance, one after the other."""

from collections.abc import Iterator

from ..problem.instance import Instance, limits_on_additions
from ..solvers.clock import Clock, off_the_clock
from ..solvers.contract import Improver, Options


def improve(options: Options) -> None:
    instance = options.incumbent.instance
    for improver in load_improvers(instance, options.clock):
        if instance.targets and not options.is_served:
            improver.improve(options)


def load_improvers(instance: Instance, clock: Clock) -> Iterator[Improver]:
    """Import each when its turn comes.

    Annealing knows no constraint but by its penalties, and prices a tree exactly only under the
    intersection theorem. Everywhere else the pool is needed.
    """
    if not instance.constraints:
        with off_the_clock("local search", clock):
            from ..solvers.heuristic import annealing
        yield annealing
    if limits_on_additions(instance):
        with off_the_clock("local search", clock):
            from ..solvers.heuristic import penalties
        yield penalties
    if not instance.intersections_apply:
        with off_the_clock("pool", clock):
            from ..solvers.heuristic import pool
        yield pool
