"""Simulated annealing over Steiner topologies under any constraint: the "check search".

The verifier is its only judge of the constraints, so it needs no encoding. A topology is priced
first, and is laid out and verified only if that price is acceptable, so checks are seldom called.
It guarantees nothing, not even that it finds an organization. Pricing a move takes one pass over
the forks on the way to each target.
"""

import math
from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from ...problem.constraints import plain_objective
from ...problem.errors import ConstraintViolation
from ...problem.groups import Order
from ...problem.numbers import Number
from ...problem.organization import Organization
from ..contract import Options
from .topology import Topologies, Topology

_SECOND_CHANCE = 0.5  # for a price that has failed, as another layout of it may pass
_TARGETS_PER_MOVE = 20  # in the largest batch: moves among fewer would get in each other's way


class _Value(NamedTuple):
    """A rule's objective comes before the cost."""

    objective: Number
    cost: Number


def anneal(topologies: Topologies, options: Options) -> Iterator[None]:
    """Start from the incumbent, or else from targets that share nothing. Yield whenever it stalls.

    Each cycle cools from the incumbent again, and so does each better one that turns up.
    """
    incumbent, params = options.incumbent, options.params.check_search
    patience = params.patience if options.persist else params.brief_patience
    heats = np.linspace(params.temperature, 0, params.cycle * len(incumbent.instance.targets))
    walk = _Walk(topologies, options)
    best = None
    idle = 0
    for heat in cycle(heats):
        has_improved = incumbent.organization is not best
        if has_improved:
            idle = 0
        if has_improved or heat == params.temperature:
            best = incumbent.organization
            walk.restart(best, _Value(incumbent.objective or 0, incumbent.cost))
        walk.step(heat)
        idle += 1
        if idle % patience == 0 or options.is_served:
            yield


class _Walk:
    """A walk among verified organizations. It takes moves in batches for as long as those pass."""

    def __init__(self, topologies: Topologies, options: Options) -> None:
        self.topologies = topologies
        self.options = options
        self.instance = options.incumbent.instance
        self.batch = 1
        self.restart(None, _Value(0, math.inf))

    def restart(self, organization: Organization | None, value: _Value) -> None:
        self.current = organization
        self.value = value
        self.failed: set[float] = set()  # the prices of the layouts that were rejected since

    def step(self, heat: float) -> None:
        """Make a batch of moves, and go there if its layout passes and is not too much worse."""
        targets = self.instance.targets
        noise = heat / len(targets) * self.topologies.rng.expovariate(1)
        allowance = 1 + noise if self.batch == 1 else 1  # the factor by which a cost may grow
        worst = _Value(self.value.objective, self.value.cost * allowance)

        orders = self._orders()
        topology, price = self._moved(self.topologies.of(orders), allowance)
        try:
            layout = self.topologies.laid_out(topology, orders)
            found = self.options.incumbent.offer(layout, "check search")
            value = _Value(plain_objective(self.instance.constraints, found) or 0, found.cost)
        except ConstraintViolation:
            self._reject(price)
            return
        if value <= worst or not self.current:
            self.current = found
            self.value = value
            self.batch = min(2 * self.batch, 1 + len(targets) // _TARGETS_PER_MOVE)
        else:
            self._reject(price)

    def _orders(self) -> list[Order]:
        """Return one per target. They are empty until there is an organization."""
        orders = self.current.orders.values() if self.current else ()
        by_target = {frozenset(order): order for order in orders}
        return [by_target.get(target, ()) for target in self.instance.targets]

    def _moved(self, topology: Topology, allowance: float) -> tuple[Topology, float]:
        """Return the topology after up to a batch of acceptable moves, and its price."""
        price = self.topologies.price(topology)
        tries = self.options.params.check_search.moves * self.batch
        made = 0
        for _ in self.options.clock.checking(range(tries)):
            moved = self.topologies.moved(topology)
            new_price = self.topologies.price(moved)
            is_a_change = new_price != price
            if is_a_change and new_price <= price * allowance and self._may_try(new_price):
                topology = moved
                price = new_price
                made += 1
                if made == self.batch:
                    break
        return topology, price

    def _may_try(self, price: float) -> bool:
        return price not in self.failed or self.topologies.rng.random() < _SECOND_CHANCE

    def _reject(self, price: float) -> None:
        self.batch = max(self.batch // 2, 1)
        self.failed.add(price)
