"""The one form in which solvers see a limit: amounts per step and per formed group, summed.

Invariant: an organization keeps a limit just if it keeps all the sums that the limit states, and
no amount is negative. Both sides rest on that, so a built-in limit's plain check uses nothing here.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from .costs import Cost, ElementCost
from .groups import Group
from .numbers import Number
from .organization import Node, Organization

_MOST_KEPT_STEPS = 500  # in all orders: the memory of their groups grows with the square


class Formed(NamedTuple):
    """A formed group, as `per_group` sees it."""

    group: Group
    is_target: bool
    steps_out: int
    targets_through: int  # the distinct targets that have it as a prefix, itself included


class Role(NamedTuple):
    """What a `Count` sees of a formed group."""

    is_target: bool
    steps_out: int


@dataclass(frozen=True)
class Count:
    """A `per_group` that is 1 or 0 by the role alone, so that solvers need not ask of each group.

    Args:
        is_counted: tells whether a group in that role uses 1.
        spares_singles: a group of one element uses nothing, whatever its role.
        survives_the_move: the sum cannot grow as forks move up to intersections and merge. It is a
            claim that a proof rests on: see steps 1 and 2 in solvers/chains/on_intersections.py.
    """

    is_counted: Callable[[Role], bool]
    spares_singles: bool = False
    survives_the_move: bool = False

    def __call__(self, formed: Formed) -> int:
        return self.of_role(Role(formed.is_target, formed.steps_out), len(formed.group) == 1)

    def of_role(self, role: Role, is_single: bool) -> int:
        return 0 if is_single and self.spares_singles else int(self.is_counted(role))


@dataclass(frozen=True)
class Sum:
    """Steps and formed groups each use an amount, and these may add up to `most`.

    Args:
        per_step: the amount of a step.
        per_group: the amount of a formed group.
        per_order: each order has a sum for itself; otherwise the whole organization has.
        per_element: in place of the three above, each element has a sum, of 1 for each step that
            adds it.
        is_own: each amount takes a call of a user's function.
    """

    most: Number
    per_step: Cost | None = None
    per_group: Callable[[Formed], Number] | None = None
    per_order: bool = False
    per_element: bool = False
    is_own: bool = False

    def __post_init__(self) -> None:
        assert not (self.per_element and (self.per_step or self.per_group or self.per_order))

    @property
    def count(self) -> Count | None:
        return self.per_group if isinstance(self.per_group, Count) else None

    @property
    def needs_each_group(self) -> bool:
        """Whether a group's amount may depend on more than its role."""
        return self.per_group is not None and self.count is None

    @property
    def is_whole(self) -> bool:
        """Whether every amount is sure to be an integer. Of a function nobody can tell."""
        cost = self.per_step
        by_steps = cost is None or (cost.function is None and cost.is_integral)
        return by_steps and not self.needs_each_group

    @property
    def survives_the_move(self) -> bool:
        """Whether it is known not to grow as forks move up to intersections and merge.

        That holds for a sum per element too, as each is a budget under an element cost.
        """
        by_steps = self.per_step is None or self.per_step.branches_at_intersections
        by_groups = self.count.survives_the_move if self.count else self.per_group is None
        return by_steps and by_groups

    def spelt_out(self, targets: Iterable[Group]) -> list["Sum"]:
        """Return sums that say the same without `per_element`."""
        if not self.per_element:
            return [self]
        weights = (Counter([element]) for element in crowded(targets, self.most))  # 0 for others
        return [Sum(self.most, ElementCost(each, "charged")) for each in weights]

    def terms(self, organization: Organization) -> list[list[Number]]:
        """Return the amounts that the organization adds up. The sum must be spelt out."""
        assert not self.per_element
        return terms_of(organization, self.per_step, self.per_group, self.per_order)


def crowded(targets: Iterable[Group], most: Number) -> list[str]:
    """Return the elements that more than `most` steps could add: each order adds one just once."""
    holders = Counter(chain.from_iterable(targets))
    return sorted(element for element, count in holders.items() if count > most)


def terms_of(
    organization: Organization,
    per_step: Callable[[Group, str], Number] | None,
    per_group: Callable[[Formed], Number] | None,
    per_order: bool,
) -> list[list[Number]]:
    """Return the amounts of each sum: one for the whole organization, or one per order."""
    is_small = sum(map(len, organization.orders.values())) <= _MOST_KEPT_STEPS
    nodes = _kept_walk(organization) if is_small else _walk(organization)
    amounts = {
        node: (
            per_step(before, node.element) if per_step else 0,
            per_group(formed) if per_group else 0,
        )
        for node, before, formed in nodes
    }
    if not per_order:
        return [list(filter(None, chain.from_iterable(amounts.values())))]  # most may be 0
    sums = []
    for order in organization.orders.values():
        along_order: list[Number] = []
        node = organization.root
        for element in order:
            node = node.children[element]
            along_order += amounts[node]
        sums.append(along_order)
    return sums


def _walk(organization: Organization) -> Iterator[tuple[Node, Group, Formed]]:
    """Yield each node but the root, with the group before its step and the one after it."""
    _root, *nodes = organization.root.walk()
    targets_through: dict[Node, int] = {}
    for node in reversed(nodes):  # children first
        is_target = bool(node.targets)
        targets_below = sum(targets_through[child] for child in node.children.values())
        targets_through[node] = targets_below + is_target
        group = frozenset(organization.orders[node.first_user][: node.size])
        formed = Formed(group, is_target, len(node.children), targets_through[node])
        yield node, group - {node.element}, formed


@lru_cache(maxsize=1)
def _kept_walk(organization: Organization) -> list[tuple[Node, Group, Formed]]:
    """Hundreds of limits may judge one organization in a row."""
    return list(_walk(organization))
