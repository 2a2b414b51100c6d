"""The errors that a user can meet, and helpers that word them."""

import difflib
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from traceback import walk_stack
from typing import Any

from .quoting import in_full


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


def too_large(solver: str, limit: str, needed: str = "more") -> TooLarge:
    others = " or ".join(each for each in ("dp", "cpsat") if each != solver)
    return TooLarge(
        f"{solver} handles at most {limit}, and this instance needs {needed}",
        f"Try the solver {others}.",
    )


def inexact_integers(solver: str) -> TooLarge:
    return InexactIntegers(
        f"{solver} cannot sum these integer costs exactly: its limit is 2^53 for one sum, and 2^62 "
        "for all steps together",
        "Try the solver normalized, or scale the costs down.",
    )


class NotWritten(InputError):
    """The work is done, but its file could not be written. `result` is what it would return."""

    def __init__(self, reason: str, result: Any = None) -> None:
        super().__init__(reason)
        self.result = result


class InvalidOrganization(ValueError):
    """The orders are not an organization of the instance."""

    def __init__(self, message: str = "", kind: str = "") -> None:
        super().__init__(message)
        self.kind = kind  # of fault, the same from one instance to the next


class ConstraintViolation(InvalidOrganization):
    """The orders are an organization, but break a constraint or take a disallowed step."""


class SolverError(RuntimeError):
    """A solver's answer failed verification: a fault in the solver or in a rule's encoding."""


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return ' Did you mean "x"?' for the nearest known word, or nothing."""
    by_fold = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(in_full(word).casefold(), by_fold, n=1)
    return f' Did you mean "{by_fold[nearest[0]]}"?' if nearest else ""


def unknown(what: str, word: object, known: Iterable[str]) -> InputError:
    known = list(known)
    advice = suggestion(word, known) or f" Choose from: {', '.join(known)}."
    return InputError(f'unknown {what} "{in_full(word)}".{advice}')


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place in front of any input error."""
    try:
        yield
    except InputError as error:
        # It may quote a long input. The cause is at its start and the advice at its end.
        message = re.sub(r"(?s)^(.{450}).{100,}(.{450})$", r"\1 ... \2", str(error))
        raise type(error)(f"{place}: {message}") from error.__cause__


def warn(message: str) -> None:
    """Warn at the line of the first caller outside this package."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe()))
    ours = takewhile(lambda name: name.startswith("seqorg_cp."), modules)
    warnings.warn(message, stacklevel=1 + len(list(ours)))


def is_out_of_threads(error: BaseException) -> bool:
    return "can't start new thread" in str(error)
