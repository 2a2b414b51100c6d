"""Checks and prices an organization from the definition. It knows no solver."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from .errors import InvalidOrganization
from .groups import Order, braces
from .instance import Instance
from .organization import Organization, fingerprints
from .parsing.fields import as_list, as_name, wrong


def verify(instance: Instance, orders: Mapping[Any, Iterable[Any]]) -> Organization:
    """Return the priced organization, or raise InvalidOrganization with the first fault."""
    if not isinstance(orders, Mapping):
        raise wrong('"orders"', "an object with an order per target", orders)
    known = instance.weights
    clean = {
        as_name(name, "a target's name"): tuple(
            element if type(element) is str and element in known else as_name(element, "an element")
            for element in as_list(order, f'the order of "{name}"')
        )
        for name, order in orders.items()
    }
    _check_orders_build_targets(instance, clean)
    organization = Organization(clean, instance.cost)
    _check_steps(organization)
    for number, constraint in enumerate(instance.constraints, 1):
        if not constraint.holds(organization):
            raise InvalidOrganization(f"constraint {number} does not hold: {constraint}")
    return organization


def _check_orders_build_targets(instance: Instance, orders: Mapping[str, Order]) -> None:
    for name in orders.keys() - instance.groups.keys():
        raise InvalidOrganization(f'"{name}" has an order but is not a target')
    for name, target in instance.groups.items():
        if name not in orders:
            raise InvalidOrganization(f'target "{name}" has no order')
        if missing := target - set(orders[name]):
            raise InvalidOrganization(f'the order of "{name}" lacks {braces(missing)}')
        if len(orders[name]) > len(target):
            extra = Counter(orders[name]) - Counter(target)
            raise InvalidOrganization(f'the order of "{name}" has a surplus {braces(extra)}')


def _check_steps(organization: Organization) -> None:
    """Check that each step is allowed, and forms a group that no other step forms."""
    formed_by: dict[int, tuple[str, ...]] = defaultdict(tuple)
    checked = set()
    for name, order in organization.orders.items():
        node = organization.root
        for element, mark in zip(order, fingerprints(order), strict=True):
            node = node.children[element]
            if node in checked:
                continue
            checked.add(node)
            if node.price == math.inf:
                step = f'"{element}" to {braces(order[: node.size - 1])}'
                raise InvalidOrganization(f'"{name}" adds {step}, which the cost disallows')
            for other in formed_by[mark]:
                if set(organization.orders[other][: node.size]) == set(order[: node.size]):
                    group = braces(order[: node.size])
                    raise InvalidOrganization(f'"{other}" and "{name}" form {group} in two ways')
            formed_by[mark] += (name,)
