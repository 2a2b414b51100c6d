"""The errors that a user can meet, and helpers that word them."""

import difflib
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

T = TypeVar("T")
_FIRST_TURN = threading.Lock()
_turn: ContextVar[Any] = ContextVar("turn", default=None)  # the lock, in the threads of a solve


class InputError(ValueError):
    """Bad input. The message names the cause."""


class TooLarge(InputError):
    """The instance does not fit the solver. The message names the limit and what to try."""

    def __init__(self, limit: str, advice: str = "") -> None:
        super().__init__(f"{limit}. {advice}" if advice else limit)
        self.limit = limit


class InexactIntegers(TooLarge):
    """The costs are integers, and too large for the solver to sum exactly."""


class NeedsTimeLimit(TooLarge):
    """No exact solver fits, but with a time limit there would be an answer."""

    ADVICE = "Try a time limit, which gives a good organization and a bound in place of a proof"


def inexact_integers(solver: str) -> TooLarge:
    return InexactIntegers(
        f"{solver} cannot sum these integer costs exactly: its limit is 2^53 for one sum, and 2^62 "
        "for all steps together",
        "Try the solver normalized, or scale the costs down.",
    )


class InvalidOrganization(ValueError):
    """The orders are not an organization of the instance."""

    def __init__(self, message: str = "", kind: str = "") -> None:
        super().__init__(message)
        self.kind = kind  # of fault, the same from one instance to the next


class SolverError(RuntimeError):
    """A solver's answer failed verification: a fault in the solver or in a rule's encoding."""


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return ' Did you mean "x"?' for the nearest known word, or nothing."""
    by_fold = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(str(word).casefold(), by_fold, n=1)
    return f' Did you mean "{by_fold[nearest[0]]}"?' if nearest else ""


def unknown(what: str, word: object, known: Iterable[str]) -> InputError:
    known = list(known)
    advice = suggestion(word, known) or f" Choose from: {', '.join(known)}."
    return InputError(f'unknown {what} "{word}".{advice}')


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place in front of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from error.__cause__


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
        within = _turn.set(threading.Lock())  # their code may start a solve of its own
        try:
            yield
        except (Exception, SystemExit) as error:
            raise InputError(blame(error, source)) from error
        finally:
            _turn.reset(within)


def taking_turns(task: Callable[..., T]) -> Callable[..., T]:
    """Prepare a task for any thread of ours, so that its calls of a user's code wait their turn."""
    context = copy_context()
    context.run(_turn.set, _turn.get() or _FIRST_TURN)
    return lambda *arguments: context.copy().run(task, *arguments)


def is_out_of_threads(error: BaseException) -> bool:
    return "can't start new thread" in str(error)
