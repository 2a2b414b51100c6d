"""Calls of a user's code: one thread at a time, none after the solve, and errors at their line.

The state is in context variables, which `taking_turns` hands on to each thread of a solve. So a
solve that a user's function starts has a lock of its own, and does not wait for its caller's.
"""

import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from typing import Any, NamedTuple, TypeVar

from .errors import InputError

T = TypeVar("T")


class _Memory(NamedTuple):
    function: object  # held, so that its id stays its own
    answers: dict[int, object]  # by the hash of the arguments


_REMEMBERED = 10**6  # answers of one function, to bound the memory
_FIRST_TURN = threading.Lock()  # shared by all solves that no user's function has started

# The lock that a call must hold. Outside of a solve there is none.
_turn: ContextVar["threading.Lock | None"] = ContextVar("turn", default=None)
# By the id of the function.
_memories: ContextVar[dict[int, _Memory] | None] = ContextVar("memories", default=None)
# The end of this solve, and of each that it runs inside.
_ends: ContextVar[tuple[threading.Event, ...]] = ContextVar("ends", default=())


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
    outer = _memories.get()
    token = _memories.set({} if outer is None else outer)
    try:
        yield
    finally:
        _memories.reset(token)


def check_repeatable(function: object, arguments: tuple[Any, ...], answer: object) -> None:
    """Raise InputError if the function has given another answer. No solver reads this memory."""
    memories = _memories.get()
    if memories is None:
        return
    if id(function) not in memories:
        memories[id(function)] = _Memory(function, {})
    known = memories[id(function)].answers
    key = hash(arguments)
    has_room = len(known) < _REMEMBERED
    first = known.setdefault(key, answer) if has_room else known.get(key, answer)
    if first != answer:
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
