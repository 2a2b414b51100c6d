"""An organization as the tree of its prefixes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from .costs import Cost
from .groups import Group, Order, Step
from .numbers import Number, total


@dataclass(eq=False, slots=True)
class Node:
    """A formed group, and the step that forms it."""

    element: str = ""
    size: int = 0
    price: Number = 0
    children: dict[str, "Node"] = field(default_factory=dict, repr=False)
    targets: tuple[str, ...] = ()

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all below it, parents first."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending.extend(reversed(node.children.values()))


class Organization:
    """The orders of the targets, with the steps and groups that they make.

    `orders` maps each target's name to its order, and `cost` sums the distinct steps.
    """

    def __init__(self, orders: Mapping[str, Sequence[str]], cost: Cost) -> None:
        self.orders = {name: tuple(order) for name, order in orders.items()}
        self._price = cost
        self.root = Node()
        for name, order in self.orders.items():
            node = self.root
            for element, price in zip(order, cost.along(order), strict=True):
                if element not in node.children:
                    node.children[element] = Node(element, node.size + 1, price)
                node = node.children[element]
            node.targets += (name,)
        self.cost = total(node.price for node in self.root.walk())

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

    def path_cost(self, target: str) -> Number:
        """Return the cost of all the steps of one target's order."""
        return total(self._price.along(self.orders[target]))


def fingerprints(order: Iterable[str]) -> Iterator[int]:
    """Yield a number per prefix that equal sets share, so long orders take linear time."""
    return accumulate(map(hash, order))


def untangle(orders: Iterable[Sequence[str]]) -> list[Order]:
    """Reroute orders that reach one group in two ways, using only steps that they already take."""
    formed: dict[int, Order] = {}
    tree = []
    for order in map(tuple, orders):
        for size, mark in reversed(list(enumerate(fingerprints(order), 1))):
            if mark in formed and set(formed[mark][:size]) == set(order[:size]):
                order = formed[mark][:size] + order[size:]
                break
        formed.update(dict.fromkeys(fingerprints(order), order))
        tree.append(order)
    return tree
