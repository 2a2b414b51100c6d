import threading
import time
from collections import Counter
from dataclasses import replace
from itertools import islice
from random import Random

import numpy as np
import pytest
from ortools.sat.python import cp_model

from compare.benchmarks.constrained.layers_as_a_rule import layers
from seqorg_cp import (
    InputError,
    Instance,
    Rule,
    SolverError,
    check,
    cross_validate,
    generate,
    read,
    solve,
    verify,
    write,
)
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.heuristic.check_search import anneal
from seqorg_cp.solvers.heuristic.topology import Topologies
from seqorg_cp.solvers.incumbent import Incumbent
from tests.support import EXAMPLE, INSTANCES

PAIR = {"a2", "a3"}


def under(*rules):
    return EXAMPLE.replace(constraints=rules)


def no_pair(model):
    model.cp.add(model.formed(PAIR) == 0)


@pytest.mark.parametrize(
    ("condition", "cost"),
    [
        (lambda m: m.formed(PAIR) == 0, 4),
        (lambda m: m.step({"a1"}, "a2") == 1, 4),
        (lambda m: m.on_path("f2", PAIR, "a4") == 0, 4),
        (lambda m: m.on_path("f1", PAIR, "a4") == 1, None),
        (lambda m: m.formed({"a1", "a4"}) == 1, None),
        (lambda m: m.is_fork(PAIR) == 0, 4),
        (lambda m: m.is_fork(PAIR) + m.is_fork([]) == 2, None),
        (lambda m: m.is_fork({"a2"}) == 1, 4),
        (lambda m: m.is_fork({"a1", "a2"}) == 1, None),
        (lambda m: m.passes("f1", PAIR) + m.passes("f2", PAIR) == 1, 4),
        (lambda m: m.passes("f1", PAIR) + m.passes("f2", []) == 2, 3),
        (lambda m: m.passes("f1", {"a4"}) == 1, None),
        (lambda m: m.cost >= 4, 4),
        (lambda m: m.cost >= 5, None),  # no dangling or doubled step can pad the cost
        (lambda m: m.path_cost("f1") == 2, 3),
        (lambda m: sum(taken for _, _, taken in m.graph.edges(data="taken")) == 6, 4),
    ],
)
def test_the_models_variables_mean_what_they_say(condition, cost):
    assert solve(under(Rule("mine", lambda m: m.cp.add(condition(m))))).cost == cost


def test_a_limit_on_fractions():
    rule = Rule("few", lambda m: m.add_limit([(step, 0.1) for step in m.steps.values()], 0.3))
    assert solve(under(rule)).status == "infeasible"


def test_an_objective_of_ones_own():
    rule = Rule("dearest", lambda m: m.cp.minimize(10 - m.cost), objective=lambda o: 10 - o.cost)
    result = solve(under(rule))
    assert (result.status, result.objective, result.cost, result.bound) == ("optimal", 6, 4, None)
    assert check(under(rule))
    assert solve(under(Rule("most", lambda m: m.cp.maximize(m.cost + 1)))).objective == 5


def test_a_rule_is_named_in_a_conflict():
    result = solve(under(Rule("no a2 with a3", no_pair), {"kind": "require", "group": PAIR}))
    assert list(map(str, result.conflict)) == ["no a2 with a3", "{a2, a3} is formed"]


def test_the_verifier_applies_the_plain_check():
    with pytest.raises(SolverError, match="too loose"):
        solve(under(Rule("too loose", lambda m: None, lambda o: PAIR not in o.groups)))


def test_cross_validation_finds_an_encoding_that_is_too_tight():
    def pairs_at_most(limit):
        return lambda m: m.cp.add(sum(m.formed(g) for g in m.graph if len(g) == 2) <= limit)

    def plain(organization):
        return sum(len(group) == 2 for group in organization.groups) <= 2

    assert cross_validate(12, rules=[Rule("right", pairs_at_most(2), plain)])
    assert cross_validate(30, rules=[Rule("tight", pairs_at_most(1), plain)]).disagreed


@pytest.mark.parametrize(
    ("encode", "message"),
    [
        (lambda m: m.formed(["a9"]), r'test_rules.py, line \d+: .*"a9"'),
        (lambda m: 1 / 0, r"test_rules.py, line \d+: ZeroDivisionError"),
        (lambda m: m.formed(PAIR) == 0, "does nothing"),
        (lambda m: m.cp.minimize(0.5 * m.cost), "use integers"),
    ],
)
def test_mistakes_in_a_rule_are_reported(encode, message):
    with pytest.raises(InputError, match=message):
        solve(under(Rule("mine", encode)))


@pytest.mark.parametrize("solver", ["dp", "normalized", "brute"])
def test_no_solver_ignores_a_rule(solver):
    with pytest.raises(InputError, match="cpsat"):
        solve(under(Rule("mine", no_pair)), solver)


TWO = Instance([list("abcdefgxy"), list("abcdefgzw")])
WIDE = Instance([[*range(30), *"axy"], [*range(30), *"azw"]])
WANTED = [frozenset("axy"), frozenset("bzw")]


def if_it_sees_them(model):
    if terms := [model.formed(group) for group in model.graph if group in WANTED]:
        model.cp.maximize(sum(terms))


def test_only_all_of_h_decides_what_is_optimized():
    rule = Rule("form the wanted groups", if_it_sees_them, lambda plan: True)
    result = solve(TWO.replace(constraints=[rule]))
    assert (result.status, result.objective, result.cost) == ("optimal", 2, 16)
    unseen = solve(WIDE.replace(constraints=[rule]))
    assert (unseen.status, unseen.cost) == ("feasible", 34)
    assert "another objective" in unseen.notes[0]


def test_a_rule_without_a_check_is_confirmed_on_all_of_h_or_named():
    def encode(model):
        for group in set(model.graph) & {WANTED[0]}:
            model.cp.add(model.formed(group) == 1)
        model.cp.minimize(sum(model.formed(group) for group in model.graph if group))

    rule = Rule("with axy", encode, objective=lambda plan: len(plan.groups))
    result = solve(TWO.replace(constraints=[rule]))
    assert (result.status, result.objective, result.notes) == ("optimal", 17, ())
    assert (
        '"with axy" is unchecked' in solve(WIDE.replace(constraints=[rule]), time_limit=2).notes[0]
    )


def slowest(model):
    most = model.cp.new_int_var(0, 10**6, "")
    for name in model.instance.groups:
        model.cp.add(model.path_cost(name) <= most)
    model.cp.minimize(most)


SLOWEST = Rule(
    "slowest", slowest, objective=lambda plan: np.int64(max(map(plan.path_cost, plan.orders)))
)


@pytest.mark.parametrize("seed", range(4))
def test_among_equal_objectives_the_cheapest_is_returned(seed):
    instance = generate(5, 4, cost="random", seed=seed).replace(constraints=[SLOWEST])
    result, right = solve(instance), solve(instance, "brute")
    assert (result.status, result.objective, result.cost) == (
        "optimal",
        right.objective,
        right.cost,
    )
    assert type(result.objective) is int


def hinting(model):
    for value in (1, 0):
        model.cp.add_hint(model.formed(model.instance.targets[0]), value)
    model.cp.add(model.formed(list("abcdefg")) == 0)


def steering(model):
    steps = list(model.steps.values())
    model.cp.add_decision_strategy(steps, cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
    model.cp.add_forbidden_assignments([model.formed(list("abcdefg"))], [(1,)])


@pytest.mark.parametrize(
    "encode", [hinting, steering, lambda m: m.cp.add_assumption(~m.formed(list("abcdefg")))]
)
def test_what_cpsats_manual_teaches(encode):
    rule = Rule("apart", encode, lambda plan: frozenset("abcdefg") not in plan.groups)
    result = solve(TWO.replace(constraints=[rule]))
    assert (result.status, result.cost, result.notes) == ("optimal", 11, ())


def test_a_plain_objective_must_be_an_integer():
    with pytest.raises(InputError, match="must be an integer"):
        solve(under(Rule("half", lambda m: m.cp.minimize(m.cost), objective=lambda plan: 0.5)))


def failing(model):
    raise KeyError("a step that this part of H lacks")


def first_organization(instance):
    options = Options(Incumbent(instance), any_will_do=True)
    run_solver("greedy", options)
    return run_solver("improver", options).orders


@pytest.mark.parametrize("name", ["tpch", "davis_events", "fossil_horses", "debian_images"])
def test_the_check_alone_finds_an_organization(name):
    family = read(INSTANCES / f"{name}.json")
    orders = first_organization(family.replace(constraints=[replace(layers(2), encode=failing)]))
    assert verify(family.replace(constraints=[{"kind": "max_layers", "limit": 2}]), orders)


@pytest.mark.parametrize("kind", ["require", "budget"])
def test_the_improver_meets_built_in_constraints_on_a_large_family(kind):
    family = generate(60, 40, cost="element", seed=1)
    fields = {"group": sorted(family.targets[0])[:9]}
    if kind == "budget":
        fields = {"cost": "unit", "limit": solve(family.replace(cost="unit"), time_limit=1e-6).cost}
    assert first_organization(family.replace(constraints=[{"kind": kind} | fields]))


def test_the_check_search_comes_close():
    options = Options(
        Incumbent(read(INSTANCES / "debian_images.json").replace(constraints=[layers(3)]))
    )
    topologies = Topologies(options.incumbent.instance, Random(0))
    layouts = islice(anneal(topologies, options), 200)
    assert any(options.incumbent.cost <= 1.1 * 1713716 for _ in layouts)


@pytest.mark.parametrize("solver", ["auto", "dp", "normalized", "cpsat"])
def test_an_answer_is_never_worse_than_its_start(solver):
    instance = generate(12, 12, cost="random")
    best = solve(instance, "dp")
    for start in (best, best.organization, best.orders):
        assert solve(instance, solver, start=start, time_limit=1e-6).cost == best.cost


def test_a_bad_start_is_bad_input(seqorg):
    best = solve(EXAMPLE)
    with pytest.raises(InputError, match="the start: a rule's encoding rejects it"):
        solve(under(Rule("unchecked", no_pair)), start=best)
    write(best, "best.json")
    write(EXAMPLE, "example.json")
    words = ["solve", "example.json", "--start", "best.json"]
    assert seqorg(*words)[0] == 0
    code, _, message = seqorg(*words, "--constraint", "max_fanout=1")
    assert (code, "the start: constraint 1 does not hold" in message) == (2, True)


def test_a_users_functions_never_overlap_and_may_solve_themselves():
    inside, threads = Counter(), set()

    def watched(value):
        inside.update(now=1)
        inside["most"] = max(inside["most"], inside["now"])
        threads.add(threading.get_ident())
        time.sleep(1e-5)
        inside.subtract(now=1)
        return value

    def encode(model):
        watched(solve(EXAMPLE.replace(cost=lambda group, element: 1)))

    budget = {"kind": "budget", "cost": lambda group, a: watched(1 + len(group) % 3), "limit": 75}
    rule = Rule("any", encode, lambda plan: watched(True))
    instance = generate(12, 10, cost="random", seed=1).replace(constraints=[budget, rule])
    solve(instance, time_limit=3)
    assert (inside["most"], len(threads) > 1) == (1, True)
