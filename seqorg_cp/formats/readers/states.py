"""What a cell of a matrix says: present, absent, or neither."""

import re
import shlex
from collections import Counter
from functools import cache

from ...problem.errors import InputError, warn
from ...problem.parsing.fields import as_list

Groups = dict[str, list[str]]

_POINT_ZERO = r"([.,]0*)?(e[-+]?0+)?"
_YES = re.compile(rf"1{_POINT_ZERO}|x|y|yes|t|true|\+|✓|✔|wahr|vrai|истина", re.IGNORECASE)
_NO = re.compile(rf"|0{_POINT_ZERO}|0([.,]0*)?e-\d+|n|no|f|false|-|falsch|faux|ложь", re.IGNORECASE)
_LETTER_CODE = re.compile("[a-mo-wyz]", re.IGNORECASE)  # N and X often stand for "unknown"

MISSING = re.compile(r"NA|#?N/A|n/a|NaN|nan|NULL|null|None|NONE|<NA>|[-?.]")
_LEFT_FREE = (
    ". PHYLIP leaves such a state free, and may count fewer changes: with unit costs and charged "
    "first steps, our optimum is an upper bound on that count"
)
_MOST_WARNINGS = 6
BINARY = re.compile(rf"[01]{_POINT_ZERO}|true|false", re.IGNORECASE)


class States:
    """The usual marks, and those of `--present` and `--absent`, which come first.

    `meaning` only asks, so that readers can probe. `read` and `is_member` also count the cell, and
    from these counts `report` warns of what may have been misread.
    """

    def __init__(self, present: object = None, absent: object = None) -> None:
        self.given: dict[str, bool] = {}  # whether the state means present
        for listed, is_present in ((present, True), (absent, False)):
            for state in _as_states(listed):
                if self.given.setdefault(state, is_present) != is_present:
                    raise InputError(f'the state "{state}" is given as both present and absent')
        self.takes_any = self.given.get("*", False)  # cell that is not blank, zero or absent
        self._counts: Counter[str] = Counter()  # by given state
        self._marks: Counter[str] = Counter()  # the usual marks for absent
        self._missing: Counter[tuple[str, str]] = Counter()  # by text, and what it is read as
        self.is_matrix = False  # whether any cell was read as a state
        self._given_as = cache(self._find_given)
        self.meaning = cache(self._meaning)

    def with_more(self, present: list[str], absent: list[str]) -> "States":
        given_present = [state for state, is_present in self.given.items() if is_present]
        given_absent = [state for state, is_present in self.given.items() if not is_present]
        return States(present + given_present, absent + given_absent)

    def is_mark(self, text: str) -> bool:
        return self.meaning(text) is not None

    def read(self, text: str, in_sequence: bool = False) -> bool | None:
        """Return a cell's meaning, and count it. In a sequence only 0 and 1 have a usual one."""
        self.is_matrix = True
        state = self._given_as(text)
        if state is not None:
            self._counts[state] += 1
            return self.given[state]
        meaning = self.meaning(text) if not in_sequence or text in "01" else None
        if meaning is False:
            self._marks[text] += 1
        elif meaning is None and self.takes_any:
            meaning = _plain(text) != 0
            self._counts["*"] += meaning
            is_negative = meaning and text[0] == "-" and is_number(text)  # such as -99
            if MISSING.fullmatch(text) or is_negative:
                self._missing[text, "present"] += 1
        return meaning

    def is_member(self, text: str) -> bool:
        """Tell whether a cell that should name an element does, and count it."""
        state = self._given_as(text) if self.given and text else None
        if state and not self.given[state]:
            self._counts[state] += 1
            return False
        if MISSING.fullmatch(text):
            self._missing[text, "an element"] += 1
        return bool(text)

    def fits_sequence(self, state: str) -> bool:
        return self.takes_any or state in "01" or self._given_as(state) is not None

    def report(self) -> None:
        self._report_given()
        self._report_missing()

    def _report_given(self) -> None:
        for state, is_present in self.given.items():
            count = self._counts[state]
            word = "present" if is_present else "absent"
            is_plain = _LETTER_CODE.fullmatch(state) or BINARY.fullmatch(state) or state == "*"
            if not count:
                warn(f'no cell holds "{state}", which is given as {word}')
            elif not is_plain:
                free = _LEFT_FREE if state == "?" else ""
                warn(f"{_cells(count, state)}, and read as {word}{free}")

    def _report_missing(self) -> None:
        gaps = {text: count for text, count in self._marks.items() if text in ("", "-")}
        if len(gaps) < len(self._marks):  # the table has another way to say "absent"
            self._missing.update({(text, "absent"): count for text, count in gaps.items()})
        for (text, word), count in self._missing.most_common(_MOST_WARNINGS):
            doubt = f'{_cells(count, text)}, which may mean "missing", and read as {word}'
            if word != "absent":
                doubt += f". To read it as absent, give {option('absent', text)}"
            warn(doubt)
        more = len(self._missing) - _MOST_WARNINGS
        if more > 0:
            warn(f"the same holds for {more} more such values")

    def _meaning(self, text: str) -> bool | None:
        state = self._given_as(text)
        if state is not None:
            return self.given[state]
        if _YES.fullmatch(text):
            return True
        return False if _NO.fullmatch(text) else None

    def _find_given(self, text: str) -> str | None:
        if text in self.given:
            return text
        return next((state for state in self.given if _plain(state) == _plain(text)), None)


def option(name: str, value: str) -> str:
    """Return an option as it must be typed in a shell."""
    joint = "=" if value.startswith("-") else " "  # or the value would be taken for an option
    return f"--{name}{joint}{shlex.quote(value)}"


def _cells(count: int, text: str) -> str:
    what = f'"{text}"' if text else "blank"
    return f"1 cell is {what}" if count == 1 else f"{count} cells are {what}"


def is_number(text: str) -> bool:
    return isinstance(_plain(text), float)


def as_number(text: str) -> float | None:
    plain = _plain(text)
    return plain if isinstance(plain, float) else None


def _plain(text: str) -> str | float:
    """Let 3 stand for 3.0, and A for a."""
    is_numeral = re.fullmatch(r"[-+]?\d{1,30}([.,]\d*)?(e[-+]?\d{1,3})?", text, re.IGNORECASE)
    return float(text.replace(",", ".")) if is_numeral else text.casefold()


def _as_states(listed: object) -> list[str]:
    if listed is None:
        return []
    if isinstance(listed, str | int | float):
        return [each.strip() for each in str(listed).split(",")]
    return [str(each).strip() for each in as_list(listed, "the states")]
