"""An organization as the tree of its prefixes, and with each unbranched chain folded."""

import gc
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import Any

from .costs import Cost
from .groups import Group, Order, Step
from .numbers import Number, show, total
from .parsing.fields import as_target_name


@dataclass(eq=False, slots=True)
class Node:
    """A formed group, and the step that forms it."""

    element: str = ""  # that the step adds
    size: int = 0  # of the group, with that element
    price: Number = 0
    first_user: str = ""  # a target whose order takes this step
    children: dict[str, "Node"] = field(default_factory=dict, repr=False)
    targets: tuple[str, ...] = ()  # the names of those that equal the group

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all below it, parents first."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.children.values()))


@contextmanager
def collector_paused() -> Iterator[None]:
    """Trees and tables have no cycles, and looking for some takes longer than building them."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Organization:
    """The orders of the targets, with the steps and groups that they make.

    `verify` and `Result.organization` give one, and its `cost` sums the distinct steps.

    Args:
        orders: each target's order of elements, by the target's name.
        cost: an instance's `cost`, to price the steps with.
    """

    @collector_paused()
    def __init__(self, orders: Mapping[str, Sequence[str]], cost: Cost) -> None:
        self.orders = {name: tuple(order) for name, order in orders.items()}
        self._price = cost
        self.root = Node()
        paid: list[Number] = []
        for name, order in self.orders.items():
            node = self.root
            for element in order:  # as far as an earlier order has gone
                if element not in node.children:
                    break
                node = node.children[element]
            prices = cost.along(order, node.size)
            for element, price in zip(order[node.size :], prices, strict=True):
                child = Node(element, node.size + 1, price, name, {})
                node.children[element] = child
                node = child
            node.targets += (name,)
            paid += prices
        self.cost = total(paid)

    @cached_property
    def steps(self) -> frozenset[Step]:
        """The distinct steps, as (group, added element)."""
        return frozenset(
            (frozenset(order[:size]), element)
            for order in self.orders.values()
            for size, element in enumerate(order)
        )

    @cached_property
    def groups(self) -> frozenset[Group]:
        """The non-empty groups that are formed."""
        return frozenset(group | {element} for group, element in self.steps)

    def prices(self, target: str | Iterable[str]) -> Sequence[Number]:
        """Return the price of each step in the order of a target, given by name or as a set."""
        return self._price.along(self.orders[as_target_name(target, self.orders)])

    def path_cost(self, target: str | Iterable[str]) -> Number:
        """Return the cost of all the steps in the order of a target, given by name or as a set."""
        return total(self.prices(target))

    def __reduce__(self) -> tuple[Any, ...]:
        return Organization, (self.orders, self._price)  # the tree is too deep for pickle

    def __repr__(self) -> str:
        steps = sum(1 for _ in self.root.walk()) - 1
        return f"<Organization: {len(self.orders)} targets, {steps} steps, cost {show(self.cost)}>"


def fingerprints(order: Iterable[str]) -> Iterator[int]:
    """Yield a number per prefix that equal sets share, so long orders take linear time."""
    return accumulate(map(hash, order))


def untangle(orders: Iterable[Sequence[str]]) -> list[Order]:
    """Reroute orders that reach one group in two ways, using only steps that they already take.

    Each order follows an earlier one up to the largest of its groups that is formed already. All
    its later groups are new, so none gets a second way. No step is new, so the cost cannot rise.
    """
    formed_by: dict[int, Order] = {}  # by the fingerprint of a group
    untangled = []
    for order in map(tuple, orders):
        prefixes = list(enumerate(fingerprints(order), 1))
        for size, fingerprint in reversed(prefixes):
            earlier = formed_by.get(fingerprint)
            if earlier and set(earlier[:size]) == set(order[:size]):
                order = earlier[:size] + order[size:]
                break
        formed_by.update(dict.fromkeys(fingerprints(order), order))
        untangled.append(order)
    return untangled


@dataclass(eq=False)
class Branch:
    """A chain of steps that ends at a target or a fork. The root is a branch without steps."""

    parent: "Branch | None"
    elements: list[str]
    cost: Number
    targets: tuple[str, ...]
    children: list["Branch"] = field(default_factory=list)
    is_summary: bool = False  # it stands for several branches, which its texts count


def fold(organization: Organization) -> list[Branch]:
    """Return the branches, each before its children and the root first."""
    root = Branch(parent=None, elements=[], cost=0, targets=organization.root.targets)
    branches = [root]
    pending = [(root, child) for child in reversed(organization.root.children.values())]
    while pending:
        parent, start = pending.pop()
        chain = _chain_from(start)
        end = chain[-1]
        elements = [node.element for node in chain]
        branch = Branch(parent, elements, total(node.price for node in chain), end.targets)
        parent.children.append(branch)
        branches.append(branch)
        pending += [(branch, child) for child in reversed(end.children.values())]
    return branches


def _chain_from(node: Node) -> list[Node]:
    """Return the nodes from this one down to the next target or fork."""
    chain = [node]
    while len(node.children) == 1 and not node.targets:
        [node] = node.children.values()
        chain.append(node)
    return chain
