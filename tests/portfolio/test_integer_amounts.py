"""Integer amounts keep a limit just if plain arithmetic says so, whatever the limit is."""

import pytest

from seqorg_cp import Instance, InvalidOrganization, Limit, solve, sweep, verify
from tests.formats.test_mip import optimum

BIG = 10**10
# Starting with "a" costs 1 and uses the amount. Starting with "b" costs 2 and uses nothing.
CASES = [
    (BIG + 1, BIG - 0.5),
    (BIG + 1, BIG),
    (BIG + 1, BIG + 0.5),
    (BIG + 1, BIG + 1),
    (BIG + 1, BIG + 1.5),
    (3, 2.9999999999),
    (10**18 + 1, 1e18),
    (10**18, 1e18),
]


def first_steps(**prices):
    steps = [{"from": [], "add": name, "cost": price} for name, price in prices.items()]
    return {"kind": "table", "steps": steps, "default": 0}


PAIR = Instance([["a", "b"]], first_steps(a=1, b=2))


def limit_of(kind, amount, limit):
    if kind == "per_step":
        return Limit("mine", limit, per_step=lambda group, a: amount * (a == "a" and not group))
    if kind == "per_group":
        return Limit("mine", limit, per_group=lambda g: amount * (g.group == {"a"}), per_order=True)
    return {"kind": kind, "cost": first_steps(a=amount), "limit": limit}


KINDS = ["budget", "max_path_cost", "per_step", "per_group"]


@pytest.mark.parametrize(("amount", "limit"), CASES)
@pytest.mark.parametrize("kind", KINDS)
def test_the_verifier_and_every_solver(kind, amount, limit, tmp_path):
    instance = PAIR.replace(constraints=[limit_of(kind, amount, limit)])
    right = 1 if amount <= limit else 2
    for solver in ("brute", "dp", "cpsat", "auto"):
        for reduce in (True, False):
            result = solve(instance, solver, reduce=reduce)
            assert (result.status, result.cost) == ("optimal", right)
    assert optimum(instance, str(tmp_path / "limit.mps")) == right
    if amount > limit:
        with pytest.raises(InvalidOrganization):
            verify(instance, {"f1": ["a", "b"]})


@pytest.mark.parametrize("kind", KINDS)
def test_a_sweep_agrees_with_solve(kind):
    instance = PAIR.replace(constraints=[limit_of(kind, BIG + 1, 0)])
    moving = "own" if instance.limits else kind
    curve = sweep(instance, moving, [BIG - 0.5, BIG, BIG + 0.5, BIG + 1])
    assert [point.cost for point in curve.points.values()] == [2, 2, 2, 1]
    front = sweep(instance, moving)
    assert {used: point.cost for used, point in front.points.items()} == {0: 2, BIG + 1: 1}
    assert front.complete


@pytest.mark.parametrize("solver", ["brute", "dp", "cpsat"])
@pytest.mark.parametrize(
    ("weights", "limit", "status"),
    [
        ((BIG, 0.3), BIG + 0.3, "optimal"),  # that float is below the true sum
        ((1000, 1 / 3), 1000.33333333, "optimal"),
        ((BIG + 1, 0.3), BIG + 0.3, "infeasible"),
    ],
)
def test_a_fraction_beside_an_integer(solver, weights, limit, status):
    instance = Instance(
        [["a", "b"]],
        "element",
        first="charged",
        weights=dict(zip("ab", weights, strict=True)),
        constraints=[{"kind": "max_path_cost", "limit": limit}],
    )
    assert solve(instance, solver).status == status
