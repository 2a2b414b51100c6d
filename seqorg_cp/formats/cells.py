"""From delimited text to rows of cells, without the title and the empty rows and columns."""

import csv
import io
import re
import warnings
from collections import Counter
from typing import NamedTuple

from ..problem.errors import InputError

_DELIMITERS = "\t;,|"
_MAX_TITLE_LINES = 20


class Cell(NamedTuple):
    text: str
    line: int
    column: int

    @property
    def place(self) -> str:
        return f"line {self.line}, column {self.column}"


Row = list[Cell]


def split_rows(text: str) -> list[Row]:
    """Return the rows that hold anything, split at the delimiter that most of them have."""
    delimiters = _DELIMITERS
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiters, text = declared[1], text[declared.end() - 1 :]
    lines = re.sub(r'"[^"]*"', "", text[:100_000]).split("\n")
    delimiter = max(delimiters, key=lambda each: sum(each in line for line in lines))
    rows = []
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        for texts in reader:
            row = [Cell(t.strip(), reader.line_num, n) for n, t in enumerate(texts, 1)]
            if any(cell.text for cell in row) and not re.match(r"#\s", texts[0]):
                rows.append(row)
    except (csv.Error, ValueError) as error:
        raise InputError(f"is not a table: {error}") from None
    if text.count('"') % 2 and rows and "\n" in rows[-1][-1].text:
        raise InputError("has a quotation mark that is never closed")
    return rows


def table_rows(text: str) -> list[Row]:
    """Return the rows of the table proper. They may still differ in length."""
    rows = split_rows(text)
    if not rows:
        raise InputError("holds no table")
    titles = 0
    while titles < min(len(rows) - 1, _MAX_TITLE_LINES) and _is_title(
        rows[titles], rows[titles + 1 :]
    ):
        title = rows[titles]
        words = " ".join(cell.text for cell in title).strip()
        warnings.warn(f'line {title[0].line} is skipped as a title: "{words}"', stacklevel=2)
        titles += 1
    used = {cell.column for row in rows[titles:] for cell in row if cell.text}
    return [[cell for cell in row if cell.column in used] for row in rows[titles:]]


def _is_title(row: Row, below: list[Row]) -> bool:
    filled = [cell.column for cell in row if cell.text]
    columns = {cell.column for other in below for cell in other if cell.text}
    if len(filled) == 1:
        return len(columns) > 2 or (len(columns) == 2 and filled[0] <= min(columns))
    usual_length = Counter(map(len, below)).most_common(1)[0][0]
    next_filled = sum(bool(cell.text) for cell in below[0])
    return len(below) > 1 and len(row) < usual_length - 1 <= next_filled
