"""Tells a candidate that it may have formed a group twice, where that can explain its failure.

A DP that solves the branches of a split apart may form one group in both. Without constraints that
gains nothing: keep one way into each group, and what is left is an organization of no new steps.
So it also keeps every step filter, and every sum of steps over the whole tree. The choice of ways
can serve one more constraint: keep those of an order through one required group, or the cheapest
under one cost that is summed along each order. Two of these may conflict. And whichever way is
kept, the branches now part at that group, which may break a limit on what groups use.

To overlook this is to solve a relaxation. Its optimum is at most the true one, and at least that
under the step filters alone.
"""

from ...problem.constraints import BuiltInLimit, Require, StepFilter
from ...problem.costs import Cost
from ...problem.instance import Instance, required_groups
from ...problem.numbers import Number
from ...problem.sums import Sum
from ..candidate.reply import Reply
from ..record import CandidateKind
from .candidate_numbers import contradiction
from .runs import SolverRun
from .solvers import QUICK, ComparedSolvers
from .verdict import Verdict

_TWO_WAYS = "orders: two ways"
_HINT = (
    ". Does it form a group twice? No group may be formed in two ways, or twice in the same way: "
    "that never matters without constraints, but under {kinds} it can raise the optimum or leave "
    "no organization"
)


def with_hint(
    verdict: Verdict,
    reply: Reply,
    kind: CandidateKind,
    instance: Instance,
    runs: list[SolverRun],
    solvers: ComparedSolvers,
) -> Verdict:
    """Return the verdict on the reply, with the hint if it may name the cause."""
    if kind == "bound":  # it is free to solve a relaxation
        return verdict
    # Orders cannot show two copies of one step. They merge, and the fork then breaks a limit.
    broken = (f"orders: {each}" for each in _kinds_on_groups(instance))
    if reply.value is None or verdict.symptom not in ("is too low", _TWO_WAYS, *broken):
        return verdict
    if verdict.symptom == "is too low" and reply.orders is not None:
        return verdict  # they are an organization, so it has added them up wrongly
    sensitive = _kinds_that_make_it_matter(instance)
    if not sensitive:
        return verdict
    if kind == "exact" and _is_too_high(reply.value, instance, runs):
        return verdict
    if _is_below_the_relaxation(reply.value, instance, solvers):
        return verdict

    reason = verdict.reason + _HINT.format(kinds=" and ".join(sensitive))
    # Orders can form a group in two ways under no constraint too. Shrinking must not end there.
    symptom = f"{_TWO_WAYS}, constrained" if verdict.symptom == _TWO_WAYS else verdict.symptom
    return verdict._replace(reason=reason, symptom=symptom)


def _stated(instance: Instance) -> list[tuple[str, Sum]]:
    """Return the sums of the built-in limits, each with its kind."""
    limits = [each for each in instance.constraints if isinstance(each, BuiltInLimit)]
    return [(limit.kind, each) for limit in limits for each in limit.sums(instance.cost)]


def _kinds_on_groups(instance: Instance) -> set[str]:
    return {kind for kind, each in _stated(instance) if each.per_group}


def _kinds_that_make_it_matter(instance: Instance) -> list[str]:
    if len(instance.groups) < 2:  # one order forms each of its groups once
        return []
    kinds = _kinds_on_groups(instance)
    required = required_groups(instance)  # a target is formed whichever way is kept
    kinds_with_a_need = {Require.kind} if required else set()
    path_costs: list[Cost] = []
    for kind, each in _stated(instance):
        if each.per_order and each.per_step:
            kinds_with_a_need.add(kind)
            if each.per_step not in path_costs:
                path_costs.append(each.per_step)
    if len(required) + len(path_costs) >= 2:
        kinds |= kinds_with_a_need
    return sorted(kinds)


def _is_too_high(value: Number, instance: Instance, runs: list[SolverRun]) -> bool:
    return contradiction(value, "bound", runs, instance.cost.is_integral) is not None


def _is_below_the_relaxation(value: Number, instance: Instance, solvers: ComparedSolvers) -> bool:
    filters = [each for each in instance.constraints if isinstance(each, StepFilter)]
    run = solvers.run("dp", instance.replace(constraints=filters), QUICK.seconds)
    return contradiction(value, "heuristic", [run], instance.cost.is_integral) is not None
