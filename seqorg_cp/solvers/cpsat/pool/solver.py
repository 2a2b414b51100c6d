"""Large neighbourhood search (Shaw, 1998) under any constraints, for targets of any size.

Each round, CP-SAT solves the constrained model on the present organization and some new orders.
Until the constraints are met they are soft, and the round lessens their breach.
"""

import math
from collections.abc import Collection
from itertools import chain
from random import Random

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from ....problem.errors import InputError, TooLarge
from ....problem.groups import Group, Order
from ....problem.instance import Instance
from ....problem.organization import Organization, untangle
from ...clock import Stopped
from ...contract import Options
from ...result import Result
from ..graph.filters import may_add
from ..model import engine
from ..model.encoders import encode_built_in
from ..model.rules import apply_rules
from ..model.softening import Breach, soften
from ..model.tree import TreeModel
from .adding import added_one_by_one
from .drawing import Drawing
from .graph import PoolGraph, StepCache

_PATIENCE = 8  # rounds without an improvement
_TRIES_PER_TARGET = 300
_FEW_TARGETS = 20
_MAX_SEED_STEPS = 10_000
_MAX_FREE_FLOWS = 3000  # beyond this, only the chosen targets may move
_MAX_CACHED_PRICES = 10**6
_RESOLUTION = 10**10  # of the objective
_EFFORT = 0.15  # of a round, in CP-SAT's deterministic time, so that a run can be repeated


def solve(instance: Instance, options: Options) -> Result:
    _Search(instance, options).run()
    return options.known.result()


class _Search:
    """`present` is a tree of allowed steps, though it may breach the other constraints."""

    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance, self.options, self.known = instance, options, options.known
        self.rng = Random(len(self.known.drafts) + 10 * options.persist)
        self.drawing, self.steps = Drawing(instance, self.rng), StepCache(instance)
        self.present: dict[Group, Order] = {}
        self.breach = math.inf
        self.idle, self.effort = 0, _EFFORT
        self.adopted: Organization | None = None

    def run(self) -> None:
        seeds = self._start()
        while not self.known.is_optimal:
            self.options.clock.check()
            if self.known.organization is not self.adopted:  # perhaps from another thread
                self._adopt()
            has_stalled = self.idle > (_PATIENCE if self.adopted else 10 * _PATIENCE)
            if (has_stalled and not self.options.persist) or (
                self.adopted and self.options.any_will_do
            ):
                self.known.drafts.append(self.instance.name_orders(self.present.values()))
                return
            self.idle += 1
            self._round(seeds)
            seeds = [] if self.effort == _EFFORT else seeds

    def _start(self) -> list[Order]:
        """Make `present` from the last draft, and return more orders for the first round."""
        instance, known = self.instance, self.known
        drafts = [list(dict.fromkeys(filter(None, each.values()))) for each in list(known.drafts)]
        seeds = [order for draft in drafts[-2:] for order in draft]
        if len(instance.targets) <= _FEW_TARGETS:
            for draft in drafts[-2:]:
                seeds += chain.from_iterable(self.drawing.bypasses(each, draft) for each in draft)
        if drafts:
            seeds += (added := untangle(added_one_by_one(instance, drafts[-1])))
            known.suggest(instance.name_orders(added), "pool")
        allowed = {frozenset(order): order for order in chain(*drafts) if self._is_allowed(order)}
        orders = untangle(allowed.get(target) or self._drawn(target) for target in instance.targets)
        self.present = dict(zip(instance.targets, orders, strict=True))
        if sum(map(len, instance.targets)) <= _MAX_SEED_STEPS:
            return seeds
        if known.organization is None:  # orders that share nothing meet many constraints
            known.suggest(
                instance.name_orders(untangle(map(self._drawn, instance.targets))), "pool"
            )
        return []

    def _is_allowed(self, order: Order) -> bool:
        self.options.clock.check()
        steps = ((frozenset(order[:size]), name) for size, name in enumerate(order))
        return not self.drawing.is_filtered or all(may_add(self.instance, *step) for step in steps)

    def _drawn(self, target: Group) -> Order:
        for _ in range(_TRIES_PER_TARGET):
            self.options.clock.check()
            for order in self.drawing.alone(target):
                return order
        raise Stopped

    def _adopt(self) -> None:
        self.adopted = self.known.organization
        if self.adopted:
            self.present = {
                frozenset(order): order for order in self.adopted.orders.values() if order
            }
            self.breach = self.idle = 0

    def _round(self, seeds: list[Order]) -> None:
        rng, present = self.rng, list(self.present.values())
        growth = min(self.idle // 10, 6) if self.breach or rng.random() < 0.3 else 0
        chosen = self.drawing.similar_targets(rng.randint(3, 9) + 2 * growth)
        orders = [*seeds, *present]
        for _ in range(len(chosen) * (1 + growth // 2)):
            orders += self.drawing.orders(chosen, present)
        if rng.random() < 0.5:
            for target in chosen:
                orders += self.drawing.bypasses(self.present[target], present)
        if len(self.steps.prices) > _MAX_CACHED_PRICES:
            self.steps.prices.clear()
        pool = PoolGraph(self.instance, orders, self.steps)
        tree, breach = self._model(pool, self.instance.targets if seeds else chosen)
        has_objective = tree.cp.has_objective()
        if breach is not None:
            costs = LinearExpr.weighted_sum(list(tree.taken.values()), self._weights(tree, 10**4))
            tree.cp.minimize(10**3 * breach.price + costs)
        elif not has_objective:
            tree.minimize(self._weights(tree, _RESOLUTION))
        answer = engine.run(tree.cp, {"max_deterministic_time": self.effort}, self.options.clock)
        self.effort = 2 * self.effort if answer.values is None and not answer.proven else _EFFORT
        if (values := answer.values) is None:
            return
        left = breach.value(values) if breach else 0
        if left > self.breach:
            return
        if left < self.breach:
            self.idle = 0
        orders = pool.dag.orders(tree.chosen(values))
        self.present, self.breach = dict(zip(self.instance.targets, orders, strict=True)), left
        if not has_objective and not left:
            self._offer(orders, None)
        elif has_objective and breach is None:
            self.known.maximizes = engine.maximizes(tree.cp)
            # On a part of H the encoding's value may be off, so a plain objective comes first.
            has_plain = any(rule.objective for rule in self.instance.rules)
            self._offer(orders, None if has_plain else engine.objective_value(tree.cp, values))

    def _model(
        self, pool: PoolGraph, movable: Collection[Group]
    ) -> tuple[TreeModel, Breach | None]:
        flows, targets = pool.dag.flows(self.options.clock), self.instance.targets
        edges = pool.dag.subtree(pool.path(self.present[target]) for target in targets)
        if edges is not None and len(flows.edge) > _MAX_FREE_FLOWS:
            may_move = np.array([target in movable for target in targets])
            flows = flows.keep(may_move[flows.targets()] | np.isin(flows.edge, edges))
        tree = TreeModel(pool.dag, flows, self.options.clock)
        if edges is not None:
            tree.hint(edges)
        first = len(tree.cp.proto.constraints)
        encode_built_in(tree, pool)
        try:
            constraining = apply_rules(tree, pool, tree.edges)
        except InputError as error:
            raise TooLarge(f"a rule fails on a part of H ({error})") from None
        for rule in self.instance.rules:
            if rule.check is None and (rule in constraining or rule.objective is None):
                raise TooLarge(f'the rule "{rule}" needs all of H, a limit that a check would lift')
        return tree, soften(tree.cp, first) if self.breach else None

    def _weights(self, tree: TreeModel, resolution: int) -> list[int]:
        """Scale the costs with a little noise to break ties, and now and then with much."""
        costs = tree.dag.cost[tree.edges]
        typical = self.known.cost if self.adopted else np.sort(costs)[-len(tree.formed) :].sum()
        noise = self.rng.choice((0.1, 0.4)) if self.idle % 8 == 7 else 1e-6
        factors = 1 + noise * np.random.default_rng(self.rng.getrandbits(32)).random(len(costs))
        shares = np.minimum(costs, 2 * float(typical)) / (float(typical) or 1)
        return np.ceil(shares * factors * resolution).astype(np.int64).tolist()

    def _offer(self, orders: list[Order], objective: int | None) -> None:
        with self.known.noting_rejections():
            self.known.offer(self.instance.name_orders(orders), "pool", objective)
