"""sweep(): the optimum as the limit of one constraint moves."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from ..problem.errors import InputError, unknown
from ..problem.instance import Instance
from ..problem.numbers import Number
from ..problem.parsing.constraint_specs import constraint_spec
from ..problem.parsing.fields import as_list, as_number
from ..solvers.result import FORMAT_VERSION, Result
from .solve import solve
from .supervision import Progress

KINDS = ("max_fanout", "max_branch_points", "max_path_cost", "budget")


@dataclass(frozen=True)
class Sweep:
    """`points` maps each limit, ascending, to its result. `unlimited` is without the constraint."""

    kind: str
    points: dict[Number, Result]
    unlimited: Result

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "points": [{"limit": limit} | each.to_dict() for limit, each in self.points.items()],
            "unlimited": self.unlimited.to_dict(),
            "format": FORMAT_VERSION,
        }


def sweep(
    instance: Instance,
    kind: str,
    limits: Iterable[Number],
    *,
    budget_cost: Any = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Solve once per limit, each time within `time_limit`.

    The instance's own constraint of that kind, if it has one, is the one that moves, and its
    other constraints stay. A `budget` takes its second cost from there or from `budget_cost`.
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
