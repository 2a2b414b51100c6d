"""The search under a user's rules. All that it proves rests on their encodings on all of H."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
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
from ..cpsat import engine
from ..cpsat.rules import apply_rules
from ..cpsat.subsets import SubsetGraph
from ..cpsat.tree import TreeModel
from ..incumbent import Incumbent, Judgement
from ..result import Result
from ..steiner.dag import Flows
from .problem import OnSubsets
from .search import race, solve_exactly

_LEAST_SECOND_PHASE = 3  # seconds, without a time limit


class RuleEncoding:
    """A rule always sees all the steps that some organization may take."""

    def __init__(self, subsets: SubsetGraph, allowed: np.ndarray, clock: Clock) -> None:
        self.subsets, self.dag = subsets, subsets.dag.select(np.flatnonzero(allowed))
        self.flows = self.dag.flows(clock)
        self._shown = np.unique(self.flows.edge)
        self.sets_objective = self.maximizes = False  # known once it has been applied

    def apply(self, tree: TreeModel) -> None:
        apply_rules(tree, self.subsets, self._shown.tolist())
        self.sets_objective, self.maximizes = tree.cp.has_objective(), engine.maximizes(tree.cp)

    def try_out(self, clock: Clock) -> None:
        """Learn what the rules optimize, from the smallest model that shows it."""
        self._model([self.dag.pruned(self._shown)], clock)

    def judge(self, organization: Organization, clock: Clock) -> Judgement:
        return next(self.judge_each([organization], clock))

    def judge_each(
        self, organizations: Sequence[Organization], clock: Clock
    ) -> Iterator[Judgement]:
        """Encode once, fix each organization in a copy, and give the best objective there."""
        found = (self.dag.subtree(self.subsets.paths(each)) for each in organizations)
        subtrees = [edges for edges in found if edges is not None]
        assert len(subtrees) == len(organizations), "a verified organization lies in H"
        tree = self._model(subtrees, clock)
        for edges in map(set, subtrees):
            fixed = tree.cp.clone()
            literals = (each if edge in edges else ~each for edge, each in tree.taken.items())
            fixed.proto.constraints.add().bool_and.literals.extend([x.index for x in literals])
            with clock.part() as own:
                values, proven, _ = engine.run(fixed, {}, own, seed=0)
            if not proven:
                raise Stopped
            has_value = values is not None and self.sets_objective
            objective = engine.objective_value(fixed, values or []) if has_value else None
            yield Judgement(values is not None, objective)

    def _model(self, subtrees: list[np.ndarray], clock: Clock) -> TreeModel:
        """Only the edges of these subtrees get variables. The rules see the others fixed at 0."""
        by_target = zip(*map(self.dag.paths, subtrees), strict=True)
        lists = [sorted(set().union(*paths)) for paths in by_target]
        self.apply(tree := TreeModel(self.dag, Flows.of(lists), clock))
        return tree


def solve_under_rules(
    subsets: SubsetGraph, allowed: np.ndarray, options: Options, excluded: Sequence[list[int]] = ()
) -> Result:
    """The search has an incumbent of its own, which holds only what the encodings accept."""
    incumbent, clock = options.incumbent, options.clock
    encoding = RuleEncoding(subsets, allowed, clock)
    if not encoding.flows.reach_all():
        return Result(incumbent.instance, "infeasible", reductions=("reachability",))
    own = Incumbent(incumbent.instance, incumbent)
    own.raise_bound(incumbent.bound, incumbent.bounder)
    _take_over(incumbent, own, encoding, clock)
    if encoding.sets_objective or unchecked_rules(own.instance):  # else the checks have judged them
        _try_each(incumbent.relaxed_answers, own, encoding, clock)
    problem = _UnderRules(encoding, own, excluded)
    if own.is_optimal:
        return own.result()
    if encoding.sets_objective and not options.any_will_do:
        _by_objective(problem, options)
    else:
        solve_exactly(problem, options)
    is_overtaken = incumbent.organization not in (None, own.organization)  # by another thread
    if is_overtaken and (problem.is_finished or exceeds(own.bound, incumbent.cost)):
        with suppress(Stopped):
            _take_over(incumbent, own, encoding, clock)
    return problem.result()


def _take_over(incumbent: Incumbent, own: Incumbent, encoding: RuleEncoding, clock: Clock) -> None:
    """Confirm what was found without the encodings, or drop it."""
    instance, start, finder = incumbent.instance, incumbent.organization, incumbent.finder
    if start is None:
        encoding.try_out(clock)
    judgement = None if start is None else encoding.judge(start, clock)
    own.maximizes = encoding.maximizes
    is_rejected = judgement is not None and not judgement.accepts
    if is_rejected and finder == "start":
        raise InputError("the start: a rule's encoding rejects it")
    if is_rejected and not unchecked_rules(instance):
        incumbent.note(
            "on all of H a rule's encoding rejects an organization that its check accepts"
        )
    is_plain = any(rule.objective for rule in instance.rules)  # it can be told without CP-SAT
    is_by_objective = encoding.sets_objective or incumbent.objective is not None
    if is_rejected or unchecked_rules(instance) or (is_by_objective and not is_plain):
        incumbent.insist_on(partial(encoding.judge, clock=clock.whole))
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


class _UnderRules(OnSubsets):
    def __init__(
        self, encoding: RuleEncoding, incumbent: Incumbent, excluded: Sequence[list[int]]
    ) -> None:
        super().__init__(encoding.subsets, encoding.dag, incumbent, excluded)
        self.encoding = encoding

    def constrain(self, tree: TreeModel) -> None:
        super().constrain(tree)
        self.encoding.apply(tree)

    def take(self, edges: np.ndarray, objective: int | None = None) -> None:
        orders = self.instance.name_orders(self.dag.orders(edges))
        self.incumbent.offer(orders, "cpsat", objective, confirmed=True)


def _by_objective(problem: _UnderRules, options: Options) -> None:
    incumbent, clock, flows = problem.incumbent, options.clock, problem.encoding.flows
    started, seed = clock.elapsed, options.params.seed

    def take(values: list[int]) -> None:
        problem.take(tree.chosen(values), engine.objective_value(tree.cp, values))

    def on_the_way(values: list[int]) -> None:
        with incumbent.noting_rejections():
            take(values)

    def search(parameters: Mapping[str, Any], clock: Clock) -> bool:
        values, proven, _ = engine.run(tree.cp, parameters, clock, seed, on_the_way)
        if proven and values is not None:
            take(values)  # the optimum must pass the checks, and has no slack
            if (optimum := engine.objective_value(tree.cp, values)) != incumbent.objective:
                both = f"{incumbent.objective}, but {optimum} in its encoding"
                raise SolverError(f"the rule's objective is {both}")
        return proven

    with suppress(Stopped):
        tree = problem.model(flows, clock)
        problem.is_finished = race(search, len(flows.edge), options)
    if problem.is_finished and incumbent.organization:
        seconds = max(clock.elapsed - started, _LEAST_SECOND_PHASE)
        with (
            options.briefly(most=math.inf if clock.has_limit else seconds) as own,
            suppress(TooLarge),
        ):
            solve_exactly(_AmongTheBest(problem.encoding, incumbent, problem.excluded), own)


class _AmongTheBest(_UnderRules):
    """The second phase: the cheapest of the organizations that have the optimal objective."""

    gives_bounds = False  # they would hold for these organizations alone

    def constrain(self, tree: TreeModel) -> None:
        super().constrain(tree)
        objective, best = tree.cp.proto.objective, self.incumbent.objective or 0
        cap = tree.cp.proto.constraints.add().linear
        cap.vars.extend(objective.vars)
        cap.coeffs.extend(objective.coeffs)
        most = (-best if self.encoding.maximizes else best) - int(objective.offset)
        cap.domain.extend([INT_MIN, most])
        tree.cp.clear_objective()

    def take(self, edges: np.ndarray, objective: int | None = None) -> None:
        super().take(edges, self.incumbent.objective)
