"""Integers stay exact wherever a proof rests on them, however large they are."""

import random

import pytest
from ortools.sat.python.cp_model import CpModel

from seqorg_cp import Instance, TooLarge, check, cross_validate, generate, solve
from seqorg_cp.crossval.comparison.stress_runs import AS_IF_LARGE, POOR_START
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.solvers.clock import Clock
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.cpsat import engine
from seqorg_cp.solvers.incumbent import Incumbent
from seqorg_cp.solvers.params import DpParams, Params

WEIGHTS = {"b": 10**18 - 2, "c": 10**18 - 8, "d": 10**18 - 4, "e": 10**18 - 5}
PAST_2_53 = Instance(
    [["c", "e"], ["b", "d", "e"]],
    "element",
    weights=WEIGHTS,
    constraints=[{"kind": "require", "group": ["c"]}],
)


@pytest.mark.parametrize("solver", ["auto", "dp", "cpsat"])
def test_a_start_need_not_be_a_multiple_of_the_graphs_unit(solver):
    big = 10**13
    core = {"s1": 1, "s2": 2, "s3": 3, "big": big, "big2": big}
    limits = [{"kind": "max_fanout", "limit": 2}, {"kind": "max_branch_points", "limit": 9}]
    weights = core | dict.fromkeys("pqr", 0)
    instance = Instance([[*core, x] for x in "pqr"], "element", weights=weights, constraints=limits)
    start = {f"f{n}": [*core, x] for n, x in enumerate("pq", 1)}
    start["f3"] = ["big", "big2", "r", "s1", "s2", "s3"]
    start["f1"], start["f2"] = (["big", "big2", "s1", "s2", "s3", x] for x in "pq")
    result = solve(instance, solver, start=start)
    assert (result.status, result.cost) == ("optimal", big + 6 + 1)  # one target repeats s1
    # A heuristic would replace the start before the cutoff is used.
    incumbent = Incumbent(instance)
    incumbent.offer(start, "start")
    result = run_solver(solver, Options(incumbent, params=POOR_START))
    assert (result.status, result.cost) == ("optimal", big + 6 + 1)


@pytest.mark.parametrize("solver", ["dp", "cpsat"])
@pytest.mark.parametrize("time_limit", [None, 0.5])
def test_past_2_53_a_solver_on_floats_refuses_and_says_why(solver, time_limit):
    with pytest.raises(TooLarge, match=r"2\^53"):
        solve(PAST_2_53, solver, time_limit=time_limit)


def test_past_2_53_auto_answers_under_a_time_limit():
    optimum = 2 * WEIGHTS["e"] + WEIGHTS["d"]  # c and b are the free first steps
    assert solve(PAST_2_53, "brute").cost == optimum
    result = solve(PAST_2_53, time_limit=0.5)
    assert 0 < result.bound <= optimum <= result.cost
    assert not result.proven or result.cost == optimum


@pytest.mark.parametrize("copies", [1, 4], ids=["tiny", "not tiny"])
def test_past_2_53_auto_proves_what_the_books_dp_takes(copies):
    """The copies share nothing. In each, b is the free first step, and d is added once."""
    targets, weights = [], {}
    for copy in range(copies):
        targets += [[f"{name}{copy}" for name in names] for names in ("bcd", "bde")]
        weights |= {f"{name}{copy}": weight for name, weight in WEIGHTS.items()}
    result = solve(Instance(targets, "element", weights=weights))
    optimum = copies * (WEIGHTS["c"] + WEIGHTS["d"] + WEIGHTS["e"])
    assert (result.status, result.cost) == ("optimal", optimum)


@pytest.mark.parametrize("constraints", [False, "all"])
def test_every_stage_under_large_integers(constraints):
    """A proof is due wherever the book's DP takes the constraints."""
    proofs = 0
    for index in range(30):
        instance = generate(4, 3, cost="near_2_53", constraints=constraints, index=index)
        optimum = solve(instance, "brute").cost
        incumbent = Incumbent(instance)
        try:
            result = run_solver("auto", Options(incumbent, params=AS_IF_LARGE))
        except TooLarge:
            assert not instance.only_filters_steps, index
        else:
            assert (result.proven, result.cost) == (True, optimum), index
            proofs += 1
        assert optimum is None or incumbent.bound <= optimum
    assert proofs >= 10


def just_below_2_53(seed, constraints=()):
    """Near ties, with an optimum below 2^53, though a solver's first organization may be above."""
    rng = random.Random(seed)
    family = generate(4, 3, shape=rng.choice(("half", "dense", "fork")), seed=seed)

    def priced(unit):
        def price(group, element):
            own = random.Random(f"{seed} {sorted(group)} {element}")
            return unit * own.choice((1, 1, 1, 1, 3)) + own.randrange(9)

        return family.replace(cost=price, constraints=constraints)

    units = solve(priced(1000), "brute").cost // 1000
    return priced(int(2**53 * 0.99) // (units or 1))


@pytest.mark.parametrize("solver", ["dp", "cpsat"])
@pytest.mark.parametrize("constraints", [[], [{"kind": "max_branch_points", "limit": 1}]], ids=len)
def test_an_optimum_below_2_53_is_exact_wherever_the_search_starts(solver, constraints):
    for seed in range(40):
        instance = just_below_2_53(seed, constraints)
        result = solve(instance, solver)
        assert (result.status, result.cost) == ("optimal", solve(instance, "brute").cost), seed


def test_likewise_where_the_root_is_too_wide_for_one_table():
    params = Params(dp=DpParams(by_one_table=0))
    for seed in range(40):
        instance = just_below_2_53(seed)
        result = run_solver("dp", Options(Incumbent(instance), params=params))
        assert (result.status, result.cost) == ("optimal", solve(instance, "brute").cost), seed


def test_what_one_side_must_refuse_is_counted_apart():
    summary = cross_validate(12, elements=4, groups=3, cost="near_2_53")
    assert summary
    assert 0 < summary.apart == 12 - summary.agreed
    assert f"{summary.apart} apart" in str(summary)
    assert check(PAST_2_53).undecided == 1


def test_a_bound_that_cpsat_reports_on_the_way_is_not_rounded_up():
    unit, cp = 1801439850948198, CpModel()
    taken = [cp.new_bool_var("") for _ in range(5)]
    cp.add_bool_and(taken[4])
    cp.add(sum(taken[:4]) >= 2)
    cp.minimize(unit * sum(taken) + taken[4])
    bounds = []
    answer = engine.run(cp, {}, Clock(), 0, on_bound=bounds.append)
    assert 3 * unit - 100 < max(bounds) <= answer.bound == 3 * unit + 1
