"""--drop: rows by name or by line, and columns by header, by number or by range."""

import re
from collections.abc import Iterable, Mapping

from ...problem.errors import InputError, suggestion
from .doubts import NoLiteralReading, Reading, cited, option

_ROW = "row:"


class Dropped:
    def __init__(self, labels: Iterable[object] = ()) -> None:
        texts = [str(label).strip() for label in labels]
        self.rows = [text[len(_ROW) :].strip() for text in texts if text.lower().startswith(_ROW)]
        self.columns = [text for text in texts if not text.lower().startswith(_ROW)]
        self.last_line = 0  # of the file: a larger number is a row's name
        self._folded = {row.casefold() for row in self.rows}
        self._found: set[str] = set()

    def has_row(self, line: int, name: str) -> bool:
        if not self.rows:
            return False
        is_a_line = is_number(name) and int(name) <= self.last_line
        labels = self._folded & {str(line), "" if is_a_line else name.casefold()}
        self._found |= labels
        return bool(labels)

    def check_rows_were_found(self) -> None:
        for row in self.rows:
            if row.casefold() not in self._found:
                raise InputError(f"has no row {cited(row)} to drop")

    def column_numbers(self, headings: Mapping[int, str], width: int) -> set[int]:
        numbers: set[int] = set()
        for label in self.columns:
            ends = re.fullmatch("([0-9]{1,9})[-–]([0-9]{1,9})", label)
            is_range = ends and 1 <= int(ends[1]) <= int(ends[2]) <= width
            if ends and is_range and label not in headings.values():
                numbers.update(range(int(ends[1]), int(ends[2]) + 1))
            else:
                numbers.add(column_called(label, headings, width, "--drop {}"))
        return numbers


def is_number(label: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,9}", label))


def column_called(label: str, headings: Mapping[int, str], width: int, flags: str) -> int:
    """Return its number from 1. `flags` is the option that names it, with {} in place of it."""
    if is_number(label) and 1 <= int(label) <= width:
        return int(label)
    numbers = [number for number, text in headings.items() if text == label]
    numbers = numbers or [n for n, text in headings.items() if text.casefold() == label.casefold()]
    if len(numbers) > 1:
        readings = (Reading(f"you mean column {n}", flags.replace("{}", str(n))) for n in numbers)
        raise NoLiteralReading(f"has {len(numbers)} columns {cited(label)}", *readings)
    if not numbers:
        advice = suggestion(label, headings.values())
        if flags.startswith("--drop") and not advice:
            advice = f" If it is a row, give {option('drop', _ROW + label)}"
        raise InputError(f"has no column {cited(label)}, among its {width}.{advice}")
    return numbers[0]


def without_line(number: int) -> str:
    return option("drop", f"{_ROW}{number}")
