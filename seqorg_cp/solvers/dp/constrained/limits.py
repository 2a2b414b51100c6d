"""Each sum of the limits as the labels carry it: in whole units, with the room for them."""

import math
from collections.abc import Iterable

from ....problem.instance import Instance, sums_of
from ....problem.numbers import Number, counted_limit, is_within, total
from ....problem.organization import Organization
from ....problem.sums import Sum

_MOST_BITS = 60  # so that the sum of three amounts still fits into 64


class Resource:
    """A `Sum` that is spelt out. A mere count of groups is never rounded, whatever the `bits`."""

    def __init__(self, stated: Sum, bits: int) -> None:
        self.stated = stated
        self.most = stated.most
        self.per_order = stated.per_order
        self.per_step = stated.per_step
        self.per_group = stated.per_group
        self.is_exact = stated.count is not None and stated.per_step is None
        self.bits = _MOST_BITS if self.is_exact else bits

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

    def is_kept_by(self, organization: Organization) -> bool:
        return all(is_within(terms, self.most) for terms in self.stated.terms(organization))


def most_broken(limits: Iterable[Resource], organization: Organization) -> list[Resource]:
    """Return the limits that the organization breaks, the one that it passes most first."""

    def times_the_limit(broken: Resource) -> float:
        used = max(map(total, broken.stated.terms(organization)))
        return used / broken.most if broken.most else math.inf

    broken = [each for each in limits if not each.is_kept_by(organization)]
    return sorted(broken, key=times_the_limit, reverse=True)


def resources_of(instance: Instance, bits: int) -> list[Resource]:
    """Return resources that an organization keeps just if it keeps all the instance's limits."""
    sums = (each for stated in sums_of(instance) for each in stated.spelt_out(instance.targets))
    return [Resource(each, bits) for each in sums]
