"""From delimited or spaced text to rows of cells, each of which knows its place for a message."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from ...problem.errors import InputError, located
from ...problem.parsing.fields import as_name
from .states import States, is_number

DELIMITERS = "\t;,|"
HEADING = re.compile(r"(target|group|set|name|id|element|item|member)s?([ _]?(name|id))?", re.I)
_SAMPLE = 100_000  # characters, in which the delimiter must show
_LONG_STRING = 12  # characters: a word that is so long, and has so few signs, is no name
_FEW_SIGNS = 6  # as DNA has, with a gap and an unknown
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_COUNTS = re.compile(r"\s*(\d{1,9})(?:\s+(\d{1,9}))?\s*(#.*)?")


class Cell(NamedTuple):
    text: str
    line: int
    column: int

    @property
    def place(self) -> str:
        return f"line {self.line}, column {self.column}"

    def name(self, what: str) -> str:
        with located(self.place):
            if not self.text:
                raise InputError(f"{what} has no name")
            return as_name(self.text, what)


Row = list[Cell]


class Line(NamedTuple):
    """A row without an object per cell, for tables that may be very long."""

    number: int
    texts: list[str]


def most(signs: Iterable[object]) -> bool:
    """Tell whether more than half are true."""
    truths = list(map(bool, signs))
    return 2 * sum(truths) > len(truths)


def all_differ(values: Collection[object]) -> bool:
    return len(set(values)) == len(values)


def is_heading(row: Row) -> bool:
    return all(HEADING.fullmatch(cell.text) for cell in row)


def is_word(text: str, states: States) -> bool:
    return not states.is_mark(text) and not is_number(text)


def are_words(cells: Iterable[Cell], states: States) -> bool:
    return all(is_word(cell.text, states) for cell in cells)


def shape(text: str) -> str:
    """Return what numbered names share, such as "gene7" and "gene12"."""
    return re.sub(r"\d+", "0", text)


def as_row(line: int, texts: Iterable[str]) -> Row:
    return [Cell(text, line, column) for column, text in enumerate(texts, 1)]


def split_rows(text: str, within_cells: str | None = None) -> list[Row]:
    """Return the rows that hold anything, split at the delimiter that most of them have."""
    declared, text = declared_delimiter(text)
    sample = re.sub(r'"[^"]*"', "", below_comments(text)[:_SAMPLE]).split("\n")
    counts = {each: sum(each in line for line in sample) for each in DELIMITERS}
    delimiter = declared or max(counts, key=lambda each: (counts[each], each != within_cells))
    return [as_row(*line) for line in split_lines(text, delimiter)]


def below_comments(text: str) -> str:
    return re.sub(r"\A(?:#.*\n|\s*\n)*+(?=.)", "", text)


def declared_delimiter(text: str) -> tuple[str, str]:
    """Return the delimiter that Excel's line "sep=" names, if any, and the text without that."""
    declared = re.match(r'"?sep=(.)"?\n', text)
    return (declared[1], text[declared.end() - 1 :]) if declared else ("", text)


def split_lines(text: str, delimiter: str) -> Iterator[Line]:
    lines = [line + "\n" for line in text.split("\n")]
    number = 1  # of the line on which the next row starts
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        for texts in reader:
            joined = "".join(texts)
            if "\n" in joined:
                _check_quotes(lines[number - 1 : reader.line_num], delimiter, number)
            if joined.strip():
                yield Line(number, list(map(str.strip, texts)))
            number = reader.line_num + 1
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        raise InputError(f"line {number} is not a table's: {error}") from None


def _check_quotes(lines: list[str], delimiter: str, number: int) -> None:
    """A cell may span lines, but a stray quotation mark must not swallow rows."""
    with suppress(csv.Error):
        list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        if not all(delimiter in line.partition('"')[0] for line in lines[1:]):
            return
    raise InputError(
        f"line {number} has a quotation mark that is never closed there. Remove it, or double it "
        "and put the cell in quotation marks."
    )


def distinct_names(cells: Iterable[Cell], kind: str, advice: str = "") -> list[str]:
    names: dict[str, Cell] = {}
    for cell in cells:
        name = cell.name(f"the {kind}")
        if name in names:
            twice = f'the {kind} name "{name}" is given twice, first at {names[name].place}'
            raise InputError(f"{cell.place}: {twice}{advice}")
        names[name] = cell
    return list(names)


def spaced_words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def spaced_rows(text: str) -> list[Row]:
    """Return the rows, without the one or two lines on top that may state their size."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    rows = [as_row(number, spaced_words(line)) for number, line in lines]
    for taken in (2, 1):
        counts = _counts_in([line for _, line in lines[:taken]])
        body = rows[taken:]
        if 1 <= len(counts) <= 2 and body and _state_size(counts, body):
            return body
    return rows


def _counts_in(lines: list[str]) -> list[int]:
    """Return the numbers on the lines, or none if a line holds anything else."""
    counts = []
    for line in lines:
        match = _COUNTS.fullmatch(line)
        if not match:
            return []
        counts += [int(digits) for digits in match.group(1, 2) if digits]
    return counts


def _state_size(counts: list[int], body: list[Row]) -> bool:
    width = len(body[-1])
    if width <= 2 and all(count < 2 for count in counts):  # then they are cells
        return False
    sizes = product((len(body), len(body) - 1), (width, width - 1))  # with or without names
    return any(counts in ([rows, columns], [columns, rows], [rows]) for rows, columns in sizes)


def with_strings_split(rows: list[Row]) -> list[Row]:
    """Turn rows of a name and a string of states, or of a string alone, into a cell per state."""
    texts = [re.split(r"[\s,;:]+", " ".join(cell.text for cell in row)) for row in rows]
    if not are_state_strings([words[-1] for words in texts], least=2):
        return rows
    split = []
    for row, (*name, states) in zip(rows, texts, strict=True):
        cells = [" ".join(name), *states] if name else list(states)
        split.append(as_row(row[0].line, cells))
    return split


def are_state_strings(words: Sequence[str], least: int = 4) -> bool:
    """Tell whether the words are equally long, and spelt with the few signs of a matrix."""
    if len(words) < 2 or len({len(word) for word in words}) > 1 or len(words[0]) < least:
        return False
    signs = set("".join(words))
    if signs <= set("01?-"):
        return True
    return len(words[0]) >= _LONG_STRING and len(signs) <= _FEW_SIGNS and "." not in signs
