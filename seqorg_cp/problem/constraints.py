"""The extra constraints, each with a plain check of an organization.

A limit also states its sums, which are all that the solvers need of it. The check never uses them,
so that the verifier catches sums that are too loose, and `brute` those that are too tight.
"""

import numbers
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from .calling import users_code
from .costs import Cost
from .errors import InputError
from .groups import Group, braces
from .numbers import LARGEST, Number, is_within, show, total
from .organization import Organization
from .parsing.fields import as_name, check_function, wrong
from .returned import contents, is_bool, is_lazy
from .sums import Count, Sum


class Constraint(ABC):
    """A condition on an organization. str() gives it as a sentence."""

    kind: ClassVar[str]
    is_lasting: ClassVar[bool] = False  # once broken, it stays so however many orders are added

    @abstractmethod
    def holds(self, organization: Organization) -> bool: ...


class StepFilter(Constraint):
    """A constraint that only removes edges from H."""

    is_lasting = True

    @abstractmethod
    def allows(self, group: Group, element: str) -> bool: ...


class SumLimit(Constraint):
    """A constraint that holds an amount to a limit: one that is built in, or a user's `Limit`."""

    @abstractmethod
    def used_by(self, organization: Organization) -> Number:
        """Return the least limit that the organization keeps, tolerance aside."""

    @abstractmethod
    def sums(self, cost: Cost) -> list[Sum]:
        """Return sums that an organization keeps just if this holds. `cost` is the instance's."""

    @abstractmethod
    def at(self, limit: Number) -> Self:
        """Return the same constraint with another limit."""


class BuiltInLimit(SumLimit):
    """A dataclass whose fields are its keys in a file: `limit`, and perhaps a second `cost`."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    limit: Number

    @property
    def second_cost(self) -> Cost | None:
        return vars(self).get("cost")

    def holds(self, organization: Organization) -> bool:
        return self.used_by(organization) <= self.limit

    def at(self, limit: Number) -> Self:
        return replace(self, limit=limit)


@dataclass(frozen=True)
class WholeLimit(BuiltInLimit):
    """A limit on a number of things."""

    limit: int


def _forms(organization: Organization, group: Group) -> bool:
    return any(set(order[: len(group)]) == group for order in organization.orders.values())


def _fanouts(organization: Organization) -> list[int]:
    """Return the number of steps out of each formed group of two or more elements."""
    return [len(node.children) for node in organization.root.walk() if node.size >= 2]


@dataclass(frozen=True)
class Forbid(StepFilter):
    kind = "forbid"
    group: Group

    def holds(self, organization: Organization) -> bool:
        return not _forms(organization, self.group)

    def allows(self, group: Group, element: str) -> bool:
        return group | {element} != self.group

    def __str__(self) -> str:
        return f"{braces(self.group)} is not formed"


@dataclass(frozen=True)
class Require(Constraint):
    kind = "require"
    group: Group

    def holds(self, organization: Organization) -> bool:
        return _forms(organization, self.group)

    def __str__(self) -> str:
        return f"{braces(self.group)} is formed"


@dataclass(frozen=True)
class Before(StepFilter):
    kind = "before"
    first: str
    then: str

    def holds(self, organization: Organization) -> bool:
        return all(
            order.index(self.first) < order.index(self.then)
            for order in organization.orders.values()
            if self.first in order and self.then in order
        )

    def allows(self, group: Group, element: str) -> bool:
        return not (element == self.first and self.then in group)

    def __str__(self) -> str:
        return f'"{self.first}" comes before "{self.then}" in every order that holds both'


@dataclass(frozen=True)
class Connected(StepFilter):
    kind = "connected"
    links: frozenset[Group]

    def holds(self, organization: Organization) -> bool:
        return all(self.spans(group) for group in organization.groups)

    def allows(self, group: Group, element: str) -> bool:
        return not group or any(frozenset((member, element)) in self.links for member in group)

    def spans(self, group: Collection[str]) -> bool:
        """Tell whether the links inside the group connect all its members."""
        left = set(group)
        reached = [left.pop()]
        for member in reached:
            linked = {other for other in left if frozenset((member, other)) in self.links}
            reached += linked
            left -= linked
        return not left

    def __str__(self) -> str:
        return f"every formed group is connected by the given links ({len(self.links)})"


class MaxFanout(WholeLimit):
    kind = "max_fanout"
    is_lasting = True

    def used_by(self, organization: Organization) -> int:
        return max(_fanouts(organization), default=0)

    def sums(self, cost: Cost) -> list[Sum]:
        too_wide = Count(
            lambda role: role.steps_out > self.limit,
            spares_singles=True,
            survives_the_move=self.limit <= 1,  # merged forks are wider, but no fork is new
        )
        return [Sum(0, per_group=too_wide, per_order=True)]

    def __str__(self) -> str:
        return f"no group of two or more elements has more steps out of it than {self.limit}"


class MaxBranchPoints(WholeLimit):
    kind = "max_branch_points"
    is_lasting = True

    def used_by(self, organization: Organization) -> int:
        return sum(fanout >= 2 for fanout in _fanouts(organization))

    def sums(self, cost: Cost) -> list[Sum]:
        forks = Count(lambda role: role.steps_out >= 2, spares_singles=True, survives_the_move=True)
        return [Sum(self.limit, per_group=forks)]

    def __str__(self) -> str:
        return f"the number of branch points is at most {self.limit}"


@dataclass(frozen=True)
class MaxPathCost(BuiltInLimit):
    kind = "max_path_cost"
    is_lasting = True
    limit: Number
    cost: Cost | None = None  # in place of the instance's

    def holds(self, organization: Organization) -> bool:
        return all(is_within(prices, self.limit) for prices in self._prices(organization))

    def used_by(self, organization: Organization) -> Number:
        return max(map(total, self._prices(organization)), default=0)

    def sums(self, cost: Cost) -> list[Sum]:
        return [Sum(self.limit, per_step=self.cost or cost, per_order=True)]

    def _prices(self, organization: Organization) -> Iterator[Sequence[Number]]:
        """Yield the prices along each order."""
        for name, order in organization.orders.items():
            yield self.cost.along(order) if self.cost else organization.prices(name)

    def __str__(self) -> str:
        under = f" under the {self.cost.kind} cost" if self.cost else ""
        return f"each target's order costs at most {show(self.limit)}{under}"


class MaxLayers(WholeLimit):
    kind = "max_layers"
    is_lasting = True

    def used_by(self, organization: Organization) -> int:
        layers = {organization.root: 0}
        for parent in organization.root.walk():
            for node in parent.children.values():
                ends_a_layer = bool(node.targets) or len(node.children) >= 2
                layers[node] = layers[parent] + ends_a_layer
        return max(layers.values())

    def sums(self, cost: Cost) -> list[Sum]:
        ends = Count(lambda role: role.is_target or role.steps_out >= 2, survives_the_move=True)
        return [Sum(self.limit, per_group=ends, per_order=True)]

    def __str__(self) -> str:
        return f"the number of layers in each order is at most {self.limit}"


@dataclass(frozen=True)
class Budget(BuiltInLimit):
    kind = "budget"
    is_lasting = True
    cost: Cost
    limit: Number

    def holds(self, organization: Organization) -> bool:
        steps = Organization(organization.orders, self.cost).root.walk()
        return is_within((step.price for step in steps), self.limit)

    def used_by(self, organization: Organization) -> Number:
        return Organization(organization.orders, self.cost).cost

    def sums(self, cost: Cost) -> list[Sum]:
        return [Sum(self.limit, per_step=self.cost)]

    def __str__(self) -> str:
        return f"the organization costs at most {show(self.limit)} under the {self.cost.kind} cost"


class MaxAdditions(WholeLimit):
    kind = "max_additions"
    is_lasting = True

    def used_by(self, organization: Organization) -> int:
        _root, *nodes = organization.root.walk()
        additions = Counter(node.element for node in nodes)
        return max(additions.values(), default=0)

    def sums(self, cost: Cost) -> list[Sum]:
        return [Sum(self.limit, per_element=True)]

    def __str__(self) -> str:
        return f"the number of steps that add any one element is at most {self.limit}"


# A new kind goes last, as what a seed draws depends on this order.
_BUILT_IN: list[type[Constraint]] = [
    Forbid,
    Require,
    Before,
    Connected,
    MaxFanout,
    MaxBranchPoints,
    MaxPathCost,
    Budget,
    MaxLayers,
    MaxAdditions,
]
KINDS: dict[str, Any] = {each.kind: each for each in _BUILT_IN}
LIMIT_KINDS = tuple(each.kind for each in _BUILT_IN if issubclass(each, BuiltInLimit))
COUNTING_KINDS = tuple(each.kind for each in _BUILT_IN if issubclass(each, WholeLimit))


class OwnConstraint(Constraint):
    """A constraint made of a user's functions, which no instance file can hold."""

    label: str

    def __str__(self) -> str:
        return self.label

    def _check_label(self, what: str) -> None:
        """A number becomes its digits. Text stays as it is, since campaigns have stored it."""
        name = as_name(self.label, what)
        if not isinstance(self.label, str):
            vars(self)["label"] = name


@dataclass(frozen=True)
class Rule(OwnConstraint):
    """A constraint that is no sum, or an objective, of your own. For a sum, use a `Limit`.

    Only what `encode` adds to `model.cp` counts, so it is refused if it yields, or returns a
    condition that it never added. `check` is refused if it returns None, a generator or a
    collection with bools in it. Any other value, such as a set of groups, counts by its truth.

    Without a check, the search starts from the optimum without the rule. The result names the rule
    as unchecked, unless its encoding has seen the answer on all of H.

    An objective must be an integer, with a constant below 2^53. Among its optima the cheapest is
    found.

    Args:
        label: names it in messages and conflicts.
        encode: adds it to a `Model`, in CP-SAT's terms. It may be called many times.
        check: says the same of an `Organization` in plain Python, for the verifier and `brute`.
        objective: if `encode` minimizes an objective, its integer value for an `Organization`.
    """

    kind = "rule"
    label: str
    encode: Callable[[Any], object]
    check: Callable[[Organization], object] | None = None
    objective: Callable[[Organization], int] | None = None

    def __post_init__(self) -> None:
        self._check_label("a rule's label")
        what = f'the rule "{self}"'
        check_function(self.encode, f"encode of {what}", ["model"])
        if self.check is not None:
            check_function(self.check, f"check of {what}", ["organization"])
        if self.objective is not None:
            check_function(self.objective, f"objective of {what}", ["organization"])

    @property
    def is_plain(self) -> bool:
        """Whether the rule can be judged without CP-SAT."""
        return self.check is not None or self.objective is not None

    def holds(self, organization: Organization) -> bool:
        if self.check is None:
            return True
        with users_code(self.check):
            answer = self.check(organization)
            fault = _why_no_truth_value(answer)
            if not fault:
                return bool(answer)
        raise InputError(f'the check of "{self.label}" returned {fault}')


def _why_no_truth_value(answer: object) -> str:
    """Describe an answer whose truth in Python is not what the check means, or return nothing."""
    if is_bool(answer):
        return ""
    if answer is None:
        return "None, not True or False"
    for value in contents(answer):
        if is_lazy(value):
            return "a generator or an iterator, which is always true: use all() or any()"
        if is_bool(value):
            return "a collection of bools, not True or False: use all() or any()"
    return ""


def plain_objective(constraints: Collection[Constraint], organization: Organization) -> int | None:
    """Return the value of the rule that replaces the objective, if there is one."""
    for rule in constraints:
        if isinstance(rule, Rule) and rule.objective:
            with users_code(rule.objective):
                value = rule.objective(organization)
            if not isinstance(value, numbers.Real) or value % 1 != 0:
                raise wrong(f'the objective of "{rule}"', "an integer", value)
            if abs(int(value)) > LARGEST:
                raise wrong(f'the objective of "{rule}"', f"within ±{LARGEST:g}", value)
            return int(value)  # as from numpy
    return None
