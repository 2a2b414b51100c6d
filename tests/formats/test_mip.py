"""HiGHS reads and solves the MPS and LP files. It is scipy's copy, which loads beside OR-Tools."""

import json
import math
import os
import random
import re
import tracemalloc
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from ortools.sat.python.cp_model import CpModel, Domain
from scipy.optimize._highspy._core import HighsModelStatus, HighsStatus, _Highs

from seqorg_cp import (
    InputError,
    Instance,
    Limit,
    Rule,
    TooLarge,
    generate,
    read,
    solve,
    verify,
    write,
)
from seqorg_cp.formats.mip import model
from seqorg_cp.formats.mip.digits import BASE, in_short_digits
from seqorg_cp.formats.mip.program import Row, Variable
from seqorg_cp.formats.mip.rows import rows_of
from tests.support import EXAMPLE, INSTANCES, constrained, instances

FILES = ["model.mps", "model.lp"]
COSTS = ["unit", "size", "element", "merged", "smaller", "random", "table"]
KINDS = [
    *("forbid", "require", "before", "connected", "max_fanout"),
    *("max_branch_points", "max_layers", "max_path_cost", "budget", "max_additions"),
]


def opened_by_highs(content, path):
    write(content, path)
    highs = _Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.0)
    assert highs.readModel(path) == HighsStatus.kOk
    return highs


def orders_in(path, true_names, instance):
    """Read the tree as the file's comments say."""
    legend = re.findall(r'^. element (\d+): (".*")$', Path(path).read_text(), re.MULTILINE)
    elements = {number: json.loads(quoted) for number, quoted in legend}
    steps = [re.findall(r"\d+", name) for name in true_names if name.startswith("add_")]
    orders = {frozenset(): []}
    for step in sorted(steps, key=len):
        added, *group = (elements[number] for number in step)
        orders[frozenset([*group, added])] = [*orders[frozenset(group)], added]
    return {name: orders[target] for name, target in instance.groups.items()}


def optimum(instance, path):
    """Return the verified cost of HiGHS's tree, or None if HiGHS finds the file infeasible."""
    highs = opened_by_highs(instance, path)
    highs.run()
    if highs.getModelStatus() == HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == HighsModelStatus.kOptimal
    values = zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    true_names = [name for name, value in values if value > 0.5]
    cost = verify(instance, orders_in(path, true_names, instance)).cost
    assert highs.getObjectiveValue() == pytest.approx(cost, rel=1e-9, abs=0 if cost else 1e-9)
    return cost


def assert_as_brute_force(instance):
    expected = solve(instance, solver="brute").cost
    if isinstance(expected, float):
        expected = pytest.approx(expected, rel=1e-9, abs=0)
    for path in FILES:
        assert optimum(instance, path) == expected


def assert_as_brute_force_unless_refused(instance):
    try:
        assert_as_brute_force(instance)
    except InputError as refusal:
        if "a MIP solver" not in str(refusal):
            raise
        reject()


@pytest.mark.parametrize("kind", COSTS)
@settings(max_examples=5)
@given(st.data())
def test_each_cost(kind, data):
    assert_as_brute_force_unless_refused(data.draw(instances(kinds=[kind])))


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=5)
@given(st.data())
def test_each_constraint(kind, data):
    assert_as_brute_force_unless_refused(data.draw(constrained([kind])))


@pytest.mark.parametrize("kinds", ["all", "own", "max_layers", "max_branch_points", "max_fanout"])
def test_constraints_that_a_campaign_draws_to_bind(kinds):
    for seed in range(4):
        assert_as_brute_force(generate(5, 4, cost="merged", seed=seed, constraints=kinds))


@pytest.mark.parametrize("per_order", [False, True])
@pytest.mark.parametrize(
    "amounts",
    [
        {"per_step": lambda group, element: 0.1 * len(group) * (element < "c")},
        {"per_step": lambda group, element: 10**17 + len(group) * ord(element)},
        {"per_group": lambda formed: formed.steps_out**2 + formed.targets_through / 3},
        {"per_group": lambda formed: math.inf if formed.steps_out > 2 else formed.targets_through},
    ],
)
def test_a_limit_is_tightened_until_nothing_keeps_it(amounts, per_order):
    family = Instance([[*"abc"], [*"abd"], [*"bcd"], [*"ac"]], {"kind": "random", "seed": 3})
    at_most = 10**30
    while True:
        limit = Limit("mine", at_most, per_order=per_order, **amounts)
        instance = family.replace(constraints=[limit])
        assert_as_brute_force(instance)
        best = solve(instance, solver="brute")
        if best.orders is None:
            break
        at_most = limit.used_by(best.organization) * (1 - 1e-8)
    assert at_most < 10**30


@pytest.mark.parametrize("path", FILES)
@pytest.mark.parametrize(
    ("weights", "limit", "cost"),
    [
        ([0.1, 0.2], 0.3, 1),
        ([0.1, 0.2], 0.3 * (1 - 1e-9), 1),
        ([0.1, 0.2], 0.3 * (1 - 3e-9), None),
        ([10**12, 10**12 + 1], 2 * 10**12 + 1, 1),
        ([10**12, 10**12 + 1], 2 * 10**12, None),
    ],
)
def test_a_limit_has_our_tolerance_and_not_the_solvers(path, weights, limit, cost):
    budget = {"kind": "budget", "cost": {"kind": "element", "first": "charged"}, "limit": limit}
    weights = dict(zip("ab", weights, strict=True))
    assert optimum(Instance([["a", "b"]], weights=weights, constraints=[budget]), path) == cost


def test_a_limit_one_below_millions_of_rows():
    """The best plan costs 88,453,680, and misses the limit by 1. The DP and SCIP give this one."""
    faster = {"kind": "max_path_cost", "limit": 32_215_019}
    tpch = read(INSTANCES / "tpch.json").replace(constraints=[faster])
    assert optimum(tpch, "model.mps") == 90_113_705


@pytest.mark.parametrize("path", FILES)
def test_prices_keep_every_digit(path):
    weights = {"a": 1 / 3, "b": 123456789, "c": 1.2345678901234567}
    instance = Instance([["a"], ["b"], ["c"]], "element", first="charged", weights=weights)
    assert list(opened_by_highs(instance, path).getLp().col_cost_) == list(weights.values())


@pytest.mark.parametrize("path", FILES)
def test_any_names_are_legal(path):
    awkward = ["e1", "End", "a b", "x\\ <= 3", "*'\"$", "größe"]
    limit = Limit("two\nEnd\n" + "long " * 400, 9, per_step=lambda group, element: 1)
    instance = Instance([awkward[:4], awkward[2:]], name="ENDATA\nRHS", constraints=[limit])
    assert optimum(instance, path) == 5
    assert max(map(len, Path(path).read_text(encoding="ascii").splitlines())) < 255


@pytest.mark.parametrize("path", FILES)
def test_nothing_to_build_and_no_way_to_build(path):
    assert optimum(Instance([]), path) == 0
    assert optimum(Instance([[]]), path) == 0
    for constraint in (
        {"kind": "forbid", "group": ["a1", "a2", "a3"]},
        {"kind": "require", "group": ["a1", "a4"]},
    ):
        assert optimum(EXAMPLE.replace(constraints=[constraint]), path) is None


def test_a_result_gives_the_file_of_its_instance():
    write(EXAMPLE, "instance.lp")
    write(solve(EXAMPLE, solver="brute"), "result.LP")
    assert Path("result.LP").read_text() == Path("instance.lp").read_text()


@pytest.mark.parametrize(
    ("instance", "error", "message"),
    [
        (EXAMPLE.replace(constraints=[Rule("mine", lambda model: None)]), InputError, '"mine"'),
        (Instance([[*"abc"]], {"kind": "size", "prices": [0, 2**52, 2**52]}), TooLarge, "2.53"),
        (Instance([range(16)]), TooLarge, "too large for an MPS"),
        (Instance([range(100)]), TooLarge, "too large for an MPS"),
    ],
)
def test_a_refusal_writes_nothing(instance, error, message):
    with pytest.raises(error, match=message):
        write(instance, "model.mps")
    assert not os.listdir()


def priced(price):
    """Return EXAMPLE, where a step costs price(k) for some k from 0 to 6."""

    def cost(group, element):
        return price((len(group) + int(element[1]) ** 2) % 7)

    return EXAMPLE.replace(cost=cost, first="charged")


@pytest.mark.parametrize("path", [*FILES, "h.sap.stp"])
@pytest.mark.parametrize(
    "price",
    [
        pytest.param(lambda k: 10**9 + k, id="near ties of integers"),
        pytest.param(lambda k: 10**11 + k, id="nearer ties of integers"),
        pytest.param(lambda k: 10**12 if k == 3 else k, id="one dear step"),
        pytest.param(lambda k: 1e12 if k == 3 else k / 7, id="one dear step among floats"),
        pytest.param(lambda k: 10**17 + k, id="past 2^53"),
        pytest.param(lambda k: 1e-9, id="tiny"),
        pytest.param(lambda k: 1 if k == 3 else 1e-7 * k, id="tiny beside 1"),
        pytest.param(lambda k: 1 + 1e-8 * k, id="near ties of floats"),
        pytest.param(lambda k: k + 1e-8 * k**2, id="near ties of sums only"),
    ],
)
def test_prices_that_solvers_confuse_are_refused_with_advice_that_works(price, path):
    with pytest.raises(InputError, match="a MIP solver") as refusal:
        write(priced(price), path)
    assert not os.listdir()
    factor = float(re.search(r"Multiply the prices by (\S+), and round", str(refusal.value))[1])
    write(priced(lambda k: round(price(k) * factor)), path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "price",
    [
        lambda k: 10**8 + k,
        lambda k: 10**12 * k,
        lambda k: 1e-5 * k,
        lambda k: 0.1 * k if k % 2 else k / 10,
        lambda k: math.sqrt(k),
        lambda k: 10**9 + k / 3,
    ],
)
def test_prices_that_solvers_tell_apart_are_written(price):
    assert_as_brute_force(priced(price))


def test_a_total_of_too_many_digits_is_refused():
    weights = {str(number): 4 * 10**8 + number for number in range(30)}
    singles = Instance([[name] for name in weights], "element", first="charged", weights=weights)
    with pytest.raises(TooLarge, match="difference of 1 "):
        write(singles, "model.mps")


def test_scip_jack_gets_no_price_that_it_takes_for_a_bar():
    dear = priced(lambda k: 10**10)
    with pytest.raises(TooLarge, match="for a bar"):
        write(dear, "h.sap.stp")
    write(dear, "h.stp")


@pytest.mark.parametrize("character", '\n\r\v\f\0\x1b\x1c\x85\u2028\u2029"')
def test_a_name_stays_on_its_line_of_an_stp_file(character):
    write(EXAMPLE.replace(name=f"größe{character}END" + "x" * 5000), "h.stp")
    lines = Path("h.stp").read_text("utf-8").splitlines()
    assert re.fullmatch(r'''Name "größe[ ']ENDx{1,200}"''', lines[3])


@pytest.mark.parametrize("constraints", [[], [{"kind": "before", "first": "0", "then": "1"}]])
def test_a_large_file_is_refused_before_anything_is_built(constraints):
    instance = Instance([range(20), range(1, 21)], constraints=constraints)
    tracemalloc.start()
    try:
        with pytest.raises(TooLarge, match="too large for an MPS"):
            write(instance, "model.mps")
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


def test_only_allowed_steps_count_towards_the_size(monkeypatch):
    """A chain of 4 has 4 first steps, and 2 steps into each of its 6 longer intervals."""
    links = [["a", "b"], ["b", "c"], ["c", "d"]]
    chain = Instance([[*"abcd"]], constraints=[{"kind": "connected", "links": links}])
    monkeypatch.setattr(model, "MAX_FLOWS", 16)
    assert optimum(chain, "model.mps") == 3
    monkeypatch.setattr(model, "MAX_FLOWS", 15)
    with pytest.raises(TooLarge, match="15 allowed steps"):
        write(chain, "model.mps")


def test_more_elements_than_a_word_has_bits():
    pairs_of_triples = [range(first, first + 3) for first in range(0, 100) if first % 4 < 2]
    assert optimum(Instance(pairs_of_triples), "model.mps") == 25 * 3


@pytest.mark.parametrize("instance", [Instance([range(16)]), priced(lambda k: 10**10 + k)])
def test_a_limit_is_advised_only_where_it_would_be_written(instance):
    with pytest.raises(TooLarge):
        write(instance.replace(constraints=[Rule("mine", lambda model: None)]), "model.mps")


def test_a_constraint_without_a_translation_is_refused():
    cp = CpModel()
    x, y, z = (cp.new_bool_var(name) for name in "xyz")
    cp.add_bool_xor(x, y)
    cp.add(x + y <= 1).only_enforce_if(z)
    cp.add_exactly_one(x, y).only_enforce_if(z)
    cp.add_linear_expression_in_domain(x + y, Domain.from_values([0, 2]))
    for constraint in cp.proto.constraints:
        with pytest.raises(InputError, match="no linear form"):
            list(rows_of(constraint))


def holds(row, values):
    total = sum(coefficient * values[place] for place, coefficient in row.terms.items())
    return {"<=": total <= row.bound, "=": total == row.bound, ">=": total >= row.bound}[row.sense]


@pytest.mark.parametrize("sense", ["<=", "=", ">="])
def test_short_digits_keep_the_solutions(sense):
    draw = random.Random(sense)
    for _ in range(20):
        terms = {place: draw.randint(-(10**8), 10**8) for place in range(2)}
        row = Row("long", terms, sense, sum(terms.values()) + draw.randint(-1, 1))
        variables = [Variable("x", 0, 1), Variable("y", -1, 2)]
        rows = list(in_short_digits(row, variables))
        assert all(abs(factor) <= BASE for each in rows for factor in each.terms.values())
        points = list(product(*(range(each.least, each.most + 1) for each in variables)))
        kept = {point[:2] for point in points if all(holds(each, point) for each in rows)}
        assert kept == {point for point in product([0, 1], [-1, 0, 1, 2]) if holds(row, point)}
