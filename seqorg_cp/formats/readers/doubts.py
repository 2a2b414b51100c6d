"""The rule of all readers: a file is read right, or it is refused with the option for each reading.

A reader that meets an ambiguity records a *doubt*, and goes on with the literal reading. The file
is then refused for all its doubts at once, so that whoever gives --as-is has seen what it settles.
A *note* tells what a reader did where that cannot be wrong.
"""

import logging
import shlex
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...problem.errors import InputError
from ..abridging import abridged

AS_IS = "--as-is"

_MOST_SHOWN = 12  # doubts in a message
_LONGEST_QUOTED = 60  # characters
_LONGEST_LIST = 400

note = logging.getLogger("seqorg_cp").info


class Reading(NamedTuple):
    condition: str  # such as "it is a total"
    flags: str

    def __str__(self) -> str:
        return f"If {self.condition}, give {self.flags}"


class Doubt(NamedTuple):
    cause: str  # with its place
    readings: Sequence[Reading]

    def __str__(self) -> str:
        return "\n    ".join([self.cause, *map(str, self.readings)])


class NoLiteralReading(Exception):
    """Ends the reading at a doubt that --as-is cannot settle."""

    def __init__(self, cause: str, *readings: Reading) -> None:
        self.doubt = Doubt(cause, readings)


class Doubts(list[Doubt]):
    def add(self, cause: str, *others: Reading, as_is: str) -> None:
        """`as_is` is the condition under which the literal reading is right."""
        self.append(Doubt(cause, [*others, Reading(as_is, AS_IS)]))

    def refusal(self, place: object) -> InputError:
        distinct = list(dict.fromkeys(map(str, self)))
        if len(distinct) == 1:
            return InputError(f"{place}: {distinct[0]}")
        lines = [f"{place}: has {len(distinct)} things to settle", *distinct[:_MOST_SHOWN]]
        if len(distinct) > _MOST_SHOWN:
            lines.append(f"and {len(distinct) - _MOST_SHOWN} more, which {AS_IS} would settle too")
        if any(AS_IS in each for each in distinct):
            lines.append(f"Try any other option without {AS_IS} first, as it may bring up more.")
        return InputError("\n  ".join(lines))


def option(name: str, *values: object) -> str:
    """Return an option as it must be typed in a shell, once for each value."""
    texts = map(str, values)  # one that starts with a dash would be taken for an option
    return " ".join(
        f"--{name}{'=' if each[:1] == '-' else ' '}{shlex.quote(each)}" for each in texts
    )


def cited(text: str) -> str:
    return f'"{text}"' if len(text) <= _LONGEST_QUOTED else f'"{text[:_LONGEST_QUOTED]}…"'


def listed(texts: Iterable[str]) -> str:
    return abridged(list(texts), _LONGEST_LIST)


def and_more(count: int) -> str:
    """For the first of so many cases."""
    return f" (and {count - 1} more)" if count > 1 else ""
