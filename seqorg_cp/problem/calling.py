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
from .quoting import in_full

T = TypeVar("T")


class _Memory(NamedTuple):
    function: object  # held, so that its id stays its own
    answers: dict[int, object]  # by the hash of the arguments


class _Answers:
    """What the users' functions have said, by their arguments."""

    def __init__(self) -> None:
        self.by_function: dict[int, dict[tuple[Any, ...], Any]] = {}
        self._functions: list[object] = []  # held, so that their ids stay their own
        self._groups: dict[object, object] = {}  # one copy of each, as they take most of the space
        self._count = 0

    def keep(self, function: object, question: tuple[Any, ...], answer: object) -> None:
        if self._count >= _REUSED:
            return
        if id(function) not in self.by_function:
            self._functions.append(function)
        group, *rest = question
        group = self._groups.setdefault(group, group)
        self.by_function.setdefault(id(function), {})[group, *rest] = answer
        self._count += 1


_REMEMBERED = 10**6  # answers of one function, to bound the memory
_REUSED = 3 * 10**6  # answers of all functions, likewise
_FIRST_TURN = threading.Lock()  # shared by all solves that no user's function has started

# The lock that a call must hold. Outside of a solve there is none.
_turn: ContextVar["threading.Lock | None"] = ContextVar("turn", default=None)
# By the id of the function.
_memories: ContextVar[dict[int, _Memory] | None] = ContextVar("memories", default=None)
# Set within `asking_once`.
_answers: ContextVar[_Answers | None] = ContextVar("answers", default=None)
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
    return f"{place}: {kind}{in_full(error)}"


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


@contextmanager
def asking_once() -> Iterator[None]:
    """Within this, and in the threads that start from it, `answer_to` reuses what it was told.

    It is for a series of solves. The two sides of a comparison must each ask for themselves.
    """
    token = _answers.set(_Answers())
    try:
        yield
    finally:
        _answers.reset(token)


def answer_to(function: object, question: tuple[Any, ...], ask: Callable[..., T], *args: Any) -> T:
    """Return ask(*args), which puts a question to a user's function. A group comes first in it."""
    answers = _answers.get()
    if answers is None:
        return ask(*args)
    known = answers.by_function.get(id(function))
    answer = known.get(question) if known else None
    if answer is None:
        answer = ask(*args)
        answers.keep(function, question, answer)
    return answer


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
