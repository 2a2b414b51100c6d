"""An exact search in which the Lagrangian solver and CP-SAT share the work.

Reduced-cost fixing shrinks the model. CP-SAT solves what is left, or branch and bound divides it
into nodes that CP-SAT can solve.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from ...problem.numbers import Number
from ...problem.tolerances import FIXING_MARGIN
from ..clock import Clock, Stopped, side_by_side, usable_cores
from ..contract import Options
from ..cpsat.problem import Outcome, Report, SteinerProblem
from ..cpsat.search import CORE_GUIDED, by_cpsat, minimizing, solve_part
from ..cpsat.tree import TreeModel
from ..lagrangian.branch_and_bound import BranchAndBound
from ..lagrangian.fixing import Offer, ReducedCostFixing
from ..steiner.cutoff import Cutoff
from ..steiner.dag import Dag, Flows

REDUCED_COSTS = "reduced costs"
SPLITTING = "splitting"


@dataclass(frozen=True)
class HybridProblem:
    """CP-SAT solves `exact`. The Lagrangian solver works on `cutoff.dag`, which is the same graph
    or a relaxation of it.
    """

    exact: SteinerProblem
    cutoff: Cutoff
    offer: Offer | None  # for rerouting, whose subtrees may break the constraints
    branches_above: float  # flows; infinite where the Lagrangian bound misses constraints
    # For a relaxation: the flows of `exact` that these stand for, below a cost.
    translate: Callable[[Flows, float, Clock], Flows] | None = None

    def at_most(self, cost: Number) -> "HybridProblem":
        """Return the problem of the subtrees that are also lighter than this."""
        exact = replace(self.exact, cutoff=self.exact.cutoff.at_most(cost))
        return replace(self, exact=exact, cutoff=self.cutoff.at_most(cost))

    def exact_flows(self, flows: Flows, clock: Clock) -> Flows:
        return self.translate(flows, self.cutoff.upper, clock) if self.translate else flows

    def despite_fixing(self, bound: Number) -> Number:
        """Weaken a bound, as fixing drops a subtree that is lighter only by its margin."""
        cost = self.exact.cost_to_beat
        return min(bound, cost if self.cutoff.unit else cost * (1 - FIXING_MARGIN))


def add_side_constraints(tree: TreeModel) -> None:
    """Give CP-SAT the rows that the Lagrangian solver prices."""
    side = tree.dag.side
    if not side:
        return
    rows = side.amounts[tree.edges].T.tocsr()
    taken = list(tree.taken.values())
    for row in np.flatnonzero(rows.sum(axis=1) > side.room).tolist():
        entries = slice(rows.indptr[row], rows.indptr[row + 1])
        variables = [taken[place] for place in rows.indices[entries]]
        used = LinearExpr.weighted_sum(variables, rows.data[entries].tolist())
        tree.cp.add(used <= int(side.room[row]))


def by_fixing(problem: SteinerProblem, flows: Flows, options: Options, report: Report) -> Outcome:
    """The method that fixes flows first, wherever there is a cost to fix them against."""
    if not len(flows.edge) or (problem.constrain and problem.cost_to_beat == math.inf):
        return by_cpsat(problem, flows, options, report)
    if problem.constrain:
        hybrid = HybridProblem(problem, problem.cutoff, offer=None, branches_above=math.inf)
    else:
        hybrid = HybridProblem(problem, problem.cutoff, problem.offer, branches_above=0)
    root = ReducedCostFixing(problem.dag, flows, problem.cutoff)
    return fix_and_solve(hybrid, root, options, report, confirms=True)


def fix_and_solve(
    problem: HybridProblem,
    root: ReducedCostFixing,
    options: Options,
    report: Report,
    *,
    confirms: bool,
) -> Outcome:
    """With `confirms`, CP-SAT solves what is left even if the Lagrangian bound is a proof."""

    def report_safely(bound: Number) -> None:
        report(problem.despite_fixing(bound))

    if not options.params.cpsat.uses_heuristics:
        problem = replace(problem, offer=None)
    outcome = Outcome()
    with suppress(Stopped):
        for _ in root.rounds(options.params, options.clock, problem.offer):
            report_safely(problem.cutoff.rounded(root.lower))
        if not root.flows.reach_all() or (root.is_closed and not confirms):
            outcome = problem.exact.concluded(math.inf)
        else:
            outcome = _solve_the_rest(problem, root, options, report_safely)
    return outcome._replace(bound=problem.despite_fixing(outcome.bound)).after(REDUCED_COSTS)


def _solve_the_rest(
    problem: HybridProblem, root: ReducedCostFixing, options: Options, report: Report
) -> Outcome:
    def by_cpsat_alone() -> Outcome:
        flows = problem.exact_flows(root.flows, options.clock)
        return by_cpsat(problem.exact, flows, options, report)

    is_steered = options.cpsat_parameters.keys() - {"log_search_progress"}  # by the user
    if root.size <= problem.branches_above or is_steered or root.is_spent:
        return by_cpsat_alone()
    outcome = _briefly(problem, root.flows, {}, options.params.cpsat.lp_alone, options, report)
    if outcome.is_proof:
        return outcome
    outcome = _by_branching(problem, root, options, report)
    if not outcome.is_proof:  # the time is up, or rounding is in the way
        with suppress(Stopped):
            outcome = by_cpsat_alone()
    return outcome.after(SPLITTING)


def _briefly(
    problem: HybridProblem,
    flows: Flows,
    parameters: Mapping[str, Any],
    seconds: float,
    options: Options,
    report: Report,
) -> Outcome:
    """Give CP-SAT a few seconds, if the model is small."""
    if len(flows.edge) <= options.params.cpsat.small_model:
        call = minimizing(problem.exact, problem.exact_flows(flows, options.clock), options, report)
        with options.clock.part(most=seconds) as moment, suppress(Stopped):
            return call(parameters, moment) or Outcome()
    return Outcome()


def _by_branching(
    problem: HybridProblem, root: ReducedCostFixing, options: Options, report: Report
) -> Outcome:
    """Branch in two threads. On a small model the second tries core-guided search first."""
    params = options.params
    outcomes = [Outcome()]

    def solve_node(dag: Dag, flows: Flows, clock: Clock) -> Number | None:
        graph = problem.exact.dag if problem.translate else dag
        exact_flows = problem.exact_flows(flows, clock)
        return solve_part(problem.exact, graph, exact_flows, clock, params.seed)

    nodes = BranchAndBound(root, problem.offer, solve_node, params)

    def branch(clock: Clock) -> bool:
        nodes.work(clock, lambda: report(problem.cutoff.rounded(nodes.lower)))
        outcomes.append(problem.exact.concluded(nodes.lower))
        report(outcomes[-1].bound)
        return True

    def try_cores_first(clock: Clock) -> bool:
        own = replace(options, clock=clock)
        outcome = _briefly(problem, root.flows, CORE_GUIDED, params.cpsat.cores_first, own, report)
        outcomes.append(outcome)
        return outcome.is_proof or (usable_cores() > 1 and branch(clock))

    tasks = [branch, try_cores_first]
    side_by_side(options.clock, tasks[: params.cpsat.branch_and_bound.threads])
    return max(outcomes, key=lambda outcome: (outcome.is_proof, outcome.bound))
