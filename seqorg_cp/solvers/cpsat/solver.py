"""CP-SAT from end to end: choose the graph, reduce it where that holds, solve."""

from dataclasses import replace
from itertools import islice

from ...problem.instance import Instance
from ..clock import Stopped
from ..contract import Options
from ..result import Result
from .graph.intersections import intersection_graph
from .graph.reductions import reduce_intersections, reduce_subsets
from .graph.subsets import SubsetGraph
from .model import engine
from .model.encoders import allowed_edges
from .search.alternatives import by_exclusion, by_partition
from .search.branch_points import solve_on_intersections
from .search.optimum import Optimizer


def solve(instance: Instance, options: Options) -> Result:
    engine.configured(options.parameters)  # a bad parameter is reported before any work
    if options.best:
        return _list_best(instance, options)
    may_relax = options.reduce and instance.cost.branches_at_intersections
    if may_relax and (result := solve_on_intersections(instance, options)):
        return result
    if options.reduce and instance.intersections_apply:
        reduced = reduce_intersections(intersection_graph(instance, options.clock))
    else:
        graph = SubsetGraph(instance, options.clock)
        reduced = reduce_subsets(graph, allowed_edges(graph), options.reduce)
    return Optimizer(instance, reduced, options).solve()


def _list_best(instance: Instance, options: Options) -> Result:
    graph = SubsetGraph(instance, options.clock)
    lister = by_partition if options.reduce and instance.only_filters_steps else by_exclusion
    found = list(islice(lister(graph, allowed_edges(graph), options), options.best))
    if not found:
        return Result(instance, "infeasible")
    proven = tuple(each for each in found if each.proven)
    if len(proven) == len(found):
        return replace(found[0], alternatives=proven)
    if found[0].orders is None:
        raise Stopped
    note = f"stopped with {len(proven)} of the {options.best} best organizations proven"
    return replace(found[0], status="feasible", alternatives=proven or (found[0],), notes=(note,))
