"""Tells a candidate that it may have formed a group twice, where that can explain its failure.

A DP that solves the branches of a split apart may form one group in both. Without constraints that
gains nothing: keep one way into each group, and what is left is an organization of no new steps.
So it also keeps every step filter, `budget` and `max_additions`. The choice of ways can serve one
more constraint: keep those of an order through one required group, or the cheapest under one cost
of `max_path_cost`. Two of these may conflict. And whichever way is kept, the branches now part at
that group, which may break a limit on fan-out, branch points or layers.

To overlook this is to solve a relaxation. Its optimum is at most the true one, and at least that
under the step filters alone.
"""

from ...problem.constraints import (
    MaxBranchPoints,
    MaxFanout,
    MaxLayers,
    MaxPathCost,
    Require,
    StepFilter,
)
from ...problem.costs import Cost
from ...problem.instance import Instance
from ...problem.numbers import Number
from ..candidate.reply import Reply
from ..record import CandidateKind
from .candidate_numbers import contradiction
from .runs import SolverRun
from .solvers import QUICK, ComparedSolvers
from .verdict import Verdict

_LIMITS_ON_FORKS = (MaxFanout.kind, MaxBranchPoints.kind, MaxLayers.kind)
_TWO_WAYS = "orders: two ways"
# Orders cannot show two copies of one step. They merge, and the fork then breaks a limit.
_SYMPTOMS = ("is too low", _TWO_WAYS, *(f"orders: {kind}" for kind in _LIMITS_ON_FORKS))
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
    if reply.value is None or verdict.symptom not in _SYMPTOMS:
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


def _kinds_that_make_it_matter(instance: Instance) -> list[str]:
    if len(instance.groups) < 2:  # one order forms each of its groups once
        return []
    constraints = instance.constraints
    kinds = {each.kind for each in constraints if each.kind in _LIMITS_ON_FORKS}

    required = {each.group for each in constraints if isinstance(each, Require)}
    required -= set(instance.targets)  # these are formed whichever way is kept
    path_costs: list[Cost] = []
    for each in constraints:
        if isinstance(each, MaxPathCost) and (each.cost or instance.cost) not in path_costs:
            path_costs.append(each.cost or instance.cost)
    if len(required) + len(path_costs) >= 2:
        if required:
            kinds.add(Require.kind)
        if path_costs:
            kinds.add(MaxPathCost.kind)
    return sorted(kinds)


def _is_too_high(value: Number, instance: Instance, runs: list[SolverRun]) -> bool:
    return contradiction(value, "bound", runs, instance.cost.is_integral) is not None


def _is_below_the_relaxation(value: Number, instance: Instance, solvers: ComparedSolvers) -> bool:
    filters = [each for each in instance.constraints if isinstance(each, StepFilter)]
    run = solvers.run("dp", instance.replace(constraints=filters), QUICK.seconds)
    return contradiction(value, "heuristic", [run], instance.cost.is_integral) is not None
