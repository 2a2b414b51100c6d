"""An exact search for the lightest subtree of one graph.

Reduced-cost fixing shrinks the model. CP-SAT solves what is left, or branch and bound divides it
into nodes that CP-SAT can solve. Without the reductions, CP-SAT gets the whole model.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...problem.errors import SolverError, inexact_integers
from ...problem.numbers import Number
from ..clock import Clock, Stopped, side_by_side, usable_cores
from ..contract import Options
from ..cpsat import engine
from ..cpsat.objective import ScaledObjective
from ..lagrangian.branch_and_bound import BranchAndBound
from ..lagrangian.fixing import Offer, ReducedCostFixing
from ..steiner.dag import Dag, Flows
from .problem import REDUCED_COSTS, SteinerProblem

Search = Callable[[Mapping[str, Any], Clock], bool]  # runs CP-SAT; true if it ran to the end

_CORE_GUIDED = {"optimize_with_core": True, "linearization_level": 0}


def solve_exactly(problem: SteinerProblem, options: Options) -> None:
    """Search until the proof is finished, or the time is up."""
    with suppress(Stopped):
        flows = problem.dag.flows(options.clock)
        if not flows.reach_all():
            problem.reductions += ("reachability",)
            problem.conclude(math.inf)
            return
        if not options.params.cpsat.uses_heuristics or options.any_will_do:
            _take_any(problem, flows, options)
        if problem.is_finished or options.any_will_do:
            return
        if options.reduce and len(flows.edge) and (problem.is_plain or problem.cost < math.inf):
            fix_and_solve(problem, ReducedCostFixing(problem.dag, flows, problem.cutoff), options)
        else:
            _solve_whole(problem, flows, options)


def _take_any(problem: SteinerProblem, flows: Flows, options: Options) -> None:
    if problem.is_plain:
        problem.offer(np.unique(flows.edge))  # an arbitrary edge into each vertex
        return
    tree = problem.model(flows, options.clock)
    tree.cp.clear_objective()

    def search(parameters: Mapping[str, Any], clock: Clock) -> bool:
        answer = engine.run(tree.cp, parameters, clock, options.params.seed)
        if answer.values is not None:
            problem.offer(tree.chosen(answer.values))
        elif answer.proven and problem.cost == math.inf:
            problem.conclude(math.inf)
        return answer.proven

    race(search, len(flows.edge), options)


def fix_and_solve(problem: SteinerProblem, root: ReducedCostFixing, options: Options) -> None:
    params = options.params.cpsat
    problem.reductions += (REDUCED_COSTS,)
    offer = problem.offer if problem.can_reroute and params.uses_heuristics else None
    for _ in root.rounds(options, offer):
        problem.raise_bound(problem.cutoff.rounded(root.lower))
    if not root.flows.reach_all() or (root.is_closed and problem.guess < math.inf):
        problem.conclude(math.inf)
        return
    is_steered = options.cpsat_parameters.keys() - {"log_search_progress"}  # by the user
    if problem.can_branch(root.flows) and not is_steered and not root.is_spent:
        _briefly(problem, root.flows, {}, options, params.lp_alone)
        if not problem.is_finished:
            _branch_and_bound(problem, root, offer, options)
    _solve_whole(problem, root.flows, options)  # after branching, only if rounding is in the way


def _solve_whole(problem: SteinerProblem, flows: Flows, options: Options) -> None:
    """Leave it to CP-SAT, and again if a better cost lets the rounding be finer."""
    before = None
    while problem.cost != before and not problem.is_finished:
        before = problem.cost
        if not race(_search(problem, flows, options), len(flows.edge), options):
            return
    if not problem.is_finished and problem.must_be_exact:
        raise inexact_integers("cpsat")


def _branch_and_bound(
    problem: SteinerProblem, root: ReducedCostFixing, offer: Offer | None, options: Options
) -> None:
    """Branch in two threads. On a small model the second tries core-guided search first."""
    problem.reductions += ("splitting",)
    params = options.params
    nodes = BranchAndBound(root, offer, partial(_solve_node, problem, params.seed), params)

    def by_branching(clock: Clock) -> bool:
        nodes.work(clock, lambda: problem.raise_bound(problem.cutoff.rounded(nodes.lower)))
        problem.conclude(nodes.lower)
        return True

    def by_cores_first(clock: Clock) -> bool:
        own = replace(options, clock=clock)
        _briefly(problem, root.flows, _CORE_GUIDED, own, params.cpsat.cores_first)
        return problem.is_finished or (usable_cores() > 1 and by_branching(clock))

    tasks = [by_branching, by_cores_first]
    side_by_side(options.clock, tasks[: params.cpsat.branch_and_bound.threads])


def _solve_node(
    problem: SteinerProblem, seed: int, dag: Dag, flows: Flows, clock: Clock
) -> Number | None:
    """Find the node's lightest subtree if it beats the cost, and return the node's bound."""
    model = ScaledObjective(tree := problem.model(flows, clock, dag), problem.cost)
    model.cut_off(problem.cost)
    answer = engine.run(tree.cp, {}, clock, seed)
    if answer.values is not None:
        problem.offer(tree.chosen(answer.values))
    return model.proven_bound(answer) if answer.proven else None


def _briefly(
    problem: SteinerProblem, flows: Flows, parameters: dict, options: Options, seconds: float
) -> None:
    """Give CP-SAT a few seconds, if the model is small."""
    if len(flows.edge) <= options.params.cpsat.small_model:
        search = _search(problem, flows, options)
        with options.clock.part(most=seconds) as moment, suppress(Stopped):
            search(parameters, moment)


def race(search: Search, flows: int, options: Options) -> bool:
    """Run CP-SAT's LP search, and its core-guided one beside it if a small model takes long."""
    params = options.params.cpsat
    if flows > params.small_model or options.cpsat_parameters:
        return search(options.cpsat_parameters, options.clock)
    ended = []

    def attempt(parameters: Mapping[str, Any], delay: float, clock: Clock) -> bool:
        clock.wait(delay)
        ended.append(has_ended := search(parameters, clock))
        return has_ended or not parameters

    tasks = [partial(attempt, {}, 0), partial(attempt, _CORE_GUIDED, params.lp_alone)]
    side_by_side(options.clock, tasks)
    return any(ended)


def _search(problem: SteinerProblem, flows: Flows, options: Options) -> Search:
    """Build the model on these flows, and return the function that runs CP-SAT on it."""
    model = ScaledObjective(tree := problem.model(flows, options.clock), problem.cost)
    is_hint_a_solution = problem.cutoff.weight <= problem.cutoff.upper
    if not is_hint_a_solution:  # else that does more good than a cutoff
        model.cut_off(problem.cost)

    def on_the_way(values: list[int]) -> None:
        with problem.incumbent.noting_rejections():
            problem.offer(tree.chosen(values))

    def on_bound(bound: int) -> None:
        problem.raise_bound(bound * model.scaled.unit)

    def search(parameters: Mapping[str, Any], clock: Clock) -> bool:
        answer = engine.run(tree.cp, parameters, clock, options.params.seed, on_the_way, on_bound)
        if not answer.proven:
            return False
        if answer.values is not None:
            problem.take(tree.chosen(answer.values))  # the optimum must pass a rule's check
        elif problem.is_plain and model.cutoff == math.inf:
            raise SolverError("CP-SAT calls a model infeasible that has a known solution")
        problem.conclude(model.proven_bound(answer))
        return True

    return search
