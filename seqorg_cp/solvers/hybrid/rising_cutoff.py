"""A search under a cutoff that starts just above the bound, and rises.

Fixing needs a cost to beat, and under limits no good subtree may be known. So guess one. A search
that ends proves that nothing is lighter than its guess, and the next guess is higher. As the gap
doubles each time, the last search takes most of the time.
"""

import math
from collections.abc import Callable

from ...problem.numbers import EXACT_LIMIT, Number
from ..contract import Options
from ..cpsat.problem import Outcome, Report
from ..lagrangian.fixing import ReducedCostFixing
from ..steiner.dag import Flows
from .search import REDUCED_COSTS, HybridProblem, fix_and_solve

_TINY = 1e-300  # keeps the ceiling above a subtree where all costs are 0


def search_under_rising_cutoff(
    problem: HybridProblem,
    flows: Flows,
    needs_no_cutoff: Callable[[Flows], bool],
    options: Options,
    report: Report,
) -> Outcome:
    incumbent, params = options.incumbent, options.params.cpsat.relaxation
    outcome = Outcome(rests_on=(REDUCED_COSTS,))
    if not flows.reach_all():
        return outcome._replace(bound=math.inf, is_proof=True)
    if incumbent.meets_bound:
        return outcome

    most_edges = sum(map(len, incumbent.instance.targets))
    dearest_edge = problem.exact.dag.cost.max(initial=0)
    ceiling = _whole(2 * most_edges * dearest_edge + _TINY)  # above every subtree
    problem = problem.at_most(ceiling)
    root = _root(problem, flows, options, report)

    lower = min(root.lower, ceiling)  # it is infinite if fixing has left no subtree
    gap = params.first_gap * lower
    guess = max(lower, incumbent.bound)
    for number in range(params.cutoffs + 1):
        is_last = number == params.cutoffs or needs_no_cutoff(root.flows)
        guess = ceiling if is_last else min(_above(guess + gap, problem.cutoff.unit), ceiling)
        gap *= params.gap_growth

        part = problem.at_most(guess)
        found = fix_and_solve(part, root.under(part.cutoff), options, report, confirms=False)
        outcome = found.after(*outcome.rests_on)
        report(outcome.bound)
        if not outcome.is_proof or (options.any_will_do and incumbent.organization):
            return outcome._replace(is_proof=False)
        if problem.exact.cost_to_beat == ceiling == guess:
            return outcome._replace(bound=math.inf)
        if problem.exact.cost_to_beat <= guess:
            return outcome
    raise AssertionError("the last guess is the ceiling")


def _root(
    problem: HybridProblem, flows: Flows, options: Options, report: Report
) -> ReducedCostFixing:
    """Raise the bound once for all, as each guess starts from these multipliers."""
    params = options.params.cpsat
    root = ReducedCostFixing(problem.cutoff.dag, flows, problem.cutoff)
    offer = problem.offer if params.uses_heuristics else None
    for _ in root.rounds(options.params, options.clock, offer):
        report(problem.despite_fixing(problem.cutoff.rounded(root.lower)))
    return root


def _above(cost: float, unit: Number) -> Number:
    """Return the next multiple of the unit, if there is one."""
    if not unit:
        return float(cost)
    multiple = cost // unit * unit + unit
    return _whole(multiple) if isinstance(unit, int) else float(multiple)


def _whole(cost: float) -> Number:
    """Return a cutoff as an int, where that is exact, so that the bounds from it are ints too."""
    return math.ceil(cost) if 1 <= cost < EXACT_LIMIT else float(cost)
