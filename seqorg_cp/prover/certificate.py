"""A certificate as it is written."""

from typing import Any, NamedTuple

from ..problem.numbers import Number
from ..solvers.incumbent import Incumbent
from .statement import Statement

FORMAT = 1


class Proven(NamedTuple):
    certificate: dict[str, Any]
    is_complete: bool  # it proves "optimal" or "infeasible", and not only a bound


def certificate_of(
    statement: Statement,
    incumbent: Incumbent,
    bound: Number | None,
    exponent: int,
    nodes: list[dict[str, Any]],
) -> dict[str, Any]:
    organization = incumbent.organization
    orders = organization and {name: list(order) for name, order in organization.orders.items()}
    return {
        "format": FORMAT,
        "instance": statement.content,
        "orders": orders,
        "bound": bound,
        "graph": statement.graph,
        "scale": exponent,
        "nodes": nodes,
    }


def bound_of_zero(statement: Statement, incumbent: Incumbent) -> Proven | None:
    """Return what can be proven in no time, if there is an organization to show."""
    if incumbent.organization is None:
        return None
    return Proven(certificate_of(statement, incumbent, 0, 0, [{}]), is_complete=not incumbent.cost)
