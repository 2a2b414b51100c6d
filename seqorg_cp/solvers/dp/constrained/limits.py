"""Each limit in the one form that the labels carry: a sum of whole units, and the room for it."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ....problem.constraints import (
    Budget,
    MaxAdditions,
    MaxBranchPoints,
    MaxFanout,
    MaxLayers,
    MaxPathCost,
)
from ....problem.costs import Cost, ElementCost
from ....problem.instance import Instance, constraints_of
from ....problem.limit import Formed, Limit
from ....problem.numbers import Number, counted_limit


class Resource(NamedTuple):
    """Steps and formed groups each use an amount, and the sum may be `most` at most."""

    most: Number
    per_order: bool = False  # the sum is along each order, and not over the whole organization
    per_step: Cost | None = None
    per_group: Callable[[Formed], Number] | None = None
    bits: int = 60  # so that the sum of three amounts still fits into 64

    def units(self, amount: Number) -> int:
        """Round an amount down to an integer, on a scale where the limit has `bits` bits.

        So whatever keeps the limit keeps it in units too. Smaller integers lose nothing.
        """
        most = counted_limit(self.most)
        if amount > most:
            return self.room + 1
        if not most:
            return 0
        _, exponent = math.frexp(most)
        shift = self.bits - exponent
        if isinstance(amount, int):
            return amount << shift if shift >= 0 else amount >> -shift
        return int(math.ldexp(amount, shift))

    @property
    def room(self) -> int:
        return self.units(counted_limit(self.most))


def resources_of(instance: Instance, bits: int) -> list[Resource]:
    resources = (_resource(each, instance, bits) for each in instance.constraints)
    return [resource for resource in resources if resource] + _additions(instance)


def _additions(instance: Instance) -> list[Resource]:
    """Return a resource for each element that more targets hold than may add it."""
    resources = []
    for constraint in constraints_of(instance, MaxAdditions):
        for element in instance.elements:
            if sum(element in target for target in instance.targets) > constraint.limit:
                weights = dict.fromkeys(instance.elements, 0) | {element: 1}
                count = ElementCost(weights, "charged")
                resources.append(Resource(constraint.limit, per_step=count))
    return resources


def _resource(constraint: object, instance: Instance, bits: int) -> Resource | None:
    match constraint:
        case Limit(at_most=most, per_order=per_order):
            per_group = constraint.of_group if constraint.per_group else None
            per_step = constraint.step_cost(instance.weights)
            return Resource(most, per_order, per_step, per_group, bits)
        case Budget(cost, most):
            return Resource(most, per_step=cost, bits=bits)
        case MaxPathCost(most, cost):
            return Resource(most, per_order=True, per_step=cost or instance.cost, bits=bits)
        case MaxBranchPoints(most):
            return Resource(most, per_group=lambda g: len(g.group) > 1 and g.steps_out >= 2)
        case MaxLayers(most):
            return Resource(
                most, per_order=True, per_group=lambda g: g.is_target or g.steps_out >= 2
            )
        case MaxFanout(most):  # no order may pass a group with too many steps out
            return Resource(
                0, per_order=True, per_group=lambda g: len(g.group) > 1 and g.steps_out > most
            )
    return None
