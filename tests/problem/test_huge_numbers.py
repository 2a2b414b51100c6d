"""A number too large for a float, or for Python to print, is an InputError wherever it stands."""

from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest

from seqorg_cp import (
    InputError,
    Instance,
    Limit,
    Rule,
    check,
    cross_validate,
    find_worst,
    generate,
    solve,
    sweep,
    verify,
)
from tests.support import EXAMPLE

HUGE = {
    "10^5000": 10**5000,
    "-10^5000": -(10**5000),
    "10^400": 10**400,
    "fraction": Fraction(10**5000, 3),
    "decimal": Decimal("1e5000"),
    "signalling NaN": Decimal("sNaN"),
    "in a list": [10**5000],
}


def costing(**spec):
    return EXAMPLE.replace(cost=spec)


def under(constraint):
    return EXAMPLE.replace(constraints=[constraint])


def failing_with(value):
    def function(*_):
        raise KeyError(value)

    return function


PLACES = {
    "price": lambda x: costing(kind="size", prices=[0, 1, x]),
    "default": lambda x: costing(kind="table", steps=[], default=x),
    "step": lambda x: costing(kind="table", steps=[{"from": [], "add": "a2", "cost": x}]),
    "beta": lambda x: costing(kind="merged", beta=x),
    "high": lambda x: costing(kind="random", high=x),
    "cost's seed": lambda x: costing(kind="random", seed=x),
    "cost's kind": lambda x: costing(kind=x),
    "first": lambda x: costing(first=x),
    "weight": lambda x: Instance([["a"]], "element", weights={"a": x}),
    "name": lambda x: EXAMPLE.replace(name=x),
    "limit": lambda x: under({"kind": "max_path_cost", "limit": x}),
    "count limit": lambda x: under({"kind": "max_fanout", "limit": x}),
    "constraint's kind": lambda x: under({"kind": x}),
    "at_most": lambda x: Limit("mine", x, per_step=lambda *_: 1),
    "amount": lambda x: solve(under(Limit("mine", 1, per_step=lambda *_: x)), "brute"),
    "function": lambda x: solve(EXAMPLE.replace(cost=lambda *_: x), "brute"),
    "its error": lambda x: solve(EXAMPLE.replace(cost=failing_with(x)), "brute"),
    "objective": lambda x: solve(under(Rule("r", lambda m: None, objective=lambda o: x)), "brute"),
    "time limit": lambda x: solve(EXAMPLE, time_limit=x),
    "seed": lambda x: solve(EXAMPLE, seed=x),
    "best": lambda x: solve(EXAMPLE, best=x),
    "swept limit": lambda x: sweep(EXAMPLE, "max_fanout", [x]),
    "swept kind": lambda x: sweep(EXAMPLE, x),
    "measure": lambda x: find_worst(lambda instance: x),
    "count": lambda x: find_worst(len, x),
    "elements": lambda x: find_worst(len, elements=x),
    "drawn targets": lambda x: generate(3, x),
    "index": lambda x: generate(index=x),
    "drawn cost": lambda x: generate(cost=x),
    "drawn constraints": lambda x: generate(constraints=[x]),
    "drawn shape": lambda x: generate(shape=x),
    "campaign": lambda x: cross_validate(x),
}


@pytest.mark.parametrize("value", HUGE)
@pytest.mark.parametrize("place", PLACES)
def test_it_is_refused_in_few_words(place, value):
    with pytest.raises(InputError) as raised:
        PLACES[place](HUGE[value])
    assert len(str(raised.value)) < 1000


@pytest.mark.parametrize("name", [10**5000, Fraction(1, 10**5000)], ids=["huge", "tiny"])
def test_it_is_no_name(name):
    for attempt in (
        lambda: Instance([[name]]),
        lambda: Instance({name: ["a"]}),
        lambda: Instance(nx.Graph([(name, "a")])),
        lambda: EXAMPLE.replace(cost={name: 1}),
        lambda: verify(EXAMPLE, {name: []}),
    ):
        with pytest.raises(InputError):
            attempt()


def test_the_message_gives_the_size_and_the_largest_number():
    with pytest.raises(InputError, match=r"a price .* 1e\+290\), not about 10\^5000"):
        costing(kind="size", prices=[0, 1, 10**5000])


@pytest.mark.parametrize("exact", [Fraction, Decimal])
def test_a_whole_number_of_an_exact_type_keeps_its_digits(exact):
    assert Instance([["a"]], "element", weights={"a": exact(2**53 + 1)}).weights["a"] == 2**53 + 1


@pytest.mark.parametrize(
    "options",
    [
        {"solver": 10**5000},
        {"parameters": {"random_seed": 10**5000}},
        {"parameters": {10**5000: 1}},
    ],
    ids=["solver", "value", "name"],
)
def test_a_huge_number_for_a_word(options):
    with pytest.raises(InputError, match="10\\^5000"):
        solve(Instance([["a", "b"]]), **{"solver": "cpsat"} | options)


def test_a_huge_answer_of_a_candidate():
    summary = check(Instance([["a", "b"]]), candidate=lambda groups, cost: 10**5000)
    assert "which is not a cost" in summary.failures[0]["reason"]
