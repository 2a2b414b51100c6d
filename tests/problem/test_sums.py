"""What each built-in limit states, against its plain check on every organization of a family."""

from dataclasses import replace
from itertools import permutations, product

import pytest

from seqorg_cp import Instance, InvalidOrganization, check, solve, verify
from seqorg_cp.problem.constraints import LIMIT_KINDS, MaxBranchPoints
from seqorg_cp.problem.numbers import is_within
from seqorg_cp.problem.organization import Organization
from seqorg_cp.problem.parsing.specs import keys_of
from seqorg_cp.solvers.cpsat import encoders
from seqorg_cp.solvers.cpsat.limits import encode_limit

FAMILY = [set(each) for each in ("ab", "abc", "abd", "ae")]
FREE = Instance(FAMILY, "merged", weights={"a": 5, "b": 3, "c": 2})


def organizations():
    for orders in product(*map(permutations, map(sorted, FREE.groups.values()))):
        try:
            yield verify(FREE, dict(zip(FREE.groups, orders, strict=True)))
        except InvalidOrganization:
            continue


ORGANIZATIONS = list(organizations())


def limited(kind, limit):
    cost = {"cost": "random"} if "cost" in keys_of(kind).required else {}
    return FREE.replace(constraints=[{"kind": kind, "limit": limit} | cost])


@pytest.mark.parametrize("kind", LIMIT_KINDS)
def test_an_organization_keeps_the_sums_just_if_it_passes_the_plain_check(kind):
    (constraint,) = limited(kind, 0).constraints
    for organization in ORGANIZATIONS:
        used = constraint.used_by(organization)
        for limit in map(constraint.at, {0, max(used - 1, 0), used}):
            sums = [each for one in limit.sums(FREE.cost) for each in one.spelt_out(FREE.targets)]
            kept = [is_within(t, each.most) for each in sums for t in each.terms(organization)]
            assert all(kept) == limit.holds(organization)


@pytest.mark.parametrize("kind", LIMIT_KINDS)
def test_a_lasting_limit_is_kept_by_any_part_of_what_keeps_it(kind):
    (constraint,) = limited(kind, 0).constraints
    for whole in ORGANIZATIONS if constraint.is_lasting else ():
        for left_out in whole.orders:
            orders = {name: order for name, order in whole.orders.items() if name != left_out}
            assert constraint.used_by(Organization(orders, FREE.cost)) <= constraint.used_by(whole)


@pytest.mark.parametrize("kind", LIMIT_KINDS)
def test_the_sums_alone_are_enough_for_the_model(kind, monkeypatch):
    monkeypatch.setattr(encoders, "encode", encode_limit)
    (constraint,) = limited(kind, 0).constraints
    least = min(map(constraint.used_by, ORGANIZATIONS))
    optimum = min(each.cost for each in ORGANIZATIONS if constraint.used_by(each) == least)
    assert solve(limited(kind, least), "cpsat", reduce=False).cost == optimum
    if least:
        assert solve(limited(kind, least - 1), "cpsat", reduce=False).status == "infeasible"


@pytest.mark.parametrize(("limit", "stated"), [(0, 1), (1, 0)], ids=["too loose", "too tight"])
def test_wrong_sums_fail_the_comparison_though_both_sides_share_them(limit, stated, monkeypatch):
    constraints = [{"kind": "max_branch_points", "limit": limit}]
    instance = Instance([set("abc"), set("abd")], constraints=constraints)
    assert check(instance)
    right = MaxBranchPoints.sums
    monkeypatch.setattr(
        MaxBranchPoints, "sums", lambda self, cost: right(replace(self, limit=stated), cost)
    )
    assert check(instance).disagreed
