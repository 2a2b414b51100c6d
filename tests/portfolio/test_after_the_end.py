"""What a solve leaves behind once it has returned or raised."""

import subprocess
import sys
import threading
from itertools import combinations
from unittest.mock import patch

import pytest

from seqorg_cp import Instance, Limit, Rule, solve
from seqorg_cp.problem.organization import Organization
from seqorg_cp.solvers.clock import Clock, side_by_side

FAMILY = ["abc", "abd"]
ORDERS = {"1": ("a", "b", "c"), "2": ("a", "b", "d")}


class Cancelled(Exception):
    pass


def cancel(*_):
    raise Cancelled


def with_function(kind, function):
    family = [list(target) for target in FAMILY]
    if kind == "cost":
        return Instance(family, function)
    own = {
        "per_step": Limit("own", 99, per_step=function),
        "per_group": Limit("own", 99, per_group=function),
        "check": Rule("own", lambda model: None, check=function),
    }
    return Instance(family, constraints=[own[kind]])


@pytest.mark.parametrize("ending", ["time limit", "error"])
@pytest.mark.parametrize("kind", ["cost", "per_step", "per_group", "check"])
def test_a_solver_that_outlives_the_solve_cannot_call_the_users_code(kind, ending):
    calls, released, finished = [], threading.Event(), threading.Event()
    instance = with_function(kind, lambda *_: calls.append(kind) or 1)

    def use_the_function(_):
        organization = Organization(ORDERS, instance.cost)
        return organization.cost and all(c.holds(organization) for c in instance.constraints)

    def slow_to_stop(*_):
        released.wait(60)
        try:
            side_by_side(Clock(), [use_the_function])
        finally:
            finished.set()

    with (
        patch("seqorg_cp.solvers.brute.solve", slow_to_stop),
        patch("seqorg_cp.portfolio.supervision._PATIENCE", 0.02),
    ):
        if ending == "error":
            with pytest.raises(Cancelled):
                solve(instance, "brute", progress=cancel)
        else:
            solve(instance, "brute", time_limit=0.01)
        calls.clear()
        released.set()
        assert finished.wait(60)
    assert calls == []
    assert use_the_function(None)
    assert calls  # the user may still call it


@pytest.mark.parametrize("solver", ["auto", "dp", "cpsat"])
def test_an_error_in_progress_is_raised_as_it_is(solver):
    hard = Instance(combinations(range(13), 3))
    with pytest.raises(Cancelled):
        solve(hard, solver, time_limit=60, progress=cancel)


def test_a_part_of_a_stopped_clock_stops_compiled_loops_at_once():
    clock = Clock()
    clock.stop()
    with clock.part() as part:
        assert part.flag[0]


def test_a_short_limit_leaves_no_module_half_loaded():
    script = """import sys, seqorg_cp as s
s.solve(s.Instance([[1, 2, 3], [2, 3, 4]]), "cpsat", time_limit=0.01)
specs = [getattr(module, "__spec__", None) for module in sys.modules.copy().values()]
print([spec.name for spec in specs if getattr(spec, "_initializing", False)])"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
