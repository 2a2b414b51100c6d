"""Each limit in the one form that the labels carry: a sum of whole units, and the room for it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

from ....problem.constraints import (
    Budget,
    BuiltInLimit,
    MaxAdditions,
    MaxBranchPoints,
    MaxFanout,
    MaxLayers,
    MaxPathCost,
)
from ....problem.costs import Cost, ElementCost
from ....problem.errors import SolverError
from ....problem.instance import Instance
from ....problem.limit import Formed, Limit
from ....problem.numbers import Number, counted_limit
from ....problem.organization import Organization


@dataclass(frozen=True, eq=False)
class Resource:
    """Steps and formed groups each use an amount, and the sum may be `most` at most."""

    constraint: BuiltInLimit | Limit  # that says the same of an organization
    most: Number
    per_order: bool = False  # the sum is along each order, and not over the whole organization
    per_step: Cost | None = None
    per_group: Callable[[Formed], Number] | None = None
    bits: int = 60  # so that the sum of three amounts still fits into 64

    @property
    def is_own(self) -> bool:
        """Whether each amount takes a call of a user's function."""
        return isinstance(self.constraint, Limit)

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


def most_broken(limits: Iterable[Resource], organization: Organization) -> list[Resource]:
    """Return the limits that the organization breaks, the one that it passes most first."""

    def times_the_limit(broken: Resource) -> float:
        limit = broken.constraint
        most = limit.at_most if isinstance(limit, Limit) else limit.limit
        return limit.used_by(organization) / most if most else math.inf

    broken = [each for each in limits if not each.constraint.holds(organization)]
    return sorted(broken, key=times_the_limit, reverse=True)


def resources_of(instance: Instance, bits: int) -> list[Resource]:
    """Return resources that an organization keeps just if it keeps all the instance's limits."""
    limits = (each for each in instance.constraints if isinstance(each, BuiltInLimit | Limit))
    return [resource for limit in limits for resource in _resources(limit, instance, bits)]


def _resources(limit: BuiltInLimit | Limit, instance: Instance, bits: int) -> Iterator[Resource]:
    resource = partial(Resource, limit)
    match limit:
        case Limit(at_most=most, per_order=per_order):
            per_group = limit.of_group if limit.per_group else None
            yield resource(most, per_order, limit.step_cost(instance.weights), per_group, bits)
        case Budget(cost, most):
            yield resource(most, per_step=cost, bits=bits)
        case MaxPathCost(most, cost):
            yield resource(most, per_order=True, per_step=cost or instance.cost, bits=bits)
        case MaxBranchPoints(most):
            yield resource(most, per_group=lambda g: len(g.group) > 1 and g.steps_out >= 2)
        case MaxLayers(most):
            yield resource(
                most, per_order=True, per_group=lambda g: g.is_target or g.steps_out >= 2
            )
        case MaxFanout(most):  # no order may pass a group with too many steps out
            yield resource(
                0, per_order=True, per_group=lambda g: len(g.group) > 1 and g.steps_out > most
            )
        case MaxAdditions(most):
            for budget in _budgets_by_element(instance, most):
                yield from _resources(budget, instance, bits)
        case _:
            raise SolverError(f"dp has no form of the constraint {limit.kind}")


def _budgets_by_element(instance: Instance, most: int) -> Iterator[Budget]:
    """Each order adds an element once, so one in `most` targets or fewer needs no budget."""
    holders = Counter(element for target in instance.targets for element in target)
    for element in instance.elements:
        if holders[element] > most:
            weights = Counter([element])  # 0 for every other
            yield Budget(ElementCost(weights, "charged"), most)
