"""A table with a row per membership, of which two columns count. It is read in one pass."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from ...problem.errors import InputError, suggestion
from .cells import HEADING, as_row, column_label, is_heading, shape
from .doubts import Doubts, NoLiteralReading, Reading, and_more, cited, listed, note, option
from .dropping import column_called, is_number, without_line
from .family import Family
from .members import are_bracketed, members
from .options import Options
from .splitting import Line
from .states import MISSING, States, as_number

_TOP = 200  # lines, among which the header must show
_AMOUNT = re.compile(r"(?i).*(count|abundance|quantity|qty|amount|value|cover|reads|freq).*|n")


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
    zeros.doubt(options.pairs, options.doubts)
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
        target = family.target(name, number) if name else target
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
    row = max((line.texts for line in top[:_TOP]), key=len, default=[])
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
        raise NoLiteralReading(
            f"line {line}: the cell is {cited(text)}, and neither a mark nor a count",
            *(Reading(f"it means {each}", option(each, text)) for each in ("present", "absent")),
        )
    return number != 0 if meaning is None else meaning


class _Zeros:
    """Watches the other columns for flags or counts, whose zeros may deny a row's membership."""

    def __init__(
        self, places: Iterable[int], taken: list[int], header: list[str], states: States
    ) -> None:
        self._header = as_row(Line(0, header))
        self._first_zero: dict[int, int | None] = {at: None for at in places if at not in taken}
        self._holds_counts = {
            at: len(self._first_zero) == 1 or bool(header and _AMOUNT.fullmatch(header[at]))
            for at in self._first_zero
        }
        self._states = states
        self._is_odd = cache(self._is_no_state)

    def look_at(self, line: int, texts: list[str]) -> None:
        for at in [at for at in self._first_zero if at < len(texts)]:
            if self._is_odd(texts[at], self._holds_counts[at]):
                del self._first_zero[at]
            elif texts[at] not in ("", "-") and self._states.meaning(texts[at]) is False:
                self._first_zero[at] = self._first_zero[at] or line

    def doubt(self, pairs: Sequence[str], doubts: Doubts) -> None:
        for at, line in self._first_zero.items():
            if line:
                label = column_label(self._header[at], self._header) if self._header else at + 1
                cause = f"line {line}: column {cited(str(label))} may say that it is no membership"
                flags = option("pairs", ",".join([*pairs, str(label)]))
                doubts.add(cause, Reading("it does", flags), as_is="every row is a membership")

    def _is_no_state(self, text: str, holds_counts: bool) -> bool:
        is_count = holds_counts and as_number(text) is not None
        return not (self._states.is_mark(text) or is_count or MISSING.fullmatch(text))
