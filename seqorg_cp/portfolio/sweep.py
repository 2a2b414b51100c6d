"""sweep(): the optimum as a limit moves, at given limits or as the whole Pareto front."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..problem.calling import asking_once, users_code
from ..problem.constraints import OwnConstraint, Rule
from ..problem.errors import InputError
from ..problem.instance import Instance, check_instance
from ..problem.limit import Limit
from ..problem.numbers import Number
from ..problem.parsing.fields import as_list, as_number, check_function, wrong
from ..problem.parsing.specs import CostSource
from ..solvers.result import FORMAT_VERSION, Result
from .front_search import FrontSearch, Standing
from .given_limits import GivenLimits, improved
from .moving_limit import MovingLimit, moving_limit
from .supervision import Progress
from .sweep_driver import Plan, drive


@dataclass(frozen=True, repr=False)
class Sweep:
    """The result of `sweep`.

    Args:
        kind: what was limited: a kind of constraint, "own" for a `Limit`, or "rule".
        points: the result at each limit, in ascending order. On a front, the limit is the amount
            that the organization uses.
        unlimited: the result without that constraint.
        label: that of the `Limit` or `Rule`, if it has the same at every limit.
        open_ranges: of a front, each pair of amounts between which a point may be missing, or one
            may be beaten. It is None if the limits were given.
        interrupted: whether Ctrl-C ended the sweep.
        notes: remarks for the reader, such as that no solver fits.
    """

    kind: str
    points: dict[Number, Result]
    unlimited: Result
    label: str = ""
    open_ranges: tuple[tuple[Number, Number], ...] | None = None
    interrupted: bool = False
    notes: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        """Whether the points are proven to be the whole front. At given limits they never are."""
        return self.open_ranges == ()

    def to_dict(self) -> dict[str, Any]:
        """Return what `seqorg sweep --json` prints."""
        content = {
            "kind": self.kind,
            "label": self.label,
            "complete": self.complete,
            "notes": list(self.notes),
            "points": [{"limit": limit} | each.to_dict() for limit, each in self.points.items()],
            "unlimited": self.unlimited.to_dict(),
        }
        if self.open_ranges is not None:  # JSON has no infinity
            content["open_ranges"] = [
                [low, None if high == math.inf else high] for low, high in self.open_ranges
            ]
        return content | {"format": FORMAT_VERSION}

    def __repr__(self) -> str:
        statuses = Counter(each.status for each in self.points.values())
        counts = "".join(f", {number} {status}" for status, number in statuses.items())
        if self.open_ranges is None:
            return f"<Sweep of {self.kind}: {len(self.points)} limits{counts}>"
        front = "the complete front" if self.complete else "an incomplete front"
        return f"<Sweep of {self.kind}: {front}, {len(self.points)} points{counts}>"


def sweep(
    instance: Instance,
    kind: str | Limit | Sequence[Limit] | Callable[[Any], Limit | Rule],
    limits: Iterable[Number] | None = None,
    *,
    budget_cost: CostSource | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    seed: int = 0,
) -> Sweep:
    """Find the whole trade-off between cost and a limit, or solve at the given limits.

    Without limits the points are the Pareto front: one for each pair of amount and cost that no
    organization beats. The first has the least amount that any organization uses. Integers compare
    exactly. A fraction is equal to any number within a relative 1e-9, so where the two kinds mix,
    one point may stand for integers up to twice that apart.

    The time limit or Ctrl-C gives the points so far, spread over the whole range, and then
    `complete` is false. A point is "optimal" if nothing that uses no more costs less.

    A cost function, or that of a `Limit`, is asked once per argument, up to three million answers.

    Args:
        instance: its own constraint of that kind, or that same `Limit` at any `at_most`, is the one
            that moves. The others stay.
        kind: a kind of limit; a `Limit`; a list of them, whose `at_most` move together; or "own"
            for all those of the instance. With limits it may also be a function that makes a
            `Limit` or `Rule` from a value.
        limits: the values to try, in place of the whole front.
        budget_cost: the second cost of a "budget" or "max_path_cost", in place of the instance's.
        time_limit: seconds for the whole front, or for each of the given limits.
        progress: as for `solve`. On a front the seconds are those of the whole sweep.
        seed: as for `solve`.
    """
    check_instance(instance)
    if limits is None:
        if callable(kind):
            raise InputError(
                "a function that makes a Limit or a Rule has no front: give the limits to try, "
                "or the Limit itself"
            )

        def report(standing: Standing) -> None:
            if progress:
                progress(standing.seconds, standing.cost, standing.bound)

        return whole_front(moving_limit(instance, kind, budget_cost), time_limit, seed, report)

    values = sorted({as_number(limit, "a limit") for limit in as_list(limits, "the limits")})
    if callable(kind):
        made = _made_by(kind, values, budget_cost)
        free = instance
        limited = {
            value: instance.replace(constraints=[*instance.constraints, each])
            for value, each in made.items()
        }
        name = Limit.kind if any(isinstance(each, Limit) for each in made.values()) else Rule.kind
        labels = {each.label for each in made.values()}
        label = labels.pop() if len(labels) == 1 else ""
    else:
        moving = moving_limit(instance, kind, budget_cost)
        free = moving.free
        limited = {value: moving.at(value) for value in values}
        name = moving.kind
        label = moving.label
    plan = GivenLimits(free, limited, not callable(kind), time_limit, progress)
    return _swept(plan, name, label, seed)


def whole_front(
    moving: MovingLimit, time_limit: float | None, seed: int, report: Callable[[Standing], object]
) -> Sweep:
    """`sweep` without limits, with a report that also counts the points."""
    search = FrontSearch(moving, time_limit, report)
    front = _swept(search, moving.kind, moving.label, seed)
    open_ranges = tuple(gap.amounts for gap in search.front.gaps())
    return replace(front, open_ranges=open_ranges, notes=tuple(search.notes) if open_ranges else ())


def _swept(plan: Plan, kind: str, label: str, seed: int) -> Sweep:
    with asking_once():
        interrupted = drive(plan, seed)
        points = plan.points()
        unlimited = improved(plan.unlimited, points[max(points)]) if points else plan.unlimited
    return Sweep(kind, points, unlimited, label, interrupted=interrupted)


def _made_by(
    make: Callable[[Any], OwnConstraint], values: list[Number], budget_cost: object
) -> dict[Number, OwnConstraint]:
    if budget_cost is not None:
        raise InputError("a budget's cost does not apply to a rule")
    check_function(make, "the swept function", ["limit"])
    return {value: _rule_at(make, value) for value in values}


def _rule_at(make: Callable[[Any], OwnConstraint], limit: Number) -> OwnConstraint:
    with users_code(make):
        rule = make(limit)
    if not isinstance(rule, OwnConstraint):
        raise wrong("what the swept function returns", "a Limit or a Rule", rule)
    return rule
