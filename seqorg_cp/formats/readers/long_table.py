"""A table with a row per membership, of which two columns count. It is read in one pass."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from ...problem.errors import InputError, suggestion, warn
from ...problem.parsing.fields import as_name
from ..abridging import abridged
from .cells import (
    HEADING,
    Line,
    below_comments,
    declared_delimiter,
    shape,
    spaced_words,
    split_lines,
)
from .members import are_bracketed, members
from .states import Groups, States, option
from .trimming import quoted_names, warn_of_comments

_TOP = 200  # lines, among which the separator and the header must show
_TOP_LENGTH = 500_000  # characters, in case those lines are very long
_LISTED_HEADINGS = 200  # characters
_ZERO = re.compile(r"0([.,]0*)?|no?|f|false", re.IGNORECASE)
_FLAG = re.compile(rf"{_ZERO.pattern}|1([.,]0*)?|y|yes|t|true|x|na|nan|\??", re.IGNORECASE)


class Membership(NamedTuple):
    line: int
    target: str
    cell: str  # an element, or a list of them


def long_lines(text: str, separators: str, split: str | None) -> Iterator[Line]:
    """Split at the separator that gives most lines one width. Spaces and `split` lose a tie."""
    declared, text = declared_delimiter(text)
    top = below_comments(text)[:_TOP_LENGTH].split("\n")[:_TOP]
    sample = "\n".join(line for line in top if line[:1] != "#")

    def merit(separator: str) -> tuple[float, bool, bool]:
        widths: Counter[int] = Counter()
        with suppress(InputError):  # the sample may end inside quotation marks
            for line in _lines(sample, separator):
                widths[len(line.texts)] += 1
        usual = max((count for width, count in widths.items() if width > 1), default=0)
        # A delimiter on every line is hardly there by chance, even if the widths differ.
        is_everywhere = separator not in (" ", split) and widths and not widths[1]
        bonus = widths.total() / 2 if is_everywhere else 0
        return usual + bonus, separator != split, separator != " "

    return _lines(text, declared or max(separators, key=merit))


def _lines(text: str, separator: str) -> Iterator[Line]:
    if separator != " ":
        return split_lines(text, separator)
    numbered = enumerate(map(spaced_words, text.split("\n")), 1)
    return (Line(number, words) for number, words in numbered if words)


def parse_long_table(
    lines: Iterable[Line], columns: Sequence[str], split: str | None, states: States, text: str
) -> Groups:
    """`columns` names the target's and the element's, each by header or by number from 1."""
    quoted = quoted_names(text)
    rest = iter(lines)
    header, top = _header(_take_top(rest), columns)
    sample = [line.texts for line in top if not _is_comment(line.texts, quoted)]
    if not sample:
        raise InputError("has a header and no rows")
    rows_are_longer = all(len(row) == len(header) + 1 for row in sample)
    last_headed = max((place for place, text in enumerate(header) if text), default=0)
    if header and rows_are_longer and any(row[last_headed + 1] or row[-1] for row in sample):
        header = ["", *header]  # R gives the names of the rows no heading
    [(usual_width, _)] = Counter(map(len, sample)).most_common(1)
    width = len(header) or usual_width
    target_at, element_at = (_place(column, header, width) for column in columns)
    if target_at == element_at:
        raise InputError("--pairs needs two different columns")
    flags = _Flags(place for place in range(width) if place not in (target_at, element_at))
    comments = []

    def picked() -> Iterator[Membership]:
        for number, texts in chain(top, rest):
            if _is_comment(texts, quoted):
                comments.append(number)
                continue
            if len(texts) <= max(target_at, element_at) or any(texts[width:]):
                raise InputError(f"line {number} has {len(texts)} cells, but the table has {width}")
            yield Membership(number, texts[target_at], texts[element_at])
            flags.count(texts)

    groups = memberships(picked(), split, states)
    warn_of_comments(comments)
    flags.warn_of_zeros(header)
    pairs = [[row[target_at], row[element_at]] for row in sample if len(row) == width]
    if not header and len(pairs) > 1 and is_header_of(pairs):
        advice = f"If it is one, name the columns: {option('pairs', ','.join(pairs[0]))}"
        warn(f"the first row is read as data, though it looks like a header. {advice}")
    return groups


def _take_top(lines: Iterator[Line]) -> list[Line]:
    """Take the comments on top, however many, and the first lines below them."""
    top = []
    for line in lines:
        top.append(line)
        if not line.texts[0].startswith("#"):
            break
    return [*top, *islice(lines, _TOP)]


def _is_comment(texts: list[str], quoted: set[str]) -> bool:
    first = texts[0]
    if not first.startswith("#") or first in quoted:
        return False
    return first[:2] in ("#", "# ", "##") or len(texts) == 1


class _Flags:
    """The other columns that so far hold only yes and no. A no may deny its row's membership."""

    def __init__(self, places: Iterable[int]) -> None:
        self._counts = {place: Counter[str]() for place in places}
        self._is_flag = cache(_FLAG.fullmatch)

    def count(self, texts: list[str]) -> None:
        for place in list(self._counts):
            if place >= len(texts):
                break
            if self._is_flag(texts[place]):
                self._counts[place][texts[place]] += 1
            else:
                del self._counts[place]

    def warn_of_zeros(self, header: list[str]) -> None:
        for place, counts in self._counts.items():
            column = f'"{header[place]}"' if header else str(place + 1)
            doubt = zeros_in(column, counts)
            if doubt:
                warn(doubt)


def memberships(rows: Iterator[Membership], split: str | None, states: States) -> Groups:
    top = list(islice(rows, _TOP))
    is_usual = are_bracketed([row.cell for row in top])
    name = cache(as_name)  # most names come many times
    groups: Groups = {}
    for number, target, cell in chain(top, rows):
        try:
            if not target:
                raise InputError("the target has no name")
            group = groups.setdefault(name(target, "a target"), [])
            listed = members(cell, split, is_usual) if split else [cell]
            for each in listed:
                if states.is_member(each):
                    group.append(name(each, "an element"))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return groups


def zeros_in(column: str, counts: Counter[str]) -> str:
    """Return a warning if the values are those of a flag, and some say no."""
    zeros = sum(count for text, count in counts.items() if _ZERO.fullmatch(text))
    if not zeros or not all(map(_FLAG.fullmatch, counts)):
        return ""
    return (
        f"column {column} looks like a flag and holds zeros, in {zeros} of the rows. Every row "
        "counts as a membership, so remove those that are none"
    )


def is_header_of(pairs: list[list[str]]) -> bool:
    """Tell whether the first pair is of headings, or is unlike all below it, digits aside."""
    first, *rest = (list(map(shape, pair)) for pair in pairs)
    stands_apart = not any(pair[side] == first[side] for pair in rest for side in (0, 1))
    return stands_apart or all(map(HEADING.fullmatch, pairs[0]))


def _is_number(column: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,9}", column))


def _header(top: list[Line], columns: Sequence[str]) -> tuple[list[str], list[Line]]:
    """Return the header if a column is given by name, and the lines below it."""
    names = [column for column in columns if not _is_number(column)]
    if not names:
        return [], top
    for place, (number, texts) in enumerate(top):
        if texts[0] not in names:  # a header may be written as a comment
            texts = [texts[0].removeprefix("#").strip(), *texts[1:]]
        if set(names) <= set(texts):
            if place:
                warn(f"the lines above the header in line {number} are skipped")
            return texts, top[place + 1 :]
    likeliest = next((row for _, row in top if row[0][:1] != "#" and len(row) > 1), [])
    missing = next((name for name in names if name not in likeliest), names[0])
    listing = f" Its first row has: {abridged(likeliest, _LISTED_HEADINGS)}."
    raise InputError(f'has no column "{missing}".{suggestion(missing, likeliest) or listing}')


def _place(column: str, header: list[str], width: int) -> int:
    if not _is_number(column):
        if header.count(column) > 1:
            raise InputError(f'has two columns "{column}". Give the number of one.')
        return header.index(column)
    if not 1 <= int(column) <= width:
        raise InputError(f"has no column {column}, among its {width}")
    return int(column) - 1
