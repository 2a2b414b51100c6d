"""A table whose layout is not given: two columns are mostly pairs, and more are a matrix."""

from collections.abc import Iterable

from ...problem.errors import InputError, warn
from .cells import Cell, Row, all_differ, are_state_strings, are_words, is_heading
from .long_table import Membership, is_header_of, memberships
from .matrix import parse_matrix
from .members import members
from .states import BINARY, Groups, States


def parse_table(rows: list[Row], states: States, transpose: bool, split: str | None) -> Groups:
    rows = _without_index(rows, states)
    width = max(map(len, rows))
    if width < 2:
        raise InputError(
            "has one column. A table needs commas, semicolons or tabs between cells. For a target "
            "a line, split at spaces, give --format txt."
        )
    if split and width > 2:
        raise InputError(f"has {width} columns, so --split needs --pairs TARGET,ELEMENT")
    if split or (width == 2 and not states.takes_any and not _is_narrow_matrix(rows, states)):
        return _pairs(rows, states, transpose, split)
    return parse_matrix(rows, states, transpose, unnamed=False)


def _without_index(rows: list[Row], states: States) -> list[Row]:
    """Drop the row numbers that pandas and R write beside a column of names."""
    header, *body = rows
    if len(header) < 3 or header[0].text not in ("", "Unnamed: 0", "index") or not body:
        return rows
    numbers = {row[0].text for row in body if row[0].text.isdecimal()}
    columns = zip(*(row[1:] for row in body), strict=False)
    has_names = any(are_words(column, states) for column in columns)
    if len(numbers) < len(body) or not (has_names or is_heading(header[1:2])):
        return rows
    warn(f"column {header[0].column} is skipped as an index of the rows")
    return [row[1:] or [row[0]._replace(text="")] for row in rows]


def _is_narrow_matrix(rows: list[Row], states: States) -> bool:
    """Tell whether a table of two columns holds marks, and not pairs of target and element."""
    header, *body = rows
    if all(BINARY.fullmatch(text) or text in states.given for text in _texts(rows)):
        return True
    if not body or len(header) < 2 or is_heading(header):
        return False
    if len(body) > 1 and all(map(BINARY.fullmatch, _texts(body))):
        return True
    firsts = [row[0].text for row in body]
    is_named = all_differ(firsts)  # among pairs, a target would come again
    if states.is_mark(header[1].text):  # no header: a name and a 0 or 1 a row
        return is_named and all(len(row) == 2 and BINARY.fullmatch(row[1].text) for row in rows)
    is_unnamed = all(map(states.is_mark, firsts))
    seconds = _texts(row[1:] for row in body)
    return (is_named or is_unnamed) and all(map(states.is_mark, seconds))


def _texts(rows: Iterable[Row]) -> list[str]:
    return [cell.text for row in rows for cell in row]


def _pairs(rows: list[Row], states: States, transpose: bool, split: str | None) -> Groups:
    has_heading = len(rows[0]) == 2 and is_heading(rows[0])
    if not has_heading:
        _refuse_doubtful_pairs(rows, split)
    rows = [_padded_to_two(row) for row in rows]
    if has_heading:
        transpose |= rows[0][0].text.lower().startswith(("element", "item", "member"))
        rows = rows[1:]
    elif len(rows) > 1 and _heads_pairs(rows, split):
        first, second = rows.pop(0)
        warn(
            f'line {first.line} ("{first.text}", "{second.text}") is taken as a header over pairs. '
            'If it is data, put a line "target,element" above it. If it names two targets, give '
            "--format columns."
        )
    if not rows:
        raise InputError("has a header and no rows")
    if transpose:
        rows = [row[::-1] for row in rows]
    pairs = (Membership(target.line, target.text, element.text) for target, element in rows)
    return memberships(pairs, split, states)


def _refuse_doubtful_pairs(rows: list[Row], split: str | None) -> None:
    for row in rows:
        if len(row) < 2:
            raise InputError(
                f"line {row[0].line} has one cell, so the rows may not be pairs of target and "
                'element. If they are, put a line "target,element" on top'
            )
    is_row_per_name = all_differ([row[0].text for row in rows])
    if is_row_per_name and not split and are_state_strings([row[1].text for row in rows[1:]]):
        raise InputError("seems to hold names and strings of states: give --format matrix")


def _padded_to_two(row: Row) -> Row:
    first = row[0]
    return row if len(row) == 2 else [first, Cell("", first.line, first.column + 1)]


def _heads_pairs(rows: list[Row], split: str | None) -> bool:
    pairs = [[cell.text for cell in row] for row in rows]
    if split:
        pairs = [[target, each] for target, cell in pairs for each in members(cell, split, False)]
    return is_header_of(pairs)
