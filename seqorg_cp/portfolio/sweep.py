"""sweep(): the optimum as the limit of one constraint moves."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from ..problem.errors import InputError, unknown
from ..problem.instance import Instance
from ..problem.numbers import Number
from ..problem.parsing.constraint_specs import constraint_spec
from ..problem.parsing.cost_specs import CostSource
from ..problem.parsing.fields import as_list, as_number
from ..solvers.result import FORMAT_VERSION, Result
from .solve import solve
from .supervision import Progress

LimitKind = Literal["max_fanout", "max_branch_points", "max_path_cost", "budget"]
KINDS = get_args(LimitKind)


@dataclass(frozen=True, repr=False)
class Sweep:
    """The result of `sweep`.

    Args:
        kind: what was limited.
        points: the result at each limit, in ascending order.
        unlimited: the result without that constraint.
    """

    kind: str
    points: dict[Number, Result]
    unlimited: Result

    def to_dict(self) -> dict[str, Any]:
        """Return what `seqorg sweep --json` prints."""
        return {
            "kind": self.kind,
            "points": [{"limit": limit} | each.to_dict() for limit, each in self.points.items()],
            "unlimited": self.unlimited.to_dict(),
            "format": FORMAT_VERSION,
        }

    def __repr__(self) -> str:
        statuses = Counter(each.status for each in self.points.values())
        counts = "".join(f", {number} {status}" for status, number in statuses.items())
        return f"<Sweep of {self.kind}: {len(self.points)} limits{counts}>"


def sweep(
    instance: Instance,
    kind: LimitKind,
    limits: Iterable[Number],
    *,
    budget_cost: CostSource | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Solve once per limit.

    Args:
        instance: its own constraint of that kind, if any, is the one that moves. The others stay.
        kind: the constraint to limit.
        limits: the values to try.
        budget_cost: the second cost of a "budget", unless the instance has one.
        time_limit: seconds per limit.
        progress: as for `solve`.
    """
    moving, others = _split_constraints(instance, kind, budget_cost)
    values = sorted({as_number(limit, "a limit") for limit in as_list(limits, "the limits")})
    limited = {v: instance.replace(constraints=[*others, moving | {"limit": v}]) for v in values}
    options: dict[str, Any] = {"time_limit": time_limit, "progress": progress}
    looser = unlimited = solve(instance.replace(constraints=others), **options)
    points = {}
    for limit, tighter in reversed(limited.items()):
        if looser.interrupted:
            looser = Result(tighter, "unknown", interrupted=True)
        elif looser.status == "optimal" and tighter.constraints[-1].holds(looser.organization):
            looser = replace(looser, instance=tighter, seconds=0.0)
        else:
            looser = solve(tighter, **options)
        points[limit] = looser
    return Sweep(kind, dict(reversed(points.items())), unlimited)


def _split_constraints(
    instance: Instance, kind: str, budget_cost: Any
) -> tuple[dict[str, Any], list[Any]]:
    if kind not in KINDS:
        raise unknown("kind of limit", kind, KINDS)
    own = [each for each in instance.constraints if each.kind == kind]
    if len(own) > 1:
        raise InputError(f"the instance has {len(own)} {kind} constraints, and only one can move")
    moving = constraint_spec(own[0]) if own else {"kind": kind}
    if budget_cost is not None:
        if kind != "budget":
            raise InputError(f"a budget's cost does not apply to {kind}")
        moving["cost"] = budget_cost
    if kind == "budget" and "cost" not in moving:
        raise InputError("a budget needs a second cost: put one in the file, or give --budget-cost")
    return moving, [each for each in instance.constraints if each.kind != kind]
