import _thread
from itertools import combinations

import pytest

from seqorg_cp import Instance, generate, solve

# All triples: a last step each, and the pairs that Turán's theorem demands. The LP bound is weak.
HARD = {
    "cpsat": (Instance(combinations(range(9), 3)), 84 + 16),
    "dp": (Instance(combinations(range(13), 3)), 286 + 36),
    "normalized": (Instance([["x", "y", k] for k in range(18)]), 19),
}


@pytest.mark.parametrize("solver", HARD)
@pytest.mark.parametrize("limit", [1e-6, 0.5])
def test_a_time_limit_gives_an_organization_and_a_true_bound(solver, limit):
    instance, optimum = HARD[solver]
    result = solve(instance, solver, time_limit=limit)
    assert result.status == "feasible"
    assert 0 < result.bound <= optimum <= result.cost


@pytest.mark.parametrize("solver", HARD)
def test_ctrl_c_gives_the_best_so_far(solver):
    instance, optimum = HARD[solver]
    pressed = []

    def press_once(seconds, cost, bound):
        if seconds > 0.4 and not pressed:
            pressed.append(seconds)
            _thread.interrupt_main()

    result = solve(instance, solver, time_limit=60, progress=press_once)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.bound <= optimum <= result.cost


def test_a_time_limit_gives_an_organization_where_no_solver_fits():
    result = solve(Instance([range(40), range(39)], "merged"), time_limit=5)
    assert (result.status, result.cost) == ("feasible", sum(range(2, 41)))


def test_a_stop_under_constraints_is_not_infeasibility():
    instance = generate(12, 12, constraints="budget")
    assert solve(instance, "cpsat", time_limit=1e-6).status == "unknown"
