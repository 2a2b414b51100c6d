"""What surrounds a table and is no part of it: comments, titles, counts, and what is dropped."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice, product

from ...problem.errors import InputError
from .cells import Cell, Row, most
from .doubts import Reading, and_more, cited, note
from .dropping import without_line
from .options import LISTS, Options
from .splitting import Line
from .states import is_number

_TOP = 200  # lines that show the table's width
_MAX_TITLE_LINES = 20
_COUNTS = re.compile(r"(\d{1,9})(?: (\d{1,9}))?( ?#.*)?")


def without_dropped_rows(lines: Iterable[Line], options: Options) -> Iterable[Line]:
    if not options.dropped.rows:  # a long table has millions of lines
        return lines
    return (line for line in lines if not options.dropped.has_row(line.number, line.name))


def without_dropped_columns(rows: list[Row], options: Options) -> list[Row]:
    if not options.dropped.columns:
        return rows
    headings = {cell.column: cell.text for cell in rows[0]}
    numbers = options.dropped.column_numbers(headings, max(row[-1].column for row in rows))
    return [
        [cell for cell in row if cell.column not in numbers] or [row[0]._replace(text="")]
        for row in rows
    ]


def without_comments(lines: Iterable[Line], text: str, options: Options) -> Iterator[Line]:
    """Skip the lines that start with an unquoted "#", unless they fit the table as a row would."""
    quoted = set(re.findall(r'(?m)^[ \t]*"(#[^"]*?)\s*"', text)) if '"#' in text else set()
    is_table = options.format not in LISTS

    def is_marked(line: Line) -> bool:
        return line.texts[0].startswith("#") and line.texts[0] not in quoted

    def is_remark(line: Line) -> bool:
        is_alone = is_table and len(line.texts) == 1
        return is_marked(line) and (is_alone or bool(re.match(r"#(\s|#|$)", line.texts[0])))

    rest = iter(lines)
    above: list[Line] = []
    top: list[Line] = []
    for line in rest:
        if not is_remark(line):
            top = [line, *islice(rest, _TOP)]
            break
        above.append(line)
    if not top:
        raise InputError("holds no table")
    [(width, _)] = Counter(len(line.texts) for line in top).most_common(1)
    if above and (header := _as_a_header(above[-1], top[0], options)):
        yield header
    are_names = most(map(is_marked, top))  # such as "#red" on every line
    doubtful = []
    for line in chain(top, rest):
        if is_marked(line):
            fits = is_table and len(line.texts) == width and any(line.texts[1:])
            if not fits and is_remark(line):
                continue
            if fits and not (are_names or line is top[0] or line.texts[0][1:2].isdigit()):
                doubtful.append(line.number)
        yield line
    if doubtful:
        cause = f'line {doubtful[0]}{and_more(len(doubtful))} starts with "#", but fits the table'
        comments = Reading("it is a comment", " ".join(map(without_line, doubtful[:_TOP])))
        options.doubts.add(cause, comments, as_is="it is data")


def _as_a_header(comment: Line, below: Line, options: Options) -> Line | None:
    """numpy writes its header as a comment, and "#" may head a column of row numbers."""
    first, *others = comment.texts
    if first == "#" and len(comment.texts) == len(below.texts):
        return comment if options.format != "matrix" else None
    texts = others if first == "#" else [first.lstrip("# "), *others]
    is_asked_for = {each.casefold() for each in options.pairs} <= set(map(str.casefold, texts))
    is_over_numbers = options.format not in LISTS and all(map(is_number, below.texts))
    is_header = is_asked_for if options.pairs else is_over_numbers
    return Line(comment.number, texts) if is_header and len(texts) == len(below.texts) else None


def without_counts(lines: list[Line]) -> list[Line]:
    """Skip the one or two lines on top of a spaced matrix that may state its size."""
    for taken in (2, 1):
        matches = [_COUNTS.fullmatch(" ".join(line.texts)) for line in lines[:taken]]
        counts = [int(each) for match in matches if match for each in match.group(1, 2) if each]
        body = lines[taken:]
        if all(matches) and 1 <= len(counts) <= 2 and body and _state_size(counts, body):
            return body
    return lines


def _state_size(counts: list[int], body: list[Line]) -> bool:
    width = len(body[-1].texts)
    if width <= 2 and all(count < 2 for count in counts):  # then they are cells
        return False
    sizes = product((len(body), len(body) - 1), (width, width - 1))  # with or without names
    return any(counts in ([rows, columns], [columns, rows], [rows]) for rows, columns in sizes)


def table_proper(rows: list[Row]) -> list[Row]:
    """Drop the titles and the empty columns. The rows may still differ in length."""
    if not rows:
        raise InputError("holds no table")
    for _ in range(min(len(rows) - 1, _MAX_TITLE_LINES)):
        if not _is_title(rows[0], rows[1:]):
            break
        title, *rows = rows
        words = " ".join(cell.text for cell in title).strip()
        note(f"line {title[0].line} is skipped as a title: {cited(words)}")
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
