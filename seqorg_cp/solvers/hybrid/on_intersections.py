"""The exact stage on the graph of intersections, for `unit`, `size` and `element` costs.

It takes no constraint but sums per element, each of which is a row. The graph is exact for them:

1. Replace each fork of an organization with the intersection of the targets that contain it. That
   raises neither the cost nor any element's count (step 1 in chains/on_intersections.py).
2. A chain from g up to h adds h − g. So does any path of the graph from g to h, at the same cost.
   If the first step is free and adds x, take the path that starts at the smallest intersection with
   x, which has an edge from the root. Take the union of those paths, and keep one edge into each
   vertex. As a subset, that tree costs no more and keeps every row.
3. Conversely, lay out a tree that keeps the rows. Where two edges cross, `untangle` drops steps
   and adds none. So it gives an organization that keeps the limit and costs no more.

Whether any organization keeps the limit depends on no price, and other constraints only remove
organizations. So "infeasible" here holds under every cost and mix.
"""

from dataclasses import replace

import numpy as np

from ...problem.instance import limits_on_additions
from ...problem.organization import untangle
from ..chains.additions import addition_rows
from ..contract import Options
from ..cpsat.problem import SteinerProblem, report_to, result_of
from ..cpsat.search import lightest_subtree
from ..result import CONTRACTION, INTERSECTIONS, Result
from ..steiner.cutoff import Cutoff
from ..steiner.intersections import intersection_graph
from ..steiner.reductions import contract_private_vertices
from .search import add_side_constraints, by_fixing


def solve_on_intersections(options: Options) -> Result:
    incumbent = options.incumbent
    instance = incumbent.instance
    graph = intersection_graph(instance, options.clock)
    dag = contract_private_vertices(graph.dag)
    rows = addition_rows(instance, graph.masks, graph.bit, dag.tail, dag.head)
    if len(rows.room):
        dag = replace(dag, side=rows)

    def take(edges: np.ndarray) -> None:
        orders = untangle(dag.orders(edges))
        incumbent.offer(instance.name_orders(orders), "cpsat")

    constrain = add_side_constraints if dag.side else None
    problem = SteinerProblem(Cutoff(dag, lambda: incumbent.cost), take, constrain)
    outcome = lightest_subtree(problem, options, report_to(incumbent), by_fixing)
    return result_of(outcome.after(INTERSECTIONS, CONTRACTION), incumbent)


def try_additions_alone(options: Options) -> Result:
    """Any organization is one of the same targets under the unit cost and those sums alone."""
    incumbent = options.incumbent
    instance = incumbent.instance
    relaxed = instance.replace(cost="unit", constraints=limits_on_additions(instance))
    result = solve_on_intersections(replace(options.afresh(relaxed), any_will_do=True))
    if result.status == "infeasible":
        return replace(result, instance=instance)
    if result.orders is not None:
        incumbent.offer_if_feasible(result.orders, "cpsat")
    return incumbent.result()
