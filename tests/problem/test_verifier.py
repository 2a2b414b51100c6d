import pytest

from seqorg_cp import Instance, InvalidOrganization, verify
from seqorg_cp.problem.organization import untangle
from tests.support import EXAMPLE

SHARED = {"f1": ["a2", "a3", "a1"], "f2": ["a2", "a3", "a4"]}
APART = {"f1": ["a1", "a3", "a2"], "f2": ["a4", "a3", "a2"]}
A1_IS_DEAR = {"kind": "table", "steps": [{"from": ["a2", "a3"], "add": "a1", "cost": 9}]}


def test_shared_steps_are_paid_once():
    assert (verify(EXAMPLE, SHARED).cost, verify(EXAMPLE, APART).cost) == (3, 4)


@pytest.mark.parametrize(
    ("orders", "fault"),
    [
        ({"f1": SHARED["f1"]}, "has no order"),
        (SHARED | {"f3": []}, "not a target"),
        (SHARED | {"f2": ["a2", "a3"]}, "lacks"),
        (SHARED | {"f2": ["a2", "a3", "a4", "a4"]}, "surplus"),
        (SHARED | {"f2": ["a3", "a2", "a4"]}, "in two ways"),
    ],
)
def test_faults_are_found(orders, fault):
    with pytest.raises(InvalidOrganization, match=fault):
        verify(EXAMPLE, orders)


def test_groups_with_equal_sums_of_hashes_are_still_told_apart(monkeypatch):
    monkeypatch.setattr("seqorg_cp.problem.verifier.hash", lambda element: 0, raising=False)
    assert verify(EXAMPLE, APART).cost == 4
    with pytest.raises(InvalidOrganization, match=r'"f1" and "f2" form \{a2, a3\} in two ways'):
        verify(EXAMPLE, SHARED | {"f2": ["a3", "a2", "a4"]})


def test_a_disallowed_step_is_a_fault():
    with pytest.raises(InvalidOrganization, match="disallows"):
        verify(EXAMPLE.replace(cost=A1_IS_DEAR | {"default": None}), SHARED)


@pytest.mark.parametrize(
    ("constraint", "holds", "breaks"),
    [
        ({"kind": "forbid", "group": ["a2", "a3"]}, APART, SHARED),
        ({"kind": "require", "group": ["a2", "a3"]}, SHARED, APART),
        ({"kind": "before", "first": "a3", "then": "a2"}, APART, SHARED),
        ({"kind": "connected", "links": [["a2", f"a{i}"] for i in (1, 3, 4)]}, SHARED, APART),
        ({"kind": "max_fanout", "limit": 1}, APART, SHARED),
        ({"kind": "max_branch_points", "limit": 0}, APART, SHARED),
        ({"kind": "max_additions", "limit": 1}, SHARED, APART),
        ({"kind": "max_path_cost", "limit": 2}, APART, SHARED),
        ({"kind": "budget", "cost": "unit", "limit": 3}, SHARED, APART),
    ],
)
def test_each_constraint_passes_one_organization_and_fails_another(constraint, holds, breaks):
    instance = EXAMPLE.replace(cost=A1_IS_DEAR | {"default": 1}, constraints=[constraint])
    assert verify(instance, holds).cost == (11 if holds is SHARED else 4)
    with pytest.raises(InvalidOrganization, match="constraint 1"):
        verify(instance, breaks)


@pytest.mark.parametrize(
    ("fields", "used"),
    [
        ({"kind": "max_fanout"}, 2),
        ({"kind": "max_branch_points"}, 1),
        ({"kind": "max_layers"}, 2),
        ({"kind": "max_path_cost"}, 10),
        ({"kind": "max_path_cost", "cost": "unit"}, 2),
        ({"kind": "budget", "cost": "unit"}, 3),
    ],
)
def test_a_limit_says_what_an_organization_uses(fields, used):
    instance = EXAMPLE.replace(cost=A1_IS_DEAR | {"default": 1})
    (constraint,) = instance.replace(constraints=[fields | {"limit": 0}]).constraints
    assert constraint.used_by(verify(instance, SHARED)) == used


def test_untangling_forms_each_group_once():
    assert untangle(["abc", "bad"]) == [tuple("abc"), tuple("abd")]


@pytest.mark.parametrize(
    ("orders", "layers"),
    [
        (["abc"], 1),
        (["abc", "ab", "a"], 3),
        (["abc", "acd"], 2),  # a fork at one element ends a layer
        (["abc", "ab", "abd"], 2),  # a target that forks ends only one
        (["abc", "abc", "", "de"], 1),
    ],
)
def test_layers_are_counted_along_each_order(orders, layers):
    named = {f"f{number}": list(order) for number, order in enumerate(orders)}
    assert verify(Instance(named, constraints=[{"kind": "max_layers", "limit": layers}]), named)
    with pytest.raises(InvalidOrganization, match="layers"):
        verify(Instance(named, constraints=[{"kind": "max_layers", "limit": layers - 1}]), named)
