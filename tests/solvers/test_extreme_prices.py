"""Under very large, very small and nearly equal prices, a solver is exact or refuses."""

import pytest

from seqorg_cp import Instance, TooLarge, solve
from tests.support import EXAMPLE, every_solver


@every_solver
@pytest.mark.parametrize("price", [1e-6, 1e-9, 1e-300, 1e200, 1 / 3])
def test_extreme_fractions(solver, reduce, price):
    result = solve(EXAMPLE.replace(cost=lambda group, element: price), solver, reduce=reduce)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(3 * price, rel=1e-12, abs=0)
    assert result.cost * (1 - 1e-9) <= result.bound <= result.cost


@every_solver
def test_large_integers_are_exact(solver, reduce):
    weights = {"a1": 10**10 + 1, "a2": 10**10 + 2, "a3": 10**10 + 3, "a4": 10**10 + 4}
    result = solve(EXAMPLE.replace(cost="element", weights=weights), solver, reduce=reduce)
    assert (result.cost, result.bound) == (3 * 10**10 + 7,) * 2
    assert isinstance(result.cost, int)


@pytest.mark.parametrize("price", [2**53 + 1, 10**18])
def test_huge_integers_are_exact_or_refused(price):
    instance = EXAMPLE.replace(cost={"kind": "size", "prices": [0, price, price]})
    for solver in ("auto", "normalized", "brute"):
        assert solve(instance, solver).cost == 3 * price
    for solver in ("dp", "cpsat"):
        for reduce in (True, False):
            with pytest.raises(TooLarge, match=r"2\^53"):
                solve(instance, solver, reduce=reduce)


@every_solver
@pytest.mark.parametrize(("huge", "small"), [(10**18, 1), (1e30, 1e-9)])
def test_a_huge_weight_that_is_never_paid_does_not_drown_the_others(solver, reduce, huge, small):
    weights = {"a1": small, "a2": huge, "a3": 2 * small, "a4": 4 * small}
    result = solve(EXAMPLE.replace(cost="element", weights=weights), solver, reduce=reduce)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(7 * small, rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(4))
def test_a_budget_near_a_billion(seed):
    second = {"kind": "random", "seed": seed, "low": 10**9, "high": 10**9 + 50}
    instance = Instance(map(list, ["abcd", "bcde", "ace"]), {"kind": "random", "seed": 99 - seed})
    least = solve(instance.replace(cost=second), "brute").cost
    for limit in (least - 1, least, least + 30, least + 10**9):
        limited = instance.replace(constraints=[{"kind": "budget", "cost": second, "limit": limit}])
        assert solve(limited, "cpsat").cost == solve(limited, "brute").cost


def test_a_fractional_limit_is_met_exactly():
    limit = {"kind": "max_path_cost", "limit": 0.3}
    instance = Instance([["a", "b"]], {"kind": "size", "prices": [0.1, 0.2]}, constraints=[limit])
    assert solve(instance, "cpsat").status == "optimal"
