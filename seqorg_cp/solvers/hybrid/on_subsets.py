"""The search on H, with as many of our reductions as the constraints allow."""

from collections.abc import Sequence

import numpy as np

from ..contract import Options
from ..cpsat.problem import problem_on_h, report_to, result_of, start_from
from ..cpsat.search import lightest_subtree
from ..cpsat.solver import solve_on_h
from ..cpsat.subsets import SubsetGraph
from ..result import CONTRACTION, Result
from ..steiner.reductions import contract_private_vertices, skip_free_first_steps
from .search import by_fixing


def solve_on_subsets(
    h: SubsetGraph, allowed: np.ndarray, options: Options, excluded: Sequence[list[int]] = ()
) -> Result:
    """The arguments are those of `solve_on_h`."""
    if not options.reduce:
        return solve_on_h(h, allowed, options, excluded)
    if excluded or not h.instance.only_filters_steps:
        return solve_on_h(h, allowed, options, excluded, by_fixing)

    incumbent = options.incumbent
    dag = h.dag.select(np.flatnonzero(allowed))
    contracted = skip_free_first_steps(contract_private_vertices(dag))
    problem = problem_on_h(h, contracted, incumbent)
    start_from(incumbent, h, problem)
    outcome = lightest_subtree(problem, options, report_to(incumbent), by_fixing)
    return result_of(outcome.after(CONTRACTION), incumbent)
