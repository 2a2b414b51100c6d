"""The neighbourhood search, the closure and fixing under constraints, against brute force."""

from contextlib import suppress
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqorg_cp import Instance, Rule, TooLarge, generate, solve, sweep, verify
from seqorg_cp.crossval.comparison.stress_runs import POOR_START
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.problem.constraints import KINDS
from seqorg_cp.solvers.clock import Stopped
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.heuristic import pool as lns
from seqorg_cp.solvers.heuristic.stepwise_addition import stepwise_addition
from seqorg_cp.solvers.heuristic.topology import Topologies
from seqorg_cp.solvers.hybrid.under_limits import bound_on_intersections
from seqorg_cp.solvers.incumbent import Incumbent
from tests.support import EXAMPLE, constrained, instances, same_cost

BY_INTERSECTIONS = ("unit", "size", "element")
ON_CLOSURE = ["forbid", "require", "before", "max_fanout", "max_branch_points", "max_layers"]
WIDE = Instance([[*range(40), "a"], [*range(40), "b"], [*range(40), "c"]], first="charged")


def few_groups(size, limit, checked=True):
    def encode(model):
        model.cp.add(sum(model.formed(g) for g in model.graph if len(g) == size) <= limit)

    def plain(organization):
        return sum(len(group) == size for group in organization.groups) <= limit

    return Rule("few groups", encode, plain if checked else None)


def never_forms(group):
    return Rule("never", lambda m: m.cp.add(m.formed(group) == 0), lambda o: group not in o.groups)


@st.composite
def aimed(draw, kinds):
    """Constraints on the intersections of larger targets, where their closure does its work."""
    target = st.frozensets(st.sampled_from("abcdef"), min_size=3, max_size=5)
    instance = draw(instances(st.lists(target, min_size=2, max_size=4), kinds=BY_INTERSECTIONS))
    targets = st.sampled_from(instance.targets)
    constraints = []
    for kind in draw(st.lists(st.sampled_from(kinds), min_size=1, max_size=3)):
        group = sorted(draw(targets) & draw(targets)) or sorted(draw(targets))
        first, then = draw(st.permutations(sorted(draw(targets))))[:2]
        fields = {"forbid": {"group": group}, "before": {"first": first, "then": then}}
        fields["require"] = {"group": [first, then]}
        constraints.append(
            {"kind": kind}
            | fields.get(kind, {"limit": draw(st.integers(0, 1)) + (kind == "max_layers")})
        )
    return instance.replace(constraints=constraints)


@pytest.mark.parametrize("kinds", [ON_CLOSURE, *([kind] for kind in ON_CLOSURE)], ids="+".join)
@given(data=st.data())
def test_the_chains_on_intersections_are_a_relaxation(kinds, data):
    instance = data.draw(aimed(kinds))
    incumbent, exact = Incumbent(instance), solve(instance, "cpsat", reduce=False)
    result = bound_on_intersections(Options(incumbent))
    assert not result.proven or same_cost(result.cost, exact.cost)
    assert exact.cost is None or incumbent.bound <= exact.cost * (1 + 1e-9)
    assert same_cost(solve(instance, "cpsat").cost, exact.cost)


BINDING = [
    {"kind": "forbid", "group": ["a", "b", "c"]},
    {"kind": "require", "group": ["a", "d"]},
    {"kind": "before", "first": "d", "then": "c"},
    {"kind": "max_fanout", "limit": 1},
    {"kind": "max_branch_points", "limit": 1},
    {"kind": "max_layers", "limit": 2},
    {"kind": "max_path_cost", "cost": "element", "limit": 10},  # only if d is the free first step
    {"kind": "budget", "cost": "element", "limit": 10},
]


@pytest.mark.parametrize("constraint", BINDING, ids=lambda constraint: constraint["kind"])
def test_the_chains_on_intersections_alone_prove_what_a_constraint_costs(constraint):
    targets = [list("abcd"), list("abce"), list("abf")]  # best forked at ab and at abc
    free = Instance(targets, "unit", weights=dict.fromkeys("abcef", 1) | {"d": 20})
    instance = free.replace(constraints=[constraint])
    optimum = solve(instance, "brute").cost
    assert optimum > solve(free, "brute").cost
    result = bound_on_intersections(Options(Incumbent(instance)))
    assert (result.status, result.cost, result.bound) == ("optimal", optimum, optimum)


@given(constrained(list(KINDS)))
def test_fixing_from_any_organization_keeps_the_optimum(instance):
    result = run_solver("cpsat", Options(Incumbent(instance), params=POOR_START))
    assert result.proven
    assert same_cost(result.cost, solve(instance, "brute").cost)


@pytest.mark.parametrize("seed", range(3))
def test_any_moves_lay_out_as_an_organization(seed):
    family = generate(8, 8, shape="dense", seed=seed)
    required = [{"kind": "require", "group": sorted(each)[1:4]} for each in family.targets[:3]]
    instance = family.replace(constraints=required)
    topologies, old = Topologies(instance, Random(0)), [()] * len(instance.targets)
    for _ in range(100):
        topology = topologies.of(old)
        for _ in range(8):
            topology = topologies.moved(topology)
        orders = topologies.laid_out(topology, old)
        assert {name: frozenset(order) for name, order in orders.items()} == family.groups
        old = [*map({frozenset(each): each for each in orders.values()}.get, family.targets)]
        prefixes = {order[:size] for order in old for size in range(len(order) + 1)}
        assert len(prefixes) == len(set(map(frozenset, prefixes)))  # no group is formed twice
        verify(family, orders)


@settings(max_examples=12)
@given(constrained(list(KINDS)))
def test_the_pool_finds_an_organization_where_one_exists_and_proves_nothing(instance):
    options, optimum = Options(Incumbent(instance)), solve(instance, "brute").cost
    with suppress(Stopped):
        lns.improve(options)
    result = options.incumbent.result()
    assert (result.cost is None) == (optimum is None)
    assert not result.proven or result.cost == 0


@pytest.mark.parametrize(
    ("constraint", "extra"),
    [
        ({"kind": "forbid", "group": range(40)}, 2),  # all three add the last shared element
        ({"kind": "before", "first": "a", "then": 7}, 1),
        ({"kind": "require", "group": ["a", 0]}, 39),
        ({"kind": "max_fanout", "limit": 1}, 2 * 39),
    ],
)
def test_large_targets_are_proven(constraint, extra):
    result = solve(WIDE.replace(constraints=[constraint]))
    assert (result.status, result.cost) == ("optimal", 43 + extra)


def test_a_rule_on_large_targets_gets_an_organization_and_the_bound_without_it():
    rule = never_forms(frozenset(map(str, range(40))))
    result = solve(WIDE.replace(constraints=[rule]), time_limit=3)
    assert (result.status, result.cost, result.bound) == ("feasible", 45, 43)


def test_a_pool_never_says_infeasible():
    assert solve(WIDE.replace(constraints=[few_groups(41, 2)]), time_limit=1).status == "unknown"


def test_a_rule_without_a_check_stays_on_all_of_h():
    with pytest.raises(TooLarge, match="a check would lift"):
        solve(WIDE.replace(constraints=[few_groups(5, 1, checked=False)]), time_limit=5)


def test_a_rule_that_raises_on_a_part_is_solved_on_all_of_h():
    def encode(model):
        for size in range(9):
            model.graph[frozenset(map(str, range(size)))]
        model.cp.add(sum(model.steps[frozenset(), str(k)] for k in range(10)) >= 2)

    rule = Rule("two starts", encode, lambda o: len({each[0] for each in o.orders.values()}) > 1)
    result = solve(Instance([range(9), range(1, 10)], constraints=[rule]))
    assert (result.status, result.cost) == ("optimal", 16)


def test_an_objective_of_ones_own_works_on_the_pool():
    def fewest(model):
        model.cp.minimize(sum(model.formed(group) for group in model.graph if group))

    rule = Rule("fewest groups", fewest, objective=lambda plan: len(plan.groups))
    result = solve(WIDE.replace(constraints=[rule]), time_limit=2)
    assert (result.status, result.objective, result.bound) == ("feasible", 43, None)


def test_an_encoding_that_allows_too_much_is_reported():
    rule = Rule("too loose", lambda model: None, lambda plan: plan.cost > 43)
    result = solve(WIDE.replace(constraints=[rule]), time_limit=2)
    assert any("its check rejects" in note and "too loose" in note for note in result.notes)


def test_a_rule_is_swept():
    curve = sweep(EXAMPLE, lambda limit: few_groups(2, limit), range(3))
    assert [each.cost for each in curve.points.values()] == [None, 3, 3]


@settings(max_examples=50)
@given(
    st.lists(
        st.sampled_from([0, 1, 3, 0.1, 0.2, 1e-30, 10**10 + 1, 2.5e40]), min_size=4, max_size=4
    ),
    st.data(),
)
def test_a_limit_means_the_same_to_the_encoding_and_the_check(weights, data):
    targets, parts = (
        [["a", "b", "c"], ["b", "c", "d"]],
        data.draw(st.lists(st.sampled_from(weights))),
    )
    limit = max(0, sum(parts[:4]) - data.draw(st.sampled_from([0, 0, 1, 1e-12])))
    second = data.draw(st.sampled_from(["element", "smaller", "merged"]))
    cost = data.draw(st.sampled_from([{"kind": "random", "high": 5}, second]))
    limits = [{"kind": "budget", "cost": second}, {"kind": "max_path_cost"}]
    instance = Instance(
        targets,
        cost,
        weights=dict(zip("abcd", weights, strict=True)),
        constraints=[data.draw(st.sampled_from(limits)) | {"limit": limit}],
    )
    assert same_cost(solve(instance, "cpsat").cost, solve(instance, "brute").cost)


def test_an_integer_limit_is_exact_beside_a_fraction():
    cost = {"kind": "table", "steps": [{"from": ["b"], "add": "a", "cost": 1}], "default": 2}
    budget = {"kind": "budget", "cost": "element", "limit": 10**10}
    weights = {"a": 10**10 + 1, "b": 0.5}
    assert solve(Instance([["a", "b"]], cost, weights=weights, constraints=[budget])).cost == 2


@pytest.mark.parametrize("kind", ["max_fanout", "max_branch_points"])
def test_stepwise_addition_keeps_the_limits_on_forks(kind):
    stars = [[f"core{k}" for k in range(9)] + [f"own{n}"] for n in range(30)]
    before = {"kind": "before", "first": "own3", "then": "core4"}
    instance = Instance(stars, constraints=[{"kind": kind, "limit": 2}, before])
    orders = stepwise_addition(instance, list(map(tuple, stars)))
    assert verify(instance, instance.name_orders(orders)).cost < 30 * 9


@pytest.mark.parametrize("plain", [None, lambda plan: 2**10 - 1 - len(plan.groups)])
def test_an_objective_that_differs_on_a_part_is_proven_on_all_of_h(plain):
    def unformed(model):
        model.cp.minimize(sum(1 - model.formed(group) for group in model.graph))

    rule = Rule("fewest unformed", unformed, lambda plan: True, plain)
    result = solve(Instance([range(10)], constraints=[rule]))
    assert (result.status, result.objective) == ("optimal", 2**10 - 11)
