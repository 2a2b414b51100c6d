"""Tables that list the members of each target: baskets, a target a column, and GMT gene sets."""

from collections import defaultdict
from itertools import chain

from ...problem.errors import InputError
from .cells import Cell, Row, distinct_names
from .states import Groups


def parse_baskets(rows: list[Row]) -> Groups:
    return {f"f{number}": _members(row) for number, row in enumerate(rows, 1)}


def parse_columns(rows: list[Row]) -> Groups:
    columns = defaultdict(list)
    for cell in chain.from_iterable(rows[1:]):
        columns[cell.column].append(cell)
    headers = {cell.column: cell for cell in rows[0] if cell.text}
    for column, cells in columns.items():
        if column not in headers and _members(cells):
            raise InputError(f"column {column} has members, and no name in line {rows[0][0].line}")
    names = distinct_names(headers.values(), "target")
    return {name: _members(columns[column]) for name, column in zip(names, headers, strict=True)}


def parse_gmt(text: str) -> Groups:
    """A line has a name, a description and the members, with tabs between."""
    rows = [
        [Cell(each.strip(), number, n) for n, each in enumerate(line.split("\t"), 1)]
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip()
    ]
    for row in rows:
        if len(row) < 2:
            raise InputError(
                f"line {row[0].line} needs a name, a description and members, with tabs"
            )
    names = distinct_names((row[0] for row in rows), "target")
    return {name: _members(row[2:]) for name, row in zip(names, rows, strict=True)}


def _members(cells: list[Cell]) -> list[str]:
    return [cell.name("an element") for cell in cells if cell.text]
