"""The refusal of a table that is no matrix of marks. It lists the readings, and chooses none."""

from collections import Counter
from collections.abc import Iterator, Sequence

from .cells import Cell, Row, all_differ, column_label, is_word
from .doubts import NoLiteralReading, Reading, cited, listed, option
from .dropping import without_line
from .states import MISSING, States

_FEW_STATES = 6  # more different values than this are data, and nobody would list them
_FEW_TITLES = 5  # lines
_LONGEST_STATE = 20  # characters

AS_LISTS = (
    Reading("each row has a target's name and then its members", "--format rows"),
    Reading(
        "each row lists a target's members",
        "--format baskets, with --drop row:1 if line 1 is a header and --drop 1 if column 1 holds "
        "labels",
    ),
    Reading("each column lists a target's members under its name", "--format columns"),
)


def refusal_of(
    odd: Sequence[Cell], header: Row | None, body: list[Row], states: States
) -> Exception:
    """`odd` are the cells that are no marks."""
    top = header or [cell._replace(text="") for cell in max(body, key=len)]
    labels = {cell.column: column_label(cell, top) for cell in top}
    first = odd[0]
    label = labels.get(first.column, "")
    place = f"{first.place} ({cited(label)})" if label[:1].isalpha() else first.place
    cause = f"{place}: the cell is {cited(first.text)}, and no mark such as 0, 1 or x"

    cells = [cell for row in body for cell in row]
    marks = [cell for cell in cells if cell.text and states.is_mark(cell.text)]
    is_even = all(len(row) == len(top) for row in body)
    odd_by_column = Counter(cell.column for cell in cells if not states.is_mark(cell.text))
    odd_columns = sum(2 * count > len(body) for count in odd_by_column.values())
    words = {(c.text, c.column) for c in odd if len(c.text) > 1 and is_word(c.text, states)}
    words_move = not all_differ([text for text, _ in words if not MISSING.fullmatch(text)])
    has_gaps = not is_even or not all(cell.text for cell in cells)

    readings: list[Reading] = []
    if not header and odd[-1].line == body[0][0].line:
        readings.append(Reading(f"line {first.line} is a header", "--header"))
    elif odd[-1].line < body[-1][0].line and len(odd) > 1 and odd[-2].line == odd[-1].line:
        rows = [header, *body] if header else body
        above = [row[0].line for row in rows if row[0].line < odd[-1].line]
        if len(above) <= _FEW_TITLES:
            flags = " ".join(map(without_line, above))
            readings.append(
                Reading(f"the table starts with a header in line {odd[-1].line}", flags)
            )
    if 4 * len(marks) < len(odd) and (words_move or has_gaps or odd_columns == len(top)):
        readings += AS_LISTS
    if is_even and odd_columns > 1:
        readings.append(as_pairs(list(labels.values())))
    if marks or not readings or (is_even and (has_gaps or not words)):
        readings += _as_a_matrix(odd, labels)
    return NoLiteralReading(cause, *readings)


def as_pairs(labels: Sequence[str]) -> Reading:
    flags = f"--pairs TARGET,ELEMENT with two of these columns: {listed(labels)}"
    return Reading("each row is one membership", flags)


def _as_a_matrix(odd: Sequence[Cell], labels: dict[int, str]) -> Iterator[Reading]:
    values = list(dict.fromkeys(cell.text for cell in odd))
    columns = [labels.get(number, str(number)) for number in sorted({cell.column for cell in odd})]
    if len(values) <= _FEW_STATES and max(map(len, values)) <= _LONGEST_STATE:
        shown = listed(map(cited, values))
        flags = f"{option('absent', values[0])} or {option('present', values[0])}"
        if len(values) > 1:
            yield Reading(f"{shown} are states", f"each its meaning, as in {flags}")
        else:
            yield Reading(f"{shown} is a state", flags)
    any_cell = "--present '*', with --transpose if the targets are the columns"
    yield Reading("any cell but a blank or 0 means present", any_cell)
    if len(odd) > 1 and odd[0].line == odd[-1].line:
        yield Reading(f"line {odd[0].line} is a total or a note", without_line(odd[0].line))
    if len(columns) == 1:
        yield Reading("that column only describes its rows", option("drop", *columns))
    else:
        flags = f"--drop for each. These have cells that are no marks: {listed(columns)}"
        yield Reading("some columns only describe their rows", flags)
