"""Guesses at the options that would read a refused table, the likeliest first.

A table is refused if it is neither a matrix of marks nor two columns of pairs. It is then most
often one of three things: lists of members, a long table with a row per membership, or a matrix
with other states or with columns that only describe a row. The caller tries each guess, and puts
into the message those under which the file is read. No guess is ever applied, so the thresholds
here can be rough.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from ...problem.errors import InputError
from ..abridging import abridged
from .cells import Row, is_word, most
from .long_table import zeros_in
from .matrix import may_be_counts
from .members import list_separator
from .states import MISSING, States, as_number, is_number, option
from .trimming import row_label

_SAMPLE = 5000  # rows
_FEW_CODES = 5  # more different states than this are data, and no one would list them in an option
_DESCRIBING = 20  # columns at most, between the names and the cells
_RECURRING = 0.8  # distinct values per filled cell, below which a column is no mere row number
_LISTED_LABELS = 90  # characters


class RefusedTable(InputError):
    """The refusal of a table, with the rows to guess from."""

    rows: list[Row]


class Remedy(NamedTuple):
    condition: str
    options: dict[str, Any]  # of read(), besides those that were given
    remark: str = ""


class _Column(NamedTuple):
    label: str  # its heading, or else its number
    cells: tuple[str, ...]
    odd: list[str]  # the cells that are no marks
    words: set[str]  # those of them that are neither numbers nor signs for "missing"

    @property
    def distinct(self) -> int:
        return len(set(self.cells))

    @property
    def is_mostly_odd(self) -> bool:
        return 2 * len(self.odd) > len(self.cells)


def as_flags(options: dict[str, Any]) -> str:
    flags = []
    for name, given in options.items():
        if given is True:
            flags.append(f"--{name}")
            continue
        values = [given] if isinstance(given, str) else given
        flags += [option(name, value) for value in values if value]
    return " ".join(flags)


def remedies(rows: list[Row], states: States) -> Iterator[Remedy]:
    marks_on_top = sum(states.is_mark(cell.text) for cell in rows[0])
    has_header = len(rows) > 1 and 2 * marks_on_top < len(rows[0])
    start = 1 if has_header else 0
    body = [[cell.text for cell in row] for row in rows[start:_SAMPLE]]
    columns = _columns(rows, body, has_header, states)
    is_even = all(len(row) == len(rows[0]) for row in body)
    if _holds_lists(body, columns, is_even):
        yield from _as_lists(rows)
        return
    if has_header and is_even:
        yield from _without_totals(rows[:_SAMPLE], columns, states)
    # A column with a 0 holds counts or states, and so names neither targets nor elements.
    keys = [column for column in columns if column.is_mostly_odd and "0" not in column.cells]
    is_long = is_even and len(keys) >= max(2, len(columns) / 2)
    if is_long:
        yield from _as_pairs(columns, keys)
    may_be_a_row_per_target = columns[0].distinct == len(body)
    if not is_long or may_be_a_row_per_target:
        yield from _as_matrix(columns, states)


def _columns(
    rows: list[Row], body: list[list[str]], has_header: bool, states: States
) -> list[_Column]:
    """Label each column by its heading, if an option would surely find it by that."""
    longest = max(rows, key=len)
    all_are_headed = has_header and longest is rows[0]
    by_label: dict[str, _Column] = {}
    for top, cells in zip(longest, zip_longest(*body, fillvalue=""), strict=False):
        is_unique = top.text not in cells and top.text not in by_label
        is_heading = all_are_headed and top.text[:1].isalpha() and is_unique
        label = top.text if is_heading else str(top.column)
        odd = [text for text in cells if not states.is_mark(text)]
        words = {text for text in odd if is_word(text, states) and not MISSING.fullmatch(text)}
        by_label[label] = _Column(label, cells, odd, words)
    return list(by_label.values())


def _holds_lists(body: list[list[str]], columns: list[_Column], is_even: bool) -> bool:
    """Lists are words, each once in its list. Unlike records, they keep to no length or column."""
    if not most(column.words for column in columns):
        return False
    rows_repeat = most(map(_repeats_a_cell, body))
    columns_repeat = most(_repeats_a_cell(column.cells) for column in columns)
    if rows_repeat and columns_repeat:
        return False
    columns_with = Counter(word for column in columns for word in column.words)
    return not is_even or max(columns_with.values()) > 1


def _repeats_a_cell(texts: Sequence[str]) -> bool:
    filled = [text for text in texts if text]
    return len(set(filled)) < len(filled)


def _as_lists(rows: list[Row]) -> Iterator[Remedy]:
    """A target's name stands in the table only once, whereas members come again."""
    seen = Counter(cell.text for row in rows[:_SAMPLE] for cell in row)
    if all(seen[cell.text] == 1 for cell in rows[0]) and len(rows[0]) == max(map(len, rows)):
        yield Remedy("If a column lists a target's members under its name", {"format": "columns"})
    if all(seen[row[0].text] == 1 for row in rows[:_SAMPLE]):
        yield Remedy("If a row has a target's name and then its members", {"format": "rows"})
    yield Remedy("If a row lists a target's members", {"format": "baskets"})


def _without_totals(rows: list[Row], columns: list[_Column], states: States) -> Iterator[Remedy]:
    """A total is refused if it has no name, or if it counts marks."""
    header, *body = rows
    nameless = [str(cell.column) for cell in header[1:] if not cell.text]
    nameless += [row_label(row[0]) for row in body if not row[0].text]
    if 0 < len(nameless) <= 2 and columns[0].words:
        yield Remedy("If what has no name is a total or a note", {"drop": nameless})
    odd = [row for row in body if not all(states.is_mark(cell.text) for cell in row[1:])]
    if len(odd) == 1 and odd[0][0].text:
        [total] = odd
        others = (row[1:] for row in body if row is not total)
        cells = zip(*others, strict=True)
        counts = [sum(bool(states.meaning(cell.text)) for cell in column) for column in cells]
        if counts == [as_number(cell.text) for cell in total[1:]]:
            yield Remedy(f"If line {total[0].line} is a total", {"drop": [row_label(total[0])]})


def _as_pairs(columns: list[_Column], keys: list[_Column]) -> Iterator[Remedy]:
    """Guess which two of the keys are the target and the element."""
    for column in keys[1:]:
        separator = list_separator(column.cells)
        if separator:  # a cell lists the elements, so a row is a target
            yield _pairs_remedy(columns, keys[0], column, separator)
            return
    # Both targets and elements recur. Of such columns, the one with the most values is taken, as
    # the others tend to be categories. Elements tend to be words, and to stand further right.
    recurring = [column for column in keys if _recurs(column)]
    wordy = [column for column in recurring if any(map(str.isalpha, column.cells[0]))]
    element = max(reversed(wordy), key=lambda column: column.distinct, default=keys[1])
    # A value with a point is a measurement or a price.
    targets = [each for each in recurring if each is not element and "." not in each.cells[0]]
    enough_recur = 3 * len(recurring) >= len(columns)
    if targets and enough_recur and (wordy or keys[0] in targets):
        target = max(targets, key=lambda column: column.distinct)
        yield _pairs_remedy(columns, target, element, separator="")


def _recurs(column: _Column) -> bool:
    filled = sum(map(bool, column.cells))
    return 1 < column.distinct < _RECURRING * filled


def _pairs_remedy(
    columns: list[_Column], target: _Column, element: _Column, separator: str
) -> Remedy:
    remark = f", or two others of: {abridged(_labels(columns), _LISTED_LABELS)}"
    for column in columns:
        doubt = zeros_in(column.label, Counter(column.cells))
        if doubt:
            remark += f". But {doubt}"
            break
    options = {"pairs": f"{target.label},{element.label}", "split": separator}
    return Remedy("If it has a row per membership", options, remark)


def _as_matrix(columns: list[_Column], states: States) -> Iterator[Remedy]:
    """Guess what the odd cells are: codes for absent, counts, or descriptions of their rows."""
    names = _names_column(columns)
    names_repeat = names is not None and names.distinct < len(names.cells)
    drop = [names.label] if names and names_repeat else []
    are_no_names = names is columns[0] and (names_repeat or "" in columns[0].cells)
    starts_with_counts = are_no_names and may_be_counts(columns[0].cells, states)
    columns = [column for column in columns if column is not names]
    odd_columns = [column for column in columns if column.odd]
    values = sorted(_odd_values(odd_columns))
    missing = [text for text in values if MISSING.fullmatch(text) or text == "-1"]
    # A code stands here and there among marks. A column with other odd cells is foreign to them.
    codes = _odd_values([column for column in odd_columns if not column.is_mostly_odd])
    foreign = [column for column in odd_columns if not set(column.odd) <= codes]
    counts = _counts(odd_columns, missing, states)
    has_few_codes = len(codes) <= _FEW_CODES
    # If most columns are unexplained, they are the matrix itself, and dropping them is no help.
    unexplained = foreign if has_few_codes else odd_columns
    is_mostly_odd = 2 * len(unexplained) > len(columns)

    most_states = 2 if counts else _FEW_CODES  # more numbers than two are rather counts
    if 0 < len(values) <= most_states and (is_mostly_odd or not foreign):
        remark = ", and list under --present what does not"
        yield Remedy("If those states mean absent", {"drop": drop, "absent": values}, remark)

    is_nearly_binary = not codes and 4 * len(foreign) < len(columns)
    if (len(counts) > 1 and not is_nearly_binary) or is_mostly_odd:
        if starts_with_counts:
            yield Remedy("If all columns hold counts", {"present": ["*"], "unnamed": True})
        describing = _up_to_the_counted(columns, states)
        without_digits = [each for each in foreign if not any(map(str.isdigit, "".join(each.odd)))]
        if not describing and len(without_digits) < len(odd_columns):
            describing = without_digits
        options = {"drop": drop + _labels(describing), "present": ["*"], "absent": missing}
        remark = ", and --transpose if the targets are the columns"
        yield Remedy("If any filled cell that is not 0 means present", options, remark)

    codes_may_mean_absent = has_few_codes and codes.isdisjoint(counts)
    if not is_mostly_odd and (drop or foreign) and codes_may_mean_absent:
        options = {"drop": drop + _labels(foreign), "absent": sorted(codes)}
        yield Remedy("If some columns only describe a row", options)


def _names_column(columns: list[_Column]) -> _Column | None:
    """The names come first, or else in a column of words that all differ."""
    if columns[0].is_mostly_odd:
        return columns[0]
    return next((column for column in columns if len(column.words) == len(column.cells)), None)


def _counts(columns: list[_Column], missing: list[str], states: States) -> set[str]:
    """Return the numbers that seem to be counts: their columns hold no words, and some absences."""
    counts: set[str] = set()
    for column in columns:
        values = set(column.odd).difference(missing)
        has_absences = any(states.meaning(text) is False for text in column.cells)
        if has_absences and all(map(is_number, values)):
            counts |= values
    return counts


def _up_to_the_counted(columns: list[_Column], states: States) -> list[_Column]:
    """If a column counts the filled cells from some later one on, return all before that."""

    def is_filled(text: str) -> bool:
        return states.meaning(text) is not False and not MISSING.fullmatch(text)

    rows = zip(*(column.cells for column in columns), strict=True)
    filled = [list(map(is_filled, row)) for row in rows]
    for start in range(1, min(len(columns) - 1, _DESCRIBING)):
        totals = tuple(str(sum(row[start:])) for row in filled)
        if any(column.cells == totals for column in columns[:start]):
            return columns[:start]
    return []


def _odd_values(columns: list[_Column]) -> set[str]:
    return {text for column in columns for text in column.odd}


def _labels(columns: list[_Column]) -> list[str]:
    return [column.label for column in columns]
