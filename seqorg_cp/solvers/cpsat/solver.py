"""From H to the answer: solve the CP-SAT model, exactly, under any constraints.

A target of n elements adds up to n·2^(n−1) edges to H, and a variable or two for each.
"""

from collections.abc import Sequence

import numpy as np

from ..contract import Options
from ..result import Result
from .problem import problem_on_h, report_to, result_of, start_from
from .search import Method, by_cpsat, lightest_subtree
from .subsets import SubsetGraph
from .under_rules import solve_under_rules


def solve_on_h(
    h: SubsetGraph,
    allowed: np.ndarray,
    options: Options,
    excluded: Sequence[list[int]] = (),
    method: Method = by_cpsat,
) -> Result:
    """Find the lightest subtree of the `allowed` edges that meets the constraints.

    It holds none of the `excluded` sets of edges, which are numbered among the allowed ones. They
    are the earlier answers, when the few best are listed. Another `method` may shrink the model
    before CP-SAT sees it.
    """
    if h.instance.rules:
        return solve_under_rules(h, allowed, options, excluded, method)
    incumbent = options.incumbent
    dag = h.dag.select(np.flatnonzero(allowed))
    problem = problem_on_h(h, dag, incumbent, excluded)
    start_from(incumbent, h, problem)
    outcome = lightest_subtree(problem, options, report_to(incumbent), method)
    return result_of(outcome, incumbent)
