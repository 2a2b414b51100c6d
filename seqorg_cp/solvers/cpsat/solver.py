"""CP-SAT from end to end: choose the graph, reduce it where that holds, solve."""

from dataclasses import replace
from itertools import islice

from ...problem.instance import Instance
from ..contract import Search, Stopped
from ..result import Result
from .graph.intersections import intersection_graph
from .graph.reductions import reduce_intersections, reduce_subsets
from .graph.subsets import SubsetGraph
from .model import engine
from .model.encoders import allowed_edges
from .search.alternatives import by_exclusion, by_partition
from .search.branch_points import solve_on_intersections
from .search.optimum import Optimizer


def solve(instance: Instance, search: Search) -> Result:
    engine.configured(search.parameters)  # a bad parameter is reported before any work
    if search.best:
        return _list_best(instance, search)
    on_intersections = search.reduce and instance.cost.branches_at_intersections
    if on_intersections and (result := solve_on_intersections(instance, search)):
        return result
    if on_intersections and not instance.constraints:
        reduced = reduce_intersections(intersection_graph(instance, search.clock))
    else:
        graph = SubsetGraph(instance, search.clock)
        reduced = reduce_subsets(graph, allowed_edges(graph), search.reduce)
    return Optimizer(instance, reduced, search).solve()


def _list_best(instance: Instance, search: Search) -> Result:
    graph = SubsetGraph(instance, search.clock)
    lister = by_partition if search.reduce and instance.only_filters_steps else by_exclusion
    found = list(islice(lister(graph, allowed_edges(graph), search), search.best))
    if not found:
        return Result(instance, "infeasible")
    proven = tuple(each for each in found if each.proven)
    if len(proven) == len(found):
        return replace(found[0], alternatives=proven)
    if found[0].orders is None:
        raise Stopped
    note = f"stopped with {len(proven)} of the {search.best} best organizations proven"
    return replace(found[0], status="feasible", alternatives=proven or (found[0],), notes=(note,))
