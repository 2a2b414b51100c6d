"""The first stage of an expansion: what a formed group uses of a resource moves onto the edges.

That amount depends on the group's role: a leaf, passed by one chain, or a fork. A chain ends in a
fork, and pays for that, unless it ends in a *member*: a target or a required group. There it pays
the least of the member's roles. If those differ, one chain may go on for the extra of being passed,
and any number from a second copy, which is *opened* for the extra of a fork.

Invariant: an organization's image uses no more than the organization, in all and along each order.
The edges at most double.
"""

from typing import NamedTuple

import numpy as np

from ...problem.groups import Group
from ..steiner.dag import ROOT, StepGraph
from .copies import ALL_TARGETS, NO_CHAIN, Chains, Copies, Edges
from .resources import FORK, PASSED, Resource, vertex_amounts

# The copies of a vertex. A member's terminal is its sink, as a terminal may have no edge out.
_COPIES = _FORMED, _OPENED, _SINK = range(3)


class _Charges(NamedTuple):
    on_entry: np.ndarray  # by vertex and resource
    opened: np.ndarray  # the members whose roles differ
    extra: np.ndarray  # by vertex, role and resource: what those use beyond `on_entry`


class _Part(NamedTuple):
    """The edges of one kind."""

    tail: np.ndarray
    head: np.ndarray
    amounts: np.ndarray  # by edge and resource
    chain: np.ndarray


def with_roles(
    graph: StepGraph,
    chains: Chains,
    resources: list[Resource],
    formed: list[Group],
    passed: list[Group],
) -> tuple[Copies, np.ndarray]:
    """Return the graph, and each resource's room in the units of its edges."""
    targets = chains.dag.terminals
    required = np.array([graph.vertex(group) for group in formed + passed], np.int64)
    charges = _charges(vertex_amounts(resources, len(graph.sizes)), targets, required)
    parts = _chains_and_openings(chains, charges)

    origin = np.repeat(np.arange(len(graph.sizes)), len(_COPIES))
    members = np.concatenate([targets, required[: len(formed)]])
    terminals = _copy(members, _SINK)
    parts.append(_into_terminals(members, terminals, len(resources)))
    for group in passed:  # its terminal is a new vertex, behind each target that holds it
        terminal = len(origin)
        origin = np.append(origin, ROOT)
        terminals = np.append(terminals, terminal)
        holders = targets[[group <= target for target in graph.instance.targets]]
        parts.append(_into_terminals(holders, np.full(len(holders), terminal), len(resources)))

    whole = _Part(*map(np.concatenate, zip(*parts, strict=True)))
    units, rooms = _in_units(whole.amounts, resources)
    is_sole = np.isin(whole.tail, _copy(charges.opened, _FORMED)) & (whole.chain != NO_CHAIN)
    open_to = np.full(len(whole.tail), ALL_TARGETS)
    edges = Edges(whole.tail, whole.head, whole.chain, units, is_sole, open_to)
    fits = (units <= rooms).all(axis=1)
    return Copies(edges.select(np.flatnonzero(fits)), terminals, origin), rooms


def _copy(vertices: np.ndarray, which: int) -> np.ndarray:
    return len(_COPIES) * vertices + which


def _charges(amounts: np.ndarray, targets: np.ndarray, required: np.ndarray) -> _Charges:
    """Invariant: `on_entry` plus a role's `extra` is its amount, for each role that goes on."""
    going_on = amounts[:, [PASSED, FORK]]
    on_entry = amounts[:, FORK].copy()
    on_entry[required] = going_on[required].min(axis=1)  # only a target can be a leaf
    on_entry[targets] = amounts[targets].min(axis=1)

    members = np.concatenate([targets, required])
    roles_differ = (going_on[members] != on_entry[members, None]).any(axis=(1, 2))
    opened = members[roles_differ]
    extra = np.zeros_like(amounts)
    extra[opened] = amounts[opened] - on_entry[opened, None]
    return _Charges(on_entry, opened, extra)


def _chains_and_openings(chains: Chains, charges: _Charges) -> list[_Part]:
    tail, head = chains.dag.tail, chains.dag.head
    on_entry, opened, extra = charges
    entering = chains.amounts + on_entry[head]
    from_formed = _Part(
        tail=_copy(tail, _FORMED),
        head=_copy(head, _FORMED),
        amounts=entering + extra[tail, PASSED],
        chain=np.arange(len(tail)),
    )
    again = np.flatnonzero(np.isin(tail, opened))
    from_opened = _Part(
        tail=_copy(tail[again], _OPENED),
        head=_copy(head[again], _FORMED),
        amounts=entering[again],
        chain=again,
    )
    openings = _Part(
        tail=_copy(opened, _FORMED),
        head=_copy(opened, _OPENED),
        amounts=extra[opened, FORK],
        chain=np.full(len(opened), NO_CHAIN),
    )
    return [from_formed, from_opened, openings]


def _into_terminals(members: np.ndarray, terminals: np.ndarray, resource_count: int) -> _Part:
    return _Part(
        tail=_copy(members, _FORMED),
        head=terminals,
        amounts=np.zeros((len(members), resource_count)),
        chain=np.full(len(members), NO_CHAIN),
    )


def _in_units(amounts: np.ndarray, resources: list[Resource]) -> tuple[np.ndarray, np.ndarray]:
    units = np.zeros(amounts.shape, np.int64)
    rooms = np.zeros(len(resources), np.int64)
    for place, resource in enumerate(resources):
        units[:, place], rooms[place] = resource.in_units(amounts[:, place])
    return units, rooms
