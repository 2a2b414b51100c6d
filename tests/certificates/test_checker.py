"""Whatever a certificate holds, no bound that the checker accepts is above the optimum."""

import json
import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import permutations

import pytest

from seqorg_cp import Instance, checker
from tests.certificates.forging import (
    COSTS,
    brute_force,
    certificate,
    forged,
    graphs_for,
    random_constraint,
    random_spec,
)
from tests.certificates.support import certificate_of
from tests.support import all_organizations

ROUNDING = 1e-12  # relative: brute force prices decimals in floats
PAIR = {"groups": {"f": ["a", "b"]}}


def seeds(kind, count):
    return range(COSTS.index(kind), count * len(COSTS), len(COSTS))


def verdict_of(content):
    try:
        return checker.check(content)
    except (checker.Invalid, checker.Malformed):
        return None


def assert_true(verdict, content):
    optimum, _ = brute_force(content["instance"])
    if verdict.status == "infeasible":
        assert optimum == math.inf
        return
    assert verdict.bound <= optimum * (1 + ROUNDING)
    assert verdict.cost >= optimum * (1 - ROUNDING)
    if verdict.status == "optimal":
        assert verdict.cost <= optimum * (1 + 1e-9)


def true_claim(optimum):
    if optimum == math.inf:
        return None
    return optimum if isinstance(optimum, int) else optimum * (1 - 1e-10)


@pytest.mark.parametrize("kind", COSTS)
def test_no_claim_above_the_optimum_can_be_forged(kind):
    for seed in seeds(kind, 40):
        rng, spec = random.Random(seed), random_spec(seed)
        optimum, orders = brute_force(spec)
        for graph in graphs_for(spec) if orders else []:
            claim = optimum * (1 + 10 * ROUNDING) + ROUNDING
            content = forged(rng, spec, claim, graph, rng.choice([-1, 0, 3, 60, 60]))
            assert verdict_of(content) is None, seed


@pytest.mark.parametrize("kind", COSTS)
def test_every_optimum_can_be_proven(kind):
    for seed in seeds(kind, 30):
        rng, spec = random.Random(seed), random_spec(seed)
        optimum, orders = brute_force(spec)
        for graph in graphs_for(spec):
            status, cost, _ = checker.check(forged(rng, spec, true_claim(optimum), graph))
            assert status == ("optimal" if orders else "infeasible"), seed
            assert cost == (pytest.approx(optimum, rel=ROUNDING) if orders else None), seed


def test_a_child_holds_each_tree_of_its_parent_however_the_paths_edges_differ():
    """Rounds seldom leave two terminals different ways to one vertex, so the sets are drawn."""
    groups = {"f": list("abc"), "g": list("abd"), "h": list("abcd")}
    graph = checker.Graph(checker.Instance({"groups": groups}), "subsets")
    proof = checker.Proof(graph, [], math.inf)
    rng = random.Random(0)

    def path_to(vertex):
        return [*path_to(graph.tail[last_edge[vertex]]), last_edge[vertex]] if vertex else []

    for _ in range(100):
        shuffled = rng.sample(range(len(graph.head)), len(graph.head))
        last_edge = {graph.head[edge]: edge for edge in shuffled}
        formed = {graph.head[edge] for end in graph.terminals for edge in path_to(end)}
        node = [
            checker.Path(end, [e for e in inside if e in path_to(end) or rng.random() < 0.5])
            for end, inside in zip(graph.terminals, graph.inside, strict=True)
        ]
        for vertex in range(1, len(graph.groups)):
            child = (proof.through if vertex in formed else proof.without)(node, vertex)
            assert child
            assert all(set(path_to(end)) <= set(edges) for end, edges in child)


def test_infeasibility_cannot_be_forged():
    for seed in range(30):
        spec = random_spec(seed)
        verdict = verdict_of(forged(random.Random(seed), spec, None, "subsets"))
        assert (verdict is None) == (brute_force(spec)[1] is not None), seed


def test_orders_are_accepted_just_if_they_are_an_organization_and_at_its_cost():
    outcomes = Counter()
    for seed in range(90):
        rng, spec = random.Random(seed), random_spec(seed)
        instance = Instance(**spec)
        trees = set(map(frozenset, all_organizations(instance)))
        for _ in range(8):
            orders = {name: rng.sample(each, len(each)) for name, each in spec["groups"].items()}
            steps = {(frozenset(o[:n]), o[n]) for o in orders.values() for n in range(len(o))}
            cost = sum(instance.cost(*step) for step in steps)
            allowed = all(each.allows(*step) for each in instance.constraints for step in steps)
            is_valid = steps in trees and allowed and cost < math.inf
            verdict = verdict_of(certificate(spec, orders, 0))
            assert (verdict is not None) == is_valid, seed
            assert not verdict or verdict.cost == pytest.approx(cost, rel=ROUNDING), seed
            outcomes[is_valid] += 1
    assert min(outcomes[True], outcomes[False]) > 100


@pytest.mark.parametrize(
    "orders",
    [{}, {"f": ["a"]}, {"f": ["a", "a"]}, {"f": ["a", "b", "b"]}, {"f": ["a", "b"], "g": []}],
)
def test_orders_must_build_just_the_targets(orders):
    with pytest.raises(checker.Invalid, match="its own elements"):
        checker.check(certificate(PAIR, orders, 0))


def places_in(value):
    """Yield each list or object inside the value, with each of its keys."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places_in(value[key])


def change_something_in(rng, part):
    places = list(places_in(part))
    if not places:
        return
    holder, key = rng.choice(places)
    value = holder[key]
    if rng.random() < 0.15:
        del holder[key]
    elif isinstance(value, list):
        rng.shuffle(value)
    elif isinstance(value, str):
        holder[key] = rng.choice([*"abcd", "free", "charged", "unit", "element", "smaller"])
    elif isinstance(value, int | float):
        holder[key] = rng.choice([0, value + 1, value - 1, value * 2, value // 2, -value])


def change(rng, content):
    spec, nodes = content["instance"], content["nodes"]
    choice = rng.randrange(8)
    if choice == 0:
        content["scale"] += rng.choice([-1, 1])
    elif choice == 1:
        content["graph"] = "subsets" if content["graph"] == "intersections" else "intersections"
    elif choice == 2:
        spec["constraints"] = rng.choice([[], [random_constraint(rng, list("abcd"))]])
    elif choice == 3 and nodes:
        node = nodes.pop(rng.randrange(len(nodes)))
        if rng.random() < 0.5:
            nodes.insert(rng.randint(0, len(nodes)), node)
    else:
        change_something_in(rng, rng.choice([spec, spec, nodes, nodes, content["orders"]]))


@cache
def honest_certificate(seed, by_our_prover):
    """Return its text, so that each test changes a copy."""
    spec = random_spec(seed)
    if by_our_prover:
        return json.dumps(certificate_of(Instance(**spec), reduce=seed % 4 == 0))
    claim = true_claim(brute_force(spec)[0])
    return json.dumps(forged(random.Random(seed), spec, claim, graphs_for(spec)[-1]))


@pytest.mark.parametrize("by_our_prover", [False, True])
def test_no_change_makes_a_certificate_prove_what_is_false(by_our_prover):
    outcomes = Counter()
    for seed in range(48):
        rng, text = random.Random(seed), honest_certificate(seed, by_our_prover)
        assert checker.check(json.loads(text)).status != "feasible"
        outcomes["branches"] += '"branch"' in text
        for _ in range(20):
            content = json.loads(text)
            for _ in range(rng.randint(1, 2)):
                change(rng, content)
            if content["bound"] is not None and rng.random() < 0.3:
                content["bound"] += rng.choice([1, 0.01])
            verdict = verdict_of(content)
            outcomes[verdict is not None] += 1
            if verdict:
                assert_true(verdict, content)
    assert min(outcomes[True], outcomes[False]) > 100
    assert by_our_prover or outcomes["branches"] >= 10


def one_round(gaps, multipliers, factor=1):
    return [{"rounds": [{"factor": factor, "gaps": gaps, "multipliers": multipliers}]}]


# The edges are: 0 to a, 1 to b, 2 from a to ab, 3 from b to ab. The optimum is 2.
NESTED = {"groups": {"f": ["a"], "g": ["a", "b"]}, "cost": {"kind": "unit", "first": "charged"}}
NESTED_ORDERS = {"f": ["a"], "g": ["a", "b"]}


def test_two_paths_cannot_both_be_charged_for_an_edge():
    shared_out = certificate(NESTED, NESTED_ORDERS, 2, one_round([[0], []], [[1], []]))
    assert checker.check(shared_out) == ("optimal", 2, 2)
    with pytest.raises(checker.Invalid, match="sum to more than its length"):
        checker.check(certificate(NESTED, NESTED_ORDERS, 3, one_round([[0], [0]], [[1], [1]])))


@pytest.mark.parametrize(("values", "factor"), [([[5], [-4]], 1), ([[0], [1]], -1)])
def test_no_multiplier_is_negative(values, factor):
    with pytest.raises(checker.Malformed, match=r"negative|factor"):
        checker.check(certificate(NESTED, NESTED_ORDERS, 2, one_round([[0], [0]], values, factor)))


@pytest.mark.parametrize(
    ("nodes", "reason"),
    [
        ([], "ends too soon"),
        ([{}], "node 0 is not closed"),
        ([{"branch": 1}, {}], "ends too soon"),
        ([{"branch": 1}, {}, {}], "node 2 is not closed"),
        ([*one_round([[0], []], [[1], []]), {}], "child of no other"),
        (one_round([[0]], [[1]]), "a list for each terminal"),
    ],
)
def test_the_nodes_must_be_a_whole_tree_with_closed_leaves(nodes, reason):
    with pytest.raises(checker.Invalid, match=reason):
        checker.check(certificate(NESTED, NESTED_ORDERS, 2, nodes))


@pytest.mark.parametrize("nodes", [[{}], one_round([], [])])
@pytest.mark.parametrize(("orders", "claim"), [({}, 1), (None, None)])
def test_a_node_without_terminals_is_not_closed(nodes, orders, claim):
    with pytest.raises(checker.Invalid, match="not closed"):
        checker.check(certificate({"groups": {}}, orders, claim, nodes))


@pytest.mark.parametrize(
    "extra",
    [
        {"cost": {"kind": "merged"}},
        {"cost": {"kind": "smaller"}},
        {"cost": {"kind": "table", "steps": [], "default": 1}},
        {"constraints": [{"kind": "forbid", "group": ["b"]}]},
    ],
)
def test_the_intersection_theorem_is_used_only_where_it_holds(extra):
    with pytest.raises(checker.Invalid, match="theorem does not hold"):
        checker.check(certificate(PAIR | extra, {"f": ["a", "b"]}, 0, graph="intersections"))


def test_the_graph_of_intersections_is_as_the_manual_defines_it():
    for seed in range(30):
        rng = random.Random(seed)
        groups = {name: rng.sample("abcdefg", rng.randint(1, 6)) for name in "stuvwx"}
        instance = checker.Instance({"groups": groups})
        graph = checker.Graph(instance, "intersections")
        meets = set(instance.targets)
        for _ in groups:
            meets |= {one & other for one in meets for other in meets}
        assert graph.groups == sorted(meets | {0})
        inside = {(g, h) for g, h in permutations(graph.groups, 2) if g & h == g}
        indirect = {(g, h) for g, between in inside for h in meets if (between, h) in inside}
        edges = zip(graph.head, graph.tail, strict=True)
        found = [(graph.groups[head], graph.groups[tail]) for head, tail in edges]
        assert found == sorted((head, tail) for tail, head in inside - indirect)


@pytest.mark.parametrize(
    ("light", "heavy", "status"),
    [
        (10**12, 10**12 + 1, "feasible"),
        (10**12, 10**12 + 0.5, "optimal"),
        (1, 1.0000000009, "optimal"),
        (1, 1.0000000011, "feasible"),
    ],
)
def test_only_prices_that_are_not_integers_have_a_tolerance(light, heavy, status):
    spec = PAIR | {"cost": {"kind": "element"}, "weights": {"a": light, "b": heavy}}
    content = certificate(spec, {"f": ["a", "b"]}, light, one_round([[]], [[]]), scale=60)
    assert checker.check(content) == (status, Fraction(str(heavy)), light)


def test_a_bound_is_rounded_up_to_the_unit_of_the_prices():
    spec = PAIR | {"cost": {"kind": "element"}, "weights": {"a": 9, "b": 6}}
    for claim, verdict in [(3, ("feasible", 6, 3)), (3.1, ("optimal", 6, 6))]:
        content = certificate(spec, {"f": ["a", "b"]}, claim, one_round([[]], [[]]))
        assert checker.check(content) == verdict


@pytest.mark.parametrize("spellings", [("a", "a "), ("a b", "a\u00a0b"), ("\u00e9", "e\u0301")])
def test_two_spellings_of_an_element_do_not_count_as_two(spellings):
    groups = {"f": [spellings[0]], "g": [spellings[1]]}
    spec = {"groups": groups, "cost": {"kind": "unit", "first": "charged"}}
    assert brute_force(spec)[0] == 1
    with pytest.raises(checker.Malformed, match="stray spaces, or accents"):
        checker.check(certificate(spec, groups, 2, one_round([[], []], [[], []])))


@pytest.mark.parametrize(
    ("weights", "beta"),
    [
        ({"a": 0.9999999999999999, "b": 9e-17}, 10**18),  # the sum rounds to 1, its power to 0
        ({"a": 1e-200, "b": 0}, 2.5),
        ({"a": 5e-324, "b": 0}, 0.5),
        ({"a": 1e200, "b": 0}, 2.5),
    ],
)
def test_a_power_that_floats_would_get_wrong_is_refused(weights, beta):
    spec = PAIR | {"cost": {"kind": "merged", "beta": beta}, "weights": weights}
    with pytest.raises(checker.Malformed, match=r"beta|1e-300 to 1e300"):
        checker.check(certificate(spec, {"f": ["a", "b"]}, 0))
