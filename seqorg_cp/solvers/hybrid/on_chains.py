"""The two searches on the graph of chains: for its lightest tree, and for an organization on H."""

import math
import sys
from itertools import pairwise
from random import Random

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from ...problem.numbers import EXACT_LIMIT, Number
from ...problem.tolerances import FIXING_MARGIN, LONG_SUM_ERROR
from ..chains.expansion import Expansion
from ..chains.on_subsets import steps_of_chains
from ..clock import Clock
from ..contract import Options
from ..cpsat.tree import TreeModel
from ..layout import lay_out_tree, orders_of
from ..params import CpsatParams
from ..steiner.dag import Dag, Flows
from .problem import REDUCED_COSTS, OnSubsets, SteinerProblem


class OnChains(SteinerProblem):
    """Finds the lightest tree of chains, which is a bound, and tries to lay out each good one."""

    def __init__(self, expansion: Expansion, options: Options) -> None:
        super().__init__(expansion.dag, options.incumbent, (REDUCED_COSTS,))
        self.expansion, self.is_plain = expansion, False
        self.flows = expansion.flows(options.clock)
        self.unmatched: Number = math.inf  # the lightest tree with no organization to match it
        self._layouts = options.params.cpsat.relaxation.layouts
        self._rng, self._seen = Random(options.params.seed), set[bytes]()

    @property
    def cost(self) -> Number:
        return min(super().cost, self.unmatched)

    def can_branch(self, flows: Flows) -> bool:
        return True

    def is_small(self, flows: Flows, params: CpsatParams) -> bool:
        """Whether CP-SAT needs no cutoff to be quick."""
        return len(flows.edge) <= params.branch_and_bound.small_node

    def constrain(self, tree: TreeModel) -> None:
        if side := self.dag.side:
            rows, taken = side.amounts[tree.edges].T.tocsr(), list(tree.taken.values())
            for row in np.flatnonzero(rows.sum(axis=1) > side.room).tolist():
                own = slice(rows.indptr[row], rows.indptr[row + 1])
                terms = [taken[place] for place in rows.indices[own]], rows.data[own].tolist()
                tree.cp.add(LinearExpr.weighted_sum(*terms) <= int(side.room[row]))
        for units, room in self.expansion.order_limits:
            for flow in tree.flow:
                terms = list(flow.values()), units[list(flow)].tolist()
                tree.cp.add(LinearExpr.weighted_sum(*terms) <= int(room))

    def offer(self, edges: np.ndarray) -> None:
        edges = self.dag.pruned(edges)
        if edges.tobytes() not in self._seen and self._is_feasible(edges):
            self._seen.add(edges.tobytes())
            self.cutoff.keep(edges)
            if self.cutoff.edges is edges:  # a tie too, as it may be easier to lay out
                self.take(edges)

    def _is_feasible(self, edges: np.ndarray) -> bool:
        if (side := self.dag.side) and (side.amounts[edges].sum(axis=0) > side.room).any():
            return False
        paths, start = self.dag.paths(edges), self.flows.start
        return all(
            all(units[path].sum() <= room for units, room in self.expansion.order_limits)
            and np.isin(path, self.flows.edge[start[place] : start[place + 1]]).all()
            for place, path in enumerate(paths)
        )

    def take(self, edges: np.ndarray) -> None:
        dag, incumbent = self.dag, self.incumbent
        weight = math.fsum(dag.cost[edges].tolist())
        weight = int(weight) if weight % 1 == 0 and weight < EXACT_LIMIT else weight
        origin, group = self.expansion.origin, self.expansion.graph.group
        chains = {
            (group(origin[dag.tail[edge]]), group(origin[dag.head[edge]])): names
            for edge in edges.tolist()
            if (names := list(dag.adds(edge)))
        }
        matched = weight if isinstance(weight, int) else weight * (1 + LONG_SUM_ERROR)
        laid = {chain: tuple(names) for chain, names in chains.items()}  # first as they were priced
        for _ in range(self._layouts):
            if incumbent.cost <= matched:
                return
            incumbent.offer_if_feasible(orders_of(self.instance, laid), "cpsat")
            ranked = sorted(chains, key=lambda chain: len(chains[chain]) * (1 + self._rng.random()))
            laid = lay_out_tree(self.instance, {chain: chains[chain] for chain in ranked})
        if incumbent.cost > matched:
            self.unmatched = min(self.unmatched, weight)


class ThroughChains(SteinerProblem):
    """Bounds, fixes and branches on the chains, but has CP-SAT solve H with the real encoders.

    Each target may take only steps of the chains that it has left. An organization costs at least
    its image, plus what one of its chains costs over the edge for it. So a chain may be dearer than
    its edge by no more than the bound of that flow leaves below the cutoff.
    """

    def __init__(self, relaxed: OnChains, exact: OnSubsets, options: Options) -> None:
        super().__init__(relaxed.dag, exact.incumbent, relaxed.reductions)
        self.origin, self.flows, self.exact = relaxed.expansion.origin, relaxed.flows, exact
        self.is_plain, self.can_reroute, self.priced = False, False, exact.dag
        self.all_steps = exact.dag.flows(options.clock)
        self._few_chains = options.params.cpsat.relaxation.few_chains

    def can_branch(self, flows: Flows) -> bool:
        return len(flows.edge) > self._few_chains

    def is_small(self, flows: Flows, params: CpsatParams) -> bool:
        return len(self.all_steps.edge) <= params.small_model

    def model(self, flows: Flows, clock: Clock, node: Dag | None = None) -> TreeModel:
        h, dag, bound = self.exact.dag, self.dag, 0 if flows.if_used is None else flows.if_used
        upper = min(self.cutoff.upper * (1 + FIXING_MARGIN), sys.float_info.max / 4)
        slack = np.maximum(upper - bound, 0)
        most = (dag.cost[flows.edge] + slack) * (1 + FIXING_MARGIN)
        starts, ends = (self.origin[each[flows.edge]] for each in (dag.tail, dag.head))
        targets, only = flows.targets(), {}
        for place, (first, end) in clock.checking(enumerate(pairwise(self.all_steps.start))):
            steps, own = self.all_steps.edge[first:end], targets == place
            inside = h.tail[steps], h.head[steps], h.cost[steps]
            marks = only[h.terminals[place]] = np.zeros(len(h.tail), bool)
            marks[steps] = steps_of_chains(*inside, starts[own], ends[own], most[own])
        self.exact.constrain(tree := TreeModel(h, h.flows(clock, only), clock))
        return tree

    def offer(self, edges: np.ndarray) -> None:
        self.exact.take(edges)

    take = offer
