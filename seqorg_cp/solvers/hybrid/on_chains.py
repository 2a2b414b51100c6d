"""The search for the lightest tree of chains. Each good tree is laid out as an organization.

Where the chains cross, no layout meets the constraints at the tree's weight. That weight is then
the cost to beat all the same, as no lighter organization is ruled out by stopping there.
"""

import math
from random import Random

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from ...problem.numbers import EXACT_LIMIT, Number
from ...problem.tolerances import LONG_SUM_ERROR
from ..chains.expansion import Expansion
from ..contract import Options
from ..cpsat.problem import Outcome, Report, SteinerProblem
from ..cpsat.tree import TreeModel
from ..layout import lay_out_tree, orders_of
from ..steiner.cutoff import Cutoff
from ..steiner.dag import Flows
from .rising_cutoff import search_under_rising_cutoff
from .search import HybridProblem, add_side_constraints


class ChainSearch:
    def __init__(self, expansion: Expansion, options: Options) -> None:
        self.expansion = expansion
        self.flows = expansion.flows(options.clock)
        self.unmatched: Number = math.inf  # the lightest tree with no organization to match it
        self._options = options
        self._cutoff = Cutoff(expansion.dag, lambda: min(options.incumbent.cost, self.unmatched))
        self._rng = Random(options.params.seed)
        self._seen: set[bytes] = set()

    @property
    def has_found_a_tree(self) -> bool:
        return self._cutoff.lightest.edges is not None

    def run(self, report: Report) -> Outcome:
        """A proof here says that no tree is lighter than both the incumbent and `unmatched`."""
        exact = SteinerProblem(self._cutoff, self._lay_out, self._constrain, self._is_lightest)
        problem = HybridProblem(exact, self._cutoff, exact.offer, branches_above=0)
        return search_under_rising_cutoff(
            problem, self.flows, self._is_quick_for_cpsat, self._options, report
        )

    def _is_quick_for_cpsat(self, flows: Flows) -> bool:
        return len(flows.edge) <= self._options.params.cpsat.branch_and_bound.small_node

    def _constrain(self, tree: TreeModel) -> None:
        add_side_constraints(tree)
        for units, room in self.expansion.order_limits:
            for flow in tree.flow:
                used = LinearExpr.weighted_sum(list(flow.values()), units[list(flow)].tolist())
                tree.cp.add(used <= int(room))

    def _is_feasible(self, edges: np.ndarray) -> bool:
        """The same as `_constrain` and the flows demand, for a tree from rerouting."""
        dag = self.expansion.dag
        if dag.side and (dag.side.amounts[edges].sum(axis=0) > dag.side.room).any():
            return False
        for target, path in enumerate(dag.paths(edges)):
            if any(units[path].sum() > room for units, room in self.expansion.order_limits):
                return False
            if not np.isin(path, self.flows.edge[self.flows.span(target)]).all():
                return False
        return True

    def _is_lightest(self, edges: np.ndarray) -> bool:
        """A new tie counts too, as it may be easier to lay out."""
        if edges.tobytes() in self._seen or not self._is_feasible(edges):
            return False
        self._seen.add(edges.tobytes())
        self._cutoff.keep(edges)
        return self._cutoff.lightest.edges is edges

    def _lay_out(self, edges: np.ndarray) -> None:
        incumbent, dag = self._options.incumbent, self.expansion.dag
        weight: Number = dag.weight(edges)
        if weight % 1 == 0 and weight < EXACT_LIMIT:
            weight = int(weight)
        matched = weight if isinstance(weight, int) else weight * (1 + LONG_SUM_ERROR)

        origin, group = self.expansion.origin, self.expansion.graph.group
        chains = {}  # the elements of each, by its two ends
        for edge in edges.tolist():
            if elements := list(dag.adds(edge)):
                chains[group(origin[dag.tail[edge]]), group(origin[dag.head[edge]])] = elements

        layout = {ends: tuple(elements) for ends, elements in chains.items()}  # as they were priced
        for _ in range(self._options.params.cpsat.relaxation.layouts):
            if incumbent.cost <= matched:
                return
            incumbent.offer_if_feasible(orders_of(incumbent.instance, layout), "cpsat")
            # Short chains have few ways to avoid the others, so they tend to go first.
            ranked = sorted(chains, key=lambda ends: len(chains[ends]) * (1 + self._rng.random()))
            layout = lay_out_tree(incumbent.instance, {ends: chains[ends] for ends in ranked})
        if incumbent.cost > matched:
            self.unmatched = min(self.unmatched, weight)
