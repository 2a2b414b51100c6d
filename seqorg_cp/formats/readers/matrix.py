"""A matrix of marks, with or without a header and a column of names.

Either shows by being unlike the marks. Where a row or column could be both, that is a doubt.
"""

import re
from collections.abc import Sequence

from ...problem.errors import InputError
from .cells import (
    HEADING,
    Row,
    all_differ,
    are_state_strings,
    are_words,
    as_row,
    distinct_names,
    is_heading,
    most,
    shape,
)
from .doubts import Doubts, NoLiteralReading, Reading, and_more, cited, note
from .dropping import without_line
from .family import Family
from .odd_cells import refusal_of
from .options import Options
from .splitting import Line
from .states import BINARY, States, is_number

_PREFIX = {"target": "f", "element": "a"}
_NO_NAMES = Reading("no column holds names", "--unnamed")


def parse_matrix(rows: list[Row], options: Options) -> Family:
    states = options.states
    doubts = Doubts()  # they count only if this turns out to be a matrix
    header = rows[0] if options.header or _has_header(rows, states, doubts) else None
    body = _without_footnotes(rows[1:] if header else rows, states)
    if not body:
        raise InputError("has a header and no rows")
    width = len(header) if header else max(map(len, rows))
    names_at = None if options.unnamed else _names_column(header, body, states, doubts)
    places = [place for place in range(width) if place != names_at]
    marks = [[cell for place, cell in enumerate(row) if place != names_at] for row in body]

    firsts = {cell.text: cell for row in reversed(marks) for cell in reversed(row)}
    meanings = states.meanings({text: firsts[text].place for text in sorted(firsts)}, doubts)
    if None in meanings.values():
        odd = [cell for row in marks for cell in row if meanings[cell.text] is None]
        raise refusal_of(odd, header, body, states)
    options.doubts.extend(doubts)
    spells_out_no = any(text and not is_present for text, is_present in meanings.items())
    _check_widths(body, width, spells_out_no, options.doubts)

    row_kind, column_kind = ("element", "target") if options.transpose else ("target", "element")
    column_names = _numbered(column_kind, len(places))
    row_names = _numbered(row_kind, len(body))
    if header:
        headings = [header[place] for place in places]
        column_names = distinct_names(headings, column_kind, options.doubts, in_a_row=True)
        _doubt_the_direction(header, options)
    if names_at is not None:
        cells = [row[names_at] for row in body]
        are_numbers = all(is_number(cell.text) for cell in cells if cell.text)
        others = [_NO_NAMES] if are_numbers else []
        row_names = distinct_names(cells, row_kind, options.doubts, *others)

    family = Family(column_names if options.transpose else row_names)
    if header and not options.transpose:
        family.element_lines = dict.fromkeys(column_names, header[0].line)
    for row_name, row, cells in zip(row_names, body, marks, strict=True):
        present = [name for name, c in zip(column_names, cells, strict=False) if meanings[c.text]]
        if options.transpose:
            for target in present:
                family.add(target, [row_name], row[0].line)
        else:
            family.add(row_name, present, row[0].line)

    from .strays import doubt_strays  # loads numpy, which other formats need not wait for

    doubt_strays(body, places, header, names_at, meanings, options)
    return family


def with_strings_split(lines: list[Line]) -> list[Row]:
    """Turn lines of a name and a string of states, or of a string alone, into a cell per state."""
    words = [re.split(r"[\s,;:]+", " ".join(line.texts)) for line in lines]
    if are_state_strings([each[-1] for each in words], least=2):
        named = ([" ".join(name), *states] if name else list(states) for *name, states in words)
        lines = [line._replace(texts=texts) for line, texts in zip(lines, named, strict=True)]
    return list(map(as_row, lines))


def _numbered(kind: str, count: int) -> list[str]:
    return [f"{_PREFIX[kind]}{number}" for number in range(1, count + 1)]


def _without_footnotes(body: list[Row], states: States) -> list[Row]:
    """A last line with one cell is no row of a matrix whose other rows are all filled."""
    end = len(body)
    while end and len(body[0]) > 2 and not any(cell.text for cell in body[end - 1][1:]):
        end -= 1
    is_filled = all(cell.text for row in body[:end] for cell in row)
    spells_out_no = any(states.meaning(cell.text) is False for row in body[:end] for cell in row)
    is_a_fence = [row[0].text for row in body[end:]] == ["```"]  # it ends a block of Markdown
    if not (is_a_fence or (is_filled and spells_out_no)):
        return body
    for row in body[end:]:
        note(f"line {row[0].line} is skipped as a footnote: {cited(row[0].text)}")
    return body[:end]


def _check_widths(body: list[Row], width: int, spells_out_no: bool, doubts: Doubts) -> None:
    """A row may end early only if the table says "absent" by leaving cells blank."""
    misfits = [row for row in body if len(row) > width or (len(row) < width and spells_out_no)]
    if misfits:
        row = max(misfits, key=len)
        cause = f"line {row[0].line} has {len(row)} cells, but the table has {width}"
        left_out = Reading("it is no row of the table", without_line(row[0].line))
        if len(row) > width:
            raise NoLiteralReading(cause, left_out)
        as_is = "the last cells are left out where they are absent"
        doubts.add(cause + and_more(len(misfits)), left_out, as_is=as_is)


def _doubt_the_direction(header: Row, options: Options) -> None:
    corner = header[0]
    if corner.text.lower() in ("element", "elements") and not options.transpose:
        cause = f"{corner.place}: the rows are headed {cited(corner.text)}"
        turned = Reading("the targets are the columns", "--transpose")
        options.doubts.add(cause, turned, as_is="they are the rows")


def _has_header(rows: list[Row], states: States, doubts: Doubts) -> bool:
    corner, *texts = (cell.text for cell in rows[0])
    are_distinct = all_differ(texts) and all(texts)
    if HEADING.fullmatch(corner) or (corner in ("", "#") and are_distinct):
        return True
    if is_heading(corner) and are_distinct and not all(map(states.is_mark, texts)):
        return True
    below = {cell.text for row in rows[1:] for cell in row[1:]}
    marks = sum(map(states.is_mark, texts))
    numbers = [str(number) for number in range(len(texts) + 1)]
    counts_up = len(texts) > 1 and texts in (numbers[:-1], numbers[1:])
    if states.takes_any and marks < len(texts):
        # Where any text is a mark, a header shows only by being unlike the cells below it.
        shapes = {(place, shape(cell.text)) for row in rows[1:] for place, cell in enumerate(row)}
        first = enumerate([corner, *texts])
        is_alike = [(place, shape(text)) in shapes or not text for place, text in first]
        if not most(is_alike[1:]):
            return True
        may_be_header = not is_alike[0] and are_distinct
    elif not all_differ(texts):  # names do not repeat, but a header that does must be reported
        return 2 * marks < len(texts) and not set(texts) <= below
    elif not all(text in below or BINARY.fullmatch(text) or text in states.given for text in texts):
        # A 0 or a 1 among them rather shows a row with a bad cell.
        return counts_up or not any(map(BINARY.fullmatch, texts))
    else:  # every text could be a cell, but "0, 1" or "1, 2, 3" could also number the columns
        is_like_rest = any(shape(row[0].text) == shape(corner) for row in rows[1:])
        may_be_header = counts_up and not is_like_rest and not BINARY.fullmatch(corner)
    if may_be_header:
        cause = f"line {rows[0][0].line} could be a header or a row"
        doubts.add(cause, Reading("it is a header", "--header"), as_is="it is a row")
    return False


def _names_column(
    header: Row | None, body: list[Row], states: States, doubts: Doubts
) -> int | None:
    """Return the place of the rows' names: the first, or else the only one of distinct words."""
    if header and (header[0].text in ("", "#") or HEADING.fullmatch(header[0].text)):
        return 0
    firsts = [row[0].text for row in body]
    others = {cell.text for row in body for cell in row[1:]}
    is_headed_as_names = bool(header and is_heading(header[0].text))
    if not _are_cells(firsts, others, states):
        could_be_marks = states.takes_any and _may_be_counts(firsts, states)
    else:
        named = []
        for place, column in enumerate(zip(*body, strict=False)):
            if are_words(column, states) and all_differ([cell.text for cell in column]):
                named.append(place)
        if header and len(named) > 1:
            named = [at for at in named if at < len(header) and HEADING.fullmatch(header[at].text)]
        if len(named) == 1 and (len(body) > 1 or header) and all(len(r) > named[0] for r in body):
            return named[0]
        could_be_marks = bool(header) and (len(firsts) == 1 or firsts == ["0", "1"])
        if not could_be_marks:
            return None
    if could_be_marks and not is_headed_as_names:
        cause = f"{body[0][0].place}: this column could hold names or marks"
        doubts.add(cause, _NO_NAMES, as_is="they are the rows' names")
    return 0


def _may_be_counts(texts: Sequence[str], states: States) -> bool:
    """Names that are missing or given twice are a doubt of their own."""
    others = [text for text in texts if not states.is_mark(text)]
    numbers_the_rows = len(texts) > 2 and texts == [str(n) for n in range(1, len(texts) + 1)]
    are_names = all(texts) and all_differ(texts)
    return are_names and bool(others) and all(map(is_number, others)) and not numbers_the_rows


def _are_cells(firsts: list[str], others: set[str], states: States) -> bool:
    """Tell a first column of states from one of names, which may be such as "f" and "n"."""
    if not all_differ(firsts):
        return most(states.is_mark(text) or text in others for text in firsts)
    return all(
        BINARY.fullmatch(text)
        or text.lower() in ("", "x", "yes", "no")
        or text in states.given
        or (text in others and states.is_mark(text))
        for text in firsts
    )
