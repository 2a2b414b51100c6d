"""Tables that list the members of each target: in a row, in a column, or as GMT gene sets."""

from collections import defaultdict
from itertools import chain

from ...problem.errors import InputError, warn
from .cells import Cell, Row, as_row, distinct_names, is_heading, shape
from .states import Groups, States


def parse_baskets(rows: list[Row], states: States) -> Groups:
    """A row has a target's members, and no name."""
    return {f"f{number}": _members(row, states) for number, row in enumerate(rows, 1)}


def parse_rows(rows: list[Row], states: States) -> Groups:
    """A row has a target's name, and then its members."""
    first, *rest = rows
    below = {cell.text for row in rest for cell in row[1:] if cell.text}
    may_be_header = rest and below.isdisjoint(cell.text for cell in first[1:])
    if may_be_header:
        if is_heading(first[:1]):
            advice = "If it is data, put a header above it."
            warn(f"line {first[0].line} is skipped as a header. {advice}")
            rows = rest
        elif all(shape(row[0].text) != shape(first[0].text) for row in rest):
            advice = "If it is a header, remove it."
            warn(f"line {first[0].line} is read as a target. {advice}")
    return _named(rows, states, ". For a row per membership, see --pairs.")


def parse_columns(rows: list[Row], states: States) -> Groups:
    """A column has a target's name, and below it its members."""
    columns = defaultdict(list)
    for cell in chain.from_iterable(rows[1:]):
        columns[cell.column].append(cell)
    headers = {cell.column: cell for cell in rows[0] if cell.text}
    for column, cells in columns.items():
        if column not in headers and any(cell.text for cell in cells):
            raise InputError(f"column {column} has members, and no name in line {rows[0][0].line}")
    return _named([[name, *columns[column]] for column, name in headers.items()], states)


def parse_gmt(text: str) -> Groups:
    """A line has a name, a description and the members, with tabs between."""
    lines = enumerate(text.split("\n"), 1)
    rows = [as_row(n, map(str.strip, line.split("\t"))) for n, line in lines if line.strip()]
    for row in rows:
        if len(row) < 2:
            raise InputError(f"line {row[0].line} needs tabs between name, description and members")
    return _named([[row[0], *row[2:]] for row in rows], States())


def _named(rows: list[Row], states: States, advice: str = "") -> Groups:
    names = distinct_names((row[0] for row in rows), "target", advice)
    return {name: _members(row[1:], states) for name, row in zip(names, rows, strict=True)}


def _members(cells: list[Cell], states: States) -> list[str]:
    return [cell.name("an element") for cell in cells if states.is_member(cell.text)]
