"""A user's Limit, against the definition, the built-in kinds and brute force."""

import math
import pickle
import random
import shlex
from collections import Counter
from itertools import count
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from compare.benchmarks.constrained.own_limits import as_limit
from seqorg_cp import (
    InputError,
    Instance,
    Limit,
    Rule,
    TooLarge,
    check,
    cross_validate,
    generate,
    read,
    solve,
    sweep,
    verify,
    write,
)
from seqorg_cp.crossval.comparison.stress_runs import AS_IF_LARGE, POOR_START
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.solvers import brute
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.incumbent import Incumbent
from tests.support import EXAMPLE, EXAMPLE_FILE, INSTANCES, constrained, same_cost

SOLVERS = ["auto", "dp", "cpsat", "brute"]
NO_FORK = Limit("no fork", 0, per_group=lambda g: g.steps_out >= 2)
ON_STEPS = ["forbid", "before", "connected", "max_path_cost", "budget"]
ON_GROUPS = ["max_fanout", "max_branch_points", "max_layers"]


def under(*constraints):
    return EXAMPLE.replace(constraints=constraints)


def test_the_functions_see_what_the_definition_says():
    steps, groups = Counter(), Counter()
    spy = Limit(
        "spy", 0, lambda *step: steps.update([step]) or 0, lambda g: groups.update([g]) or 0
    )
    orders = {"f": "ab", "again": "ab", "g": "abc", "h": "abd", "i": "e", "none": ""}
    orders = {name: list(order) for name, order in orders.items()}
    verify(Instance(orders, constraints=[spy]), orders)
    expected = [("a", 0, 1, 3), ("ab", 1, 2, 3), ("abc", 1, 0, 1), ("abd", 1, 0, 1), ("e", 1, 0, 1)]
    assert groups == Counter((frozenset(group), *facts) for group, *facts in expected)
    assert steps == Counter((frozenset(each[:-1]), each[-1]) for each, *_ in expected)


@pytest.mark.parametrize(("per_order", "used"), [(False, 4 + 40), (True, 3 + 30)])
def test_a_result_shows_what_it_uses(per_order, used):
    result = solve(under(Limit("all", 99, lambda g, a: 1, lambda g: 10, per_order)))
    assert (
        result.limits
        == result.to_dict()["limits"]
        == [{"label": "all", "at_most": 99, "used": used}]
    )


@pytest.mark.parametrize("kind", [*ON_STEPS, *ON_GROUPS])
@settings(max_examples=6)
@given(data=st.data())
def test_a_built_in_kind_written_as_a_limit(kind, data):
    built_in = data.draw(constrained([kind]))
    own = built_in.replace(constraints=[as_limit(each, built_in) for each in built_in.constraints])
    optimum = solve(built_in, "brute").cost
    for solver in SOLVERS[1:]:
        result = solve(own, solver)
        assert result.proven
        assert same_cost(result.cost, optimum)


@pytest.mark.parametrize(
    "kinds", ["own", ["own", "own", "require", "max_layers", "before"]], ids=len
)
def test_random_limits_against_brute(kinds):
    for index in range(12):
        instance = generate(5, 4, constraints=kinds, index=index)
        if brute.choices(instance) > 20_000:
            instance = generate(4, 3, constraints=kinds, index=index)
        optimum = solve(instance, "brute").cost
        results = [
            solve(instance, "dp"),
            solve(instance, "cpsat"),
            solve(instance, "cpsat", reduce=False),
        ]
        results += [
            run_solver("cpsat", Options(Incumbent(instance), params=p))
            for p in (POOR_START, AS_IF_LARGE)
        ]
        assert all(each.proven and same_cost(each.cost, optimum) for each in results), index


@pytest.mark.parametrize("solver", SOLVERS)
def test_twin_elements_are_not_alike_under_a_limit(solver):
    salt_last = Limit("salt last", 0, per_step=lambda group, a: a == "salt" and len(group) < 3)
    soups = Instance([["oil", "salt", "leek", x] for x in ("pea", "ham")], constraints=[salt_last])
    assert solve(soups, solver).cost == 1 + 2 * 2


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_limit_may_favour_a_fork_that_is_no_intersection(solver):
    only_at_bc = Limit("bc", 0, per_group=lambda g: g.steps_out >= 2 and g.group != set("bc"))
    result = solve(Instance(map(list, ["abcdx", "abcdy"]), constraints=[only_at_bc]), solver)
    assert (result.status, result.cost) == ("optimal", 1 + 2 * 3)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_amount_may_fall_as_the_steps_out_grow(solver):
    wide_or_none = Limit("three", 0, per_group=lambda g: len(g.group) == 2 and g.steps_out < 3)
    cheap = lambda group, a: 5 if group | {a} == set("xy") else 1  # noqa: E731
    instance = Instance(map(list, ["xya", "xyb", "xyc"]), cheap, constraints=[wide_or_none])
    assert solve(instance, solver).cost == 5 + 3


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("amount", "at_most", "cost"),
    [
        (0.1, 0.3, 3),
        (np.float32(0.5), 1.4, None),
        (np.True_, 3, 3),
        (np.int8(1), 2, None),
        (10**18 + 1, 3 * 10**18 + 3, 3),
        (10**18 + 1, 3 * 10**18 + 2, None),
        (math.inf, 10**9, None),
    ],
)
def test_amounts_of_every_kind(solver, amount, at_most, cost):
    limit = Limit("sum", at_most, per_group=lambda g: amount if len(g.group) > 1 else 0)
    result = solve(under(limit), solver)
    assert (result.proven, result.cost) == (True, cost)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("answer", [-1, math.nan, None, "1", -math.inf, ZeroDivisionError])
def test_a_bad_function_is_named_with_its_arguments(solver, answer):
    def bad(*_):
        return 1 / 0 if answer is ZeroDivisionError else answer

    with pytest.raises(InputError, match=r'limit "mine", for adding "a\d" to \{.*\}: '):
        solve(under(Limit("mine", 1, per_step=bad)), solver)
    with pytest.raises(InputError, match=r'limit "mine", for the group \{a.*steps_out=\d'):
        solve(under(Limit("mine", 1, per_group=bad)), solver)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1,), "needs a function"),
        ((1, 3), "must be a function"),
        ((-1, len), "not negative"),
        ((1, None, len, "no"), "True or False"),
    ],
)
def test_a_bad_limit(arguments, message):
    with pytest.raises(InputError, match=f'"mine".*{message}'):
        Limit("mine", *arguments)


def test_two_answers_are_no_disagreement():
    rng, calls = random.Random(0), count()
    for fickle in (lambda g: rng.random() < 0.5, lambda g: next(calls) > 30):
        with pytest.raises(InputError, match="two answers"):
            check(under(Limit("fickle", 1, per_group=fickle)))


def test_a_function_may_change_between_two_solves():
    forks = {"allowed": False}
    instance = under(Limit("mine", 0, per_group=lambda g: g.steps_out > 1 + forks["allowed"]))
    assert solve(instance, "dp").cost == 4
    forks["allowed"] = True
    assert solve(instance, "dp").cost == 3


def test_conflicts_lists_sweeps_and_rules():
    shared = Limit("three steps", 3, per_step=lambda group, a: bool(group))
    result = solve(under(NO_FORK, {"kind": "max_fanout", "limit": 5}, shared))
    assert [each["label"] for each in result.to_dict()["conflict"]] == ["no fork", "three steps"]
    assert [each.cost for each in solve(under(shared), best=3).alternatives] == [3]
    curve = sweep(EXAMPLE, lambda k: Limit("steps", k, per_step=shared.per_step), [2, 3])
    assert [each.cost for each in curve.points.values()] == [None, 3]
    rule = Rule("with a1 a2", lambda m: m.cp.add(m.formed(["a1", "a2"]) == 1))
    assert solve(under(NO_FORK, rule)).cost == 4
    assert solve(under(shared, rule)).status == "infeasible"


def test_what_cannot_take_a_limit_says_so():
    with pytest.raises(InputError, match='cannot hold the limit "no fork"'):
        write(under(NO_FORK), "instance.json")
    with pytest.raises(InputError, match="no fork"):
        solve(under(NO_FORK), "normalized")
    with pytest.raises(InputError, match="no rules or limits"):
        check(under(NO_FORK), candidate_command="echo 4")
    drawn = generate(constraints="own", index=3)
    assert pickle.loads(pickle.dumps(drawn)) == drawn


def test_a_model_file_in_a_campaign_that_resumes(seqorg):
    text = "from seqorg_cp import Limit\nforks = Limit('forks', 0, None, lambda g: g.steps_out > 1)"
    Path("mine.py").write_text(text)
    assert "forks: uses 0 of 0" in seqorg("solve", EXAMPLE_FILE, "--model", "mine.py")[1]
    words = [
        "crossval",
        "--model",
        "mine.py",
        "--count",
        7,
        "--elements",
        4,
        "--out",
        "run",
        "--json",
    ]
    code, summary, _ = seqorg(*words)
    assert (code, summary["constraints"]["forks"]["changed"] > 0) == (0, True)
    assert seqorg(*words)[1]["old"] == 7
    Path("mine.py").write_text(text.replace("0", "1"))
    assert seqorg(*words)[0] == 2


def test_a_failure_under_a_drawn_limit_is_shrunk_and_replayed(seqorg, monkeypatch):
    monkeypatch.setattr("seqorg_cp.solvers.dp.constrained.charges._units", lambda *_: 2**61)
    failure = cross_validate(9, constraints="own", max_failures=1).failures[0]
    assert len(failure["shrunk"]["groups"]) == 1
    assert seqorg(*(replay := shlex.split(failure["replay"])[1:]))[0] == 1
    monkeypatch.undo()
    assert replay[-2] == "--model"


def test_large_targets_get_an_organization_and_a_bound_from_few_calls():
    calls = count()
    layers = Limit(
        "layers", 3, None, lambda g: next(calls) * 0 + (g.is_target or g.steps_out > 1), True
    )
    images = read(INSTANCES / "debian_images.json").replace(constraints=[layers])
    for solver in ("dp", "cpsat"):
        with pytest.raises(TooLarge, match=r"a limit of your own|subsets"):
            solve(images, solver)
    assert next(calls) < 10**5
    result = solve(images, time_limit=6)
    assert (result.status, result.bound) == ("feasible", 1522660)
    assert result.cost <= 1.05 * 1713716
