"""Conflicts, lists of the best, sweeps, fronts and objectives, each held against plain solves."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ...portfolio.solve import SolverName, solve
from ...portfolio.sweep import sweep
from ...problem.constraints import COUNTING_KINDS, LIMIT_KINDS, Rule
from ...problem.errors import SolverError
from ...problem.instance import Instance
from ...problem.limit import Limit
from ...problem.numbers import Number, differ, exceeds
from ...solvers import brute
from ...solvers.result import Result
from .front_check import check_front, has_a_small_front
from .runs import SolverRun, recorded
from .stress_runs import rng_for

_QUICK_FOR_BRUTE = 3000  # choices of orders
_LISTED = 4
_NO_TIME = 1e-9  # seconds: only the greedy start and the neighbouring points count

# The share of tiny instances that get each check, as every one calls brute several times.
_SHARE_FOR_BEST = 0.6
_SHARE_FOR_A_SWEPT_RULE = 0.5
_SHARE_FOR_AN_OBJECTIVE = 0.3


def check_derived_answers(auto: Result, seconds: float) -> Iterator[SolverRun]:
    """Each returns a result for the instance itself, and raises SolverError for its other parts."""
    instance = auto.instance
    rng = rng_for(instance)
    is_tiny = brute.choices(instance) <= _QUICK_FOR_BRUTE
    if auto.conflict is not None:
        yield recorded("the conflict", partial(_conflict, auto, seconds))
    if is_tiny and rng.chance(_SHARE_FOR_BEST):
        yield recorded("--best", partial(_best, instance, seconds))
    kinds = Counter(each.kind for each in instance.constraints)
    movable = [kind for kind in LIMIT_KINDS if kinds[kind] == 1]
    if movable:
        yield recorded("sweep", partial(_sweep_a_limit, instance, rng.pick(movable), seconds))
    elif is_tiny and rng.chance(_SHARE_FOR_A_SWEPT_RULE):
        yield recorded("sweep", partial(_sweep, instance, _exactly, [1, 2, 3], "brute", seconds))
    if is_tiny and rng.chance(_SHARE_FOR_AN_OBJECTIVE):
        sign = rng.pick([1, -1])
        yield recorded("an objective", partial(_by_objective, auto, sign, seconds))
    kinds_with_a_front = [*movable, *([Limit.kind] if instance.limits else [])]
    if kinds_with_a_front and has_a_small_front(instance):
        kind = rng.pick(kinds_with_a_front)
        yield recorded("the front", partial(check_front, auto, kind, seconds))


def _plainly(instance: Instance, solver: SolverName, seconds: float, **options: Any) -> Result:
    result = solve(instance, solver, time_limit=seconds, **options)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _conflict(auto: Result, seconds: float) -> Result:
    conflict = list(auto.conflict or ())

    def status(constraints: list[Any]) -> str:
        return _plainly(auto.instance.replace(constraints=constraints), "dp", seconds).status

    if status(conflict) in ("optimal", "feasible"):
        raise SolverError("the conflict can hold")
    for place, each in enumerate(conflict):
        if status(conflict[:place] + conflict[place + 1 :]) == "infeasible":
            raise SolverError(f'the conflict does not need "{each}"')
    return auto


def _best(instance: Instance, seconds: float) -> Result:
    ours = _plainly(instance, "auto", seconds, best=_LISTED)
    right = _plainly(instance, "brute", seconds, best=_LISTED)
    our_costs = _listed_costs(ours)
    right_costs = _listed_costs(right)
    is_wrong = len(our_costs) != len(right_costs) or any(map(differ, our_costs, right_costs))
    if ours.proven and right.proven and is_wrong:
        raise SolverError(f"--best lists {our_costs}, and brute {right_costs}")
    return ours


def _listed_costs(result: Result) -> list[Number]:
    return [each.cost or 0 for each in result.alternatives or ()]


def _by_objective(auto: Result, sign: int, seconds: float) -> Result:
    """Ask for the fewest groups, or the most, whatever they cost."""

    def count(model: Any) -> Any:
        return sum(model.formed(group) for group in model.graph if group)

    def value(organization: Any) -> int:
        return sign * len(organization.groups)

    rule = Rule("groups", lambda model: model.cp.minimize(sign * count(model)), objective=value)
    others = auto.instance.constraints
    ours = _plainly(auto.instance.replace(constraints=[*others, rule]), "auto", seconds)
    checked = replace(rule, check=lambda _: True)  # so that brute does not ask the encoding
    right = _plainly(auto.instance.replace(constraints=[*others, checked]), "brute", seconds)
    is_wrong = ours.objective != right.objective or differ(ours.cost or 0, right.cost or 0)
    if ours.proven and right.proven and is_wrong:
        raise SolverError(f"under an objective auto has {ours}, and brute {right}")
    return auto


def _sweep_a_limit(instance: Instance, kind: str, seconds: float) -> Result:
    own = next(vars(each)["limit"] for each in instance.constraints if each.kind == kind)
    eighth = own // 8 or own / 8  # whole, unless that would be 0
    step = 1 if kind in COUNTING_KINDS else eighth
    return _sweep(instance, kind, [max(own - step, 0), own, own + step], "dp", seconds)


def _sweep(
    instance: Instance, kind: Any, limits: list[Number], judge: SolverName, seconds: float
) -> Result:
    """A `kind` is a rule that is added, or that of a constraint whose own limit is `limits[1]`."""
    right: dict[Number, Result] = {}
    for time_limit in (_NO_TIME, seconds):
        curve = sweep(instance, kind, limits, time_limit=time_limit)
        for limit, point in curve.points.items():
            if point.interrupted:
                raise KeyboardInterrupt
            if limit not in right:
                right[limit] = _plainly(point.instance, judge, seconds)
            if _contradicts(point, right[limit]) or _contradicts(right[limit], point):
                raise SolverError(f"sweep has {point} at {limit}, but a plain solve {right[limit]}")
    return curve.unlimited if callable(kind) else curve.points[limits[1]]


def _contradicts(one: Result, other: Result) -> bool:
    """Tell whether the other has found less than the one holds possible."""
    least = _cost_or_infinity(one) if one.proven else one.bound or 0
    return exceeds(least, _cost_or_infinity(other))


def _cost_or_infinity(result: Result) -> Number:
    return math.inf if result.cost is None else result.cost


def _exactly(pairs: int) -> Rule:
    """A rule that gets no looser with its number, so that no point of a sweep bounds another."""
    return Rule(
        f"exactly {pairs} pairs",
        lambda m: m.cp.add(sum(m.formed(group) for group in m.graph if len(group) == 2) == pairs),
        lambda organization: sum(len(group) == 2 for group in organization.groups) == pairs,
    )
