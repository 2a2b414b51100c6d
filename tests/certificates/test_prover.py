"""The prover's certificates, as the checker judges them, against brute force and known optima."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from seqorg_cp import Instance, read, solve
from seqorg_cp.checker import check, plain, vertices
from seqorg_cp.crossval.comparison.stress_runs import _Countdown as Countdown
from seqorg_cp.prover.proving import prove
from seqorg_cp.prover.statement import statement_of
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.incumbent import Incumbent
from tests.certificates.support import certificate_of
from tests.support import EXAMPLE, INSTANCES, ROOT, constrained, instances, same_cost

HARD = ROOT / "compare" / "hard"
CERTIFIABLE = instances() | constrained(["forbid", "before", "connected"])


@given(CERTIFIABLE, st.booleans())
def test_every_cost_and_filter_is_certified(instance, reduce):
    verdict, exact = check(certificate_of(instance, reduce)), solve(instance, "brute")
    assert verdict.status == exact.status
    assert same_cost(plain(verdict.cost), exact.cost)


@given(CERTIFIABLE)
def test_the_prover_needs_no_solver(instance):
    proven = prove(statement_of(instance), Options(Incumbent(instance)))
    verdict, exact = check(proven.certificate), solve(instance, "brute")
    assert proven.is_complete == (verdict.status != "feasible")
    assert verdict.status == exact.status
    assert same_cost(plain(verdict.cost), exact.cost)


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        (INSTANCES / "tpch.json", 88453680),
        (INSTANCES / "fossil_horses.json", 29),
        (INSTANCES / "debian_images.json", 1522660),
        (HARD / "dense_12x12_unit_a.json", 39),  # takes branching
    ],
)
def test_known_optima(file, optimum):
    assert check(certificate_of(read(file))) == ("optimal", optimum, optimum)


def test_near_ties_are_told_apart_exactly():
    instance = read(HARD / "near_ties_8x6.json")
    optimum = solve(instance, "normalized").cost
    assert check(certificate_of(instance)) == ("optimal", optimum, optimum)


@pytest.mark.parametrize("heavy", [99_999, 999_999, 2_999_999, 4_999_999])
def test_a_last_unit_among_13_digits_is_proven(heavy):
    targets = [["a2", "a3", "a5"], ["a5"], ["a1", "a3", "a5"], ["a1", "a2"], ["a2", "a4", "a5"]]
    weights = {"a1": heavy, "a2": 5, "a3": 6, "a4": heavy, "a5": 8}
    instance = Instance(targets, {"kind": "merged", "beta": 2}, weights=weights)
    optimum = solve(instance, "brute").cost
    assert check(certificate_of(instance)) == ("optimal", optimum, optimum)


def test_many_targets_that_share_nothing():
    triples = Instance([range(first, first + 3) for first in range(0, 300, 3)])
    assert check(certificate_of(triples)) == ("optimal", 200, 200)


@pytest.mark.parametrize("price", [1e-300, 1 / 3, 0.1, 1e200, 10**18])
def test_extreme_prices(price):
    verdict = check(certificate_of(EXAMPLE.replace(cost=lambda group, element: price)))
    assert verdict.status == "optimal"
    assert plain(verdict.cost) == pytest.approx(3 * price, rel=1e-12, abs=0)


def test_integers_too_fine_for_floats_get_a_bound_and_no_more():
    weights = {"a1": 2**55 + 1, "a2": 2**55 + 2, "a3": 2**55 + 3, "a4": 2**55 + 4}
    status, cost, bound = check(certificate_of(EXAMPLE.replace(cost="element", weights=weights)))
    assert (status, cost) == ("feasible", 3 * 2**55 + 7)
    assert cost * (1 - 1e-9) < bound < cost


def test_a_stopped_prover_proves_the_bound_that_it_has_reached():
    instance, bounds = read(HARD / "dense_12x12_unit_a.json"), []
    orders, statement = solve(instance).orders, statement_of(instance)
    count = len(vertices(statement.as_read, statement.graph))
    for looks in (1, count + 20, count + 60, 10**6):
        incumbent = Incumbent(instance)
        incumbent.offer(orders, "a test")
        proven = prove(statement, Options(incumbent, Countdown(60, looks)))
        verdict = check(proven.certificate)
        assert proven.is_complete == (verdict.status == "optimal")
        bounds.append(verdict.bound)
    assert 0 == bounds[0] < bounds[1] <= bounds[2] <= bounds[3] == 39
    assert bounds[1] < 39


def test_nothing_to_build():
    assert check(certificate_of(Instance([[]]))) == ("optimal", 0, 0)
