"""The DP under many limits, which it adds in rounds, against brute force and known optima."""

import math
import random
from collections import Counter
from itertools import combinations
from unittest.mock import patch

import pytest

from seqorg_cp import Instance, Limit, TooLarge, generate, read, solve
from seqorg_cp.portfolio.stages import run_solver
from seqorg_cp.solvers.clock import Stopped
from seqorg_cp.solvers.contract import Options
from seqorg_cp.solvers.dp import solver as dp
from seqorg_cp.solvers.dp.constrained import solver as rounds
from seqorg_cp.solvers.incumbent import Incumbent
from seqorg_cp.solvers.params import DpParams, Params
from tests.support import ROOT, same_cost

TPCH = ROOT / "models" / "instances" / "tpch.json"
TPCH_WITHOUT = 88_453_680
TPCH_WITH_THREE = 94_444_895  # from HiGHS


def additions(limit):
    return {"kind": "max_additions", "limit": limit}


def per_element(instance, most, amount=1):
    return [
        Limit(name, most, per_step=lambda _, added, name=name: amount * (added == name))
        for name in instance.elements
    ]


def in_rounds(instance, bits=60):
    params = Params(dp=DpParams(amount_bits=bits, limits_at_once=0, labels_per_family=0))
    return run_solver("dp", Options(Incumbent(instance), params=params))


def mixed_limits(instance, rng):
    """Return limits of every form, each near what small organizations use."""
    names = instance.elements
    second = {"kind": "random", "seed": rng.randrange(100), "high": 3}
    forked = rng.choice(names)
    late = rng.choice(names)
    pool = [
        *per_element(instance, rng.choice([0.2, 0.2, 0.3]), amount=0.1),
        additions(rng.choice([2, 3])),
        Limit("forks", 1, per_group=lambda g: forked in g.group and g.steps_out > 1),
        Limit("late", 0.7, per_step=lambda g, a: len(g) / 3 * (a == late), per_order=True),
        Limit("shared", 2, per_group=lambda g: g.targets_through > 1, per_order=True),
        {"kind": "max_branch_points", "limit": 1},
        {"kind": "max_layers", "limit": rng.choice([2, 3])},
        {"kind": "max_fanout", "limit": 2},
        {"kind": "max_path_cost", "limit": 6, "cost": second},
        {"kind": "budget", "limit": 13, "cost": second},
        {"kind": "require", "group": sorted(max(instance.targets, key=len))[:2]},
        {"kind": "before", "first": names[-1], "then": names[0]},
    ]
    return rng.sample(pool, 7)


def test_many_limits_of_mixed_kinds():
    seen = Counter()
    for index in range(50):
        costs = ["unit", "element", "merged", "random", "table"]
        family = generate(4, 6, shape="hub", cost=costs, index=index)
        instance = family.replace(constraints=mixed_limits(family, random.Random(index)))
        with patch.object(rounds, "search", wraps=rounds.search) as search:
            result = in_rounds(instance, bits=4 if index % 2 else 60)
        assert result.proven
        assert same_cost(result.cost, solve(instance, "brute").cost)
        seen[result.status] += search.call_count > 1
    assert min(seen["optimal"], seen["infeasible"]) >= 2  # of those with several rounds on H


def test_a_free_first_step_is_an_addition():
    # Both orders must begin with a, which then is added once. Starting at the pairs would miss it.
    instance = Instance([list("ab"), list("ac")], constraints=[additions(1)])
    assert [order[0] for order in solve(instance, "dp").orders.values()] == ["a", "a"]
    triangle = Instance(combinations("abc", 2), constraints=[additions(1)])
    assert solve(triangle, "dp").status == "infeasible"


def test_layers_on_the_intersections_do_not_hide_additions():
    constraints = [additions(1), {"kind": "max_layers", "limit": 3}]
    triangle = Instance(combinations("abc", 2), first="charged", constraints=constraints)
    assert solve(triangle, "dp").status == "infeasible"


@pytest.mark.parametrize(("limit", "optimum"), [(3, TPCH_WITH_THREE), (2, None)])
def test_a_limit_for_each_element_built_in_or_not(limit, optimum):
    family = read(TPCH)
    for constraints in ([additions(limit)], per_element(family, limit)):
        result = solve(family.replace(constraints=constraints), "dp")
        assert (result.proven, result.cost) == (True, optimum)


@pytest.mark.parametrize(("limit", "optimum"), [(5, 56), (4, None)])
def test_additions_on_fifteen_targets(limit, optimum):
    family = read(ROOT / "compare" / "limits" / "unit_b.json")
    result = solve(family.replace(constraints=[additions(limit)]), "dp", time_limit=60)
    assert (result.proven, result.cost) == (True, optimum)  # from HiGHS


def ended_in_round(number, error):
    """Solve TPC-H, and raise the error in place of that round on H."""
    tables = rounds.Tables
    left = iter(range(number - 1))

    def fill(*arguments):
        if next(left, None) is None:
            raise error
        return tables(*arguments)

    instance = read(TPCH).replace(constraints=[additions(3)])
    with patch.object(rounds, "Tables", fill):
        return run_solver("dp", Options(Incumbent(instance)))


@pytest.mark.parametrize("error", [Stopped(), TooLarge("it does not fit")], ids=["stop", "size"])
def test_a_round_that_does_not_end_leaves_the_earlier_bound(error):
    first = ended_in_round(1, error)
    later = ended_in_round(4, error)
    assert first.status == later.status == "unknown"
    assert TPCH_WITHOUT == first.bound < later.bound <= TPCH_WITH_THREE


def test_no_round_asks_again_what_an_earlier_one_has_asked():
    asked = Counter()

    def counted(name):
        def amount(group, added):
            asked[name, group, added] += 1
            return added == name

        return Limit(name, 3, per_step=amount)

    family = read(TPCH)
    instance = family.replace(constraints=map(counted, family.elements))
    assert in_rounds(instance).cost == TPCH_WITH_THREE
    # Only the steps of the rounds' answers are asked about again, and they are few of H's.
    assert sum(count == 1 for count in asked.values()) > len(asked) / 2


def test_limits_that_do_not_bind_need_no_h():
    family = Instance([range(40), range(10, 50), range(20, 60)], first="charged")
    result = solve(family.replace(constraints=per_element(family, 2)), "dp")
    assert (result.status, result.cost) == ("optimal", 70)  # 20 for all, 10 for two, 40 for one


def test_limits_that_bind_on_too_large_an_h_leave_a_bound():
    family = Instance([range(40), range(10, 50), range(20, 60)], first="charged")
    instance = family.replace(constraints=[additions(1)])
    result = solve(instance, "dp")
    assert (result.status, result.bound) == ("unknown", 70)
    assert "subsets" in result.notes[0]
    with pytest.raises(TooLarge, match="subsets"):
        dp.estimate(instance, Options(Incumbent(instance)))


def test_the_estimate_counts_only_limits_that_bind():
    def work(constraints):
        instance = read(TPCH).replace(constraints=constraints)
        return dp.estimate(instance, Options(Incumbent(instance)))[0]

    family = read(TPCH)
    assert work(per_element(family, len(family.targets)) * 25) == work([])
    assert work([]) * 100 < work(per_element(family, 2)) < math.inf
