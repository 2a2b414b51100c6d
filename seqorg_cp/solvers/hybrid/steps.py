"""CP-SAT from end to end: choose the graph, reduce it where that holds, solve."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

from ...problem.errors import TooLarge
from ...problem.groups import steps_at_most
from ...problem.instance import Instance, required_groups
from ..clock import Stopped
from ..contract import Options
from ..cpsat.encoders import allowed_edges
from ..cpsat.engine import configured, doubtful
from ..cpsat.subsets import SubsetGraph
from ..incumbent import Incumbent
from ..result import INTERSECTIONS, Result
from ..steiner.intersections import intersection_graph
from ..steiner.reductions import contract_private_vertices
from .listing import by_exclusion, by_partition, solve_on_subsets
from .problem import SteinerProblem
from .search import solve_exactly
from .under_limits import (
    find_start,
    guess_on_intersections,
    solve_on_intersections,
    solve_through_chains,
)


def solve(instance: Instance, options: Options) -> Result:
    configured(options.cpsat_parameters)  # a bad parameter is reported before any work
    for name in doubtful(options.cpsat_parameters):
        options.incumbent.note(f'with the parameter "{name}", no proof or bound of CP-SAT counts')
    if options.best:
        return _list_best(instance, options)
    if options.reduce and instance.intersections_apply:
        dag = contract_private_vertices(intersection_graph(instance, options.clock))
        problem = SteinerProblem(dag, options.incumbent, (INTERSECTIONS, "contraction"))
        solve_exactly(problem, options)
        return problem.result()
    relaxes, params = options.reduce and bool(instance.targets), options.params.cpsat
    are_inside = (any(map(each.issubset, instance.targets)) for each in required_groups(instance))
    if relaxes and not all(are_inside):
        return Result(instance, "infeasible", reductions=("reachability",))
    has_cost_to_meet = options.incumbent.organization and options.incumbent.objective is None
    if relaxes and instance.cost.branches_at_intersections:
        if has_cost_to_meet or not instance.rules:
            with suppress(TooLarge):  # H may still fit
                if result := solve_on_intersections(instance, options):
                    return result
        if instance.limits and steps_at_most(instance.targets) > params.needs_a_guess:
            guess_on_intersections(instance, options)
    subsets = SubsetGraph(instance, options.clock)
    allowed = allowed_edges(subsets)
    if relaxes and not instance.only_filters_steps:
        if not instance.rules and (result := solve_through_chains(subsets, allowed, options)):
            return result
        lacks_a_start = not (options.cpsat_parameters or options.incumbent.organization)
        if lacks_a_start and len(subsets.tail) > params.needs_a_start:  # or else nothing is fixed
            relaxed = Incumbent(instance.replace(constraints=()), outer=options.incumbent)
            with options.briefly(0.1, params.start_seconds) as own, suppress(TooLarge):
                solve(relaxed.instance, Options(relaxed, own.clock, params=options.params))
            if relaxed.organization and instance.rules:
                options.incumbent.offer_relaxed(relaxed.organization.orders, "cpsat")
            find_start(options)
    return solve_on_subsets(subsets, allowed, options)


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
