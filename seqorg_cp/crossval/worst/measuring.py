"""Calls of the user's measure: its answers checked, its errors placed, and Ctrl-C noticed."""

import math
import numbers
import reprlib
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from ...problem.calling import blame
from ...problem.errors import InputError, SolverError
from ...problem.instance import Instance
from ...problem.numbers import Number
from ...problem.parsing.families import is_a
from .wording import as_python

Value = Number | bool | None


def height_of(value: Value) -> float:
    """Put all answers on one scale. Nothing is above a counterexample."""
    if value is None or value is False:
        return -math.inf
    return math.inf if value is True else value


class Measure:
    """The user's function. An error from it has the attribute `instance`."""

    def __init__(self, function: Callable[[Instance], Any]) -> None:
        self._function = function
        self._gives_bools: bool | None = None
        self._was_interrupted = False

    def __call__(self, instance: Instance) -> Value:
        try:
            answer = self._function(instance)
        except (Exception, SystemExit) as error:
            self._stop_if_interrupted()
            kind = SolverError if isinstance(error, SolverError) else InputError
            raise _about(instance, kind, blame(error, self._function)) from error
        self._stop_if_interrupted()
        return None if answer is None else self._checked(answer, instance)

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
        is_bool = isinstance(answer, bool) or is_a(answer, "numpy", "bool_")
        is_number = isinstance(answer, numbers.Real | Decimal) and answer == answer  # and not NaN
        if not is_bool and not is_number:
            fault = f"must return a number, a bool or None, not {reprlib.repr(answer)}"
            raise _about(instance, InputError, f"the measure {fault}")
        if self._gives_bools is None:
            self._gives_bools = is_bool
        if is_bool != self._gives_bools:
            fault = "returns both bools and numbers (None passes an instance over)"
            raise _about(instance, InputError, f"the measure {fault}, such as {answer}")
        if is_bool:
            return bool(answer)
        return int(answer) if isinstance(answer, numbers.Integral) else float(answer)


def _about(instance: Instance, kind: type[Exception], message: str) -> Exception:
    error = kind(f"{message}, on {as_python(instance)}")
    error.instance = instance  # type: ignore[attr-defined]
    return error
