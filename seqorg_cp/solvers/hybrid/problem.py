"""A Steiner problem while it is solved: which subtrees count, the cost to beat, and the bound."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...problem.errors import inexact_integers
from ...problem.numbers import EXACT_LIMIT, Number, past_rounding
from ...problem.organization import untangle
from ...problem.tolerances import FIXING_MARGIN, TOLERANCE
from ..clock import Clock
from ..cpsat.encoders import encode_built_in
from ..cpsat.subsets import SubsetGraph
from ..cpsat.tree import TreeModel
from ..incumbent import Incumbent
from ..result import Result
from ..steiner.cutoff import Cutoff
from ..steiner.dag import Dag, Flows
from ..steiner.reductions import contract_private_vertices, skip_free_first_steps
from ..steiner.scaling import are_integers

REDUCED_COSTS = "reduced costs"


class SteinerProblem:
    """Here any subtree counts. A subclass says otherwise in `constrain`, and clears `is_plain`.

    Invariant: each search covers every subtree that is cheaper than `cost`. So the lesser of `cost`
    and a search's bound is a bound on all, and only `conclude` turns that into a proof by cost.
    """

    gives_bounds = True  # or else the graph is a restriction, to look for organizations in

    def __init__(self, dag: Dag, incumbent: Incumbent, reductions: tuple[str, ...] = ()) -> None:
        self.dag, self.reductions = dag, reductions
        self.priced = self.dag  # the graph whose costs CP-SAT minimizes
        self.incumbent, self.instance = incumbent, incumbent.instance
        self.cutoff = Cutoff(self.dag, lambda: self.cost)
        self.is_plain, self.is_finished = True, False
        self.can_reroute = True  # `offer` takes any subtree, and itself looks at the constraints
        self.guess: Number = math.inf  # a cutoff below the incumbent, to fix more flows

    @property
    def cost(self) -> Number:
        """The exact cost to beat."""
        return min(self.incumbent.cost, self.guess)

    @property
    def must_be_exact(self) -> bool:
        costs = self.priced.cost
        return isinstance(self.cost, int) and are_integers(costs[costs <= float(self.cost)])

    def can_branch(self, flows: Flows) -> bool:
        """Whether the Lagrangian bound on these flows says enough for branch and bound."""
        return self.is_plain

    def constrain(self, tree: TreeModel) -> None:
        """Add what a subtree must meet."""

    def take(self, edges: np.ndarray) -> None:
        """Hand on the organization of a subtree. Long edges can cross, so it is untangled."""
        self.incumbent.offer(self.instance.name_orders(untangle(self.dag.orders(edges))), "cpsat")

    def model(self, flows: Flows, clock: Clock, node: Dag | None = None) -> TreeModel:
        """Return the model on these flows. A node of branch and bound has more terminals."""
        tree = TreeModel(node or self.dag, flows, clock)
        if self.cutoff.edges is not None and node is None:
            tree.hint(self.cutoff.edges)
        self.constrain(tree)
        return tree

    def offer(self, edges: np.ndarray) -> None:
        if self.cutoff.keep(edges := self.dag.pruned(edges)):
            self.take(edges)

    def raise_bound(self, lower: Number) -> None:
        """Pass on a bound on the subtrees that are worth finding."""
        cost = self.cost
        if REDUCED_COSTS in self.reductions and not self.cutoff.unit:
            cost *= 1 - FIXING_MARGIN  # fixing drops what is only this much cheaper
        if self.gives_bounds and min(lower, cost) < math.inf:
            self.incumbent.raise_bound(past_rounding(min(lower, cost)), "cpsat")

    def conclude(self, lower: Number) -> None:
        """End with a proof if a finished search's bound meets the cost."""
        cost, must_be_exact = self.cost, self.must_be_exact
        if must_be_exact and cost >= EXACT_LIMIT:
            raise inexact_integers("cpsat")
        self.raise_bound(lower)
        if lower >= (cost if must_be_exact else cost * (1 - TOLERANCE / 2)):
            self.is_finished = True

    def result(self) -> Result:
        if self.is_finished and self.cost == math.inf:
            return Result(self.instance, "infeasible", reductions=self.reductions)
        result = replace(self.incumbent.result(), reductions=self.reductions)
        return replace(result, status="optimal") if self.is_finished else result


class OnSubsets(SteinerProblem):
    """H under the built-in constraints and without the `excluded` sets, or else its contraction."""

    def __init__(
        self,
        subsets: SubsetGraph,
        dag: Dag,
        incumbent: Incumbent,
        excluded: Sequence[list[int]] = (),
        reduce: bool = False,
    ) -> None:
        is_plain = subsets.instance.only_filters_steps and not excluded
        if contracts := is_plain and reduce:
            dag = skip_free_first_steps(contract_private_vertices(dag))
        super().__init__(dag, incumbent, ("contraction",) * contracts)
        self.subsets, self.excluded = subsets, excluded
        self.is_plain = self.can_reroute = is_plain
        if start := incumbent.organization:
            edges = dag.subtree(subsets.paths(start))
            if edges is not None and is_plain:
                self.offer(edges)
            else:
                self.cutoff.edges = edges  # a mere hint

    def constrain(self, tree: TreeModel) -> None:
        for edges in self.excluded:
            tree.cp.add_bool_or(~tree.taken[edge] for edge in edges)
        encode_built_in(tree, self.subsets)

    def take(self, edges: np.ndarray) -> None:
        self.incumbent.offer(self.instance.name_orders(self.dag.orders(edges)), "cpsat")
