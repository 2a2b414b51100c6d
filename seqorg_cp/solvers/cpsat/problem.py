"""What a search is given, a `SteinerProblem`, and what it returns, an `Outcome`.

Both speak of one graph. A search never touches the instance's bound: only a caller that knows its
graph to hold every organization turns the outcome into a claim, with `report_to` and `result_of`.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...problem.errors import inexact_integers
from ...problem.numbers import EXACT_LIMIT, Number, past_rounding
from ...problem.tolerances import TOLERANCE
from ..incumbent import Incumbent
from ..result import Result
from ..steiner.cutoff import Cutoff
from ..steiner.dag import Dag
from ..steiner.scaling import are_integers
from .encoders import encode_built_in
from .subsets import SubsetGraph
from .tree import TreeModel

Report = Callable[[Number], None]  # takes each bound on the way, as the search may be cut short


class Outcome(NamedTuple):
    """What a search has shown of the subtrees that count in its problem."""

    bound: Number = 0  # none of them weighs less; infinite if there is none
    is_proof: bool = False  # none of them is lighter than the cost to beat
    rests_on: tuple[str, ...] = ()  # our reductions

    def after(self, *reductions: str) -> "Outcome":
        """Return the same, resting first on these reductions."""
        return self._replace(rests_on=tuple(dict.fromkeys(reductions + self.rests_on)))


@dataclass(frozen=True)
class SteinerProblem:
    """Find a subtree of `cutoff.dag` that is lighter than the cost to beat, or show there is none.

    Invariant: a search covers every subtree that counts and is lighter than the cost to beat. So
    the lesser of that cost and the search's own bound is a bound on all that count.
    """

    cutoff: Cutoff
    take: Callable[[np.ndarray], None]  # gets a subtree's edges, and may lower the cost to beat
    constrain: Callable[[TreeModel], None] | None = None  # without it, any subtree counts
    is_worth_taking: Callable[[np.ndarray], bool] | None = None  # by default, the lightest so far

    @property
    def dag(self) -> Dag:
        return self.cutoff.dag

    @property
    def cost_to_beat(self) -> Number:
        return self.cutoff.cost_to_beat()

    @property
    def must_be_exact(self) -> bool:
        cost, edge_costs = self.cost_to_beat, self.dag.cost
        return isinstance(cost, int) and are_integers(edge_costs[edge_costs <= float(cost)])

    def offer(self, edges: np.ndarray) -> None:
        """Take a subtree within these edges, if it is worth the verifier's time."""
        edges = self.dag.pruned(edges)
        is_worth_taking = self.is_worth_taking or self.cutoff.keep
        if is_worth_taking(edges):
            self.take(edges)

    def concluded(self, lower: Number) -> Outcome:
        """Return the outcome of a search that has run to its end, with this bound."""
        cost = self.cost_to_beat
        must_be_exact = self.must_be_exact
        if must_be_exact and cost >= EXACT_LIMIT:
            raise inexact_integers("cpsat")
        enough = cost if must_be_exact else cost * (1 - TOLERANCE / 2)
        return Outcome(min(lower, cost), is_proof=lower >= enough)


def problem_on_h(
    h: SubsetGraph, dag: Dag, incumbent: Incumbent, excluded: Sequence[list[int]] = ()
) -> SteinerProblem:
    """Return the problem on a part of H, under all constraints but a user's rules."""

    def take(edges: np.ndarray) -> None:
        incumbent.offer(h.instance.name_orders(dag.orders(edges)), "cpsat")

    def constrain(tree: TreeModel) -> None:
        for edges in excluded:
            tree.cp.add_bool_or(~tree.taken[edge] for edge in edges)
        encode_built_in(tree, h)

    any_subtree_counts = h.instance.only_filters_steps and not excluded
    cutoff = Cutoff(dag, lambda: incumbent.cost)
    return SteinerProblem(cutoff, take, None if any_subtree_counts else constrain)


def start_from(incumbent: Incumbent, h: SubsetGraph, problem: SteinerProblem) -> None:
    """Show the problem the organization that is known. If it may not count, it is a mere hint."""
    if incumbent.organization is None:
        return
    edges = problem.dag.subtree(h.paths(incumbent.organization))
    if edges is None:
        return
    if problem.constrain:
        problem.cutoff.lightest.keep(edges, math.inf)
    else:
        problem.offer(edges)


def report_to(incumbent: Incumbent) -> Report:
    """For a graph in which every organization has a subtree that weighs no more."""

    def report(bound: Number) -> None:
        if bound < math.inf:
            incumbent.raise_bound(past_rounding(bound), "cpsat")

    return report


def report_nothing(bound: Number) -> None:
    """For a graph that leaves organizations out, whose bounds say nothing of the instance."""


def result_of(outcome: Outcome, incumbent: Incumbent) -> Result:
    """For a graph as in `report_to`, where the cost to beat was the incumbent's."""
    if outcome.bound == math.inf:
        return Result(incumbent.instance, "infeasible", reductions=outcome.rests_on)
    report_to(incumbent)(outcome.bound)
    result = replace(incumbent.result(), reductions=outcome.rests_on)
    return replace(result, status="optimal") if outcome.is_proof else result
