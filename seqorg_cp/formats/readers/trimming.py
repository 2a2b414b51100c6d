"""What surrounds a table and is no part of it: comments, titles, and empty or dropped lines."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from ...problem.errors import InputError, suggestion, warn
from .cells import Cell, Row, as_row
from .states import is_number, option

_MAX_TITLE_LINES = 20
_ROW = "row:"


def quoted_names(text: str) -> set[str]:
    """Return the first cells that start with "#" and are quoted, and so are no comments."""
    return set(re.findall(r'(?m)^[ \t]*"(#[^"]*?)\s*"', text)) if '"#' in text else set()


def warn_of_comments(numbers: Collection[int]) -> None:
    if numbers:
        others = f" and {len(numbers) - 1} more" if len(numbers) > 1 else ""
        warn(f"line {min(numbers)}{others}: skipped as a comment. If it is data, quote its name.")


def without_comments(rows: list[Row], text: str, is_table: bool = True) -> list[Row]:
    """Drop the rows that start with "# ", and those on top with "#" that fit no row of the table.

    A quoted name stays, and so does a header of numpy's.
    """
    skipped = _comment_lines(rows, quoted_names(text), is_table)
    kept = [row for row in rows if row[0].line not in skipped]
    header = _numpy_header(rows, kept[0]) if kept else None
    if header:
        skipped.remove(header[0].line)
        kept.insert(0, header)
    warn_of_comments(skipped)
    if not kept:
        raise InputError("holds no table")
    return kept


def _comment_lines(rows: list[Row], quoted: set[str], is_table: bool) -> set[int]:
    """A name may start with "#" too, so below the top only "# " makes a comment."""
    comments: set[int] = set()
    for place, row in enumerate(rows):
        first = row[0]
        if not first.text.startswith("#") or first.text in quoted:
            continue
        is_doubled = first.text.startswith("##")
        may_be_note = is_doubled or (is_table and len(row) == 1)
        is_misfit = may_be_note and len(row) != len(rows[-1])
        is_on_top = place == len(comments)
        is_note_on_top = is_on_top and (is_misfit or re.match(r"#+\s", first.text))
        if is_note_on_top or re.match(r"#(\s|$)", first.text):
            comments.add(first.line)
        elif is_doubled and len(row) == 2 and is_table:
            warn(f'line {first.line} is read as data. If it is a comment, start it with "# "')
    return comments


def _numpy_header(rows: list[Row], first_kept: Row) -> Row | None:
    """numpy writes its header as a comment, right above the numbers and as wide as they are."""
    above = [row for row in rows if row[0].line < first_kept[0].line]
    if not above or not all(is_number(cell.text) for cell in first_kept):
        return None
    marked, *others = above[-1]
    header = [cell.text for cell in others]
    if marked.text != "#":
        header.insert(0, marked.text[1:].strip())
    return as_row(marked.line, header) if len(header) == len(first_kept) else None


def table_proper(rows: list[Row]) -> list[Row]:
    """Drop the titles and the empty columns. The rows may still differ in length."""
    for _ in range(min(len(rows) - 1, _MAX_TITLE_LINES)):
        if not _is_title(rows[0], rows[1:]):
            break
        title, *rows = rows
        words = " ".join(cell.text for cell in title).strip()
        warn(f'line {title[0].line} is skipped as a title: "{words}"')
    used = _filled_columns(rows)
    rows = [[cell for cell in row if cell.column in used] for row in rows]
    lacks_corner = len(rows) > 1 and all(len(row) == len(rows[0]) + 1 for row in rows[1:])
    if lacks_corner:  # R gives the names of the rows no heading
        headed = zip(["", *(cell.text for cell in rows[0])], rows[1], strict=True)
        rows[0] = [Cell(text, rows[0][0].line, below.column) for text, below in headed]
    return rows


def _is_title(row: Row, below: list[Row]) -> bool:
    """A title is a lone cell, or is too short to be a header even without its corner."""
    filled = _filled_columns([row])
    if len(filled) == 1:
        columns = _filled_columns(below)
        # Over the second of two columns, a lone cell is a header with an empty corner.
        return len(columns) > 2 or (len(columns) == 2 and min(filled) <= min(columns))
    [(usual_length, _)] = Counter(map(len, below)).most_common(1)
    next_filled = sum(bool(cell.text) for cell in below[0])
    return len(below) > 1 and len(row) < usual_length - 1 <= next_filled


def _filled_columns(rows: list[Row]) -> set[int]:
    return {cell.column for row in rows for cell in row if cell.text}


def without_dropped(
    rows: list[Row], dropped: Sequence[object], may_be_empty: bool = False
) -> list[Row]:
    """Drop columns by header, number from 1 or range, and rows as in "row:Total" or "row:7"."""
    if not dropped:
        return rows
    width = max(row[-1].column for row in rows)
    headings = {cell.text for cell in rows[0]}
    columns: set[int] = set()
    lines: set[int] = set()
    for label in map(str, dropped):
        if label.startswith(_ROW) and label not in headings:
            lines |= _lines_called(label.removeprefix(_ROW).strip(), rows)
        else:
            columns |= _columns_called(label, rows, width)
    rows = [row for row in rows if row[0].line not in lines]
    rows = [[cell for cell in row if cell.column not in columns] for row in rows]
    if not rows:
        raise InputError("has nothing but dropped rows")
    if not all(rows) and not may_be_empty:
        raise InputError("has a row with nothing but dropped columns")
    return rows


def column_label(heading: Cell, header: Row) -> str:
    """Return what surely drops the column, and no other."""
    is_unique = sum(cell.text == heading.text for cell in header) == 1
    return heading.text if heading.text[:1].isalpha() and is_unique else str(heading.column)


def row_label(name: Cell) -> str:
    is_found = name.column == 1 and name.text[:1].isalpha()
    return _ROW + (name.text if is_found else str(name.line))


def _lines_called(label: str, rows: list[Row]) -> set[int]:
    lines = {row[0].line for row in rows if str(row[0].line) == label}
    lines = lines or {row[0].line for row in rows if row[0].text == label}
    if not lines:
        advice = suggestion(label, [row[0].text for row in rows])
        raise InputError(f'has no row "{label}" to drop.{advice}')
    return lines


def _columns_called(label: str, rows: list[Row], width: int) -> set[int]:
    header = rows[0]
    if re.fullmatch("[0-9]{1,9}", label) and 1 <= int(label) <= width:
        return {int(label)}
    headed = {cell.column for cell in header if cell.text == label.strip()}
    if headed:
        return headed
    ends = re.fullmatch("([0-9]{1,9})[-–]([0-9]{1,9})", label.strip())
    if ends and 1 <= int(ends[1]) <= int(ends[2]) <= width:
        return set(range(int(ends[1]), int(ends[2]) + 1))
    advice = suggestion(label, [cell.text for cell in header])
    if any(row[0].text == label for row in rows) and label[:1].isalpha():
        advice = f" For the row, give {option('drop', _ROW + label)}"
    raise InputError(f'has no column "{label}" to drop, among its {width}.{advice}')
