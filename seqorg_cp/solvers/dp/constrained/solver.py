"""The constrained DP from end to end: refuse what will not fit, fill the tables, and branch.

Under a limit on layers, layers.py may go first. If it proves nothing, the DP on H goes on.
"""

import math
from dataclasses import replace

from ....problem.errors import TooLarge, inexact_integers, too_large
from ....problem.groups import steps_at_most
from ....problem.instance import Instance, require_few_calls, required_groups
from ....problem.numbers import EXACT_LIMIT
from ...contract import Options
from ...result import INTERSECTIONS, Result
from ..size import MAX_SPLITS, check_size, check_subsets
from ..splits import split_count
from .branching import search
from .graph import Graph
from .layers import LayerDP, layers_apply
from .root import MAX_MEMBERS
from .tables import Tables

_NEGLIGIBLE = 10**8  # splits: a fraction of a second
_LARGE_H = 10**6  # steps: beyond it the layers are worth any time


def first_stage(instance: Instance, options: Options) -> LayerDP | Graph:
    """Return what gives the first bound, for an instance with targets. Both know their `work`."""
    return _layer_dp(instance, options) or _graph(instance, options)


def solve(instance: Instance, options: Options, first: LayerDP | Graph | None = None) -> Result:
    """`first` is the first stage, if that is at hand and has not run."""
    incumbent = options.incumbent
    for group in required_groups(instance):
        if not any(group <= target for target in instance.targets):
            return Result(instance, "infeasible")
    if not instance.targets:
        return Result(instance, "optimal", 0, 0, instance.name_orders([]))
    first = first or first_stage(instance, options)
    if isinstance(first, Graph):
        return _solve_on_h(first, options)
    if first.run(options) == math.inf:
        return Result(instance, "infeasible", reductions=(INTERSECTIONS,))
    if incumbent.is_optimal:
        return replace(incumbent.result(), reductions=(INTERSECTIONS,))
    try:
        graph = _graph(instance, options)
    except TooLarge as refusal:
        incumbent.note(f"no layout reaches the bound on the intersections, and {refusal.limit}")
        return replace(incumbent.result(), reductions=(INTERSECTIONS,))
    return _solve_on_h(graph, options)


def _solve_on_h(graph: Graph, options: Options) -> Result:
    instance = graph.instance
    incumbent = options.incumbent
    graph.build(options.clock)
    parts = search(Tables(graph, options.clock), incumbent)
    used = ("branching",) if parts > 1 else ()
    if incumbent.organization is None:
        return Result(instance, "infeasible", reductions=used)
    if isinstance(incumbent.cost, int) and incumbent.cost >= EXACT_LIMIT:
        raise inexact_integers("dp")
    return replace(incumbent.result(), status="optimal", bound=incumbent.cost, reductions=used)


def _layer_dp(instance: Instance, options: Options) -> LayerDP | None:
    """Return the DP on the intersections, if it holds and is worth its time beside H."""
    if not (options.reduce and layers_apply(instance)):
        return None
    most = MAX_SPLITS if steps_at_most(instance.targets) > _LARGE_H else _NEGLIGIBLE
    if split_count(len(instance.targets)) > most:
        return None
    dp = LayerDP(instance)
    return dp if dp.work <= most else None


def _graph(instance: Instance, options: Options) -> Graph:
    members = [*instance.targets, *required_groups(instance)]
    if len(members) > MAX_MEMBERS:
        raise too_large("dp", f"{MAX_MEMBERS} targets under these constraints", f"{len(members):,}")
    check_subsets(members)
    require_few_calls(instance, "dp")
    graph = Graph(instance, options.params.dp.amount_bits, options.clock)
    check_size(graph.size)
    return graph
