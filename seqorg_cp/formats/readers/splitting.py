"""From text to lines of cells. Every table is split here, by the csv module."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from .doubts import Doubts

DELIMITERS = "\t;,|"

_SAMPLE = 200  # lines, in which the delimiter must show
_SAMPLE_LENGTH = 500_000  # characters, in case those are very long

csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))  # a cell may list a whole genome


class Line(NamedTuple):
    number: int
    texts: list[str]

    @property
    def name(self) -> str:
        """Its first cell that is filled."""
        return next(filter(None, self.texts), "")


def split_table(
    text: str, doubts: Doubts, delimiters: str = DELIMITERS, within_cells: str | None = None
) -> Iterator[Line]:
    """Split at the delimiter that Excel's line "sep=" names, or else at the likeliest."""
    if declared := re.match(r'"?sep=([^"\n])"?\n', text):
        return split_lines(text[declared.end() - 1 :], declared[1], doubts)
    return split_lines(text, _likeliest(text, delimiters, within_cells), doubts)


def _likeliest(text: str, delimiters: str, within_cells: str | None) -> str:
    """That is the one in most lines, and then the one that gives most of them one width."""
    body = re.sub(r"\A(?:#.*\n|\s*\n)*+(?=.)", "", text)[:_SAMPLE_LENGTH]
    lines = [line for line in re.sub(r'"[^"]*"', "_", body).split("\n") if line.strip()][:_SAMPLE]

    def merit(delimiter: str) -> tuple[float, bool, int]:
        widths = Counter(line.count(delimiter) for line in lines if delimiter in line)
        is_in_names = delimiter == " "  # so it counts only where no other is in most lines
        share = min(widths.total(), len(lines) / 2) if is_in_names else widths.total()
        return share, delimiter != within_cells, max(widths.values(), default=0)

    return max(delimiters, key=merit)


def split_lines(text: str, delimiter: str, doubts: Doubts) -> Iterator[Line]:
    """Yield the lines that hold anything. A space stands for any run of white space."""
    if delimiter == " ":
        yield from _one_by_one((" ".join(line.split()) for line in text.split("\n")), " ", 1)
        return
    lines = [line + "\n" for line in text.split("\n")]
    reader = _reader(lines, delimiter)
    number = 1  # of the line on which the next row starts
    for texts in reader:
        joined = "".join(texts)
        if "\n" in joined and _has_stray_quote(lines[number - 1 : reader.line_num], delimiter):
            cause = f"line {number} has a quotation mark that is never closed there"
            doubts.add(cause, as_is="it is part of a name")
            yield from _one_by_one(lines[number - 1 :], delimiter, number)
            return
        if joined.strip():
            yield Line(number, list(map(str.strip, texts)))
        number = reader.line_num + 1


def _has_stray_quote(lines: list[str], delimiter: str) -> bool:
    """A cell may span lines, but must not swallow rows."""
    with suppress(csv.Error):
        list(_reader(lines, delimiter, strict=True))
        return all(delimiter in line.partition('"')[0] for line in lines[1:])
    return True


def _one_by_one(lines: Iterable[str], delimiter: str, start: int) -> Iterator[Line]:
    """No cell spans lines here, and quotation marks that do not pair up are ordinary signs."""
    for number, line in enumerate(lines, start):
        try:
            [texts] = _reader([line], delimiter, strict=True)
        except csv.Error:
            [texts] = _reader([line], delimiter, quoting=csv.QUOTE_NONE)
        if "".join(texts).strip():
            yield Line(number, list(map(str.strip, texts)))


def _reader(lines: list[str], delimiter: str, **dialect: Any) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, **dialect)
