"""A user's rules as encoded on all of H, and what those encodings say of a given organization."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...problem.organization import Organization
from ..clock import Clock, Stopped
from ..incumbent import Judgement
from ..steiner.dag import Flows
from . import engine
from .apply_rules import apply_rules
from .subsets import SubsetGraph
from .tree import TreeModel


class RuleEncoding:
    """A rule always sees all the steps that some organization may take."""

    def __init__(self, h: SubsetGraph, allowed: np.ndarray, clock: Clock) -> None:
        self.h = h
        self.dag = h.dag.select(np.flatnonzero(allowed))
        self.flows = self.dag.flows(clock)
        self._shown = np.unique(self.flows.edge)
        self.sets_objective = False  # these two are known once the rules have been applied
        self.maximizes = False

    def apply(self, tree: TreeModel) -> None:
        apply_rules(tree, self.h, self._shown.tolist())
        self.sets_objective = tree.cp.has_objective()
        self.maximizes = engine.maximizes(tree.cp)

    def try_out(self, clock: Clock) -> None:
        """Learn what the rules optimize, from the smallest model that shows it."""
        self._model([self.dag.pruned(self._shown)], clock)

    def judge(self, organization: Organization, clock: Clock) -> Judgement:
        return next(self.judge_each([organization], clock))

    def judge_each(
        self, organizations: Sequence[Organization], clock: Clock
    ) -> Iterator[Judgement]:
        """Encode once, fix each organization in a copy, and give the best objective there."""
        subtrees = []
        for organization in organizations:
            edges = self.dag.subtree(self.h.paths(organization))
            assert edges is not None, "a verified organization lies in H"
            subtrees.append(edges)
        tree = self._model(subtrees, clock)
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
        objective = engine.objective_value(fixed, answer.values) if self.sets_objective else None
        return Judgement(accepts=True, objective=objective)

    def _model(self, subtrees: list[np.ndarray], clock: Clock) -> TreeModel:
        """Only the edges of these subtrees get variables. The rules see the others fixed at 0."""
        by_target = zip(*map(self.dag.paths, subtrees), strict=True)
        lists = [sorted(set().union(*paths)) for paths in by_target]
        tree = TreeModel(self.dag, Flows.of(lists), clock)
        self.apply(tree)
        return tree
