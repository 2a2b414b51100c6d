"""Tables that list the members of each target: in a row, in a column, or as GMT gene sets."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain

from ...problem.errors import InputError
from .cells import Cell, Row, all_differ, distinct_names, is_heading, shape
from .doubts import NoLiteralReading, Reading, and_more, cited, note, option
from .dropping import without_line
from .family import Family
from .odd_cells import as_pairs
from .options import Options
from .states import MISSING

_SYMBOL = re.compile("[A-Z][A-Z0-9]{2,7}")


def parse_baskets(rows: list[Row], options: Options) -> Family:
    """A row has a target's members, and no name."""
    _doubt_a_title(rows, options)
    if options.header:
        rows = rows[1:]
    elif _may_be_a_header(rows, first_member=0):
        _doubt_the_header(rows[0], options)
    if _starts_with_labels(rows[1:] if _may_be_a_header(rows, 0) else rows):
        first = rows[0][0]
        cause = f"column {first.column} may hold labels, as no other column has its names"
        labels = Reading("it does", option("drop", first.column))
        options.doubts.add(cause, labels, as_is="they are elements")
    return _family([f"f{number}" for number in range(1, len(rows) + 1)], rows)


def parse_rows(rows: list[Row], options: Options) -> Family:
    """A row has a target's name, and then its members."""
    _doubt_a_title(rows, options)
    top = rows[0][0]
    is_unlike = _may_be_a_header(rows, first_member=1)
    below = {cell.text for row in rows[1:] for cell in row[1:] if cell.text}
    is_apart = len(rows) > 1 and below.isdisjoint(cell.text for cell in rows[0][1:])
    if options.header or (is_apart and is_heading(top.text)):
        note(f"line {top.line} is skipped as a header")
        rows = rows[1:]
    elif is_unlike and not any(shape(row[0].text) == shape(top.text) for row in rows[1:]):
        _doubt_the_header(rows[0], options)
    labels = Reading("column 1 only labels the rows", "--format baskets --drop 1")
    columns = [str(number) for number in range(1, max(map(len, rows), default=0) + 1)]
    return _named(_without_repeats(rows), options, labels, as_pairs(columns))


def parse_columns(rows: list[Row], options: Options) -> Family:
    """A column has a target's name, and below it its members."""
    columns = defaultdict(list)
    for cell in chain.from_iterable(rows[1:]):
        if cell.text:
            columns[cell.column].append(cell)
    headings = {number: Cell("", rows[0][0].line, number) for number in columns}
    headings |= {cell.column: cell for cell in rows[0] if cell.text}
    cells = [headings[number] for number in sorted(headings)]
    names = distinct_names(cells, "target", options.doubts, in_a_row=True)
    return _family(names, [columns[cell.column] for cell in cells])


def parse_gmt(rows: list[Row], options: Options) -> Family:
    """A line has a name, a description and the members, with tabs between."""
    for row in rows:
        if len(row) < 2:
            line = row[0].line
            cause = f"line {line} has no tabs between a name, a description and members"
            raise NoLiteralReading(cause, Reading("it is no gene set", without_line(line)))
    if member := _member_as_description(rows):
        cause = f"{member.place}: {cited(member.text)} looks like a member, and not a description"
        undescribed = Reading("the lines have no descriptions", "--format rows")
        options.doubts.add(cause, undescribed, as_is="it is a description")
    return _named(_without_repeats([[row[0], *row[2:]] for row in rows]), options)


def _doubt_a_title(rows: list[Row], options: Options) -> None:
    """A lone cell on top, found nowhere else, is set apart by a blank line or by its capital."""
    top = [cell for cell in rows[0] if cell.text]
    if len(top) != 1 or len(rows) < 3 or options.header:
        return
    [(title, line, _)] = top
    below = {cell.text for row in rows[1:] for cell in row}
    is_above_a_gap = rows[1][0].line > line + 1 and rows[2][0].line == rows[1][0].line + 1
    has_the_capital = title[0].isupper() and not any(text[:1].isupper() for text in below)
    if title not in below and (is_above_a_gap or has_the_capital):
        cause = f"line {line} could be a title, as no other line has {cited(title)}"
        options.doubts.add(cause, Reading("it is one", without_line(line)), as_is="it is a target")


def _may_be_a_header(rows: list[Row], first_member: int) -> bool:
    """Its cells are in no other row, and are headings, or numbered, or alone in sharing nothing."""
    top, *others = ([cell.text for cell in row[first_member:] if cell.text] for row in rows)
    counts = Counter(text for texts in others for text in set(texts))
    if not top or not others or any(text in counts for text in top):
        return False
    shapes = set(map(shape, counts))
    is_numbered = len(top) > 1 and shape(top[-1]) == shape(top[-2]) not in shapes
    others_share = all(any(counts[text] > 1 for text in texts) for texts in others if texts)
    is_full = len(top) + first_member > 1 and len(top) >= max(map(len, others))
    return is_numbered or any(map(is_heading, top)) or (others_share and is_full)


def _doubt_the_header(top: Row, options: Options) -> None:
    cause = f"line {top[0].line} could be a header, as no other line has its names"
    options.doubts.add(cause, Reading("it is one", "--header"), as_is="it is a target")


def _starts_with_labels(rows: list[Row]) -> bool:
    """Members stand now in one column and now in another, unless the rows are sorted."""
    firsts = [row[0].text for row in rows]
    places = {(cell.text, cell.column) for row in rows for cell in row[1:] if cell.text}
    members = {text for text, _ in places}
    if len(rows) < 3 or len(set(firsts)) < 2 or not members or not members.isdisjoint(firsts):
        return False
    are_ids = all_differ(firsts) and len(set(map(shape, firsts))) == 1
    texts = ([cell.text for cell in row if cell.text] for row in rows)
    are_sorted = all(each == sorted(each) for each in texts)
    is_unlike = shape(firsts[0]) not in set(map(shape, members))
    return (are_ids and is_unlike) or (len(places) > len(members) and not are_sorted)


def _member_as_description(rows: list[Row]) -> Cell | None:
    """Return a description that other lines list, or that is spelt as members are."""
    members = {cell.text for row in rows for cell in row[2:]}
    doubtful = [
        description
        for name, description, *own in rows
        if description.text not in ("", name.text, *(cell.text for cell in own))
        and not MISSING.fullmatch(description.text.upper())
    ]
    listed = next((cell for cell in doubtful if cell.text in members), None)
    shapes = {shape(text) for text in members if not text.isdecimal()}
    texts = {cell.text for cell in doubtful}
    are_alike = set(map(shape, texts)) <= shapes or _are_gene_symbols(texts)
    return listed or (doubtful[0] if are_alike and len(doubtful) == len(rows) > 0 else None)


def _are_gene_symbols(texts: set[str]) -> bool:
    """Unlike sources such as KEGG, some have digits, and unlike ids, they have several shapes."""
    has_digits = not all(map(str.isalpha, texts))
    return has_digits and all(map(_SYMBOL.fullmatch, texts)) and len(set(map(shape, texts))) > 1


def _without_repeats(rows: list[Row]) -> list[Row]:
    """Keep the first of the rows that have the same name and the same members."""
    firsts: dict[tuple[str, frozenset[str]], Row] = {}
    repeats = []
    for row in rows:
        members = frozenset(cell.text for cell in row[1:] if cell.text)
        if firsts.setdefault((row[0].text, members), row) is not row:
            repeats.append(row[0])
    if repeats:
        name, line, _ = repeats[0]
        note(f"line {line}{and_more(len(repeats))} repeats {cited(name)}, which is read once")
    return list(firsts.values())


def _named(rows: list[Row], options: Options, *others: Reading) -> Family:
    names = distinct_names([row[0] for row in rows], "target", options.doubts, *others)
    return _family(names, [row[1:] for row in rows])


def _family(names: Sequence[str], lists: Sequence[Row]) -> Family:
    if not names:
        raise InputError("has a header and no rows")
    family = Family(names)
    for name, cells in zip(names, lists, strict=True):
        for cell in cells:
            family.add(name, [cell.text], cell.line)
    return family
