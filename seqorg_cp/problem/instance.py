"""The instance: targets, weights, cost and constraints."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from .constraints import (
    BuiltInLimit,
    Constraint,
    OwnConstraint,
    Require,
    Rule,
    StepFilter,
    SumLimit,
)
from .costs import Cost, First
from .errors import InputError, TooLarge
from .frozen_dict import FrozenDict
from .groups import Group, Order, steps_at_most
from .limit import Limit
from .numbers import Number
from .parsing.families import as_family
from .parsing.fields import as_element, as_list, as_number, as_text, wrong
from .parsing.specs import (
    CostSource,
    as_spec,
    constraint_spec,
    parse_constraint,
    parse_cost,
    portable_spec,
    with_first_of,
)
from .sums import Sum

C = TypeVar("C", bound=Constraint)
MAX_STEPS_UNDER_LIMITS = 3_000_000  # each takes a call of the user's Python function


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A family of targets to build one element at a time. Immutable, and checked when built.

    All names become strings.

    Args:
        groups: a dict or list of iterables, a 0/1 array, sparse array or data frame with a row per
            target, or a bipartite graph.
        cost: a kind's name, a dict as in the instance file, or a function of (group, element).
        first: whether first steps are paid for. It overrides the cost's own setting.
        weights: a number per element, 1 by default.
        constraints: dicts as in the instance file, `Limit`s and `Rule`s.
        name: shown in summaries and pictures.
        description: free text, such as the source of the data.
    """

    groups: Mapping[str, Group]
    cost: Cost
    weights: Mapping[str, Number]
    constraints: tuple[Constraint, ...]
    name: str
    description: str
    elements: tuple[str, ...]
    targets: tuple[Group, ...]  # distinct and non-empty, in an order that ignores the listing

    def __init__(
        self,
        groups: Any,
        cost: CostSource = "unit",
        *,
        first: First | None = None,
        weights: Mapping[Any, Any] | None = None,
        constraints: Iterable[Mapping[str, Any] | Constraint] = (),
        name: str = "",
        description: str = "",
    ) -> None:
        family = as_family(groups)
        targets = tuple(sorted(set(family.values()) - {frozenset()}, key=sorted))
        elements = tuple(sorted(set().union(*targets)))
        all_weights = FrozenDict(_weights({} if weights is None else weights, elements))
        spec = as_spec(cost)
        if first is not None:
            spec["first"] = first
        vars(self).update(  # as the class is frozen
            groups=FrozenDict(family),
            cost=parse_cost(spec, all_weights, targets),
            weights=all_weights,
            constraints=tuple(
                parse_constraint(constraint, f"constraint {number}", all_weights, targets)
                for number, constraint in enumerate(as_list(constraints, '"constraints"'), 1)
            ),
            name=as_text(name, '"name"'),
            description=as_text(description, '"description"'),
            elements=elements,
            targets=targets,
        )
        if sum(rule.objective is not None for rule in self.rules) > 1:
            raise InputError("only one rule may have an objective")

    def replace(self, **changes: Any) -> "Instance":
        """Return a copy with some of the constructor's arguments changed.

        A new cost keeps charged first steps, unless it says "first" itself or has no such field.
        """
        arguments = self._arguments()
        if "cost" in changes and not changes.get("first"):
            changes["cost"] = with_first_of(self.cost, changes["cost"])
        if "groups" in changes:  # an element that leaves takes its weight along
            changes["groups"] = as_family(changes["groups"])
            left = set().union(*changes["groups"].values())
            weights = arguments["weights"]
            arguments["weights"] = {name: weights[name] for name in weights if name in left}
        return Instance(**arguments | changes)

    def to_dict(self) -> dict[str, Any]:
        """Return the content of the instance file."""
        for each in own_constraints(self):
            what = "rule" if isinstance(each, Rule) else "limit"
            raise InputError(f'an instance file cannot hold the {what} "{each}"')
        cost_spec = partial(portable_spec, targets=self.targets)
        content = self._arguments() | {
            "groups": {name: sorted(group) for name, group in self.groups.items()},
            "cost": cost_spec(self.cost),
            "constraints": [constraint_spec(each, cost_spec) for each in self.constraints],
        }
        return {key: value for key, value in content.items() if value or key == "groups"}

    @property
    def limits(self) -> list[Limit]:
        return constraints_of(self, Limit)

    @property
    def rules(self) -> list[Rule]:
        return constraints_of(self, Rule)

    @property
    def costs(self) -> list[Cost]:
        """The cost, and then the second costs of the constraints."""
        limits = [each for each in self.constraints if isinstance(each, BuiltInLimit)]
        return [self.cost, *(each.second_cost for each in limits if each.second_cost)]

    @property
    def step_filters(self) -> list[StepFilter]:
        return [each for each in self.constraints if isinstance(each, StepFilter)]

    @property
    def only_filters_steps(self) -> bool:
        """Whether the constraints, if any, do no more than remove edges from H."""
        return all(isinstance(each, StepFilter) for each in self.constraints)

    @property
    def intersections_apply(self) -> bool:
        """Whether the intersection theorem holds: some optimum branches only at intersections."""
        return self.cost.branches_at_intersections and not self.constraints

    def require_only_step_filters(self, solver: str) -> None:
        for each in self.constraints:
            if not isinstance(each, StepFilter):
                raise InputError(
                    f"{solver} honours only forbid, before and connected, not {each.kind} "
                    f"({each}). Use the solver auto, which runs dp or cpsat, and on large targets "
                    "give it a time limit."
                )

    def name_orders(self, orders: Iterable[Order]) -> dict[str, Order]:
        """Give each named target the order, out of one per distinct target, that builds it."""
        by_group = {frozenset(order): order for order in orders}
        return {name: by_group.get(group, ()) for name, group in self.groups.items()}

    def _arguments(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "description": self.description,
            "groups": dict(self.groups),
            "weights": {name: weight for name, weight in self.weights.items() if weight != 1},
            "cost": as_spec(self.cost),
            "constraints": [
                each if isinstance(each, OwnConstraint) else constraint_spec(each)
                for each in self.constraints
            ],
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Instance, **self._arguments()), ()

    def __hash__(self) -> int:
        return hash(self.targets)

    def __repr__(self) -> str:
        size = f"{len(self.groups)} targets, {len(self.elements)} elements"
        return f"<Instance: {size}, {self.cost.kind} cost, {len(self.constraints)} constraints>"


def check_instance(first_argument: object) -> None:
    if not isinstance(first_argument, Instance):
        raise wrong("the first argument", "an Instance", first_argument)


# These are no methods, so that an Instance shows its users only what they need.


def constraints_of(instance: Instance, kind: type[C]) -> list[C]:
    return [each for each in instance.constraints if isinstance(each, kind)]


def own_constraints(instance: Instance) -> list[OwnConstraint]:
    return [each for each in instance.constraints if isinstance(each, OwnConstraint)]


def required_groups(instance: Instance) -> list[Group]:
    """Return the distinct groups that must be formed and are no targets."""
    groups = dict.fromkeys(each.group for each in constraints_of(instance, Require))
    return [group for group in groups if group not in instance.targets]


def sums_of(instance: Instance) -> list[Sum]:
    """Return sums that an organization keeps just if it keeps all the instance's limits."""
    limits = [each for each in instance.constraints if isinstance(each, SumLimit)]
    return [stated for limit in limits for stated in limit.sums(instance.cost)]


def most_additions(instance: Instance) -> Number:
    """Return how many steps may add any one element: infinity, if no sum is `per_element`."""
    return min((each.most for each in sums_of(instance) if each.per_element), default=math.inf)


def limits_on_additions(instance: Instance) -> list[Constraint]:
    """Return the constraints that state nothing but sums `per_element`."""
    return [
        each
        for each in instance.constraints
        if isinstance(each, SumLimit) and all(one.per_element for one in each.sums(instance.cost))
    ]


def forks_at_intersections(instance: Instance) -> bool:
    """Tell whether the intersection theorem holds, as it also does under limits on additions."""
    only_additions = len(limits_on_additions(instance)) == len(instance.constraints)
    return instance.cost.branches_at_intersections and only_additions


def require_few_calls(instance: Instance, solver: str) -> None:
    """Refuse to call a user's function for every subset of a large target."""
    if instance.limits and steps_at_most(instance.targets) > MAX_STEPS_UNDER_LIMITS:
        raise TooLarge(
            f'{solver} asks a limit of your own ("{instance.limits[0]}") about at most '
            f"{MAX_STEPS_UNDER_LIMITS:,} steps, and these targets have more",
            "Try the solver auto with a time limit.",
        )


def _weights(given: Any, elements: tuple[str, ...]) -> dict[str, Number]:
    if not hasattr(given, "items"):
        raise wrong('"weights"', "an object with a number per element", given)
    weights: dict[str, Number] = dict.fromkeys(elements, 1)
    seen = set()
    for key, weight in given.items():
        name = as_element(key, '"weights"', weights)
        if name in seen:
            raise InputError(f'the weight of "{name}" is given twice')
        seen.add(name)
        weights[name] = as_number(weight, f'the weight of "{name}"')
    return weights
