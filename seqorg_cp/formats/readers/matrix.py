"""A matrix of marks, with or without a header and a column of names.

Either shows by being unlike the marks. Where a row or column could be both, the file is refused.
"""

from collections.abc import Sequence

from ...problem.errors import InputError, warn
from .cells import Row, all_differ, are_words, distinct_names, is_heading, most, shape
from .states import BINARY, Groups, States, is_number

_PREFIX = {"target": "f", "element": "a"}


def parse_matrix(rows: list[Row], states: States, transpose: bool, unnamed: bool) -> Groups:
    row_kind, column_kind = ("element", "target") if transpose else ("target", "element")
    header = rows[0] if _has_header(rows, states) else None
    body = rows[1:] if header else rows
    if not body:
        raise InputError("has a header and no rows")
    width = len(header) if header else max(map(len, rows))
    names_at = None if unnamed else _names_column(header, body, states)
    places = [place for place in range(width) if place != names_at]
    if header:
        column_names = distinct_names((header[place] for place in places), column_kind)
    else:
        column_names = _numbered(column_kind, len(places))
    if names_at is not None:
        row_names = distinct_names((row[names_at] for row in body), row_kind)
    else:
        row_names = _numbered(row_kind, len(body))

    # A row may end early only if the table says "absent" by leaving cells blank.
    texts = {row[place].text for row in body for place in places if place < len(row)}
    spells_out_no = any(text and states.meaning(text) is False for text in texts)
    groups: Groups = {name: [] for name in (column_names if transpose else row_names)}
    for row_name, row in zip(row_names, body, strict=True):
        if len(row) > width or (len(row) < width and spells_out_no):
            raise InputError(f"line {row[0].line} has {len(row)} cells, but the table has {width}")
        cells = (row[place] for place in places if place < len(row))
        for column_name, cell in zip(column_names, cells, strict=False):
            is_present = states.read(cell.text)
            if is_present is None:
                raise InputError(
                    f'{cell.place} (row "{row_name}", column "{column_name}"): the cell is '
                    f'"{cell.text}", but must be 0 or 1, x, yes or no, or blank'
                )
            if is_present:
                target, element = (column_name, row_name) if transpose else (row_name, column_name)
                groups[target].append(element)

    from .strays import warn_of_strays  # loads numpy, which other formats need not wait for

    warn_of_strays(body, places, header, names_at, states)
    return groups


def _numbered(kind: str, count: int) -> list[str]:
    return [f"{_PREFIX[kind]}{number}" for number in range(1, count + 1)]


def _has_header(rows: list[Row], states: States) -> bool:
    corner, *texts = (cell.text for cell in rows[0])
    if is_heading(rows[0][:1]) or (not corner and all_differ(texts) and all(texts)):
        return True
    below = {cell.text for row in rows[1:] for cell in row[1:]}
    marks = sum(map(states.is_mark, texts))
    if states.takes_any and marks < len(texts):
        return _heads_any_cells(rows)
    if not all_differ(texts):  # names do not repeat, but a header that does must be reported
        return 2 * marks < len(texts) and not set(texts) <= below
    if not all(text in below or BINARY.fullmatch(text) or text in states.given for text in texts):
        return True
    # Every text could be a cell. But "0, 1" or "1, 2, 3" could also number the columns.
    is_like_rest = any(shape(row[0].text) == shape(corner) for row in rows[1:])
    numbers = [str(number) for number in range(len(texts) + 1)]
    counts_up = len(texts) > 1 and texts in (numbers[:-1], numbers[1:])
    if counts_up and not is_like_rest and not BINARY.fullmatch(corner):
        raise _header_or_row(rows)
    return False


def _heads_any_cells(rows: list[Row]) -> bool:
    """Where any text is a mark, a header shows only by being unlike the cells below it."""
    first = [cell.text for cell in rows[0]]
    below = {(place, shape(cell.text)) for row in rows[1:] for place, cell in enumerate(row)}
    is_alike = [(place, shape(text)) in below or not text for place, text in enumerate(first)]
    if not most(is_alike[1:]):
        return True
    if is_alike[0] or "" in first or not all_differ(first):
        return False
    raise _header_or_row(rows)


def _header_or_row(rows: list[Row]) -> InputError:
    advice = 'Start a header with the cell "name", or put one above it.'
    return InputError(f"line {rows[0][0].line} could be a header or a row. {advice}")


def _names_column(header: Row | None, body: list[Row], states: States) -> int | None:
    """Return the place of the rows' names: the first, or else the only one of distinct words."""
    if header and (not header[0].text or is_heading(header[:1])):
        return 0
    firsts = [row[0].text for row in body]
    others = {cell.text for row in body for cell in row[1:]}
    if not _are_cells(firsts, others, states):
        are_names = all(firsts) and all_differ(firsts)  # or else they are refused
        if states.takes_any and are_names and may_be_counts(firsts, states):
            warn("the first column is read as names. If it holds counts, give --unnamed")
        return 0
    named = []
    for place, column in enumerate(zip(*body, strict=False)):
        if are_words(column, states) and all_differ([cell.text for cell in column]):
            named.append(place)
    if header and len(named) > 1:
        named = [place for place in named if is_heading(header[place : place + 1])]
    if len(named) == 1 and (len(body) > 1 or header):
        return named[0]
    if header and (len(firsts) == 1 or firsts == ["0", "1"]):
        raise InputError(
            f'{header[0].place}: the column "{header[0].text}" could hold names or marks. '
            'Start the table with a column of names, headed "name".'
        )
    return None


def may_be_counts(texts: Sequence[str], states: States) -> bool:
    others = [text for text in texts if not states.is_mark(text)]
    return bool(others) and all(map(is_number, others))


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
