"""CP-SAT's search for the lightest subtree of one graph.

One call of CP-SAT is nearly always the whole of it. Costs that are no integers are rounded down, so
further calls may be needed once a better subtree allows a finer rounding.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ...problem.errors import SolverError, inexact_integers
from ...problem.numbers import Number
from ..clock import Clock, Stopped, side_by_side
from ..contract import Options
from ..steiner.dag import Dag, Flows
from . import engine
from .objective import ScaledObjective
from .problem import Outcome, Report, SteinerProblem
from .tree import TreeModel

# Searches the subtrees on these flows.
Method = Callable[[SteinerProblem, Flows, Options, Report], Outcome]
# One call of CP-SAT, with these parameters. It returns None unless it ran to its end.
Call = Callable[[Mapping[str, Any], Clock], Outcome | None]

CORE_GUIDED = {"optimize_with_core": True, "linearization_level": 0}
REACHABILITY = "reachability"


def lightest_subtree(
    problem: SteinerProblem, options: Options, report: Report, method: Method
) -> Outcome:
    """Search until the proof is finished, or the time is up."""
    with suppress(Stopped):
        flows = problem.dag.flows(options.clock)
        if not flows.reach_all():
            return problem.concluded(math.inf).after(REACHABILITY)
        # Without heuristics, any subtree gives the first cost to beat.
        if options.any_will_do or not options.params.cpsat.uses_heuristics:
            outcome = _any_subtree(problem, flows, options)
            if outcome.is_proof or options.any_will_do:
                return outcome
        return method(problem, flows, options, report)
    return Outcome()


def by_cpsat(problem: SteinerProblem, flows: Flows, options: Options, report: Report) -> Outcome:
    """The method that leaves it all to CP-SAT."""
    while True:
        cost_before = problem.cost_to_beat
        outcome = race(minimizing(problem, flows, options, report), flows, options)
        if outcome is None or outcome.is_proof:
            return outcome or Outcome()
        if problem.cost_to_beat == cost_before:  # so the rounding would be the same again
            if problem.must_be_exact:
                raise inexact_integers("cpsat")
            return outcome


def model_of(problem: SteinerProblem, flows: Flows, clock: Clock) -> TreeModel:
    """Return the constraints of the problem on these flows, with its lightest tree as a hint."""
    tree = TreeModel(problem.dag, flows, clock)
    if (known := problem.cutoff.lightest.edges) is not None:
        tree.hint(known)
    if problem.constrain:
        problem.constrain(tree)
    return tree


def minimizing(problem: SteinerProblem, flows: Flows, options: Options, report: Report) -> Call:
    """Build the model on these flows, and return the function that runs CP-SAT on it."""
    tree = model_of(problem, flows, options.clock)
    objective = ScaledObjective(tree, problem.cost_to_beat)
    is_hint_a_solution = problem.cutoff.lightest.weight <= problem.cutoff.upper
    if not is_hint_a_solution:  # a feasible hint helps more, and a cutoff would rule it out
        objective.cut_off(problem.cost_to_beat)

    def on_solution(values: list[int]) -> None:
        problem.offer(tree.chosen(values))

    def on_bound(bound: int) -> None:
        report(min(bound * objective.scaled.unit, problem.cost_to_beat))

    def call(parameters: Mapping[str, Any], clock: Clock) -> Outcome | None:
        answer = engine.run(tree.cp, parameters, clock, options.params.seed, on_solution, on_bound)
        if not answer.proven:
            return None
        if answer.values is not None:
            problem.take(tree.chosen(answer.values))  # the optimum must pass a rule's check
        elif not problem.constrain and objective.cutoff == math.inf:
            raise SolverError("CP-SAT calls a model infeasible that has a known solution")
        outcome = problem.concluded(objective.proven_bound(answer))
        report(outcome.bound)
        return outcome

    return call


def race(call: Call, flows: Flows, options: Options) -> Outcome | None:
    """Run CP-SAT's LP search, and its core-guided one beside it if a small model takes long."""
    params = options.params.cpsat
    if len(flows.edge) > params.small_model or options.cpsat_parameters:
        return call(options.cpsat_parameters, options.clock)
    outcomes = []

    def attempt(parameters: Mapping[str, Any], delay: float, clock: Clock) -> bool:
        clock.wait(delay)
        if outcome := call(parameters, clock):
            outcomes.append(outcome)
        return bool(outcome) or not parameters  # the race is over when the LP search is

    tasks = [partial(attempt, {}, 0), partial(attempt, CORE_GUIDED, params.lp_alone)]
    side_by_side(options.clock, tasks)
    return max(outcomes, key=lambda outcome: outcome.is_proof, default=None)


def solve_part(
    problem: SteinerProblem, dag: Dag, flows: Flows, clock: Clock, seed: int
) -> Number | None:
    """Search a part of the problem, whose graph may have more terminals.

    Offer its lightest subtree if that beats the cost. Return its bound, or None if time ran out.
    """
    tree = TreeModel(dag, flows, clock)
    if problem.constrain:
        problem.constrain(tree)
    objective = ScaledObjective(tree, problem.cost_to_beat)
    objective.cut_off(problem.cost_to_beat)
    answer = engine.run(tree.cp, {}, clock, seed)
    if answer.values is not None:
        problem.offer(tree.chosen(answer.values))
    return objective.proven_bound(answer) if answer.proven else None


def _any_subtree(problem: SteinerProblem, flows: Flows, options: Options) -> Outcome:
    """Offer a subtree of any weight that meets the constraints, or prove that there is none."""
    if not problem.constrain:
        problem.offer(np.unique(flows.edge))  # of these, it keeps one into each vertex
        return Outcome()
    tree = model_of(problem, flows, options.clock)
    tree.cp.clear_objective()

    def call(parameters: Mapping[str, Any], clock: Clock) -> Outcome | None:
        answer = engine.run(tree.cp, parameters, clock, options.params.seed)
        if answer.values is not None:
            problem.offer(tree.chosen(answer.values))
        elif answer.proven and problem.cost_to_beat == math.inf:
            return problem.concluded(math.inf)
        return Outcome() if answer.proven else None

    return race(call, flows, options) or Outcome()
