"""The solver `auto`: the first that fits, out of a ranking by estimated work."""

from dataclasses import replace

from ..problem.errors import TooLarge
from ..problem.instance import Instance
from ..solvers.contract import Search
from ..solvers.result import Result
from .running import load, run

# The DP's time is predictable and CP-SAT's is not, so the DP gets all that it does in about a
# second on intersections, where CP-SAT is at its best, or in half a minute on H.
_EASY_ON_INTERSECTIONS = 3 * 10**9
_EASY_ON_SUBSETS = 10**11
_WIDEST_EASY_PARTITION = 48


def run_chosen(solver: str, instance: Instance, search: Search) -> Result:
    if solver != "auto":
        return run(solver, instance, search)
    if search.best or search.parameters or instance.rules:
        return run("cpsat", instance, search)
    if not instance.only_filters_steps:
        return _relax_first(instance, search) if search.reduce else run("cpsat", instance, search)
    limits = []
    for name in _ranking(instance, search):
        try:
            return run(name, instance, search)
        except TooLarge as refusal:
            limits.append(refusal.limit)
    advice = "Try fewer or smaller targets"
    if not instance.constraints:
        advice += ", or a time limit, which gives an organization without a proof"
    raise TooLarge(f"no solver fits: {'; '.join(limits)}", f"{advice}.")


def _relax_first(instance: Instance, search: Search) -> Result:
    """CP-SAT is fast without the constraints that need its full model, and may meet them."""
    relaxed = run("cpsat", instance.replace(constraints=instance.step_filters), search)
    if relaxed.status == "optimal":
        organization = relaxed.organization
        if all(constraint.holds(organization) for constraint in instance.constraints):
            return replace(relaxed, instance=instance)
    result = run("cpsat", instance, search)
    if result.proven:
        return result
    return replace(result, bound=max(result.bound or 0, relaxed.bound or 0))


def _ranking(instance: Instance, search: Search) -> list[str]:
    on_intersections = instance.cost.branches_at_intersections and not instance.constraints
    easy = _EASY_ON_INTERSECTIONS if on_intersections and search.reduce else _EASY_ON_SUBSETS
    try:
        work, widest = load("dp", search.clock).estimate(instance, search.reduce)
    except TooLarge:
        return ["dp", "cpsat"]
    if work <= easy and widest <= _WIDEST_EASY_PARTITION:
        return ["dp", "cpsat", "normalized"]
    return ["cpsat", "dp", "normalized"]
