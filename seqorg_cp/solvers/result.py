"""The one result type of all solvers."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

from ..problem.calling import taking_turns
from ..problem.constraints import Constraint
from ..problem.errors import InputError
from ..problem.groups import Order
from ..problem.instance import Instance
from ..problem.limit import Limit
from ..problem.numbers import Number, show, show_gap
from ..problem.organization import Organization
from ..problem.parsing.specs import as_spec, constraint_spec, portable_spec

FORMAT_VERSION = 1  # of results, summaries and campaign folders

INTERSECTIONS = "intersections"  # the reduction that rests on the intersection theorem
CONTRACTION = "contraction"

# The runs of a comparison that use one side's code alone, and are handed nothing.
SIDES = {
    "dp": ("dp", "dp --no-reduce", "normalized", "brute"),
    "cpsat": ("cpsat", "cpsat --no-reduce", "cpsat from a poor start"),
}

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True, repr=False)
class Result:
    """What a solve found and what it proved. In a notebook it draws its tree.

    Args:
        instance: what was solved.
        status: "optimal" and "infeasible" are proven; "feasible" and "unknown" are not. Under a
            rule's objective, "optimal" also says that nothing with that objective costs less.
        cost: that of the verified organization, if there is one.
        bound: no organization costs less.
        orders: each target's order of elements, by the target's name.
        solver: the solver or stage that gave the answer.
        seconds: the time taken, without compiling.
        reductions: those of ours that the answer rests on.
        comparisons: the number of splits that a DP compared.
        objective: the value of the objective that a rule sets in place of the cost.
        conflict: if infeasible, a minimal set of constraints that cannot hold together, if one
            was found in time.
        alternatives: the organizations that `best` asked for.
        cost_alone: the sum of each named target's own optimum, with `baselines`.
        cost_unconstrained: the optimum without the constraints, with `baselines`.
        interrupted: whether Ctrl-C ended the solve.
        notes: remarks for the reader.
        version: the release of seqorg-cp that solved it.
        objective_is_optimal: whether `objective` is proven the best, whatever is known of the cost.
    """

    instance: Instance
    status: Status
    cost: Number | None = None
    bound: Number | None = None
    orders: Mapping[str, Order] | None = None
    solver: str = ""
    seconds: float = 0.0
    reductions: tuple[str, ...] = ()
    comparisons: int | None = None
    objective: int | None = None
    conflict: tuple[Constraint, ...] | None = None
    alternatives: tuple["Result", ...] | None = None
    cost_alone: Number | None = None
    cost_unconstrained: Number | None = None
    interrupted: bool = False
    notes: tuple[str, ...] = ()
    version: str | None = None
    objective_is_optimal: bool | None = None

    @property
    def proven(self) -> bool:
        """Whether the status is "optimal" or "infeasible"."""
        return self.status in ("optimal", "infeasible")

    @property
    def organization(self) -> Organization:
        """The orders as a tree of priced steps."""
        if self.orders is None:
            raise InputError(f"the result is {self.status} and holds no organization")
        return Organization(self.orders, self.instance.cost)

    @property
    def limits(self) -> list[dict[str, Any]]:
        """For each `Limit`: its "label", its "at_most", and what the organization has "used"."""
        if self.orders is None or not self.instance.limits:
            return []
        used_by = taking_turns(Limit.used_by)  # a solver that was slow to stop may still call them
        organization = self.organization
        return [
            {"label": limit.label, "at_most": limit.at_most, "used": used_by(limit, organization)}
            for limit in self.instance.limits
        ]

    def to_dict(self) -> dict[str, Any]:
        """Return the content of the result file."""
        orders = None
        if self.orders is not None:
            orders = {name: list(order) for name, order in self.orders.items()}
        content: dict[str, Any] = {
            "status": self.status,
            "cost": self.cost,
            "bound": self.bound,
            "solver": self.solver,
            "seconds": round(self.seconds, 6),
            "orders": orders,
            "reductions": list(self.reductions),
            "notes": list(self.notes),
        }
        of_a_rule = ("objective", "objective_is_optimal")
        for key in (*of_a_rule, "comparisons", "cost_alone", "cost_unconstrained", "version"):
            if getattr(self, key) is not None:
                content[key] = getattr(self, key)
        content["instance"] = _identity(self.instance)
        if limits := self.limits:
            content["limits"] = limits
        if self.conflict is not None:
            cost_spec = partial(portable_spec, targets=self.instance.targets)
            content["conflict"] = [constraint_spec(each, cost_spec) for each in self.conflict]
        if self.alternatives is not None:
            content["alternatives"] = [_as_alternative(each) for each in self.alternatives]
        return content | {"format": FORMAT_VERSION}

    def __repr__(self) -> str:
        values = {"objective": self.objective, "cost": self.cost, "bound": self.bound}
        facts = [f"{name} {show(value)}" for name, value in values.items() if value is not None]
        summary = ", ".join([self.status, *facts]) + show_gap(self.cost, self.bound)
        return f"<Result: {summary}, by {self.solver} in {self.seconds:.3g} s>"


def _identity(instance: Instance) -> dict[str, Any]:
    """The digest covers the problem and not its name. It cannot see into a user's function."""
    problem = {
        "groups": {name: sorted(group) for name, group in instance.groups.items()},
        "weights": dict(instance.weights),
        "cost": as_spec(instance.cost),
        "constraints": [constraint_spec(each) for each in instance.constraints],
    }
    text = json.dumps(problem, sort_keys=True, default=lambda _: "function")
    return {
        "name": instance.name,
        "elements": len(instance.elements),
        "targets": len(instance.groups),
        "cost": instance.cost.kind,
        "sha256": hashlib.sha256(text.encode()).hexdigest(),
    }


def _as_alternative(result: Result) -> dict[str, Any]:
    content = result.to_dict()
    return {key: content[key] for key in ("cost", "objective", "orders") if key in content}
