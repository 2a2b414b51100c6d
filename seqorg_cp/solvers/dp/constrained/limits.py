"""Each limit in the one form that the labels carry, and what a formed group uses of it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ....problem.constraints import Budget, MaxBranchPoints, MaxFanout, MaxLayers, MaxPathCost
from ....problem.costs import Cost
from ....problem.errors import too_large
from ....problem.groups import Group
from ....problem.instance import Instance
from ....problem.limit import Formed, Limit
from ....problem.numbers import Number, counted_limit, counted_price
from ...clock import Clock
from ..size import MAX_MEMORY


class Resource(NamedTuple):
    """Steps and formed groups each use an amount, and the sum may be `most` at most."""

    most: Number
    per_order: bool = False  # the sum is along each order, and not over the whole organization
    per_step: Cost | None = None
    per_group: Callable[[Formed], Number] | None = None
    bits: int = 60

    def units(self, amount: Number) -> int:
        """Round an amount down to an integer, on a scale where the limit has `bits` bits.

        So whatever keeps the limit keeps it in units too. Smaller integers lose nothing.
        """
        if amount > (room := counted_limit(self.most)):
            return self.units(room) + 1
        if not room:
            return 0
        shift = self.bits - math.frexp(room)[1]
        if isinstance(amount, int):
            return amount << shift if shift >= 0 else amount >> -shift
        return int(math.ldexp(amount, shift))

    @property
    def room(self) -> int:
        return self.units(counted_limit(self.most))


def resources_of(instance: Instance, bits: int) -> list[Resource]:
    return [limit for each in instance.constraints if (limit := _resource(each, instance, bits))]


def _resource(constraint: object, instance: Instance, bits: int) -> Resource | None:
    match constraint:
        case Limit(at_most=most, per_order=per_order):
            per_group = constraint.of_group if constraint.per_group else None
            return Resource(
                most, per_order, constraint.step_cost(instance.weights), per_group, bits
            )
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


class Charges(NamedTuple):
    """Vertices with equal amounts share a table. The first index of each array is the table."""

    exact: np.ndarray  # by targets through, steps out and limit
    least: np.ndarray  # by steps out and limit: the least that it can still come to, for pruning
    counted: np.ndarray  # more steps out than this make no difference
    may_fall: np.ndarray  # with more steps out, so that fewer of them are not always better


def amounts_of(group: Group, is_target: bool, holders: int, limits: Sequence[Resource]) -> tuple:
    """Return the amounts in units, for each count of targets through and of steps out."""
    rows = []
    for through in range(1, holders + 1):
        most = through - is_target  # each step out leads to a target of its own
        counts = (Formed(group, is_target, out, through) for out in range(min(most, 1), most + 1))
        rows.append(tuple(tuple(_units(each, formed) for each in limits) for formed in counts))
    return tuple(rows)


def _units(limit: Resource, formed: Formed) -> int:
    return limit.units(counted_price(limit.per_group(formed))) if limit.per_group else 0


def uses_nothing(table: tuple) -> bool:
    return not any(any(amounts) for row in table for amounts in row)


def check_charges(tables: int, holders: int, limits: int) -> None:
    """Refuse tables of amounts that `stacked` has no room for. It needs each of them twice."""
    needed = 2 * 8 * tables * (1 + holders) ** 2 * limits
    if needed > MAX_MEMORY // 3:
        raise too_large("dp", f"{MAX_MEMORY >> 30} GiB of tables", "more for what its groups use")


def stacked(tables: Sequence[tuple], limits: int, clock: Clock) -> Charges:
    """Put the tables into arrays. Counts that no organization has get the nearest that one has."""
    width = 1 + max(1, *map(len, tables))
    exact = np.zeros((len(tables), width, width, limits), np.int64)
    for table, rows in clock.checking(zip(exact, tables, strict=True)):
        for through in range(width if rows else 0):
            row = rows[min(max(through, 1), len(rows)) - 1]
            table[through] = [row[min(max(out, 1), len(row)) - 1] for out in range(width)]
    least = np.minimum.accumulate(exact.min(axis=1)[:, ::-1], axis=1)[:, ::-1].copy()
    clock.check()
    rises = np.diff(exact, axis=2)
    clock.check()
    counted = (rises.any(axis=(1, 3)) * np.arange(1, width)).max(axis=1, initial=0)
    return Charges(exact, least, counted, rises.min(axis=(1, 2, 3), initial=0) < 0)
