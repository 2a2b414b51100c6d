"""sweep(): the optimum as the limit of one constraint moves."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any, Literal, get_args

from ..problem.calling import users_code
from ..problem.constraints import OwnConstraint, Rule
from ..problem.errors import InputError, unknown
from ..problem.instance import Instance, check_instance
from ..problem.limit import Limit
from ..problem.numbers import Number
from ..problem.parsing.fields import as_list, as_number, check_function, wrong
from ..problem.parsing.specs import CostSource, constraint_spec
from ..problem.verifier import unchecked_rules
from ..solvers.incumbent import Incumbent
from ..solvers.result import FORMAT_VERSION, Result
from .solve import Solve, new_options, solve
from .supervision import Progress

LimitKind = Literal["max_fanout", "max_branch_points", "max_layers", "max_path_cost", "budget"]
KINDS = get_args(LimitKind)


@dataclass(frozen=True, repr=False)
class Sweep:
    """The result of `sweep`.

    Args:
        kind: what was limited: a kind of constraint, "own" for a `Limit`, or "rule".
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
    kind: LimitKind | Callable[[Any], Limit | Rule],
    limits: Iterable[Number],
    *,
    budget_cost: CostSource | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    seed: int = 0,
) -> Sweep:
    """Solve once per limit, each time starting from the organization at a neighbouring limit.

    Args:
        instance: its own constraint of that kind, if any, is the one that moves. The others stay.
        kind: the constraint to limit, or a function that makes a `Limit` or `Rule` from a value.
        limits: the values to try.
        budget_cost: the second cost of a "budget" or "max_path_cost", in place of the instance's.
        time_limit: seconds per limit.
        progress: as for `solve`.
        seed: likewise.
    """
    check_instance(instance)
    values = sorted({as_number(limit, "a limit") for limit in as_list(limits, "the limits")})
    make, others = _constraint_maker(instance, kind, budget_cost)
    limited = {value: instance.replace(constraints=[*others, make(value)]) for value in values}
    free = instance.replace(constraints=others)
    unlimited = solve(free, time_limit=time_limit, progress=progress, seed=seed)
    is_own = callable(kind)  # a user's constraint need not loosen as its value grows

    def solve_at(tighter: Instance, looser: Result) -> Result:
        if looser.interrupted:
            return Result(tighter, "unknown", interrupted=True)
        is_bounding = not is_own and looser.status == "optimal"
        if is_bounding and tighter.constraints[-1].holds(looser.organization):
            return replace(looser, instance=tighter, seconds=0.0)
        incumbent = Incumbent(tighter)
        for neighbour in (unlimited, looser):
            if neighbour.orders is not None:
                incumbent.offer_if_feasible(neighbour.orders, neighbour.solver)
            if neighbour is unlimited or not is_own:
                incumbent.raise_bound(neighbour.bound or 0, neighbour.solver)
        return Solve("auto", new_options(incumbent, time_limit, seed)).supervised(progress)

    # Downwards, as a bound holds under a tighter limit.
    points = {}
    looser = unlimited
    for value in reversed(values):
        points[value] = solve_at(limited[value], looser)
        looser = points[value]
    # Upwards, as an organization fits a looser one.
    for lower, higher in pairwise(values):
        points[higher] = _improved(points[higher], points[lower])
    loosest = points[values[-1]] if values else unlimited
    ascending = {value: points[value] for value in values}
    return Sweep(_name_of(kind, limited.values()), ascending, _improved(unlimited, loosest))


def _name_of(kind: str | Callable[[Any], OwnConstraint], limited: Iterable[Instance]) -> str:
    if not callable(kind):
        return kind
    is_limit = any(isinstance(each.constraints[-1], Limit) for each in limited)
    return Limit.kind if is_limit else Rule.kind


def _improved(point: Result, neighbour: Result) -> Result:
    """Give an unproven point its neighbour's organization, if that is cheaper and fits it too."""
    instance = point.instance
    is_by_cost = point.objective is None and neighbour.objective is None
    if point.proven or neighbour.orders is None or not is_by_cost or unchecked_rules(instance):
        return point
    incumbent = Incumbent(instance)
    incumbent.raise_bound(point.bound or 0, point.solver)
    for each in (point, neighbour):
        if each.orders is not None:
            incumbent.offer_if_feasible(each.orders, each.solver)
    best = incumbent.result()
    return replace(point, status=best.status, cost=best.cost, bound=best.bound, orders=best.orders)


def _constraint_maker(
    instance: Instance, kind: str | Callable[[Any], OwnConstraint], budget_cost: Any
) -> tuple[Callable[[Number], Any], list[Any]]:
    """Return what makes the moving constraint from a limit, and the constraints that stay."""
    if callable(kind):
        if budget_cost is not None:
            raise InputError("a budget's cost does not apply to a rule")
        check_function(kind, "the swept function", ["limit"])
        return partial(_rule_at, kind), list(instance.constraints)
    if kind not in KINDS:
        raise unknown("kind of limit", kind, KINDS)
    own = [each for each in instance.constraints if each.kind == kind]
    if len(own) > 1:
        raise InputError(f"the instance has {len(own)} {kind} constraints, and only one can move")
    moving = constraint_spec(own[0]) if own else {"kind": kind}
    if budget_cost is not None:
        if kind not in ("budget", "max_path_cost"):
            raise InputError(f"a budget's cost does not apply to {kind}")
        moving["cost"] = budget_cost
    if kind == "budget" and "cost" not in moving:
        raise InputError("a budget needs a second cost: put one in the file, or give --budget-cost")
    others = [each for each in instance.constraints if each.kind != kind]
    return lambda limit: moving | {"limit": limit}, others


def _rule_at(make: Callable[[Any], OwnConstraint], limit: Number) -> OwnConstraint:
    with users_code(make):
        rule = make(limit)
    if not isinstance(rule, OwnConstraint):
        raise wrong("what the swept function returns", "a Limit or a Rule", rule)
    return rule
