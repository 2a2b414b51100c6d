"""Simulated annealing over Steiner topologies under any constraint: the "check search".

The verifier is its only judge of the constraints, so it needs no encoding. A topology is priced
first, and is laid out and verified only if that price is acceptable, so checks are seldom called.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import cycle

import numpy as np

from ...problem.constraints import plain_objective
from ...problem.errors import ConstraintViolation
from ..contract import Options
from .topology import Topologies


def anneal(topologies: Topologies, options: Options) -> Iterator[None]:
    """Start from the incumbent, or else from targets that share nothing. Yield whenever it stalls.

    It cools in cycles. Moves are taken in batches for as long as those pass.
    """
    incumbent, params = options.incumbent, options.params.check_search
    instance, rng = incumbent.instance, topologies.rng
    targets, failed = instance.targets, set[float]()  # the prices of this cycle's rejected layouts
    patience = params.patience if options.persist else params.brief_patience
    current, best, value, idle, batch = None, None, (0, math.inf), 0, 1
    for heat in cycle(np.linspace(params.temperature, 0, params.cycle * len(targets))):
        idle = idle + 1 if incumbent.organization is best else 1
        if idle == 1 or heat == params.temperature:
            current = best = incumbent.organization
            value, failed = (incumbent.objective or 0, incumbent.cost), set()
        by_target = {frozenset(each): each for each in current.orders.values()} if current else {}
        orders = [by_target.get(target, ()) for target in targets]
        price = topologies.price(topology := topologies.of(orders))
        allowance, wanted = 1 + heat / len(targets) * rng.expovariate(1) * (batch == 1), batch
        for _ in options.clock.checking(range(params.moves * batch)):
            new = topologies.price(moved := topologies.moved(topology))
            if price != new <= price * allowance and (new not in failed or rng.random() < 0.5):
                topology, price, wanted = moved, new, wanted - 1
            if not wanted:
                break
        reached, worst = None, (value[0], value[1] * allowance)
        with suppress(ConstraintViolation):
            found = incumbent.offer(topologies.laid_out(topology, orders), "check search")
            reached = plain_objective(instance.constraints, found) or 0, found.cost
        if reached and (reached <= worst or not current):
            current, value, batch = found, reached, min(2 * batch, 1 + len(targets) // 20)
        else:
            batch, failed = max(batch // 2, 1), failed | {price}
        if idle % patience == 0 or options.is_served:
            yield
