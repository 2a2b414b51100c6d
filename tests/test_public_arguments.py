"""The public functions take an argument in any natural form, and name one that is wrong."""

import pytest

from seqorg_cp import (
    InputError,
    Instance,
    Limit,
    Rule,
    plot_graph,
    plot_organization,
    plot_sweep,
    solve,
    sweep,
    verify,
)
from tests.support import EXAMPLE

LISTS = [["a", "b"]]
ORDERS = {"f1": ["a2", "a3", "a1"], "f2": ["a2", "a3", "a4"]}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Limit("x", 1, lambda g: 0), r"must take \(group, element\).* as per_group"),
        (lambda: Limit("x", 1, per_group=lambda g, a: 0), "as per_step"),
        (lambda: Rule("x", lambda: None), r"encode .* must take \(model\)"),
        (lambda: Rule("x", print, lambda a, b: True), r"check .* must take \(organization\)"),
        (lambda: Rule("x", print, False), "check .* must be a function"),
        (lambda: Instance(LISTS, lambda g: 1), r"cost function must take \(group, element\)"),
        (lambda: sweep(EXAMPLE, lambda: None, [1]), r"must take \(limit\)"),
        (lambda: sweep(LISTS, "max_fanout", [1]), "must be an Instance"),
        (lambda: verify(LISTS, {"f1": ["a", "b"]}), "must be an Instance"),
        (lambda: plot_graph(EXAMPLE), "must be a Result"),
        (lambda: plot_sweep(EXAMPLE), "must be a Sweep"),
    ],
)
def test_a_wrong_argument_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_number_is_a_label():
    limit = Limit(2, 1, per_group=lambda g: 0)
    assert (str(limit), str(Rule(0.5, print))) == ("2", "0.5")
    assert solve(EXAMPLE.replace(constraints=[limit])).limits[0]["label"] == "2"


def test_an_organization_is_drawn():
    ax = plot_organization(verify(EXAMPLE, ORDERS))
    assert ax.get_title("left") == "organization: cost 3"
    assert {"f1", "f2", "a2, a3 (1)"} <= {text.get_text() for text in ax.texts}
    with pytest.raises(InputError, match="a Result or an Organization"):
        plot_organization(ORDERS)


@pytest.mark.parametrize("target", ["7", 7, {"a", "b", "c"}, frozenset("abc"), list("cab")])
def test_a_target_is_given_by_name_or_as_a_set(target):
    def encode(model):
        model.cp.add(model.path_cost(target) == 2)
        model.cp.add(model.passes(target, {"a", "c"}) == 1)
        model.cp.add(model.on_path(target, {"c"}, "a") == 1)

    result = solve(Instance({6: list("abde"), 7: list("abc")}, constraints=[Rule("x", encode)]))
    assert (result.cost, result.orders["7"]) == (5, ("c", "a", "b"))
    assert result.organization.path_cost(target) == 2


def test_a_set_that_is_no_target_is_named():
    with pytest.raises(InputError, match=r"\{a2, a3\} is no target"):
        verify(EXAMPLE, ORDERS).path_cost({"a2", "a3"})
