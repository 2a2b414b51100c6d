"""The invariant of the relaxation: every organization has an image that costs no more."""

from itertools import accumulate, combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqorg_cp import Instance, Limit, verify
from seqorg_cp.crossval.instances.tightest import IsCrowded
from seqorg_cp.problem.constraints import Forbid
from seqorg_cp.problem.instance import constraints_of, required_groups
from seqorg_cp.problem.organization import untangle
from seqorg_cp.solvers.chains.expansion import Expansion
from seqorg_cp.solvers.chains.layers import layered
from seqorg_cp.solvers.chains.on_intersections import relaxation_on_intersections
from seqorg_cp.solvers.chains.on_subsets import chains_on_subsets
from seqorg_cp.solvers.chains.resources import resources_of
from seqorg_cp.solvers.clock import Clock
from seqorg_cp.solvers.cpsat.encoders import allowed_edges
from seqorg_cp.solvers.cpsat.subsets import SubsetGraph
from seqorg_cp.solvers.params import RelaxationParams

COSTS = st.sampled_from(
    [
        *[{"kind": "element"}] * 4,
        {"kind": "element", "first": "charged"},
        {"kind": "unit"},
        {"kind": "size", "prices": [3, 1, 4, 1, 5, 9]},
    ]
)
LIMITS = ["max_path_cost", "max_layers", "max_branch_points", "max_fanout", "budget", "own"]
KINDS = ["require", "forbid", "before", "max_additions", *LIMITS]
DELICATE = [  # mixes for which the proof needs a step of its own
    ["require", "max_path_cost"],
    ["max_path_cost"],
    ["max_additions", "max_branch_points"],
    [],
]
FEW_COPIES = st.builds(RelaxationParams, most_copies=st.sampled_from([1, 1, 2, 3]))


def prefixes(order):
    return list(accumulate((frozenset(name) for name in order), frozenset.union))


@st.composite
def tight_constraint(draw, kind, instance, orders):
    """Draw one that these orders meet, and if it has a limit, only just."""
    formed = sorted({group for order in orders for group in prefixes(order)}, key=sorted)
    through = {g: [o for o in orders if g in prefixes(o)] for g in formed}
    out = {g: len({o[len(g)] for o in through[g] if len(o) > len(g)}) for g in formed}
    fanouts = [out[group] for group in formed if len(group) > 1]
    match kind:
        case "require":
            first_step = st.just(orders[0][:1])
            return {"kind": kind, "group": draw(first_step | st.sampled_from(formed))}
        case "forbid":
            shared = {a & b for a, b in combinations(instance.targets, 2)}
            groups = sorted(shared - {frozenset(), *formed}, key=sorted)
            return {"kind": kind, "group": draw(st.sampled_from(groups))} if groups else None
        case "before":
            pairs = {pair for order in orders for pair in combinations(order, 2)}
            pairs = sorted(pair for pair in pairs if pair[::-1] not in pairs)
            first, then = draw(st.sampled_from(pairs)) if pairs else (None, None)
            return first and {"kind": kind, "first": first, "then": then}
        case "max_fanout":
            return {"kind": kind, "limit": max(fanouts, default=0)}
        case "max_branch_points":
            return {"kind": kind, "limit": sum(fanout > 1 for fanout in fanouts)}
        case "max_layers":
            ends = {group for group in formed if out[group] > 1 or group in instance.targets}
            return {"kind": kind, "limit": max(len(ends & {*prefixes(o)}) for o in orders)}
        case "max_additions":
            added = [through[group][0][len(group) - 1] for group in formed]
            return {"kind": kind, "limit": max(map(added.count, added))}
        case "own":
            most = max((len(through[group]) for group in formed if len(group) > 1), default=1)
            return Limit("own", 0, per_group=IsCrowded(most))
    cost = draw(st.just({"kind": "element"}) | COSTS)
    priced = verify(instance.replace(cost=cost), instance.name_orders(orders))
    used = priced.cost if kind == "budget" else max(map(priced.path_cost, priced.orders))
    return {"kind": kind, "cost": cost, "limit": used}


@st.composite
def sharing_orders(draw, base, targets):
    """Follow a few orders of the base. Independent ones would cost too much to tell anything."""
    heaviest_first = [*base]
    trunks = [*[heaviest_first] * 4, draw(st.permutations(base))]
    orders = []
    for target in sorted(targets, key=len):
        trunk = draw(st.sampled_from(trunks)) if orders else [*base[1:], base[0]]
        cut = draw(st.sampled_from([len(base), len(base) - 1, len(base) - 1, 1, 0]))
        orders.append([*trunk[:cut], *sorted(target - set(base)), *trunk[cut:]])
    return orders


@st.composite
def organizations(draw):
    """Draw an organization first, and then up to four constraints that it meets."""
    base = draw(st.sampled_from(["a", "ab", "abc", "abc"]))
    tips = draw(st.lists(st.sampled_from(["d", "e", "f", "de", "cd"]), min_size=2, max_size=3))
    family = [{*base, *tip} for tip in [draw(st.sampled_from(["", "", "f"])), *tips]]
    weights = {name: draw(st.sampled_from([99, 99, 99, 99, 50, 100, 1])) for name in "bcdef"} | {
        "a": 100
    }
    weights = {name: weights[name] for name in sorted(set().union(*family))}
    instance = Instance(family, draw(COSTS), weights=weights)
    orders = untangle(draw(sharing_orders(base, instance.targets)))
    kinds = draw(st.sampled_from(DELICATE))
    kinds = kinds + draw(st.lists(st.sampled_from(KINDS), max_size=4 - len(kinds)))
    constraints = [draw(tight_constraint(kind, instance, orders)) for kind in kinds]
    instance = instance.replace(constraints=[each for each in constraints if each])
    return instance, verify(instance, instance.name_orders(orders))


def has_tree(expansion, groups, most):
    """Search all subtrees on copies of these groups for a feasible one of cost `most` or less."""
    dag, flows = expansion.dag, expansion.flows(Clock())
    is_open = [expansion.graph.group(v) in {frozenset(), *groups} for v in expansion.origin]
    side = dag.side.amounts.toarray() if dag.side else np.zeros((len(dag.tail), 0))
    room = dag.side.room if dag.side else np.zeros(0)

    def extend(into, place, vertex, path):
        edges = list(into.values())
        if dag.cost[edges].sum() > most or (side[edges].sum(axis=0) > room).any():
            return False
        if any(units[path].sum() > limit for units, limit in expansion.order_limits):
            return False
        if vertex == 0:
            place += 1
            return place == len(dag.terminals) or extend(into, place, dag.terminals[place], [])
        own = flows.edge[flows.start[place] : flows.start[place + 1]]
        return any(
            extend(into | {vertex: edge}, place, dag.tail[edge], [*path, edge])
            for edge in own[dag.head[own] == vertex]
            if into.get(vertex, edge) == edge and is_open[dag.tail[edge]]
        )

    return extend({}, 0, dag.terminals[0], [])


@settings(max_examples=100)
@given(organizations(), FEW_COPIES)
def test_on_the_intersections(drawn, params):
    instance, organization = drawn
    for forbidden in [None, *(each.group for each in constraints_of(instance, Forbid))]:
        expansion = relaxation_on_intersections(instance, forbidden, params, Clock())
        if expansion is None:
            continue
        graph = expansion.graph
        generators = [frozenset(graph.members(mask)) for mask in graph.generators]
        labels = {
            frozenset.intersection(*(each for each in generators if group <= each))
            for group in organization.groups
        }
        labels |= {frozenset(name) for name in instance.elements}
        labels |= {label - {name} for label in labels for name in forbidden or ()}
        assert has_tree(expansion, labels, organization.cost)


@settings(max_examples=100)
@given(organizations(), FEW_COPIES)
def test_on_h(drawn, params):
    instance, organization = drawn
    graph = SubsetGraph(instance, Clock())
    resources, required = resources_of(graph, Clock()), required_groups(instance)
    members = [*graph.dag.terminals, *map(graph.vertex, required)]
    chains = chains_on_subsets(graph, allowed_edges(graph), resources, members, params, Clock())
    expansion = Expansion(graph, chains, resources, [], required, params, limits_additions=True)
    assert has_tree(expansion, organization.groups, organization.cost)


def paths(tail, head, end):
    if end == 0:
        return [()]
    edges = np.flatnonzero(head == end).tolist()
    return [(*path, edge) for edge in edges for path in paths(tail, head, tail[edge])]


@pytest.mark.parametrize("most_copies", [1, 2, 3, 40])
@given(st.lists(st.integers(0, 9), min_size=15, max_size=15), st.integers(0, 25))
def test_layers_keep_each_path_that_fits_and_unless_rounded_no_other(most_copies, amounts, room):
    head, tail = map(np.ascontiguousarray, np.tril_indices(6, -1))
    amount = np.array(amounts)
    layers = layered(tail, head, amount, np.array([5]), 6, room, most_copies)
    end = layers.copies[:5].sum()
    kept = {tuple(layers.edge[list(path)]) for path in paths(layers.tail, layers.head, end)}
    fitting = {path for path in paths(tail, head, 5) if amount[list(path)].sum() <= room}
    assert kept >= fitting if layers.is_rounded else kept == fitting
    assert layers.copies.max() <= most_copies
