"""CSV and TSV files: a 0/1 matrix, or two columns of target and element."""

import re
import warnings

from ..problem.errors import InputError, located
from ..problem.parsing.fields import as_name
from .cells import Cell, Row, split_rows, table_rows

Groups = dict[str, list[str]]

_POINT_ZERO = r"([.,]0*)?(e[-+]?0+)?"
_YES = re.compile(rf"1{_POINT_ZERO}|x|y|yes|t|true|\+|✓|✔|wahr|vrai|истина", re.IGNORECASE)
_NO = re.compile(rf"|0{_POINT_ZERO}|n|no|f|false|-|falsch|faux|ложь", re.IGNORECASE)
_BINARY = re.compile(rf"[01]{_POINT_ZERO}|true|false", re.IGNORECASE)
_HEADING = re.compile(r"(target|group|set|name|id|element|item|member)s?([ _]?(name|id))?", re.I)


def parse_table(text: str, transpose: bool) -> Groups:
    rows = table_rows(text)
    width = max(map(len, rows))
    if width < 2:
        raise InputError("has one column. A table needs commas, semicolons or tabs between cells.")
    if width == 2 and not _is_narrow_matrix(rows):
        return _pairs(rows, transpose)
    return _matrix(rows, transpose)


def looks_like_table(text: str) -> bool:
    """Tell a table from a target a line, where the file's name does not."""
    rows = split_rows(text)
    if any(len(row) == 2 and _is_heading(row) for row in rows[:3]):
        return True
    inner = [cell.text for row in rows[1:] for cell in row[1:]]
    plain = sum(bool(_BINARY.fullmatch(t)) or t.lower() in ("", "x", "yes", "no") for t in inner)
    named_lines = any(":" in row[0].text for row in rows[1:] if len(row) > 1)
    return not named_lines and len(inner) >= 2 * len(rows) - 2 > 0 and plain > 0.75 * len(inner)


def _is_mark(cell: Cell) -> bool:
    return bool(_YES.fullmatch(cell.text) or _NO.fullmatch(cell.text))


def _is_heading(row: Row) -> bool:
    return all(_HEADING.fullmatch(cell.text) for cell in row)


def _name(cell: Cell, what: str) -> str:
    with located(cell.place):
        if not cell.text:
            raise InputError(f"{what} has no name")
        return as_name(cell.text, what)


def _is_narrow_matrix(rows: list[Row]) -> bool:
    header, *body = rows
    if all(_BINARY.fullmatch(cell.text) for row in rows for cell in row):
        return True
    if not body or len(header) < 2 or _is_heading(header) or _is_mark(header[1]):
        return False
    distinct = len({row[0].text for row in body if row}) == len(body)
    unnamed = all(_is_mark(row[0]) for row in body if row)
    return (distinct or unnamed) and all(_is_mark(cell) for row in body for cell in row[1:])


def _pairs(rows: list[Row], transpose: bool) -> Groups:
    rows = [[*row, Cell("", row[0].line, row[0].column + 1)][:2] for row in rows]
    if _is_heading(rows[0]):
        transpose |= rows[0][0].text.lower().startswith(("element", "item", "member"))
        rows = rows[1:]
    elif len(rows) > 1 and _stands_apart(rows):
        first, second = rows.pop(0)
        warnings.warn(
            f'line {first.line} ("{first.text}", "{second.text}") is taken as a header. '
            'If it is data, put a line "target,element" above it.',
            stacklevel=2,
        )
    groups: Groups = {}
    for row in rows:
        target, element = row[::-1] if transpose else row
        members = groups.setdefault(_name(target, "a target"), [])
        members += [_name(element, "an element")] if element.text else []
    if not groups:
        raise InputError("has a header and no rows")
    return groups


def _stands_apart(rows: list[Row]) -> bool:
    """Tell whether neither cell of the first row is like any below it, digits aside."""
    shapes = [[re.sub(r"\d+", "0", cell.text) for cell in row] for row in rows]
    return not any(row[side] == shapes[0][side] for row in shapes[1:] for side in (0, 1))


def _matrix(rows: list[Row], transpose: bool) -> Groups:
    row_kind, column_kind = ("element", "target") if transpose else ("target", "element")
    prefix = {"target": "f", "element": "a"}
    width = max(map(len, rows))
    header, body = (None, rows) if _lacks_header(rows[0]) else (rows[0], rows[1:])
    if not body:
        raise InputError("has a header and no rows")
    if header and all(len(row) == len(header) + 1 for row in body):  # as R writes row names
        header = [Cell("", header[0].line, 0), *header]
    skip = 1 if _has_row_names(header, body) else 0
    if header:
        width = len(header)
        column_names = _distinct_names(header[skip:], column_kind)
    else:
        column_names = [f"{prefix[column_kind]}{n}" for n in range(1, width - skip + 1)]
    row_names = [f"{prefix[row_kind]}{n}" for n in range(1, len(body) + 1)]
    if skip:
        row_names = _distinct_names([row[0] for row in body], row_kind)
    spells_out_no = any(c.text and _NO.fullmatch(c.text) for row in body for c in row[skip:])
    groups: Groups = {name: [] for name in (column_names if transpose else row_names)}
    for row_name, row in zip(row_names, body, strict=True):
        if len(row) > width or (len(row) < width and spells_out_no):
            raise InputError(f"line {row[0].line} has {len(row)} cells, but the table has {width}")
        for column_name, cell in zip(column_names, row[skip:], strict=False):
            if not _is_mark(cell):
                raise InputError(
                    f'{cell.place} (row "{row_name}", column "{column_name}"): the cell is '
                    f'"{cell.text}", but must be 0 or 1, x, yes or no, or blank'
                )
            if _YES.fullmatch(cell.text):
                target, element = (column_name, row_name) if transpose else (row_name, column_name)
                groups[target].append(element)
    return groups


def _lacks_header(first: Row) -> bool:
    texts = [cell.text for cell in first]
    repeats = len(set(texts[1:])) < len(texts) - 1 or _BINARY.fullmatch(texts[0])
    return bool(repeats) and all(_BINARY.fullmatch(text) for text in texts[1:])


def _has_row_names(header: Row | None, body: list[Row]) -> bool:
    if header and (not header[0].text or _HEADING.fullmatch(header[0].text)):
        return True
    firsts = [row[0].text for row in body]
    if not all(
        _BINARY.fullmatch(text) or text.lower() in ("", "x", "yes", "no") for text in firsts
    ):
        return True
    if header and len(set(firsts)) == len(firsts) and all(firsts):
        raise InputError(
            f'{header[0].place}: the column "{header[0].text}" could hold names or marks. '
            'Start the table with a column of names, headed "name".'
        )
    return False


def _distinct_names(cells: list[Cell], kind: str) -> list[str]:
    names: dict[str, Cell] = {}
    for cell in cells:
        name = _name(cell, f"the {kind}")
        if name in names:
            raise InputError(
                f'{cell.place}: the {kind} name "{name}" is given twice, '
                f"first at {names[name].place}"
            )
        names[name] = cell
    return list(names)
