"""The lightest subtree of one graph: our own narrowing first, then CP-SAT, then what else helps."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....problem.errors import SolverError, inexact_integers
from ....problem.instance import Instance
from ....problem.numbers import EXACT_LIMIT, TOLERANCE, Number, exceeds
from ....problem.organization import untangle
from ...clock import Clock, Stopped, side_by_side
from ...contract import Options
from ...result import Result
from ..graph.dag import Dag, Flows
from ..graph.reductions import Reduced
from ..graph.scaling import are_integers
from ..model import engine
from ..model.encoders import encode_built_in
from ..model.rules import apply_rules
from ..model.tree import TreeModel
from ..model.weighing import Weighed
from ..presolve.fixing import Narrowing, Offer
from ..presolve.goal import ROUNDING, Goal
from .splitting import Splitting

Search = Callable[[Mapping[str, Any], Clock], bool]  # runs CP-SAT; true if it ran to the end

REDUCED_COSTS = "reduced costs"

_ENCODING_IS_TIGHTER = (
    "on all of H a rule's encoding rejects an organization that its check accepts. Make the two "
    "say the same, or leave the check out"
)
_CORE_GUIDED = {"optimize_with_core": True, "linearization_level": 0}
_LP_ALONE_SECONDS = 0.25  # most models take less
_CORE_SECONDS = 4
_SMALL_FOR_LP = 3000  # flows
_SMALL_FOR_CORE = 3000
_SMALL_PART = 1000


class Optimizer:
    """Offers what it finds to `options.known`. `excluded` lists edge sets to avoid.

    Invariant: each search covers every subtree that is cheaper than `cost`. So the lesser of `cost`
    and a search's bound is a bound on all, and only `_conclude` turns that into a proof by cost.
    """

    def __init__(
        self,
        instance: Instance,
        graph: Reduced,
        options: Options,
        excluded: Sequence[list[int]] = (),
    ) -> None:
        self.instance, self.graph, self.options, self.excluded = instance, graph, options, excluded
        self.known, self.dag, self.reductions = options.known, graph.dag, graph.reductions
        self.is_plain = instance.only_filters_steps and not excluded  # any subtree will do
        self.goal = Goal(self.dag, lambda: self.cost)
        self.is_finished = False
        self._shown: list[int] = []  # the edges that rules see

    @property
    def cost(self) -> Number:
        """The exact cost to beat."""
        return self.known.cost

    def solve(self) -> Result:
        with suppress(Stopped):
            self._search()
        if self.is_finished and self.cost == math.inf:
            return Result(self.instance, "infeasible", reductions=self.reductions)
        result = replace(self.known.result(), reductions=self.reductions)
        return replace(result, status="optimal") if self.is_finished else result

    def _search(self) -> None:
        flows, options = self.dag.flows(self.options.clock), self.options
        if not flows.reach_all():
            self.reductions += ("reachability",)
            self._conclude(math.inf)
            return
        if self.instance.rules and self.graph.subsets:
            self._shown = np.unique(flows.edge).tolist()
        self._start_from_known()
        if options.poor_start:
            self._start_poorly(flows)
        has_cost_to_beat = self.cost < math.inf and self.known.objective is None
        if not (options.reduce and len(flows.edge) and (self.is_plain or has_cost_to_beat)):
            self._solve_whole(flows)
            return
        self.reductions += (REDUCED_COSTS,)
        root = Narrowing.of(self.dag, flows, self.goal)
        heuristic = self._offer if self.is_plain and not options.poor_start else None
        for _ in root.rounds(options.clock, heuristic):
            self._raise_bound(self.goal.rounded(root.lower))
        is_steered = options.parameters.keys() - {"log_search_progress"}  # by the user
        if not root.flows.reach_all():
            self._conclude(math.inf)
        elif self.is_plain and not is_steered and not root.is_spent:
            self._solve_or_split(root, heuristic)
        else:
            self._solve_whole(root.flows)

    def _start_from_known(self) -> None:
        if self.known.organization and (graph := self.graph.subsets):
            orders = {frozenset(order): order for order in self.known.organization.orders.values()}
            edges = self.dag.subtree(graph.path(orders[each]) for each in self.instance.targets)
            if edges is not None and self.is_plain:
                self._offer(edges)
            else:  # contraction may have made it lighter and broken a constraint: a mere hint
                self.goal.edges = edges

    def _start_poorly(self, flows: Flows) -> None:
        """Take any subtree. A good heuristic would leave the fixing and splitting untested."""
        if self.is_plain:
            self._offer(np.unique(flows.edge))  # an arbitrary edge into each vertex
            return
        self._constrain(tree := TreeModel(self.dag, flows, self.options.clock))
        if (values := engine.run(tree.cp, {}, self.options.clock).values) is not None:
            self._offer(tree.chosen(values))

    def _solve_whole(self, flows: Flows) -> None:
        """Leave it to CP-SAT, and again if a better cost lets the rounding be finer."""
        before = None
        while self.cost != before and not self.is_finished:
            before = self.cost
            if not self._race(self._model(flows), len(flows.edge)):
                return
        if not self.is_finished and self._must_be_exact():
            raise inexact_integers("cpsat")

    def _race(self, search: Search, size: int) -> bool:
        """Run the LP search, and the core-guided one beside it if a small model takes long."""
        if size > _SMALL_FOR_CORE or self.options.parameters:
            return search(self.options.parameters, self.options.clock)
        ended = []

        def attempt(parameters: Mapping[str, Any], delay: float, clock: Clock) -> bool:
            clock.wait(delay)
            ended.append(has_ended := search(parameters, clock))
            return has_ended or not delay

        tasks = [partial(attempt, {}, 0), partial(attempt, _CORE_GUIDED, _LP_ALONE_SECONDS)]
        side_by_side(self.options.clock, tasks)
        return any(ended)

    def _solve_or_split(self, root: Narrowing, heuristic: Offer | None) -> None:
        """Give CP-SAT a moment. If that is not enough, split the flows on two threads."""
        size, poor_start = len(root.shares), self.options.poor_start
        if size <= _SMALL_FOR_LP and not poor_start:
            self._briefly(root.flows, {}, self.options.clock, _LP_ALONE_SECONDS)
            if self.is_finished:
                return
        self.reductions += ("splitting",)
        small = 3 * len(self.dag.terminals) if poor_start else _SMALL_PART
        splitting = Splitting(root, heuristic, self._solve_part, small)

        def by_splitting(clock: Clock) -> bool:
            splitting.work(clock, lambda: self._raise_bound(self.goal.rounded(splitting.lower)))
            self._conclude(splitting.lower)
            return True

        def by_cores_first(clock: Clock) -> bool:
            if size <= _SMALL_FOR_CORE:
                self._briefly(root.flows, _CORE_GUIDED, clock, _CORE_SECONDS)
            return self.is_finished or by_splitting(clock)

        side_by_side(
            self.options.clock, [by_splitting] if poor_start else [by_splitting, by_cores_first]
        )
        self._solve_whole(root.flows)  # if rounding is still in the way

    def _briefly(
        self, flows: Flows, parameters: Mapping[str, Any], clock: Clock, seconds: float
    ) -> None:
        search = self._model(flows)
        with clock.part(most=seconds) as moment, suppress(Stopped):
            search(parameters, moment)

    def _solve_part(self, dag: Dag, flows: Flows, clock: Clock) -> Number | None:
        """Find the part's lightest subtree if it beats the cost, and return the part's bound."""
        model = Weighed(tree := TreeModel(dag, flows, clock), self.cost)
        model.cut_off(self.cost)
        answer = engine.run(tree.cp, {}, clock)
        if answer.values is not None:
            self._offer(tree.chosen(answer.values))
        return model.proven_bound(answer) if answer.proven else None

    def _model(self, flows: Flows) -> Search:
        """Build the model on these flows, and return the function that runs CP-SAT on it."""
        tree = TreeModel(self.dag, flows, self.options.clock)
        if self.goal.edges is not None:
            tree.hint(self.goal.edges)
        self._constrain(tree)
        if self.options.any_will_do:
            tree.cp.clear_objective()
        if self.options.any_will_do or tree.cp.has_objective():
            return partial(self._search_without_costs, tree)
        model = Weighed(tree, self.cost)
        holds_best = self.goal.weight <= self.goal.upper < math.inf
        if self.cost < math.inf and not holds_best and not self._shown:
            model.cut_off(self.cost)
        return partial(self._search_by_cost, model)

    def _constrain(self, tree: TreeModel) -> None:
        for edges in self.excluded:
            tree.cp.add_bool_or(~tree.taken[edge] for edge in edges)
        if subsets := self.graph.subsets:
            encode_built_in(tree, subsets)
            apply_rules(tree, subsets, self._shown)

    def _search_by_cost(self, model: Weighed, parameters: Mapping[str, Any], clock: Clock) -> bool:
        answer = engine.run(
            model.tree.cp,
            parameters,
            clock,
            on_solution=self._forgiving(lambda values: self._offer(model.tree.chosen(values))),
            on_bound=lambda bound: self._raise_bound(model.as_cost(bound)),
        )
        if answer.proven:
            if self._shown and answer.values is not None:
                self._take(model.tree.chosen(answer.values))  # the optimum must pass the checks
            if self._shown and exceeds(model.proven_bound(answer), self.cost):
                raise SolverError(_ENCODING_IS_TIGHTER)
            if answer.values is None and self.is_plain and not model.is_cut:
                raise SolverError("CP-SAT calls a model infeasible that has a known solution")
            self._conclude(model.proven_bound(answer))
        return answer.proven

    def _search_without_costs(
        self, tree: TreeModel, parameters: Mapping[str, Any], clock: Clock
    ) -> bool:
        """Search by a rule's objective, or for any organization at all."""
        cp, self.known.maximizes = tree.cp, engine.maximizes(tree.cp)

        def take(values: list[int]) -> None:
            objective = engine.objective_value(cp, values) if cp.has_objective() else None
            self._take(tree.chosen(values), objective)

        answer = engine.run(cp, parameters, clock, on_solution=self._forgiving(take))
        if answer.proven and answer.values is not None and cp.has_objective():
            if not any(rule.objective for rule in self.instance.rules):
                self.known.organization = None  # its objective was valued on a part of H
            take(answer.values)
        if not answer.proven or (answer.values is not None and not cp.has_objective()):
            return False
        optimum = answer.values and engine.objective_value(cp, answer.values)
        if self.known.organization and optimum != self.known.objective:
            raise SolverError(_ENCODING_IS_TIGHTER)
        self.is_finished = True
        return True

    def _forgiving(self, offer: Callable[[list[int]], None]) -> Callable[[list[int]], None]:
        """A check that rejects a solution on the way to the optimum does not end the solve."""

        def attempt(values: list[int]) -> None:
            with self.known.noting_rejections():
                offer(values)

        return attempt

    def _offer(self, edges: np.ndarray) -> None:
        edges = self.dag.pruned(edges)
        if self.goal.keep(edges):
            self._take(edges)

    def _take(self, edges: np.ndarray, objective: int | None = None) -> None:
        orders = self.dag.orders(edges)
        if not self.graph.subsets:  # long edges between intersections can cross; those of H cannot
            orders = untangle(orders)
        self.known.offer(self.instance.name_orders(orders), "cpsat", objective)

    def _raise_bound(self, lower: Number) -> None:
        """Pass on a bound on the subtrees that are worth finding."""
        cost = self.cost
        if REDUCED_COSTS in self.reductions and not self.goal.unit:
            cost *= 1 - ROUNDING  # fixing drops what is only this much cheaper
        if min(lower, cost) < math.inf:
            self.known.raise_bound(min(lower, cost), "cpsat")

    def _conclude(self, lower: Number) -> None:
        """End with a proof if a finished search's bound meets the cost."""
        cost, must_be_exact = self.cost, self._must_be_exact()
        if must_be_exact and cost >= EXACT_LIMIT:
            raise inexact_integers("cpsat")
        self._raise_bound(lower)
        if lower >= (cost if must_be_exact else cost * (1 - TOLERANCE / 2)):
            self.is_finished = True

    def _must_be_exact(self) -> bool:
        costs = self.dag.cost
        return isinstance(self.cost, int) and are_integers(costs[costs <= float(self.cost)])
