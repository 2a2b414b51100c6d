"""Large neighbourhood search (Shaw, 1998) for targets of any size, printed as "pool".

Each round, CP-SAT solves the constrained model on a pool of orders: the current organization's and
some new ones. Until the constraints are met they are soft, and the round lessens their violation.
It takes every constraint but a rule with neither a check nor a plain objective. The rounds
alternate with check_search.py, which anneals the *topology*, the tree of where the targets part.

It proves nothing, as a round sees only a part of H. A round's effort is fixed in CP-SAT's
deterministic time, and doubles only while that is too short to find anything.
"""

import math
from collections.abc import Collection, Mapping
from itertools import chain
from random import Random

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExpr

from ...problem.constraints import Rule
from ...problem.errors import ConstraintViolation, InputError, TooLarge
from ...problem.groups import Group, Order
from ...problem.organization import Organization, untangle
from ...problem.verifier import unchecked_rules
from ..clock import Stopped
from ..contract import Options
from ..cpsat import engine
from ..cpsat.apply_rules import apply_rules
from ..cpsat.encoders import encode_built_in
from ..cpsat.tree import TreeModel
from ..layout import is_filtered, lay_out_chain, may_add
from ..steiner.dag import Flows
from .check_search import anneal
from .softening import soften
from .spanned_graph import SpannedGraph, StepPrices
from .stepwise_addition import stepwise_addition
from .topology import Topologies, Topology

_RESOLUTION = 10**10  # the cost of a typical organization, in the objective's units
# While constraints are soft, breaking one in full counts as much as ten such organizations,
# as `soften` prices it at 100.
_SOFT_RESOLUTION = 10**4
_VIOLATION_WEIGHT = 10**3

_PATIENCE_WITHOUT_ANY = 10  # times the usual: a first organization is worth more than a better one
_MOVES_PER_TRIAL = (0, 1, 1, 2, 3)  # with none, only chains are drawn again
_CANDIDATES_PER_MOVE = (1, 3, 10)  # the cheapest is made: from a random move to a greedy one
_TIE_BREAK = 1e-6  # relative noise on the costs
_SHAKES = (0.1, 0.4)  # likewise, to leave a local optimum...
_SHAKE_EVERY = 6  # ...in one of so many idle rounds


def improve(options: Options) -> None:
    _Search(options).run()


class _Search:
    """`current` is a tree of allowed steps, though it may violate the other constraints."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.incumbent = options.incumbent
        self.instance = options.incumbent.instance
        self.params = options.params.lns
        self.rng = Random(options.params.seed)
        self.topologies = Topologies(self.instance, self.rng)
        self.prices: StepPrices = {}
        self.current: dict[Group, Order] = {}  # by target
        self.violation = math.inf  # of `current`
        self.adopted: Organization | None = None  # the incumbent, when it was last looked at
        self.idle = 0  # rounds since the last gain
        self.effort = self.params.effort

    def run(self) -> None:
        has_checks = not unchecked_rules(self.instance)
        if not has_checks:  # with checks, the incumbent has judged them already
            for organization in self.incumbent.judge.relaxed_answers:
                self._try(organization)
        seeds = self._start()
        check_search = anneal(self.topologies, self.options)
        while self.options.persist or self._has_patience():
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
                self._note(refusal.limit)  # it may be a mistake in the rule
            self._adopt()
            was_too_short = self.effort != self.params.effort
            if not was_too_short:
                seeds = []
        self.incumbent.candidate_solutions.append(self.instance.name_orders(self.current.values()))

    def _has_patience(self) -> bool:
        return self.idle <= self.params.patience * (1 if self.adopted else _PATIENCE_WITHOUT_ANY)

    def _note(self, doubt: str) -> None:
        """A doubt about a part of H is worth telling only if no search on all of H settles it."""
        if self.options.persist and not self.incumbent.standing.is_confirmed:
            self.incumbent.note(doubt)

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
        values = self._solve(tree).values
        if values is None:
            return
        objective = engine.objective_value(tree.cp, values) if tree.cp.has_objective() else None
        self.incumbent.judge.maximizes |= engine.maximizes(tree.cp)
        self.incumbent.offer(organization.orders, "pool", objective)

    def _start(self) -> list[Order]:
        """Set `current` from the last candidate solution. Return more orders for round one."""
        instance = self.instance
        recent = list(self.incumbent.candidate_solutions)  # another thread may add to them
        solutions = [_distinct_orders(each) for each in recent]
        seeds = list(chain(*solutions[-2:]))
        if solutions:
            added = untangle(stepwise_addition(instance, solutions[-1]))
            self.incumbent.offer_if_feasible(instance.name_orders(added), "pool")
            seeds += added
        allowed = {frozenset(each): each for each in chain(*solutions) if self._is_allowed(each)}
        orders = untangle(allowed.get(target) or self._drawn(target) for target in instance.targets)
        self.current = dict(zip(instance.targets, orders, strict=True))
        return seeds if sum(map(len, instance.targets)) <= self.params.first_steps else []

    def _is_allowed(self, order: Order) -> bool:
        self.options.clock.check()
        if not is_filtered(self.instance):
            return True
        return all(
            may_add(self.instance, frozenset(order[:size]), name) for size, name in enumerate(order)
        )

    def _drawn(self, target: Group) -> Order:
        """Return a random order of allowed steps. Without one the search cannot begin."""
        for _ in self.options.clock.checking(range(self.params.tries)):
            names = self.rng.sample(sorted(target), len(target))
            order = tuple(lay_out_chain(self.instance, frozenset(), names))
            if len(order) == len(target):
                return order
        raise Stopped

    def _adopt(self) -> None:
        best = self.incumbent.organization
        if best and best is not self.adopted:
            self.adopted = best
            self.current = {frozenset(order): order for order in best.orders.values() if order}
            self.violation = 0
            self.idle = 0

    def _round(self, seeds: list[Order]) -> None:
        """Solve the model on a new neighbourhood, and go to its answer unless that breaks more."""
        graph, movable = self._neighbourhood(seeds)
        tree, violation = self._model(graph, movable, is_soft=bool(self.violation))
        rule_optimizes = tree.cp.has_objective()
        if violation is not None:
            weights = self._weights(tree, _SOFT_RESOLUTION)
            cost = LinearExpr.weighted_sum(list(tree.taken.values()), weights)
            tree.cp.minimize(_VIOLATION_WEIGHT * violation + cost)
        elif not rule_optimizes:
            tree.minimize(self._weights(tree, _RESOLUTION))

        answer = self._solve(tree)
        values = answer.values
        is_too_short = values is None and not answer.proven
        self.effort = 2 * self.effort if is_too_short else self.params.effort
        if values is None:
            if answer.proven and violation is None:  # though the graph holds `current`
                self._note("on a part of H a rule's encoding rejects what its check accepts")
            return

        new_violation = 0 if violation is None else values[violation.index]
        if new_violation > self.violation:
            return
        if new_violation < self.violation:
            self.idle = 0
        orders = graph.dag.orders(tree.chosen(values))
        self.current = dict(zip(self.instance.targets, orders, strict=True))
        self.violation = new_violation

        has_lost_objective = rule_optimizes and violation is not None
        if new_violation or has_lost_objective:
            return
        objective = None
        if rule_optimizes:
            objective = engine.objective_value(tree.cp, values)
            self.incumbent.judge.maximizes |= engine.maximizes(tree.cp)
        try:
            self.incumbent.offer(self.instance.name_orders(orders), "pool", objective)
        except ConstraintViolation as fault:
            if fault.kind != Rule.kind:
                raise
            # A right encoding may say less where it is not shown the groups that it is about.
            self._note(f"on a part of H a rule's encoding allows what its check rejects ({fault})")

    def _neighbourhood(self, seeds: list[Order]) -> tuple[SpannedGraph, set[Group]]:
        """Return the graph of the current orders and new ones, and the targets that have new."""
        current = [self.current[target] for target in self.instance.targets]
        topology = self.topologies.of(current)
        drawn = dict.fromkeys(seeds)  # a set that keeps its order
        for _ in self.options.clock.checking(range(self.params.trials)):
            trial = topology
            for _ in range(self.rng.choice(_MOVES_PER_TRIAL)):
                trial = self._moved(trial)
            drawn |= dict.fromkeys(self.topologies.laid_out(trial, current).values())
        if len(self.prices) > self.params.cached_prices:
            self.prices.clear()
        graph = SpannedGraph(self.instance, [*drawn, *current], self.prices)
        return graph, set(map(frozenset, drawn.keys() - current))

    def _moved(self, topology: Topology) -> Topology:
        """Return the cheapest of a few moves. One that keeps the price is likely no move at all."""
        price = self.topologies.price(topology)

        def rank(moved: Topology) -> float:
            change = self.topologies.price(moved) - price
            return change if change else math.inf

        candidates = self.rng.choice(_CANDIDATES_PER_MOVE)
        return min((self.topologies.moved(topology) for _ in range(candidates)), key=rank)

    def _model(
        self, graph: SpannedGraph, movable: Collection[Group], is_soft: bool
    ) -> tuple[TreeModel, IntVar | None]:
        """Return the model without our objective, and if it is soft, its violation."""
        targets = self.instance.targets
        flows = graph.dag.flows(self.options.clock)
        edges = graph.dag.subtree(graph.path(self.current[target]) for target in targets)
        if edges is not None and len(flows.edge) > self.params.free_flows:
            may_move = np.array([target in movable for target in targets])
            flows = _held_to_paths(flows, graph.dag.paths(edges), may_move)
        tree = TreeModel(graph.dag, flows, self.options.clock)
        if edges is not None:
            tree.hint(edges)

        first_constraint = len(tree.cp.proto.constraints)
        encode_built_in(tree, graph)
        try:
            apply_rules(tree, graph, tree.edges, self.instance.rules)
        except InputError as error:
            raise TooLarge(f"a rule fails on a part of H ({error})") from None
        for rule in self.instance.rules:
            if not rule.is_plain:
                raise TooLarge(f'the rule "{rule}" needs all of H, a limit that a check would lift')
        return tree, soften(tree.cp, first_constraint) if is_soft else None

    def _solve(self, tree: TreeModel) -> engine.Answer:
        effort = {"max_deterministic_time": self.effort}
        return engine.run(tree.cp, effort, self.options.clock, self.options.params.seed)

    def _weights(self, tree: TreeModel, resolution: int) -> list[int]:
        """Scale the costs with a little noise to break ties, and now and then with much."""
        costs = tree.dag.cost[tree.edges]
        dearest_tree = np.sort(costs)[-len(tree.formed) :].sum()  # at most
        typical = float(self.incumbent.cost if self.adopted else dearest_tree)
        shares = np.minimum(costs, 2 * typical) / (typical or 1)  # a dearer edge is no more use

        is_stuck = (self.idle + 1) % _SHAKE_EVERY == 0
        noise = self.rng.choice(_SHAKES) if is_stuck else _TIE_BREAK
        factors = 1 + noise * np.random.default_rng(self.rng.getrandbits(32)).random(len(costs))
        return np.ceil(shares * factors * resolution).astype(np.int64).tolist()


def _distinct_orders(orders: Mapping[str, Order]) -> list[Order]:
    return list(dict.fromkeys(order for order in orders.values() if order))


def _held_to_paths(flows: Flows, paths: list[list[int]], may_move: np.ndarray) -> Flows:
    """Keep only the current path of each target that may not move. That leaves no dead end."""
    on_path = [np.isin(flows.edge[flows.span(target)], path) for target, path in enumerate(paths)]
    return flows.keep(may_move[flows.targets()] | np.concatenate(on_path))
