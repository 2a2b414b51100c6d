"""An error in a user's callback is raised as it is, and is never a verdict."""

import os
import threading

import pytest

from seqorg_cp import SolverError, TooLarge, check, cross_validate, sweep
from tests.support import EXAMPLE


def failing_during_a_solve(error):
    """Return an instance that cannot be solved before the callback has failed, and the callback."""
    has_failed = threading.Event()

    def cost(group, element):
        if threading.current_thread() is not threading.main_thread():
            has_failed.wait(10)
        return 1

    def progress(seconds, best, bound):
        if seconds:
            has_failed.set()
            raise error

    return EXAMPLE.replace(cost=cost), progress


@pytest.mark.parametrize("kind", [KeyError, SolverError, TooLarge])
def test_in_a_check(kind):
    instance, progress = failing_during_a_solve(kind("mine"))
    with pytest.raises(kind, match="mine"):
        check(instance, progress=progress)
    assert not os.listdir()


def test_wrong_parameters_show_in_a_quick_check():
    with pytest.raises(TypeError, match="takes 1 positional argument"):
        check(EXAMPLE, progress=lambda summary: None)


def test_false_is_no_callback():
    assert check(EXAMPLE, progress=False).agreed == 1


def test_in_a_sweep():
    instance, progress = failing_during_a_solve(KeyError("mine"))
    with pytest.raises(KeyError, match="mine"):
        sweep(instance, "max_fanout", [1], progress=progress)


def test_in_a_campaign():
    with pytest.raises(ZeroDivisionError):
        cross_validate(1, elements=2, progress=lambda summary: 1 / 0)
