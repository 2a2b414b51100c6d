"""Large neighbourhood search (Shaw, 1998) under any constraints, for targets of any size.

Each round, CP-SAT solves the constrained model on the current organization and some new orders.
Until the constraints are met they are soft, and the round lessens their violation. The rounds
alternate with the check search, which is quicker at moving whole branches.
"""

import math
from collections.abc import Collection
from itertools import chain
from random import Random
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ...problem.errors import InputError, TooLarge
from ...problem.groups import Group, Order
from ...problem.organization import Organization, untangle
from ...problem.verifier import unchecked_rules
from ..clock import Stopped
from ..contract import Options
from ..cpsat import engine
from ..cpsat.encoders import encode_built_in
from ..cpsat.limits import DEFINITION
from ..cpsat.rules import apply_rules
from ..cpsat.tree import TreeModel
from ..layout import is_filtered, lay_out_chain, may_add
from .check_search import anneal
from .spanned_graph import SpannedGraph
from .stepwise_addition import stepwise_addition
from .topology import Topologies

_RESOLUTION = 10**10  # of the objective
_FULL_PRICE = 100  # the price of breaking a constraint by its largest coefficient
_MOST_SLACK = 10**6


def improve(options: Options) -> None:
    _Search(options).run()


class _Search:
    """`current` is a tree of allowed steps, though it may violate the other constraints."""

    def __init__(self, options: Options) -> None:
        instance = self.instance = options.incumbent.instance
        self.options, self.incumbent = options, options.incumbent
        self.params, self.rng = options.params.lns, Random(options.params.seed)
        self.topologies, self.prices = Topologies(instance, self.rng), dict[Any, float]()
        self.current: dict[Group, Order] = {}
        self.violation = math.inf
        self.idle, self.effort = 0, self.params.effort
        self.adopted: Organization | None = None

    def run(self) -> None:
        has_checks = not unchecked_rules(self.instance)
        if not has_checks:  # with checks, the incumbent has judged them already
            for organization in self.incumbent.relaxed_answers:
                self._try(organization)
        seeds, patience = self._start(), self.params.patience
        check_search = anneal(self.topologies, self.options)
        while self.options.persist or self.idle <= patience * (1 if self.adopted else 10):
            self.idle += 1
            if has_checks:
                next(check_search)
            if self.options.is_served:
                return
            self._adopt()  # perhaps another search's
            try:
                self._round(seeds)
            except TooLarge as refusal:
                if not has_checks:
                    raise
                if self.options.persist and not self.incumbent.is_confirmed:
                    self.incumbent.note(refusal.limit)  # it may be a mistake in the rule
            self._adopt()
            seeds = [] if self.effort == self.params.effort else seeds
        self.incumbent.candidate_solutions.append(self.instance.name_orders(self.current.values()))

    def _try(self, organization: Organization) -> None:
        """Offer it if the rules' encodings accept it, on the part of H that it spans."""
        orders = [order for order in organization.orders.values() if order]
        self.current = {frozenset(order): order for order in orders}
        graph = SpannedGraph(self.instance, orders, self.prices)
        tree, _ = self._model(graph, movable=(), is_soft=False)
        subtree = graph.dag.subtree(map(graph.path, self.current.values()))
        assert subtree is not None, "an organization lies in the graph that it spans"
        for edge in subtree.tolist():
            tree.cp.add_bool_or([tree.taken[edge]])
        effort = {"max_deterministic_time": self.effort}
        values = engine.run(tree.cp, effort, self.options.clock, self.options.params.seed).values
        if values is None:
            return
        objective = engine.objective_value(tree.cp, values) if tree.cp.has_objective() else None
        self.incumbent.maximizes |= engine.maximizes(tree.cp)
        self.incumbent.offer(organization.orders, "pool", objective)

    def _start(self) -> list[Order]:
        """Set `current` from the last candidate solution. Return more orders for round one."""
        instance, incumbent = self.instance, self.incumbent
        recent = list(incumbent.candidate_solutions)
        solutions = [list(dict.fromkeys(filter(None, each.values()))) for each in recent]
        seeds = [order for solution in solutions[-2:] for order in solution]
        if solutions:
            seeds += (added := untangle(stepwise_addition(instance, solutions[-1])))
            incumbent.offer_if_feasible(instance.name_orders(added), "pool")
        allowed = {frozenset(each): each for each in filter(self._is_allowed, chain(*solutions))}
        orders = untangle(allowed.get(target) or self._drawn(target) for target in instance.targets)
        self.current = dict(zip(instance.targets, orders, strict=True))
        return seeds if sum(map(len, instance.targets)) <= self.params.first_steps else []

    def _is_allowed(self, order: Order) -> bool:
        self.options.clock.check()
        steps = ((frozenset(order[:size]), name) for size, name in enumerate(order))
        return not is_filtered(self.instance) or all(may_add(self.instance, *s) for s in steps)

    def _drawn(self, target: Group) -> Order:
        for _ in self.options.clock.checking(range(self.params.tries)):
            names = self.rng.sample(sorted(target), len(target))
            if len(order := tuple(lay_out_chain(self.instance, frozenset(), names))) == len(names):
                return order
        raise Stopped

    def _adopt(self) -> None:
        if (best := self.incumbent.organization) and best is not self.adopted:
            self.adopted = best
            self.current = {frozenset(order): order for order in best.orders.values() if order}
            self.violation = self.idle = 0

    def _round(self, seeds: list[Order]) -> None:
        topologies, rng = self.topologies, self.rng
        current = [self.current[target] for target in self.instance.targets]
        topology, drawn = topologies.of(current), dict.fromkeys(seeds)
        for _ in self.options.clock.checking(range(self.params.trials)):
            trial = topology
            for _ in range(rng.choice((0, 1, 1, 2, 3))):
                moves = (topologies.moved(trial) for _ in range(rng.choice((1, 3, 10))))
                price = topologies.price(trial)
                trial = min(moves, key=lambda each: (topologies.price(each) - price) or math.inf)
            drawn |= dict.fromkeys(topologies.laid_out(trial, current).values())
        chosen = set(map(frozenset, drawn.keys() - current))
        if len(self.prices) > self.params.cached_prices:
            self.prices.clear()
        graph = SpannedGraph(self.instance, [*drawn, *current], self.prices)
        tree, violation = self._model(graph, chosen, is_soft=bool(self.violation))
        has_objective = tree.cp.has_objective()
        if violation is not None:
            costs = LinearExpr.weighted_sum(list(tree.taken.values()), self._weights(tree, 10**4))
            tree.cp.minimize(10**3 * violation + costs)
        elif not has_objective:
            tree.minimize(self._weights(tree, _RESOLUTION))
        effort = {"max_deterministic_time": self.effort}
        answer = engine.run(tree.cp, effort, self.options.clock, self.options.params.seed)
        is_too_short = answer.values is None and not answer.proven
        self.effort = 2 * self.effort if is_too_short else self.params.effort
        if (values := answer.values) is None:
            is_rejected = answer.proven and violation is None  # though the graph holds `current`
            if is_rejected and self.options.persist and not self.incumbent.is_confirmed:
                self.incumbent.note(
                    "on a part of H a rule's encoding rejects what its check accepts"
                )
            return
        left = 0 if violation is None else values[violation.index]
        if left > self.violation:
            return
        if left < self.violation:
            self.idle = 0
        orders = graph.dag.orders(tree.chosen(values))
        self.current, self.violation = dict(zip(self.instance.targets, orders, strict=True)), left
        if not left and (violation is None or not has_objective):  # a soft round has none
            objective = engine.objective_value(tree.cp, values) if has_objective else None
            self.incumbent.maximizes |= has_objective and engine.maximizes(tree.cp)
            with self.incumbent.noting_rejections():
                self.incumbent.offer(self.instance.name_orders(orders), "pool", objective)

    def _model(
        self, graph: SpannedGraph, movable: Collection[Group], is_soft: bool
    ) -> tuple[TreeModel, IntVar | None]:
        flows, targets = graph.dag.flows(self.options.clock), self.instance.targets
        edges = graph.dag.subtree(graph.path(self.current[target]) for target in targets)
        if edges is not None and len(flows.edge) > self.params.free_flows:
            # The others keep their own path alone: the model takes no flows with dead ends.
            own = zip(np.split(flows.edge, flows.start[1:-1]), graph.dag.paths(edges), strict=True)
            may_move = np.array([target in movable for target in targets])[flows.targets()]
            flows = flows.keep(may_move | np.concatenate([np.isin(*each) for each in own]))
        tree = TreeModel(graph.dag, flows, self.options.clock)
        if edges is not None:
            tree.hint(edges)
        first = len(tree.cp.proto.constraints)
        encode_built_in(tree, graph)
        try:
            apply_rules(tree, graph, tree.edges)
        except InputError as error:
            raise TooLarge(f"a rule fails on a part of H ({error})") from None
        for rule in self.instance.rules:
            if not rule.is_plain:
                raise TooLarge(f'the rule "{rule}" needs all of H, a limit that a check would lift')
        return tree, soften(tree.cp, first) if is_soft else None

    def _weights(self, tree: TreeModel, resolution: int) -> list[int]:
        """Scale the costs with a little noise to break ties, and now and then with much."""
        costs = tree.dag.cost[tree.edges]
        typical = self.incumbent.cost if self.adopted else np.sort(costs)[-len(tree.formed) :].sum()
        noise = self.rng.choice((0.1, 0.4)) if self.idle % 6 == 5 else 1e-6
        factors = 1 + noise * np.random.default_rng(self.rng.getrandbits(32)).random(len(costs))
        shares = np.minimum(costs, 2 * float(typical)) / (float(typical) or 1)
        return np.ceil(shares * factors * resolution).astype(np.int64).tolist()


def soften(cp: CpModel, first: int) -> IntVar:
    """Let the sums and clauses from constraint `first` on be broken. Return what that costs."""
    slacks, prices = [], []
    for index in range(first, len(cp.proto.constraints)):
        constraint = cp.proto.constraints[index]
        if constraint.name == DEFINITION:
            continue
        if constraint.has_linear():
            largest = max(map(abs, constraint.linear.coeffs), default=1)
            step = max(largest // _FULL_PRICE, 1)
            for sign in (1, -1):
                slacks.append(cp.new_int_var(0, _MOST_SLACK, ""))
                prices.append(max(_FULL_PRICE * step // max(largest, 1), 1))
                constraint.linear.vars.append(slacks[-1].index)
                constraint.linear.coeffs.append(sign * step)
        elif constraint.has_bool_or() or constraint.has_bool_and():
            slacks.append(cp.new_bool_var(""))
            prices.append(_FULL_PRICE)
            constraint.enforcement_literal.append((~slacks[-1]).index)
    violation = cp.new_int_var(0, _MOST_SLACK * sum(prices), "")
    cp.add(violation == LinearExpr.weighted_sum(slacks, prices))
    return violation
