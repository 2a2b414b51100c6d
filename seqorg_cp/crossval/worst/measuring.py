"""Calls of the user's measure: its answers checked, its errors placed, and Ctrl-C noticed."""

import math
import numbers
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from typing import Any

from ...problem.calling import blame
from ...problem.errors import InputError, SolverError
from ...problem.instance import Instance
from ...problem.numbers import Number, differ
from ...problem.parsing.fields import plain_number
from ...problem.quoting import quoted
from ...problem.returned import is_bool
from ...solvers.clock import Clock
from .deadline import Overdue, call_within
from .wording import as_python

Value = Number | bool | None


def height_of(value: Value) -> float:
    """Put all answers on one scale. Nothing is above a counterexample."""
    if value is None or value is False:
        return -math.inf
    return math.inf if value is True else value


class Measure:
    """The user's function. An error from it has the attribute `instance`.

    A call that is under way at the clock's limit raises Overdue.
    """

    def __init__(self, function: Callable[[Instance], Any], clock: Clock) -> None:
        self._function = function
        self._clock = clock
        self._gives_bools: bool | None = None
        self._was_interrupted = False

    def __call__(self, instance: Instance) -> Value:
        try:
            answer = call_within(self._clock.remaining, partial(self._function, instance))
        except Overdue:
            raise
        except (Exception, SystemExit) as error:
            self._stop_if_interrupted()
            kind = SolverError if isinstance(error, SolverError) else InputError
            raise _about(instance, kind, blame(error, self._function)) from error
        self._stop_if_interrupted()
        return None if answer is None else self._checked(answer, instance)

    def confirm(self, instance: Instance, value: Value) -> None:
        """Ask again, and raise InputError unless the answer is the same."""
        again = self(instance)
        if (again is None) != (value is None) or differ(height_of(again), height_of(value)):
            fault = f"gave two answers for one instance, {value} and then {again}"
            advice = "it must depend on the instance alone, so give any random choice a seed"
            raise _about(instance, InputError, f"the measure {fault} ({advice})")

    @contextmanager
    def noticing_ctrl_c(self) -> Iterator[None]:
        """solve() takes Ctrl-C for itself, and returns a cost that may not be the optimum.

        The search would go on, with a false value as its best. So it listens for the signal too.
        """
        usual = signal.getsignal(signal.SIGINT)
        if not callable(usual) or threading.current_thread() is not threading.main_thread():
            yield
            return

        def notice(*arguments: Any) -> None:
            self._was_interrupted = True
            usual(*arguments)

        signal.signal(signal.SIGINT, notice)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)

    def _stop_if_interrupted(self) -> None:
        if self._was_interrupted:
            raise KeyboardInterrupt

    def _checked(self, answer: Any, instance: Instance) -> Value:
        value: Number = math.nan
        if is_bool(answer):
            value = bool(answer)
        elif isinstance(answer, numbers.Real | Decimal):
            value = plain_number(answer)
        if math.isnan(value):
            expected = "a number in the range of a float, a bool or None"
            fault = f"must return {expected}, not {quoted(answer)}"
            raise _about(instance, InputError, f"the measure {fault}")
        if self._gives_bools is None:
            self._gives_bools = is_bool(value)
        if is_bool(value) != self._gives_bools:
            fault = "returns both bools and numbers (None passes an instance over)"
            raise _about(instance, InputError, f"the measure {fault}, such as {value}")
        return value


def _about(instance: Instance, kind: type[Exception], message: str) -> Exception:
    error = kind(f"{message}, on {as_python(instance)}")
    error.instance = instance  # type: ignore[attr-defined]
    return error
