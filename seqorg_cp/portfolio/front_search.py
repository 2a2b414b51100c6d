"""The plan that finds a Pareto front: the epsilon-constraint method, with bisection.

Each solve works on a gap of the front so far (front.py). At the top of a gap, just below what its
looser point uses, a proof either closes the gap or finds a new point. That takes one solve for each
point and each tie in cost, but walks down from the loose end. So the limit 0 goes first, the gap of
the largest area is always next, and a large one is halved: whenever the search is stopped, its
points are spread over the whole range.

The search ends, since each proof at a top closes a gap or finds an organization that was not known,
and between two of those a gap is halved only while that finds new ones. Nothing here decides
whether the front is complete.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

from ..problem.errors import InputError
from ..problem.numbers import Number, counted_limit, differ
from ..problem.parsing.fields import as_number, as_seconds
from ..solvers.result import Result, Status
from .front import NO_ROOM, Front, Gap, Point, is_met, limit_with, room_below
from .moving_limit import MovingLimit
from .sweep_driver import Job, Plan

# These decide only the speed and the spread.
_LARGE = 1 / 256  # of the area: halving costs a solve that may find nothing, so it stops here
_MANY_TIES = 3  # organizations of one cost: then halving ends their run sooner than walking does
_SHARE = 1 / 4  # of the time that is left, for one solve: a hard limit must not starve the others
_LONGER = 3  # times as long, for another try at a limit whose time ran out
_LEAST_SECONDS = 0.5  # for one solve, if there are so many: less would prove nothing
_HORIZON = 60  # seconds that `auto` plans for while proofs are likely
_SPARE_FAILURES = 1  # by so many the solves without a proof may outnumber those with one


class Standing(NamedTuple):
    """How far the search is. The cost and the bound are those of the solve in hand."""

    seconds: float
    cost: Number | None
    bound: Number | None
    points: int
    gaps: int


class _Attempt(NamedTuple):
    number: int
    seconds: float  # that it was given
    is_final: bool  # more time would not help
    is_futile: bool  # it left the staircase as it was


class FrontSearch(Plan):
    def __init__(
        self, moving: MovingLimit, time_limit: float | None, report: Callable[[Standing], object]
    ) -> None:
        for rule in moving.free.rules:
            if rule.objective:
                raise _no_front_of_cost(f'the rule "{rule}"')
        self.moving = moving
        self.front = Front(moving.is_whole)
        self.unlimited = Result(moving.free, "unknown")
        self.notes: list[str] = []
        self._time_limit = as_seconds(time_limit) or math.inf
        self._report = report
        self._attempts: dict[Number, _Attempt] = {}  # the latest in each room
        self._solves = 0
        self._proofs_ahead = 0  # of the solves under a limit that had none
        self._gaps = list(self.front.gaps())

    def next_job(self, elapsed: float) -> Job | None:
        """There is none once no gap can be narrowed, or the time is up."""
        if not self._attempts:
            return self._job(math.inf, elapsed)
        room = self._next_room() if elapsed < self._time_limit else None
        return None if room is None else self._job(room, elapsed)

    def _next_room(self) -> Number | None:
        """Return where to solve next: in a new room, or else in one whose time ran out."""
        parts = [self._untried_parts(gap) for gap in self._gaps]
        uppermost = sorted((each[-1] for each in parts), key=self._area, reverse=True)
        lower = (part for each in parts for part in each[:-1] if self._area(part) > _LARGE)
        rooms = chain(chain.from_iterable(map(self._rooms_in, uppermost)), map(self._middle, lower))
        for room in rooms:
            if room not in self._attempts:
                return room
        unfinished = [gap.high for gap in self._gaps if not self._attempts[gap.high].is_final]
        return min(unfinished, key=lambda room: self._attempts[room].seconds, default=None)

    def _untried_parts(self, gap: Gap) -> list[Gap]:
        """Cut it at the solves that had no proof: another one next to them would fare no better."""
        inside = sorted(room for room in self._attempts if gap.low < room < gap.high)
        ends = pairwise([gap.low, *inside, gap.high])
        return [gap._replace(low=low, high=high) for low, high in ends]

    def _area(self, gap: Gap) -> float:
        """Return its share of the box around the staircase. The tightest gap has full height."""
        if gap.low == NO_ROOM or not gap.looser:
            return math.inf
        first = self.front.staircase[0]
        last = self.front.staircase[-1]
        least = min(first.used, max(self._gaps[0].low, 0))  # that is not known to be infeasible
        width = (gap.high - gap.low) / (last.used - least or 1)
        if not gap.tighter:
            return width
        return width * (gap.tighter.cost - gap.looser.cost) / (first.cost - last.cost)

    def _rooms_in(self, gap: Gap) -> list[Number]:
        """Return where to solve, the best choice first. The top is always among them."""
        if not gap.looser:
            return [gap.high]
        if gap.low == NO_ROOM:
            return [0, gap.high]
        ties = sum(not differ(each.cost, gap.looser.cost) for each in self.front.found)
        if self._area(gap) <= _LARGE and ties < _MANY_TIES:
            return [gap.high]
        if self._was_halved_in_vain(gap):
            return [gap.high]
        return [self._middle(gap), gap.high]

    def _middle(self, gap: Gap) -> Number:
        """Where the amounts look whole, it is the top that a gap below an integer would have."""
        if gap.low == NO_ROOM or not gap.looser:
            return gap.high
        middle = (gap.low + gap.high) / 2
        if isinstance(gap.looser.used, int):
            above = (math.floor(gap.low) + math.floor(gap.high)) // 2 + 1
            middle = room_below(above, self.front.is_whole)
        return middle if gap.low < middle < gap.high else gap.high

    def _was_halved_in_vain(self, gap: Gap) -> bool:
        """Tell whether its latest solve only moved its low end. Then it may well be empty."""
        at_low = self._attempts.get(gap.low)
        if not at_low or not at_low.is_futile or gap.low == 0:
            return False
        above = min(room for room in self._attempts if room > gap.high)
        return at_low.number > self._attempts[above].number

    def _job(self, room: Number, elapsed: float) -> Job:
        """Start from the cheapest organization that fits, and the bound of a larger room."""
        is_free = room == math.inf
        most_seconds = self._seconds_for(room, self._time_limit - elapsed)
        fitting = [each.result for each in self.front.staircase if each.below < room]
        # So early a refusal loses nothing, and its advice is of use.
        is_first_limit = len(self._attempts) == 1 and self._time_limit == math.inf
        return Job(
            room,
            instance=self.moving.free if is_free else self.moving.at(limit_with(room)),
            starts=fitting[-1:],
            bound=self.front.bound_within(room),
            time_limit=self._planned(room, most_seconds),
            progress=lambda seconds, cost, bound: self._tell(elapsed + seconds, cost, bound),
            most_seconds=most_seconds,
            is_explained=is_free,
            may_not_fit=bool(self._attempts) and not is_first_limit,
        )

    def take(self, job: Job, result: Result, elapsed: float) -> None:
        room, seconds = job.room, job.most_seconds
        if result.objective is not None:
            raise _no_front_of_cost("a rule")
        if room == math.inf:
            self.unlimited = result
        before = self.front.staircase
        used = None if result.orders is None else self.moving.used_by(result.organization)
        self.front.add(room, result, used)
        self._gaps = list(self.front.gaps())

        had_time_left = result.seconds < seconds / 2
        is_final = result.proven or had_time_left
        is_futile = self.front.staircase == before
        self._solves += 1
        self._attempts[room] = _Attempt(self._solves, seconds, is_final, is_futile)
        if room < math.inf:
            self._proofs_ahead += 1 if result.proven else -1
        if not result.proven:
            self.notes += [note for note in result.notes if note not in self.notes]
        self._tell(elapsed, result.cost, result.bound)

    def _seconds_for(self, room: Number, left: float) -> float:
        if left <= 0:
            return self._time_limit  # a tiny one, and the first solve, which has its greedy start
        earlier = self._attempts[room].seconds if room in self._attempts else 0
        return min(left, max(_SHARE * left, _LONGER * earlier, _LEAST_SECONDS))

    def _planned(self, room: Number, seconds: float) -> float | None:
        """Return the time limit that `auto` is told. The solve is stopped after `seconds` anyway.

        Told of a short time, it passes over an exact solver by a cautious estimate, which does not
        know that a user's functions have been asked already. So it is told only once proofs fail.
        """
        if seconds == math.inf:
            return None
        are_proofs_likely = room < math.inf and self._proofs_ahead >= -_SPARE_FAILURES
        return max(seconds, _HORIZON) if are_proofs_likely else seconds

    def _tell(self, seconds: float, cost: Number | None, bound: Number | None) -> None:
        self._report(Standing(seconds, cost, bound, len(self.front.staircase), len(self._gaps)))

    def points(self) -> dict[Number, Result]:
        return {point.used: self._result_at(point) for point in self.front.points()}

    def _result_at(self, point: Point) -> Result:
        """Return the point as the result under a limit of what it uses, with all that is proven."""
        found = replace(point.result, interrupted=False)
        instance = self.moving.at(point.used)
        bound = self.front.bound_within(counted_limit(as_number(point.used, "an amount")))
        is_optimal = is_met(point.cost, bound) and point.is_sure
        # Its own amount, as a limit, may be off by the tolerance. Then it keeps that of its solve.
        if not self.moving.allows(found.organization, point.used):
            return found
        if found.proven:
            return replace(found, instance=instance) if is_optimal else found
        status: Status = "optimal" if is_optimal else "feasible"
        return replace(found, instance=instance, status=status, bound=min(bound, point.cost))


def _no_front_of_cost(rule: str) -> InputError:
    return InputError(
        f"{rule} sets an objective in place of the cost, so there is no front of cost: "
        "give the limits to try"
    )
