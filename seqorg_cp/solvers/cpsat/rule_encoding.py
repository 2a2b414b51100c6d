"""A user's rules as encoded on all of H, and what those encodings say of a given organization."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ...problem.constraints import Rule, plain_objective
from ...problem.organization import Organization
from ..clock import Clock, Stopped
from ..judging import Judgement, objectives_differ, too_tight
from ..steiner.dag import Flows
from . import engine
from .apply_rules import apply_rules
from .subsets import SubsetGraph
from .tree import TreeModel


class RuleEncoding:
    """A rule always sees all the steps that some organization may take.

    Where a method takes `rules`, it encodes only those, and by default all of the instance's.
    """

    def __init__(self, h: SubsetGraph, allowed: np.ndarray, clock: Clock) -> None:
        self.h = h
        self.dag = h.dag.select(np.flatnonzero(allowed))
        self.flows = self.dag.flows(clock)
        self._shown = np.unique(self.flows.edge)
        self.sets_objective = False  # these two are known once the rules have been applied
        self.maximizes = False

    def apply(self, tree: TreeModel, rules: Sequence[Rule] = ()) -> None:
        apply_rules(tree, self.h, self._shown.tolist(), rules or self.h.instance.rules)
        if tree.cp.has_objective():
            self.sets_objective = True
            self.maximizes = engine.maximizes(tree.cp)

    def try_out(self, clock: Clock, rules: Sequence[Rule] = ()) -> None:
        """Learn what the rules optimize, from the smallest model that shows it."""
        self._model([self.dag.pruned(self._shown)], clock, rules)

    def confirm(self, organization: Organization, clock: Clock) -> Judgement:
        return self.confirm_each([organization], clock)[0]

    def confirm_each(
        self, verified: Sequence[Organization], clock: Clock, rules: Sequence[Rule] = ()
    ) -> list[Judgement]:
        """Judge what has passed the checks, and raise SolverError if a rule's two forms differ."""
        rules = rules or self.h.instance.rules
        judgements = []
        for organization, judgement in zip(
            verified, self.judge_each(verified, clock, rules), strict=True
        ):
            if judgement.accepts:
                plain = plain_objective(rules, organization)
                if plain is not None and plain != judgement.objective:
                    raise objectives_differ(self.h.instance, plain, judgement.objective)
            else:
                self._blame_a_checked_rule(organization, clock, rules)
            judgements.append(judgement)
        return judgements

    def _blame_a_checked_rule(
        self, rejected: Organization, clock: Clock, rules: Sequence[Rule]
    ) -> None:
        """Only a rule without a check has the right to reject what the verifier has passed."""
        checked = [rule for rule in rules if rule.check]
        with suppress(Stopped):
            for rule in checked if len(rules) > 1 else ():
                if not next(self.judge_each([rejected], clock, [rule])).accepts:
                    raise too_tight([rule], rejected)
        if len(checked) == len(rules):
            raise too_tight(rules, rejected)

    def judge_each(
        self, organizations: Sequence[Organization], clock: Clock, rules: Sequence[Rule] = ()
    ) -> Iterator[Judgement]:
        """Encode once, fix each organization in a copy, and give the best objective there."""
        subtrees = []
        for organization in organizations:
            edges = self.dag.subtree(self.h.paths(organization))
            assert edges is not None, "a verified organization lies in H"
            subtrees.append(edges)
        tree = self._model(subtrees, clock, rules)
        for edges in subtrees:
            yield self._judge_fixed(tree, set(edges.tolist()), clock)

    def _judge_fixed(self, tree: TreeModel, edges: set[int], clock: Clock) -> Judgement:
        fixed = tree.cp.clone()
        literals = (each if edge in edges else ~each for edge, each in tree.taken.items())
        fixed.proto.constraints.add().bool_and.literals.extend([each.index for each in literals])
        with clock.part() as own:
            answer = engine.run(fixed, {}, own, seed=0)
        if not answer.proven:
            raise Stopped
        if answer.values is None:
            return Judgement(accepts=False)
        objective = engine.objective_value(fixed, answer.values) if fixed.has_objective() else None
        return Judgement(accepts=True, objective=objective)

    def _model(self, subtrees: list[np.ndarray], clock: Clock, rules: Sequence[Rule]) -> TreeModel:
        """Only the edges of these subtrees get variables. The rules see the others fixed at 0."""
        by_target = zip(*map(self.dag.paths, subtrees), strict=True)
        lists = [sorted(set().union(*paths)) for paths in by_target]
        tree = TreeModel(self.dag, Flows.of(lists), clock)
        self.apply(tree, rules)
        return tree
