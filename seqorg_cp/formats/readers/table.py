"""A table whose layout is not given: two columns are mostly pairs, and more are a matrix."""

import re
from collections.abc import Iterable
from itertools import groupby

from ...problem.errors import InputError
from .cells import (
    ELEMENT_HEADING,
    HEADING,
    INDEX_HEADINGS,
    TARGET_HEADING,
    Row,
    all_differ,
    are_state_strings,
    are_words,
    column_label,
    is_heading,
)
from .doubts import Doubt, NoLiteralReading, Reading, cited, note, option
from .family import Family
from .long_table import Membership, is_surely_a_header, may_be_a_header, memberships
from .matrix import parse_matrix
from .odd_cells import AS_LISTS, as_pairs
from .options import Options
from .states import BINARY, States, is_number


def parse_table(rows: list[Row], options: Options) -> Family:
    states = options.states
    width = max(map(len, rows))
    if width < 2:
        raise NoLiteralReading(
            "has one column, as no commas, semicolons or tabs part its cells",
            Reading("each line is a target, whose members spaces part", "--format txt"),
            Reading("each line is a target of one element", "--format baskets"),
        )
    if options.split and width > 2:
        labels = [column_label(cell, rows[0]) for cell in rows[0]]
        raise NoLiteralReading(f"has {width} columns, so --split needs --pairs", as_pairs(labels))
    if options.split or (width == 2 and not states.takes_any and not _holds_marks(rows, states)):
        return _pairs(rows, options)
    return parse_matrix(rows, options)


def without_index(rows: list[Row], states: States) -> list[Row]:
    """Drop the row numbers that pandas and R write beside a column of names."""
    header, *body = rows
    if len(header) < 3 or header[0].text.lower() not in INDEX_HEADINGS:
        return rows
    numbers = {row[0].text for row in body if is_number(row[0].text)}
    columns = zip(*(row[1:] for row in body), strict=False)
    has_names = any(are_words(column, states) for column in columns)
    if not body or len(numbers) < len(body) or not (has_names or HEADING.fullmatch(header[1].text)):
        return rows
    note(f"column {header[0].column} is skipped as an index of the rows")
    return [row[1:] or [row[0]._replace(text="")] for row in rows]


def _holds_marks(rows: list[Row], states: States) -> bool:
    """Tell whether a table of two columns is a matrix, and not pairs of target and element."""
    header, *body = rows
    if all(BINARY.fullmatch(text) or text in states.given for text in _texts(rows)):
        return True
    if not body or len(header) < 2 or all(is_heading(cell.text) for cell in header):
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


def _pairs(rows: list[Row], options: Options) -> Family:
    pairs = [Membership(row[0].line, row[0].text, row[1].text if row[1:] else "") for row in rows]
    has_header = options.header or is_surely_a_header(pairs, options.split)
    _, first, second = pairs[0]
    is_turned = has_header and _is_element_first(first, second)
    if has_header:
        del pairs[0]
    if not pairs:
        raise InputError("has a header and no rows")
    is_direction_told = has_header and (
        TARGET_HEADING.fullmatch(first) or ELEMENT_HEADING.fullmatch(second)
    )
    if not (is_turned or options.transpose or is_direction_told):
        _doubt_the_layout(rows, pairs, has_header, options)
    if is_turned or options.transpose:
        pairs = [Membership(line, second, first) for line, first, second in pairs]
    return memberships(pairs, options)


def _is_element_first(first: str, second: str) -> bool:
    is_a_target = TARGET_HEADING.fullmatch(second) and not re.fullmatch("(?i)names?|ids?", second)
    return bool(ELEMENT_HEADING.fullmatch(first) and is_a_target)


def _doubt_the_layout(
    rows: list[Row], pairs: list[Membership], has_header: bool, options: Options
) -> None:
    """Where no heading says so, the first column is taken for the targets'."""
    top = rows[0]
    short = next((row for row in rows if len(row) < 2), None)
    if short or len(top) < 2:
        cause = f"line {(short or top)[0].line} has one cell, so the rows may not be pairs"
        options.doubts.add(cause, *AS_LISTS, as_is="each row has a target and then an element")
        return
    firsts = [pair.target for pair in pairs]
    seconds = [pair.cell for pair in pairs]
    if all_differ(firsts) and not options.split and are_state_strings(seconds[1:]):
        strings = Reading("these are a matrix's rows", "--format matrix")
        options.doubts.add(
            "its second column holds strings of states", strings, as_is="they are names"
        )
        return
    is_headed = has_header or may_be_a_header(pairs, options.split)
    labels = [column_label(cell, top) if is_headed else str(cell.column) for cell in top]
    is_by_number = is_headed and not all(label[:1].isalpha() for label in labels)
    where = " under a header" if is_headed else ""
    header_flag = " --header" if is_by_number else ""
    readings = [
        Reading(
            f"column {cited(target)} holds the targets{where}",
            option("pairs", f"{target},{element}") + header_flag,
        )
        for target, element in (labels, labels[::-1])
    ]
    if is_headed and not has_header:
        cause = f"line {top[0].line} could be a header or a pair, as no other line has its names"
        options.doubts.add(cause, *readings, AS_LISTS[2], as_is="it is a target and its element")
    elif _stand_together(seconds) and not _stand_together(firsts):
        cause = "its rows are grouped by the second column, as if that held the targets"
        options.doubts.append(Doubt(cause, readings))
    elif has_header and ELEMENT_HEADING.fullmatch(top[0].text) and not options.split:
        cause = f"line {top[0].line} heads the first column {cited(top[0].text)}, as for elements"
        options.doubts.append(Doubt(cause, readings))


def _stand_together(texts: list[str]) -> bool:
    return all_differ([text for text, _ in groupby(texts)])
