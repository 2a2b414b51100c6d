"""The lightest subtree of one graph, with a bound that counts any rounding."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from ....problem.constraints import Rule, StepFilter
from ....problem.errors import SolverError, inexact_integers
from ....problem.groups import Order
from ....problem.instance import Instance
from ....problem.numbers import EXACT_LIMIT, TOLERANCE, Number
from ....problem.organization import Organization, untangle
from ...clock import Stopped
from ...contract import Options
from ...result import Result
from ..graph.dag import Flows
from ..graph.reductions import Reduced
from ..model import engine
from ..model.encoders import encode
from ..model.rules import apply_rules
from ..model.scaling import are_integers, scale
from ..model.tree import TreeModel
from ..presolve.fixing import Narrowing


class Optimizer:
    """Holds the best subtree and the best bound so far. `excluded` lists edge sets to avoid."""

    def __init__(
        self,
        instance: Instance,
        graph: Reduced,
        options: Options,
        excluded: Sequence[list[int]] = (),
    ) -> None:
        self.instance, self.graph, self.options, self.excluded = instance, graph, options, excluded
        self.best = Result(instance, "unknown", reductions=graph.reductions)
        self.edges: np.ndarray | None = None
        self.bound: Number = 0

    def solve(self) -> Result:
        dag = self.graph.dag
        flows = dag.flows(self.options.clock)
        if not np.diff(flows.start).all():
            return replace(self.best, status="infeasible")
        if self.options.reduce and self.instance.only_filters_steps and len(dag.terminals):
            narrowing = Narrowing(dag, flows, self.options.clock)
            for _ in narrowing.rounds():
                self.options.known.raise_bound(narrowing.bound, "cpsat")
            flows, edges, self.bound = narrowing.flows, narrowing.best_edges, narrowing.bound
            self.best = replace(self.best, reductions=(*self.best.reductions, "reduced costs"))
            self._offer(edges)
        try:
            while not self._solve_model(flows):
                pass
        except Stopped:
            pass
        if self.best.status == "infeasible" or self.best.objective is not None:
            return self.best
        cost = self.best.cost
        return replace(self.best, bound=self.bound if cost is None else min(self.bound, cost))

    def _solve_model(self, flows: Flows) -> bool:
        """Run CP-SAT once. Return False if the costs must be scaled again, now more finely."""
        dag, known = self.graph.dag, self.best.cost
        tree = self._build(flows)
        if self.options.any_will_do:
            tree.cp.clear_objective()
        own_objective = tree.cp.has_objective()
        costs = dag.cost[tree.edges]
        if known is not None:
            too_dear = costs > known * (1 + TOLERANCE)
            tree.cp.add_bool_and(~tree.taken[e] for e in np.array(tree.edges)[too_dear].tolist())
            costs = np.where(too_dear, 0, costs)
        typical = costs.sum() / max(len(costs), 1) * len(dag.terminals) if known is None else known
        scaled = scale(costs, typical, sum(map(len, self.instance.targets)))
        if not own_objective and not self.options.any_will_do:
            tree.cp.minimize(LinearExpr.weighted_sum(list(tree.taken.values()), scaled.weights))
        if self.edges is not None and self.instance.only_filters_steps:
            tree.hint(self.edges)

        answer = engine.run(tree.cp, self.options.parameters, self.options.clock)
        if answer.values is not None:
            chosen = [edge for edge, taken in tree.taken.items() if answer.values[taken.index]]
            self._offer(np.array(chosen, np.int64))
        if own_objective:
            self.best = replace(self.best, objective=answer.objective if answer.values else None)
        else:
            self.bound = max(self.bound, answer.bound * scaled.unit)
        cost = self.best.cost
        if not answer.proven:
            return True
        if answer.values is None and cost is not None:
            raise SolverError("CP-SAT calls a model infeasible that has a known solution")
        if cost is None:
            self.best = Result(self.instance, "infeasible", reductions=self.best.reductions)
            return True
        if self.options.any_will_do:
            return True
        must_be_exact = isinstance(cost, int) and are_integers(costs[costs <= cost])
        if must_be_exact and not own_objective and cost >= EXACT_LIMIT:
            raise inexact_integers("cpsat")
        close = not must_be_exact and cost - self.bound <= cost * TOLERANCE / 2
        if own_objective or close or scaled.exact or cost == 0:
            self.bound = cost if scaled.exact else self.bound
            self.best = replace(self.best, status="optimal")
            return True
        if cost == known and must_be_exact:
            raise inexact_integers("cpsat")
        return cost == known

    def _build(self, flows: Flows) -> TreeModel:
        tree = TreeModel(self.graph.dag, flows, self.options.clock)
        for edges in self.excluded:
            tree.cp.add_bool_or(~tree.taken[edge] for edge in edges)
        if subsets := self.graph.subsets:
            for constraint in self.instance.constraints:
                if not isinstance(constraint, StepFilter | Rule):
                    encode(constraint, tree, subsets)
            if self.instance.rules:
                apply_rules(self.instance.rules, tree, subsets)
        return tree

    def _orders(self, edges: np.ndarray) -> list[Order]:
        found = self.graph.dag.orders(edges)
        # Long edges between intersections can cross; edges of H cannot.
        return found if self.graph.subsets else untangle(found)

    def _offer(self, edges: np.ndarray) -> None:
        orders = self.instance.name_orders(self._orders(edges))
        cost = Organization(orders, self.instance.cost).cost
        if self.best.cost is None or cost <= self.best.cost:
            self.best = replace(self.best, status="feasible", cost=cost, orders=orders)
            self.edges = edges
