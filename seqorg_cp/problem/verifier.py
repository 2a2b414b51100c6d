"""The definition of an organization, as a check that knows no solver.

Each target has an order of its elements, and each prefix of an order is a formed group. No group
may be formed in two ways. The cost is the sum of P(g, a) over the distinct steps.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from .errors import ConstraintViolation, InvalidOrganization, warn
from .groups import Order, braces
from .instance import Instance, check_instance
from .organization import Node, Organization, collector_paused
from .parsing.fields import as_list, as_name, wrong


def verify(instance: Instance, orders: Mapping[Any, Iterable[Any]]) -> Organization:
    """Return the priced organization, or raise InvalidOrganization with the first fault.

    It warns of each rule that has no check.

    Args:
        instance: the targets, cost and constraints to judge by.
        orders: each target's order of elements, by the target's name.
    """
    check_instance(instance)
    organization = verified(instance, clean_orders(instance, orders))
    for label in unchecked_rules(instance):
        warn(f'the rule "{label}" has no check, so it was not checked')
    return organization


def clean_orders(instance: Instance, orders: Mapping[Any, Iterable[Any]]) -> dict[str, Order]:
    if not isinstance(orders, Mapping):
        raise wrong('"orders"', "an object with an order per target", orders)
    known = instance.weights
    return {
        as_name(name, "a target's name"): tuple(
            element if type(element) is str and element in known else as_name(element, "an element")
            for element in as_list(order, f'the order of "{name}"')
        )
        for name, order in orders.items()
    }


def unchecked_rules(instance: Instance) -> list[str]:
    return [rule.label for rule in instance.rules if rule.check is None]


@collector_paused()
def verified(instance: Instance, orders: Mapping[str, Order]) -> Organization:
    """Do the work of `verify`, on orders whose names need no cleaning."""
    _check_orders_build_targets(instance, orders)
    organization = Organization(orders, instance.cost)
    _check_steps(organization)
    for number, constraint in enumerate(instance.constraints, 1):
        if not constraint.holds(organization):
            raise ConstraintViolation(
                f"constraint {number} does not hold: {constraint}", constraint.kind
            )
    return organization


def _check_orders_build_targets(instance: Instance, orders: Mapping[str, Order]) -> None:
    for name in orders.keys() - instance.groups.keys():
        raise InvalidOrganization(f'"{name}" has an order but is not a target', "names")
    for name, target in instance.groups.items():
        if name not in orders:
            raise InvalidOrganization(f'target "{name}" has no order', "names")
        if missing := target.difference(orders[name]):
            raise InvalidOrganization(
                f'the order of "{name}" lacks {braces(missing)}', "incomplete"
            )
        if len(orders[name]) > len(target):
            extra = Counter(orders[name]) - Counter(target)
            raise InvalidOrganization(
                f'the order of "{name}" has a surplus {braces(extra)}', "surplus"
            )


def _check_steps(organization: Organization) -> None:
    """Check that each step forms a group that no other step forms, and then that it is allowed."""

    def prefix(node: Node) -> Order:
        return organization.orders[node.first_user][: node.size]

    # Equal sets have equal sums of hashes, so only those with equal sums need comparing.
    formed: dict[int, tuple[Node, ...]] = {}
    pending = [(organization.root, 0)]
    for parent, parent_sum in pending:
        for element, node in parent.children.items():
            hashes = parent_sum + hash(element)
            rivals = formed.get(hashes, ())
            for other in rivals:
                if set(prefix(other)) == set(prefix(node)):
                    users = f'"{other.first_user}" and "{node.first_user}"'
                    raise InvalidOrganization(
                        f"{users} form {braces(prefix(node))} in two ways", "two ways"
                    )
            formed[hashes] = (*rivals, node)
            pending.append((node, hashes))
    for node, _ in pending if organization.cost == math.inf else ():
        if node.price == math.inf:
            step = f'"{node.element}" to {braces(prefix(node)[:-1])}'
            raise ConstraintViolation(
                f'"{node.first_user}" adds {step}, which the cost disallows', "disallowed"
            )
