import _thread
import signal
import subprocess
import sys
import threading
import time
from itertools import combinations
from unittest.mock import patch

import pytest

from seqorg_cp import Instance, generate, solve, write

# All triples: a last step each, and the pairs that Turán's theorem demands. The LP bound is weak.
HARD = {
    "cpsat": (Instance(combinations(range(12), 3)), 220 + 30),
    "dp": (Instance(combinations(range(13), 3)), 286 + 36),
    "normalized": (Instance([["x", "y", k // 2, 99 + k] for k in range(18)]), 1 + 9 + 18),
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
    result = solve(Instance([range(40), range(1, 41)], "merged"), time_limit=1)
    assert result.cost == sum(range(2, 41)) + 40
    assert result.bound <= result.cost


def test_a_stop_under_constraints_is_not_infeasibility():
    instance = generate(12, 12, first="charged", constraints="budget")
    result = solve(instance, "cpsat", time_limit=1e-6)
    assert not result.proven
    assert result.bound >= len(instance.elements)


def test_a_limit_costs_no_proof_that_takes_a_moment():
    weights = {name: 2**60 + name for name in range(8)}
    huge = Instance([[k, k + 1] for k in range(7)], "element", weights=weights)
    assert solve(huge, time_limit=30).status == "optimal"
    short = [{"kind": "max_path_cost", "limit": 1}]
    triples = Instance(combinations(range(11), 3), constraints=short)
    assert solve(triples, time_limit=20).status == "infeasible"


@pytest.mark.parametrize("solver", ["auto", "cpsat"])
def test_a_cost_that_meets_the_bound_is_optimal(solver):
    result = solve(Instance(range(size) for size in range(1, 201)), solver, time_limit=1e-6)
    assert (result.status, result.cost, result.bound) == ("optimal", 199, 199)


def test_the_bound_counts_each_element_once():
    instance = generate(700, 30, shape="sparse", first="charged")
    assert solve(instance, time_limit=1e-6).bound >= len(instance.elements)


def test_a_solver_that_does_not_stop_is_not_waited_for():
    released = threading.Event()
    with patch("seqorg_cp.solvers.brute.solve", lambda *_: released.wait(60)):
        result = solve(HARD["cpsat"][0], "brute", time_limit=0.01)
        released.set()
    assert result.status == "feasible"


def test_a_second_ctrl_c_exits_with_code_3():
    write(HARD["cpsat"][0], "hard.json")
    words = [sys.executable, "-m", "seqorg_cp", "solve", "hard.json", "--no-reduce", "--log"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if b"Starting search" in line)
        for _ in range(2):
            process.send_signal(signal.SIGINT)
            time.sleep(0.005)
        process.stderr.read()
    assert process.returncode == 3
