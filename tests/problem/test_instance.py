import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

from seqorg_cp import InputError, Instance, read, solve
from seqorg_cp.problem.groups import steps_inside
from seqorg_cp.problem.pricing import price_steps
from tests.support import EXAMPLE, INSTANCES, constrained, instances

MATRIX = [[1, 1, 1, 0], [0, 1, 1, 1]]


def bipartite():
    graph = nx.Graph((name, a) for name, group in EXAMPLE.groups.items() for a in group)
    nx.set_node_attributes(graph, {node: int(node[0] == "a") for node in graph}, "bipartite")
    return graph


@pytest.mark.parametrize(
    "source",
    [
        {"f1": ("a1", "a2", "a3"), " f2 ": iter(["a2 ", "a3", "a4", "a4"])},
        np.array(MATRIX),
        np.array(MATRIX, bool),
        pd.DataFrame(MATRIX, ["f1", "f2"], ["a1", "a2", "a3", "a4"], dtype=float),
        bipartite(),
    ],
)
def test_every_kind_of_family_gives_the_same_instance(source):
    assert Instance(source) == EXAMPLE


def test_numbers_and_accents_have_one_spelling():
    assert Instance([[1, "1", 1.0, "e\u0301", "\u00e9"]]).elements == ("1", "\u00e9")


def test_an_instance_cannot_be_changed():
    with pytest.raises(AttributeError):
        EXAMPLE.name = "other"
    with pytest.raises(TypeError):
        EXAMPLE.groups["f3"] = frozenset()


@given(constrained(["forbid", "before", "connected", "budget", "max_fanout"]))
def test_an_instance_survives_its_file_form_and_pickling(instance):
    assert Instance(**instance.to_dict()) == pickle.loads(pickle.dumps(instance)) == instance


@pytest.mark.parametrize(
    ("cost", "first_step", "later_step"),
    [
        ("unit", 0, 1),
        ({"kind": "unit", "first": "charged"}, 1, 1),
        ({"kind": "size", "prices": [4, 5, 6]}, 4, 6),
        ({"kind": "element", "first": "charged"}, 7, 7),
        ({"kind": "merged", "beta": 2, "first": "charged"}, 49, 144),
        ({"kind": "smaller", "beta": 2, "first": "charged"}, 0, 25),
        ({"kind": "random", "low": 9, "high": 9}, 0, 9),
        ({"kind": "table", "steps": [{"from": [], "add": "c", "cost": 8}], "default": 2}, 8, 2),
        (lambda group, element: 10 + len(group), 0, 12),
        ({"kind": lambda group, element: 10 + len(group), "first": "charged"}, 10, 12),
    ],
)
def test_each_cost_follows_its_formula(cost, first_step, later_step):
    price = Instance([["a", "b", "c"]], cost, weights={"a": 2, "b": 3, "c": 7}).cost
    assert (price(set(), "c"), price({"a", "b"}, "c")) == (first_step, later_step)


@given(instances())
def test_pricing_on_arrays_matches_the_definition(instance):
    for target in instance.targets:
        names, steps = sorted(target), list(steps_inside([target]))
        masks = np.array([sum(1 << names.index(a) for a in group) for group, _ in steps])
        added = np.array([names.index(element) for _, element in steps])
        expected = [instance.cost(*step) for step in steps]
        assert price_steps(instance.cost, names, masks, added) == pytest.approx(expected, 1e-14, 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"groups": ["abc"]}, 'target "f1" must be a list'),
        ({"groups": [[None]]}, "printable name"),
        ({"groups": {"x": [], "x ": []}}, "given twice"),
        ({"groups": np.array([[0, 3]])}, 'row "f1", column "a2" must be 0 or 1'),
        ({"groups": nx.path_graph(2)}, "bipartite"),
        ({"cost": "mergd"}, 'Did you mean "merged"'),
        ({"cost": {"kind": "merged", "betta": 2}}, 'Did you mean "beta"'),
        ({"cost": {"kind": "unit", "beta": 2}}, 'takes no "beta"'),
        ({"cost": {"kind": "merged", "beta": 0}}, "above 0"),
        ({"cost": {"kind": "merged", "beta": 10**9}}, "past the limit"),
        ({"cost": {"kind": "size", "prices": [0, 1]}}, "needs 3"),
        ({"cost": {"kind": "random", "low": 5, "high": 1}}, "low <= high"),
        ({"cost": {"kind": "table", "steps": []}}, 'no "default"'),
        ({"weights": {"a1": -1}}, "not negative"),
        ({"weights": {"a1": float("nan")}}, "finite"),
        ({"weights": {"a1": True}}, "must be a number"),
        ({"weights": {"A1": 1}}, 'Did you mean "a1"'),
        ({"constraints": [{"kind": "forbidd"}]}, 'Did you mean "forbid"'),
        ({"constraints": [{"kind": "forbid", "group": ["a9"]}]}, 'constraint 1 names "a9"'),
        ({"constraints": [{"kind": "before", "first": "a1", "then": "a1"}]}, "before itself"),
        ({"constraints": [{"kind": "connected", "links": [["a1"]]}]}, "a pair"),
        ({"constraints": [{"kind": "connected", "links": nx.empty_graph(["z"])}]}, '"z"'),
        ({"constraints": [{"kind": "max_fanout", "limit": 1.5}]}, "whole number"),
        ({"constraints": [{"kind": "budget", "limit": 1}]}, 'needs "cost"'),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        EXAMPLE.replace(**arguments)


@pytest.mark.parametrize(
    ("cost", "optimum"),
    [("unit", 29), ("element", 29), ({"kind": "unit", "first": "free"}, 28)],
)
def test_a_new_cost_keeps_first_unless_it_states_it(cost, optimum):
    assert solve(read(INSTANCES / "fossil_horses.json").replace(cost=cost)).cost == optimum


@pytest.mark.parametrize("mapping", [EXAMPLE.groups, EXAMPLE.weights])
def test_an_instance_stays_unchangeable(mapping):
    with pytest.raises(TypeError):
        mapping["new"] = 1
    with pytest.raises(TypeError):
        mapping.clear()
