"""The search under a user's rules. All that it proves rests on their encodings on all of H."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import INT_MIN

from ...problem.errors import InputError, SolverError, TooLarge
from ...problem.numbers import exceeds
from ...problem.organization import Organization
from ...problem.verifier import unchecked_rules
from ..clock import Clock, Stopped
from ..contract import Options
from ..incumbent import Incumbent
from ..result import Result
from . import engine
from .problem import (
    Outcome,
    SteinerProblem,
    problem_on_h,
    report_nothing,
    report_to,
    result_of,
    start_from,
)
from .rule_encoding import RuleEncoding
from .search import REACHABILITY, Method, lightest_subtree, model_of, race
from .subsets import SubsetGraph
from .tree import TreeModel

_LEAST_SECOND_PHASE = 3  # seconds, without a time limit


def solve_under_rules(
    h: SubsetGraph,
    allowed: np.ndarray,
    options: Options,
    excluded: Sequence[list[int]],
    method: Method,
) -> Result:
    """The search has an incumbent of its own, which holds only what the encodings accept."""
    outer, clock = options.incumbent, options.clock
    encoding = RuleEncoding(h, allowed, clock)
    if not encoding.flows.reach_all():
        return Result(h.instance, "infeasible", reductions=(REACHABILITY,))

    own = Incumbent(h.instance, outer)
    own.raise_bound(outer.bound, outer.bounder)
    _take_over(outer, own, encoding, clock)
    if encoding.sets_objective or unchecked_rules(h.instance):  # else the checks have judged them
        _try_each(outer.relaxed_answers, own, encoding, clock)
    if own.is_optimal:
        return own.result()

    problem = _problem(encoding, own, excluded)
    if encoding.sets_objective and not options.any_will_do:
        started = clock.elapsed
        outcome = _by_objective(problem, encoding, own, options)
        if outcome.is_proof and own.organization:
            seconds = max(clock.elapsed - started, _LEAST_SECOND_PHASE)
            with options.briefly(most=math.inf if clock.has_limit else seconds) as brief:
                _cheapest_of_the_best(encoding, own, excluded, brief, method)
    else:
        outcome = lightest_subtree(problem, options, report_to(own), method)

    is_overtaken = outer.organization not in (None, own.organization)  # by another thread
    if is_overtaken and (outcome.is_proof or exceeds(own.bound, outer.cost)):
        with suppress(Stopped):
            _take_over(outer, own, encoding, clock)
    return result_of(outcome, own)


def _problem(
    encoding: RuleEncoding, own: Incumbent, excluded: Sequence[list[int]]
) -> SteinerProblem:
    without_rules = problem_on_h(encoding.h, encoding.dag, own, excluded)

    def constrain(tree: TreeModel) -> None:
        assert without_rules.constrain
        without_rules.constrain(tree)
        encoding.apply(tree)

    problem = replace(without_rules, take=partial(_take, encoding, own), constrain=constrain)
    start_from(own, encoding.h, problem)
    return problem


def _take(
    encoding: RuleEncoding, own: Incumbent, edges: np.ndarray, objective: int | None = None
) -> None:
    orders = own.instance.name_orders(encoding.dag.orders(edges))
    own.offer(orders, "cpsat", objective, confirmed=True)


def _take_over(outer: Incumbent, own: Incumbent, encoding: RuleEncoding, clock: Clock) -> None:
    """Confirm what was found without the encodings, or drop it."""
    instance = outer.instance
    start, finder = outer.organization, outer.finder
    if start is None:
        encoding.try_out(clock)
    judgement = None if start is None else encoding.judge(start, clock)
    own.maximizes = encoding.maximizes

    is_rejected = judgement is not None and not judgement.accepts
    if is_rejected and finder == "start":
        raise InputError("the start: a rule's encoding rejects it")
    if is_rejected and not unchecked_rules(instance):
        outer.note("on all of H a rule's encoding rejects an organization that its check accepts")

    has_objective = encoding.sets_objective or outer.objective is not None
    has_plain_objective = any(rule.objective for rule in instance.rules)
    if is_rejected or unchecked_rules(instance) or (has_objective and not has_plain_objective):
        outer.insist_on(partial(encoding.judge, clock=clock.whole))
    if start and judgement and judgement.accepts:
        own.offer(start.orders, finder, judgement.objective, confirmed=True)


def _try_each(
    organizations: Sequence[Organization], own: Incumbent, encoding: RuleEncoding, clock: Clock
) -> None:
    if not organizations:
        return
    judgements = encoding.judge_each(organizations, clock)
    for organization, judgement in zip(organizations, judgements, strict=True):
        if judgement.accepts:
            own.offer(organization.orders, "relaxation", judgement.objective, confirmed=True)


def _by_objective(
    problem: SteinerProblem, encoding: RuleEncoding, own: Incumbent, options: Options
) -> Outcome:
    """Optimize the rule's objective. A proof here is about that, and bounds no cost."""

    def take(values: list[int]) -> None:
        _take(encoding, own, tree.chosen(values), engine.objective_value(tree.cp, values))

    def on_solution(values: list[int]) -> None:
        with own.noting_rejections():
            take(values)

    def call(parameters: Mapping[str, Any], clock: Clock) -> Outcome | None:
        answer = engine.run(tree.cp, parameters, clock, options.params.seed, on_solution)
        if not answer.proven:
            return None
        if answer.values is not None:
            take(answer.values)  # the optimum must pass the checks, and has no slack
            optimum = engine.objective_value(tree.cp, answer.values)
            if optimum != own.objective:
                both = f"{own.objective}, but {optimum} in its encoding"
                raise SolverError(f"the rule's objective is {both}")
        return Outcome(bound=0 if own.organization else math.inf, is_proof=True)

    with suppress(Stopped):
        tree = model_of(problem, encoding.flows, options.clock)
        return race(call, encoding.flows, options) or Outcome()
    return Outcome()


def _cheapest_of_the_best(
    encoding: RuleEncoding,
    own: Incumbent,
    excluded: Sequence[list[int]],
    options: Options,
    method: Method,
) -> None:
    """The second phase: lower the cost among the organizations that have the optimal objective."""
    under_rules = _problem(encoding, own, excluded)
    best = own.objective or 0

    def constrain(tree: TreeModel) -> None:
        assert under_rules.constrain
        under_rules.constrain(tree)
        objective = tree.cp.proto.objective  # which CP-SAT always states as one to minimize
        most = (-best if encoding.maximizes else best) - int(objective.offset)
        cap = tree.cp.proto.constraints.add().linear
        cap.vars.extend(objective.vars)
        cap.coeffs.extend(objective.coeffs)
        cap.domain.extend([INT_MIN, most])
        tree.cp.clear_objective()

    take = partial(_take, encoding, own, objective=own.objective)
    with suppress(TooLarge):
        among_the_best = replace(under_rules, take=take, constrain=constrain)
        lightest_subtree(among_the_best, options, report_nothing, method)
