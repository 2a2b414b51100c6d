"""Calls of a user's code: one thread at a time, none after the solve, and errors at their line."""

import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

from .errors import InputError

T = TypeVar("T")
_FIRST_TURN = threading.Lock()
_turn: ContextVar[Any] = ContextVar("turn", default=None)  # the lock, in the threads of a solve
_answers: ContextVar[Any] = ContextVar("answers", default=None)  # by function, and its arguments
_ends: ContextVar[tuple[threading.Event, ...]] = ContextVar("ends", default=())  # of nested solves
_REMEMBERED = 10**6  # answers of one function


class SolveEnded(Exception):
    """Raised in place of a call of a user's code, in a thread that has outlived its solve."""


def blame(error: BaseException, source: object) -> str:
    """Describe an error in a user's code by their file and line; source is a path or function."""
    code = getattr(source, "__code__", None)
    file = code.co_filename if code else str(source)
    if isinstance(error, SyntaxError):
        return f"{error.filename}, line {error.lineno}: SyntaxError: {error.msg}"
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename == file] or frames
    place = f"{own[-1].filename}, line {own[-1].lineno}" if own else file
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return f"{place}: {kind}{error}"


@contextmanager
def users_code(source: object) -> Iterator[None]:
    """Call a user's code: never from two threads at once, and with errors at their own line."""
    with _turn.get() or nullcontext():
        for end in _ends.get():
            if end.is_set():
                raise SolveEnded
        within = _turn.set(threading.Lock())  # their code may start a solve of its own
        try:
            yield
        except (Exception, SystemExit) as error:
            raise InputError(blame(error, source)) from error
        finally:
            _turn.reset(within)


@contextmanager
def remembering_answers() -> Iterator[None]:
    """Within this, and in the threads that start from it, `check_repeatable` has a memory."""
    token = _answers.set({} if _answers.get() is None else _answers.get())
    try:
        yield
    finally:
        _answers.reset(token)


def check_repeatable(function: object, arguments: tuple[Any, ...], answer: object) -> None:
    """Raise InputError if the function has given another answer. No solver reads this memory."""
    if (memory := _answers.get()) is not None:
        _, known = memory.setdefault(id(function), (function, {}))  # held, so the id stays its own
        remember = known.setdefault if len(known) < _REMEMBERED else known.get
        if (first := remember(hash(arguments), answer)) != answer:
            raise InputError(f"the same arguments gave two answers, {first} and {answer}")


def taking_turns(task: Callable[..., T]) -> Callable[..., T]:
    """Prepare a task for any thread of ours, so that its calls of a user's code wait their turn."""
    with remembering_answers():
        context = copy_context()
    context.run(_turn.set, _turn.get() or _FIRST_TURN)
    return lambda *arguments: context.copy().run(task, *arguments)


def calling_until(end: threading.Event, task: Callable[[], T]) -> Callable[[], T]:
    """Like `taking_turns`. Once `end` is set, no thread of the task calls a user's code again."""
    token = _ends.set((*_ends.get(), end))
    try:
        return taking_turns(task)
    finally:
        _ends.reset(token)


def wait_for_call(seconds: float) -> None:
    """Give a call of a user's code that is under way so long to return."""
    turn = _turn.get() or _FIRST_TURN
    if turn.acquire(timeout=seconds):
        turn.release()
