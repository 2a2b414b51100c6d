"""A table with a row per membership, of which two columns count. It is read in one pass."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ...problem.errors import InputError, suggestion
from .cells import HEADING, INDEX_HEADINGS, as_row, column_label, is_heading, shape
from .doubts import Doubts, NoLiteralReading, Reading, and_more, cited, listed, note, option
from .dropping import column_called, is_number, without_line
from .family import Family
from .members import are_bracketed, members
from .options import Options
from .splitting import Line
from .states import MISSING, States, as_number, either_meaning

_TOP = 200  # lines, among which the header must show
_AMOUNT = re.compile(
    r"(?i).*((?<!dis)count|abundance|quantity|qty|amount|value|cover|reads|freq).*|n"
)


class Membership(NamedTuple):
    line: int
    target: str
    cell: str  # an element, or a list of them


def parse_long_table(lines: Iterable[Line], options: Options) -> Family:
    """`options.pairs` names the target's column, the element's, and perhaps one of marks."""
    rest = iter(lines)
    header, top = _header(list(islice(rest, _TOP)), options)
    if not top:
        raise InputError("has a header and no rows")
    rows_are_longer = all(len(line.texts) == len(header) + 1 for line in top)
    last_headed = max((place for place, text in enumerate(header) if text), default=0)
    if header and rows_are_longer and any(row[last_headed + 1] or row[-1] for _, row in top):
        header = ["", *header]  # R gives the names of the rows no heading
    [(usual_width, _)] = Counter(len(line.texts) for line in top).most_common(1)
    width = len(header) or usual_width
    places = _places(options.pairs, header, width)
    target_at, element_at, *state_at = places
    zeros = _Zeros([] if state_at else range(width), places, header, options.states)

    def picked() -> Iterator[Membership]:
        for number, texts in chain(top, rest):
            if len(texts) <= max(places) or any(texts[width:]):
                cause = f"line {number} has {len(texts)} cells, but the table has {width}"
                raise NoLiteralReading(cause, Reading("it is no row of it", without_line(number)))
            is_member = not state_at or _is_present(texts[state_at[0]], number, options)
            yield Membership(number, texts[target_at], texts[element_at] if is_member else "")
            zeros.look_at(number, texts)

    family = memberships(picked(), options)
    zeros.doubt(family, options.pairs, options.doubts)
    if not header:
        whole = [(number, texts) for number, texts in top if len(texts) == width]
        pairs = [Membership(number, texts[target_at], texts[element_at]) for number, texts in whole]
        if may_be_a_header(pairs, options.split):
            cause = f"line {pairs[0].line} could be a header, as it is unlike the other lines"
            options.doubts.add(cause, Reading("it is one", "--header"), as_is="it is a membership")
    return family


def memberships(rows: Iterable[Membership], options: Options) -> Family:
    rest = iter(rows)
    top = list(islice(rest, _TOP))
    is_usual = are_bracketed([row.cell for row in top])
    family = Family()
    nameless = []
    target = ""
    for number, name, cell in chain(top, rest):
        if not name and cell:
            nameless.append(number)
        if name and name != target:
            target = family.target(name, number)
        if target:
            texts = members(cell, options.split, is_usual) if options.split else [cell]
            family.add(target, texts, number)
    if nameless:
        cause = f"line {nameless[0]}: the target has no name{and_more(len(nameless))}"
        left_out = Reading("it is no membership", without_line(nameless[0]))
        options.doubts.add(cause, left_out, as_is="it is the target of the line above")
    return family


def is_surely_a_header(pairs: Sequence[Membership], split: str | None) -> bool:
    """The first pair has a usual heading, or a word over a column of numbered names."""
    _, *top = pairs[0]
    if all(map(HEADING.fullmatch, top)):
        return True
    columns = [pair.target for pair in pairs[1:]], [pair.cell for pair in pairs[1:]]
    is_over_numbers = any(
        len(column) > 2 and shape(text) == text and all(shape(each) != each for each in column)
        for text, column in zip(top, columns, strict=True)
    )
    return may_be_a_header(pairs, split) and (any(map(is_heading, top)) or is_over_numbers)


def may_be_a_header(pairs: Sequence[Membership], split: str | None) -> bool:
    """The first pair is of headings, or is unlike all below it, digits aside."""
    if len(pairs) < 2:
        return False
    (_, target, cell), *rest = pairs
    cells = [pair.cell for pair in rest]
    elements = chain(*(members(each, split, False) for each in cells)) if split else cells
    firsts = members(cell, split, False) if split else [cell]
    is_apart = shape(target) not in {shape(pair.target) for pair in rest}
    is_apart &= len(firsts) == 1 and shape(cell) not in set(map(shape, elements))
    return is_apart or bool(HEADING.fullmatch(target) and HEADING.fullmatch(cell))


def _header(top: list[Line], options: Options) -> tuple[list[str], list[Line]]:
    """Return the header, if there is one, and the lines below it."""
    names = {column.casefold() for column in options.pairs if not is_number(column)}
    if not names:
        return (top[0].texts, top[1:]) if options.header and top else ([], top)
    for place, (number, texts) in enumerate(top):
        if texts[0].casefold() not in names:  # a header may be written as a comment
            texts = [texts[0].removeprefix("#").strip(), *texts[1:]]
        if names <= set(map(str.casefold, texts)):
            if place:
                note(f"the lines above the header in line {number} are skipped")
            return texts, top[place + 1 :]
    row = max((line.texts for line in top), key=len, default=[])
    known = set(map(str.casefold, row))
    missing = next(each for each in options.pairs if each.casefold() in names - known)
    listing = f" Its first full row has: {listed(map(cited, row))}."
    raise InputError(f"has no column {cited(missing)}.{suggestion(missing, row) or listing}")


def _places(columns: Sequence[str], header: list[str], width: int) -> list[int]:
    places = []
    for at, column in enumerate(columns):
        flags = option("pairs", ",".join([*columns[:at], "{}", *columns[at + 1 :]])) + " --header"
        places.append(column_called(column, dict(enumerate(header, 1)), width, flags) - 1)
    if len(set(places)) < len(places):
        raise InputError("--pairs needs different columns")
    return places


def _is_present(text: str, line: int, options: Options) -> bool:
    meaning = options.states.meaning(text)
    number = as_number(text)
    if meaning is None and (number is None or number < 0):
        cause = f"line {line}: the cell is {cited(text)}, and neither a mark nor a count"
        raise NoLiteralReading(cause, *either_meaning(text))
    return number != 0 if meaning is None else meaning


def _is_complete(family: Family) -> bool:
    elements = len(family.element_lines)
    are_full = all(len(group) == elements for group in family.groups.values())
    return are_full and elements > 1 and len(family.groups) > 1


class _Zeros:
    """Watches the other columns for flags or counts, whose zeros may deny a row's membership."""

    def __init__(
        self, places: Iterable[int], taken: list[int], header: list[str], states: States
    ) -> None:
        self._header = as_row(Line(0, header))
        self._first_zero: dict[int, int | None] = {at: None for at in places if at not in taken}
        self._others = list(self._first_zero)
        self._holds_counts = {at: self._may_hold_counts(at) for at in self._others}
        self._states = states
        self._seen: dict[int, set[str]] = {at: set() for at in self._others}

    def look_at(self, line: int, texts: list[str]) -> None:
        for at in tuple(self._first_zero):
            if at >= len(texts) or texts[at] in self._seen[at]:
                continue
            self._seen[at].add(texts[at])
            if self._is_no_state(texts[at], self._holds_counts[at]):
                del self._first_zero[at]
            elif texts[at] not in ("", "-") and self._states.meaning(texts[at]) is False:
                self._first_zero[at] = self._first_zero[at] or line

    def doubt(self, family: Family, pairs: Sequence[str], doubts: Doubts) -> None:
        def reading(condition: str, label: str) -> Reading:
            return Reading(condition, option("pairs", ",".join([*pairs, label])))

        as_is = "every row is a membership"
        zeros = {self._label(at): line for at, line in self._first_zero.items() if line}
        for label, line in zeros.items():
            cause = f"line {line}: column {cited(label)} may say that it is no membership"
            doubts.add(cause, reading("it does", label), as_is=as_is)
        if self._others and not zeros and _is_complete(family):
            labels = listed(map(self._label, self._others))
            cause = "has a row for every target with every element, as a melted matrix does"
            marks = reading(f"a COLUMN tells the memberships (there are: {labels})", "COLUMN")
            doubts.add(cause, marks, as_is=as_is)

    def _may_hold_counts(self, at: int) -> bool:
        heading = self._header[at].text if self._header else "?"
        is_alone = len(self._others) == 1 and heading.lower() not in INDEX_HEADINGS
        return is_alone or bool(_AMOUNT.fullmatch(heading))

    def _label(self, at: int) -> str:
        return column_label(self._header[at], self._header) if self._header else str(at + 1)

    def _is_no_state(self, text: str, holds_counts: bool) -> bool:
        is_count = holds_counts and as_number(text) is not None
        return not (self._states.is_mark(text) or is_count or MISSING.fullmatch(text))
