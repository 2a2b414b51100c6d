"""The search under a user's rules. All that it proves rests on their encodings on all of H."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import INT_MIN

from ...problem.constraints import plain_objective
from ...problem.errors import InputError, SolverError, TooLarge
from ...problem.numbers import exceeds
from ...problem.organization import Organization
from ...problem.verifier import unchecked_rules
from ..clock import Clock, Stopped
from ..contract import Options
from ..incumbent import Incumbent
from ..judging import objectives_differ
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
        _try_each(outer.judge.relaxed_answers, own, encoding, clock)
    if own.is_optimal:
        return own.result()

    problem = _problem(encoding, own, excluded)
    if encoding.sets_objective and not options.any_will_do:
        outcome = _by_objective(problem, encoding, own, options)
        if outcome.is_proof and own.organization:
            own.judge.optimal_objective = own.objective
            is_proof = own.is_cheapest or _cheapest_of_the_best(
                encoding, own, excluded, options, method
            )
            outcome = outcome._replace(is_proof=is_proof)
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
    encoding: RuleEncoding,
    own: Incumbent,
    edges: np.ndarray,
    objective: int | None = None,
    has_slack: bool = False,
) -> None:
    """With slack, the encoding might also give this organization a better objective."""
    orders = own.instance.name_orders(encoding.dag.orders(edges))
    organization = own.offer(orders, "cpsat", objective, confirmed=True)
    if objective is None:
        return
    plain = plain_objective(own.instance.constraints, organization)
    if plain is not None and (plain > objective if has_slack else plain != objective):
        raise objectives_differ(own.instance, plain, objective)


def _take_over(outer: Incumbent, own: Incumbent, encoding: RuleEncoding, clock: Clock) -> None:
    """Confirm what was found without the encodings, or drop it."""
    instance = outer.instance
    start, finder = outer.organization, outer.finder
    if start is None:
        encoding.try_out(clock)
    judgement = None if start is None else encoding.confirm(start, clock)
    outer.judge.maximizes = encoding.maximizes
    if judgement and not judgement.accepts and finder == "start":
        raise InputError("the start: a rule's encoding rejects it")

    has_objective = encoding.sets_objective or outer.objective is not None
    has_plain_objective = any(rule.objective for rule in instance.rules)
    if unchecked_rules(instance) or (has_objective and not has_plain_objective):
        outer.judge.ask_encodings = partial(encoding.confirm, clock=clock.whole)
        outer.drop_unconfirmed()
    if start and judgement and judgement.accepts:
        own.offer(start.orders, finder, judgement.objective, confirmed=True)


def _try_each(
    organizations: Sequence[Organization], own: Incumbent, encoding: RuleEncoding, clock: Clock
) -> None:
    if not organizations:
        return
    judgements = encoding.confirm_each(organizations, clock)
    for organization, judgement in zip(organizations, judgements, strict=True):
        if judgement.accepts:
            own.offer(organization.orders, "relaxation", judgement.objective, confirmed=True)


def _by_objective(
    problem: SteinerProblem, encoding: RuleEncoding, own: Incumbent, options: Options
) -> Outcome:
    """Optimize the rule's objective. A proof here is about that, and bounds no cost."""

    def take(values: list[int], has_slack: bool = True) -> int:
        objective = engine.objective_value(tree.cp, values)
        _take(encoding, own, tree.chosen(values), objective, has_slack)
        return objective

    def call(parameters: Mapping[str, Any], clock: Clock) -> Outcome | None:
        answer = engine.run(tree.cp, parameters, clock, options.params.seed, take)
        if not answer.proven:
            return None
        if answer.values is not None:
            optimum = take(answer.values, has_slack=False)
            if own.organization and optimum != own.objective:
                encoding.confirm(own.organization, clock)  # it says so if a rule is at fault
                raise SolverError(f"CP-SAT proves the objective {optimum}, but has {own.objective}")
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
) -> bool:
    """The second phase: lower the cost at the optimal objective. Return whether that is proven."""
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
    among_the_best = replace(under_rules, take=take, constrain=constrain)
    try:
        return lightest_subtree(among_the_best, options, report_nothing, method).is_proof
    except TooLarge as refusal:
        own.note(f"a cheaper organization may have the same objective, as {refusal.limit}")
        return False
