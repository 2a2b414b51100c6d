"""What is known of the Pareto front of cost against an amount, and what is still open.

Solves give organizations and bounds. The organizations that no other beats form a staircase: the
more they use, the less they cost. It is the whole front if nothing hides under any of its steps,
that is, if for each point a bound shows that whatever uses less costs at least as much as the point
before it (infinity, before the first), and another that nothing at all costs less than the last.
For take any organization, and the first point than which it uses less: the point before that one
uses no more and costs no more. A step that lacks its bound is a *gap*.

So `gaps` alone decides whether a front is complete, whatever the order of the solves, and whether
or not they ended with a proof.

A limit that is no integer has a tolerance. All comparisons here are therefore of *rooms*: the room
of a limit is what the amounts may sum to as `is_within` counts them.

So has an "optimal" cost that is no integer. Only its bound is kept and handed on, never the cost
itself, and each claim is held against such a bound. So the tolerance is spent once, however many
solves build on each other.
"""

import math
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from ..problem.numbers import LARGEST, Number, counted_limit, counted_price, exceeds
from ..problem.tolerances import LONG_SUM_ERROR, TOLERANCE
from ..solvers.result import Result

NO_ROOM = -1  # not even for the amount 0


def room_below(used: Number, is_whole: bool) -> Number:
    """Return the room that shuts out a sum of `used`, and keeps whatever uses less.

    No smaller integer is lost to an integer, and to anything else only what is equal within the
    tolerance. A fraction may lie between two integers unless the amounts are known to be whole.
    """
    if not used:
        return NO_ROOM
    if isinstance(used, int) and (is_whole or used * TOLERANCE > 1):
        return used - 1
    # The margin also shuts out the sums that differ from this one by their rounding alone.
    room = min(counted_price(used) * (1 - LONG_SUM_ERROR), math.nextafter(used, 0))
    # No limit has a room just above an integer, where the tolerance sets in.
    whole = math.floor(room)
    return whole if room < counted_limit(math.nextafter(whole, math.inf)) else room


def limit_with(room: Number) -> Number:
    """Return the least limit, up to rounding, that has at least this room."""
    whole = math.floor(room)
    if room == whole:
        return whole
    limit = max(room / (1 + TOLERANCE), math.nextafter(whole, math.inf))
    while counted_limit(limit) < room:
        limit = math.nextafter(limit, math.inf)
    return limit


def is_met(cost: Number, bound: Number) -> bool:
    """Tell whether the bound shows that nothing is cheaper: exactly, if the cost is an integer."""
    return cost <= bound if isinstance(cost, int) else not exceeds(cost, bound)


class Point(NamedTuple):
    used: Number
    cost: Number
    below: Number  # the room that shuts it out
    result: Result  # that brought its organization

    @property
    def is_sure(self) -> bool:
        """Only a proof shows that the encodings of rules accept the organization."""
        return self.result.proven or not self.result.instance.rules


class Gap(NamedTuple):
    """An organization that no point matches may need a room from `low` up to `high`."""

    low: Number
    high: Number
    tighter: Point | None  # the points on either side
    looser: Point | None

    @property
    def amounts(self) -> tuple[Number, Number]:
        """The amounts between which it lies."""
        high = self.looser.used if self.looser else math.inf
        least = self.tighter.used if self.tighter else 0
        low = math.floor(self.low) if isinstance(high, int) else self.low  # 7, and not 7.999999
        return min(max(low, least), high), high


class Front:
    def __init__(self, is_whole: bool) -> None:
        self.is_whole = is_whole
        self.found: list[Point] = []
        self.staircase: list[Point] = []  # the tightest first
        self.bounds: dict[Number, Number] = {}  # by room: nothing within it costs less
        self.loosest: Number = math.inf  # the room of the last step

    def add(self, room: Number, result: Result, used: Number | None) -> None:
        """Take the result of a solve within a room, and what its organization uses."""
        if used is not None and used > LARGEST:
            self.loosest = int(LARGEST)  # no limit allows it, so the plain optimum is no point
        elif used is not None and result.cost is not None:
            self._add_point(Point(used, result.cost, room_below(used, self.is_whole), result))
        self.bounds[room] = max(_bound_of(result), self.bounds.get(room, 0))

    def _add_point(self, new: Point) -> None:
        self.found.append(new)
        ranked = sorted(
            [*self.staircase, new], key=lambda p: (p.below, p.cost, not p.result.proven)
        )
        staircase = ranked[:1]
        for point in ranked[1:]:
            if point.cost < staircase[-1].cost:
                staircase.append(point)
        self.staircase = staircase

    def bound_within(self, room: Number) -> Number:
        """A bound holds in any smaller room too."""
        return max((bound for each, bound in self.bounds.items() if each >= room), default=0)

    def gaps(self) -> Iterator[Gap]:
        """Yield the steps under which an organization may hide, the tightest first."""
        by_bound = sorted(self.bounds, key=self.bounds.__getitem__)
        settled: Number = NO_ROOM  # the largest room in which nothing is cheaper than `tighter`
        sides = zip([None, *self.staircase], [*self.staircase, None], strict=True)
        for tighter, looser in sides:
            to_beat = tighter.cost if tighter else math.inf
            while by_bound and is_met(to_beat, self.bounds[by_bound[-1]]):
                settled = max(settled, by_bound.pop())
            high = looser.below if looser else self.loosest
            if settled < high or (tighter and not tighter.is_sure):
                low = max(settled, tighter.used) if tighter else settled
                yield Gap(min(low, high), high, tighter, looser)

    def points(self) -> list[Point]:
        """Return the staircase, in which amounts or costs within the tolerance count as equal.

        Each pass compares with a point that it keeps, so that small differences cannot add up. A
        point that stands for the next must also meet the bound that closed the next one's step.
        """
        cheaper: list[Point] = []
        for point, looser in zip_longest(self.staircase, self.staircase[1:]):
            bound = self.bound_within(looser.below if looser else self.loosest)
            least = min(point.cost, bound) if is_met(point.cost, bound) else point.cost
            if not cheaper or exceeds(cheaper[-1].cost, least):
                cheaper.append(point)
        tighter: list[Point] = []
        for point in reversed(cheaper):
            if not tighter or exceeds(tighter[-1].used, point.used):
                tighter.append(point)
        return tighter[::-1]


def _bound_of(result: Result) -> Number:
    if result.status == "infeasible":
        return math.inf
    if result.proven and isinstance(result.cost, int):  # its bound may be a float
        return result.cost
    return result.bound or 0
