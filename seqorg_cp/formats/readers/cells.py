"""Cells that know their place for a message, and what a row of them looks like."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from ...problem.errors import located
from ...problem.parsing.fields import as_name
from .doubts import Doubts, Reading, and_more, cited, option
from .dropping import without_line
from .splitting import Line
from .states import States, is_number


def _headings(words: str) -> re.Pattern[str]:
    return re.compile(rf"({words.replace(' ', '|')})s?([ _.-]?(name|id|no|nr|number))?", re.I)


HEADING = _headings("target group set name id element item member")
TARGET_HEADING = _headings(
    "target group set name id order basket cart transaction invoice receipt customer user recipe "
    "dish sample site plot station patient case cell taxon query image document pathway"
)
ELEMENT_HEADING = _headings(
    "element item member product article ingredient species gene mutation tag genre feature"
)
INDEX_HEADINGS = ("", "#", "unnamed: 0", "index")  # over the numbers of the rows

_LONG_STRING = 12  # characters: a word that is so long, and has so few signs, is no name
_FEW_SIGNS = 6  # as DNA has, with a gap and an unknown


class Cell(NamedTuple):
    text: str
    line: int
    column: int

    @property
    def place(self) -> str:
        return f"line {self.line}, column {self.column}"


Row = list[Cell]


def as_row(line: Line) -> Row:
    return [Cell(text, line.number, column) for column, text in enumerate(line.texts, 1)]


def most(signs: Iterable[object]) -> bool:
    """Tell whether more than half are true."""
    truths = list(map(bool, signs))
    return 2 * sum(truths) > len(truths)


def all_differ(values: Collection[object]) -> bool:
    return len(set(values)) == len(values)


def is_heading(text: str) -> bool:
    return bool(TARGET_HEADING.fullmatch(text) or ELEMENT_HEADING.fullmatch(text))


def is_word(text: str, states: States) -> bool:
    return not states.is_mark(text) and not is_number(text)


def are_words(cells: Iterable[Cell], states: States) -> bool:
    return all(is_word(cell.text, states) for cell in cells)


def shape(text: str) -> str:
    """Return what numbered names share, such as "gene7" and "gene12"."""
    return re.sub(r"\d+", "0", text)


def are_state_strings(words: Sequence[str], least: int = 4) -> bool:
    """Tell whether the words are equally long, and spelt with the few signs of a matrix."""
    if len(words) < 2 or len({len(word) for word in words}) > 1 or len(words[0]) < least:
        return False
    signs = set("".join(words))
    if signs <= set("01?-"):
        return True
    return len(words[0]) >= _LONG_STRING and len(signs) <= _FEW_SIGNS and "." not in signs


def column_label(heading: Cell, header: Row) -> str:
    """Return what surely names the column in an option, and no other."""
    is_unique = sum(cell.text.casefold() == heading.text.casefold() for cell in header) == 1
    is_plain = heading.text[:1].isalpha() and not re.search("[,:]", heading.text)
    return heading.text if is_plain and is_unique else str(heading.column)


def distinct_names(
    cells: Sequence[Cell], kind: str, doubts: Doubts, *others: Reading, in_a_row: bool = False
) -> list[str]:
    """Return the names of some rows or, if they stand `in_a_row`, of some columns.

    Taken as it is, a name that is missing or given twice gets a number.
    """

    def left_out(cell: Cell) -> Reading:
        if in_a_row:
            return Reading(f"column {cell.column} is not meant", option("drop", cell.column))
        return Reading(f"line {cell.line} is not meant", without_line(cell.line))

    taken = {cell.text for cell in cells}
    names: dict[str, Cell] = {}
    nameless, repeated = [], []
    for number, cell in enumerate(cells, 1):
        with located(cell.place):
            name = cell.text and as_name(cell.text, f"the {kind}")
        if not name:
            nameless.append(cell)
        elif name in names:
            repeated.append((names[name], cell))
        if not name or name in names:
            name = f"{name or kind} ({number})"
            while name in taken or name in names:
                name += "'"
        names[name] = cell
    if nameless:
        cause = f"{nameless[0].place}: the {kind} has no name{and_more(len(nameless))}"
        doubts.add(cause, left_out(nameless[0]), *others, as_is=f"it is one more {kind}")
    if repeated:
        first, second = repeated[0]
        twice = f"the {kind} name {cited(second.text)} is given twice, first at {first.place}"
        cause = f"{second.place}: {twice}{and_more(len(repeated))}"
        doubts.add(cause, left_out(first), left_out(second), *others, as_is=f"they are two {kind}s")
    return list(names)
