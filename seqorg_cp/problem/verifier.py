"""The definition of an organization, as a check that knows no solver.

An instance names some sets of elements, its targets. Each is built from the empty set, one element
at a time. A step (g, a) adds the element a to the group g, and costs P(g, a). An organization gives
each target an order of its elements, so that no group is formed in two ways: if two orders begin
with the same set, they begin with the same sequence. The steps thus make a tree, rooted at the
empty set. The cost is the sum of P(g, a) over that tree, so a shared step is paid for once.
An organization also takes no step of infinite price, and meets the instance's constraints.

For the targets {a, b, c} and {a, b, d}, the orders abc and abd are an organization of four steps.
The orders abc and bad are none, as they form {a, b} in two ways.

`verified` is this definition, a line per condition. Apart from pricing and the constraints, it
takes time about linear in the total length of the orders.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from .errors import ConstraintViolation, InvalidOrganization
from .groups import Group, Order, braces
from .instance import Instance
from .organization import Node, Organization, collector_paused
from .parsing.fields import as_list, as_name, wrong


@collector_paused()  # for speed alone
def verified(instance: Instance, orders: Mapping[str, Order]) -> Organization:
    """Return the priced organization, or raise InvalidOrganization with the first fault."""
    _check_each_target_has_an_order(instance.groups, orders)
    # This merges the orders into a tree, with a `Node` per distinct prefix, and prices each step.
    organization = Organization(orders, instance.cost)
    _check_each_group_is_formed_once(organization)
    _check_each_step_is_allowed(organization)
    _check_each_constraint_holds(instance, organization)
    return organization


def _check_each_target_has_an_order(
    targets: Mapping[str, Group], orders: Mapping[str, Order]
) -> None:
    """An order lists each element of its target once, and nothing else."""
    for name in orders:
        if name not in targets:
            raise InvalidOrganization(f'"{name}" has an order but is not a target', "names")
    for name, target in targets.items():
        if name not in orders:
            raise InvalidOrganization(f'target "{name}" has no order', "names")
        order = orders[name]
        missing = target.difference(order)
        if missing:
            message = f'the order of "{name}" lacks {braces(missing)}'
            raise InvalidOrganization(message, "incomplete")
        if len(order) > len(target):
            surplus = Counter(order) - Counter(target)
            message = f'the order of "{name}" has a surplus {braces(surplus)}'
            raise InvalidOrganization(message, "surplus")


def _check_each_group_is_formed_once(organization: Organization) -> None:
    """Two nodes are two different sequences, so they must not be the same set."""
    formed_at: dict[Group, Node] = {}
    for node in _nodes_that_may_be_equal_as_sets(organization):
        group = _group_at(node, organization)
        if group in formed_at:
            users = f'"{formed_at[group].first_user}" and "{node.first_user}"'
            raise InvalidOrganization(f"{users} form {braces(group)} in two ways", "two ways")
        formed_at[group] = node


def _check_each_step_is_allowed(organization: Organization) -> None:
    """A cost disallows a step by pricing it at infinity."""
    if organization.cost == math.inf:
        disallowed = [node for node in organization.root.walk() if node.price == math.inf]
        earliest = min(disallowed, key=lambda node: node.size)
        group = _group_at(earliest, organization) - {earliest.element}
        step = f'"{earliest.element}" to {braces(group)}'
        message = f'"{earliest.first_user}" adds {step}, which the cost disallows'
        raise ConstraintViolation(message, "disallowed")


def _check_each_constraint_holds(instance: Instance, organization: Organization) -> None:
    for number, constraint in enumerate(instance.constraints, 1):
        if not constraint.holds(organization):
            message = f"constraint {number} does not hold: {constraint}"
            raise ConstraintViolation(message, constraint.kind)


def _group_at(node: Node, organization: Organization) -> Group:
    order_through_node = organization.orders[node.first_user]
    return frozenset(order_through_node[: node.size])


def _nodes_that_may_be_equal_as_sets(organization: Organization) -> list[Node]:
    """Leave out the nodes whose group is surely unlike any other. The smallest come first.

    This only saves time: to write out every prefix as a set is quadratic in an order's length.
    Equal sets have equal sums of their elements' hashes, and a node's sum is one addition away
    from its parent's. So a node whose sum no other has needs no comparing.
    """
    nodes = [organization.root]
    hash_sum = {organization.root: 0}
    for parent in nodes:  # the list grows, breadth first
        for element, child in parent.children.items():
            hash_sum[child] = hash_sum[parent] + hash(element)
            nodes.append(child)
    occurrences = Counter(hash_sum.values())
    return [node for node in nodes[1:] if occurrences[hash_sum[node]] > 1]


# A user's orders may hold numbers or untidy names.


def clean_orders(instance: Instance, orders: Mapping[Any, Iterable[Any]]) -> dict[str, Order]:
    """Return the orders with every name spelt as an instance would spell it."""
    if not isinstance(orders, Mapping):
        raise wrong('"orders"', "an object with an order per target", orders)
    known = set(instance.elements)

    def clean(element: object) -> str:
        if type(element) is str and element in known:  # cleaning a name takes time
            return element
        return as_name(element, "an element")

    cleaned = {}
    for label, order in orders.items():
        name = as_name(label, "a target's name")
        cleaned[name] = tuple(map(clean, as_list(order, f'the order of "{label}"')))
    return cleaned


def unchecked_rules(instance: Instance) -> list[str]:
    """Return the labels of the user's rules that only CP-SAT can judge, and so always pass here."""
    return [rule.label for rule in instance.rules if rule.check is None]
