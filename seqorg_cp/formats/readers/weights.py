"""Element weights from a table with a column of names and one of numbers."""

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ...problem.errors import InputError, located, suggestion
from ...problem.instance import Instance
from ...problem.numbers import Number
from ...problem.parsing.fields import as_name, as_number
from .cells import Cell, Row, as_row, column_label
from .doubts import NoLiteralReading, Reading, and_more, cited, listed, note, option
from .dropping import column_called
from .options import Options
from .spellings import spelling_key
from .splitting import Line, split_table
from .trimming import table_proper, without_comments

_NUMBER = re.compile(r"[-+]?((\d++\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE)
_NUMERAL = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?", re.IGNORECASE)
_WHOLE_WORD = r"(?<!\S)[\d.,]+(?!\S)"
_LONGEST_INTEGER = 300  # digits: anything longer is refused as too large, and int() may fail on it


class WeightsFile(NamedTuple):
    path: str
    column: str | None  # of the weights, if the user has named it
    decimal: str | None  # the sign before a fraction, likewise


def weight_lines(text: str, options: Options) -> Iterable[Line]:
    text = _delimited(text)
    return without_comments(split_table(text, options.doubts), text, options)


def with_weights(
    instance: Instance, lines: Iterable[Line], file: WeightsFile, options: Options
) -> Instance:
    known = instance.weights
    by_key = {spelling_key(name): name for name in known}
    rows = _names_and_weights(table_proper(list(map(as_row, lines))), by_key, file)
    decimal = file.decimal or _decimal_sign([cell for _, cell in rows])
    weights: dict[str, Number] = {}
    for name_cell, cell in rows:
        with located(f"line {cell.line}"):
            name = as_name(name_cell.text, "an element")
            weight = as_number(_number(cell.text, decimal), f"the weight of {cited(name)}")
        if options.merge_spellings and name not in known:
            name = by_key.get(spelling_key(name), name)
        if weights.setdefault(name, weight) != weight:
            cause = f"line {cell.line}: the weight of {cited(name)} is given twice"
            options.doubts.add(cause, as_is="the first one counts")

    unused = [name for name in weights if name not in known]
    respelt = [name for name in unused if spelling_key(name) in by_key]
    if len(unused) == len(weights) and not respelt:
        advice = suggestion(unused[0], known)
        raise InputError(f"names {cited(unused[0])} first, and no element of any target.{advice}")
    if unlisted := [name for name in known if name not in weights]:
        cause = f"has no weight for {listed(map(cited, unlisted))}"
        merged = [
            Reading(f"{cited(each)} is meant for one", "--merge-spellings") for each in respelt
        ]
        options.doubts.add(cause, *merged[:1], as_is="each keeps its weight, which is 1 by default")
    if unused:
        note(f"{cited(unused[0])}{and_more(len(unused))} has a weight, but is in no target")
    return instance.replace(weights={name: weights.get(name, known[name]) for name in known})


def _delimited(text: str) -> str:
    """If only spaces part the cells, put a tab beside each weight. A name may hold spaces."""
    has_parting_comma = re.search(r"\D,|,\D|^\S+,", text, re.MULTILINE)  # and no decimal one
    if re.search("[\t;|]", text) or has_parting_comma:
        return text
    ends_in_words = re.search(r"\n[^#\n]*[^\d\s.] *$", text, re.MULTILINE)
    text = re.sub("(?m)^ +", "", text)
    if ends_in_words:
        around_numbers = rf" +(?={_WHOLE_WORD})|({_WHOLE_WORD}) +"
        return re.sub(around_numbers, r"\1\t", text)
    before_last_word = r"(?m) (?=\S++ *+$)"
    return re.sub(before_last_word, "\t", text)


def _names_and_weights(
    rows: list[Row], element_keys: Collection[object], file: WeightsFile
) -> list[tuple[Cell, Cell]]:
    for row in rows:
        if len(row) < 2 or len(row) != len(rows[0]):
            raise InputError(f"line {row[0].line} needs an element and its weight, like the others")
    columns = [list(column) for column in zip(*rows, strict=True)]

    def merit_as_names(column: list[Cell]) -> tuple[int, bool]:
        named = {spelling_key(cell.text) for cell in column}.intersection(element_keys)
        return len(named), bool(column[0].text) and not _is_numeral(column[-1])

    names = max(columns, key=merit_as_names)
    weights = _weights_column([column for column in columns if column is not names], file)
    pairs = list(zip(names, weights, strict=True))
    heading = weights[0].text
    has_header = re.match(r"[^\W\d]", heading) and not _NUMBER.fullmatch(heading)
    if has_header:
        del pairs[0]
    if not pairs:
        raise InputError("has a header and no rows")
    return pairs


def _weights_column(columns: list[list[Cell]], file: WeightsFile) -> list[Cell]:
    top = [column[0] for column in columns]
    if file.column:
        headings = {cell.column: cell.text for cell in top}
        flags = option("weights", f"{file.path}:{{}}")
        number = column_called(file.column, headings, max(headings), flags)
        if number not in headings:
            raise InputError(f"column {number} holds no weights")
        return columns[list(headings).index(number)]
    headed = [column for column in columns if column[0].text.lower() == "weight"]
    # Numbers under an empty heading are the index that pandas writes.
    numeric = [column for column in columns if column[0].text and any(map(_is_numeral, column))]
    candidates = headed or numeric or columns
    if len(candidates) > 1:
        labels = [column_label(column[0], top) for column in candidates]
        flags = f"{option('weights', f'{file.path}:COLUMN')} with one of: {listed(labels)}"
        raise NoLiteralReading("several columns could be the weight", Reading("one is", flags))
    return candidates[0]


def _is_numeral(cell: Cell) -> bool:
    return bool(_NUMERAL.fullmatch(cell.text))


def _decimal_sign(cells: list[Cell]) -> str:
    """Return the one under which all are numbers. Where both do, a point is a decimal one."""
    fits = [sign for sign in ".," if all(_number(c.text, sign) != c.text for c in cells)]
    with_commas = [cell for cell in cells if "," in cell.text]
    if len(fits) == 2 and with_commas:
        text, line, _ = with_commas[0]
        raise NoLiteralReading(
            f"line {line}: {cited(text)} is ambiguous",
            *(Reading(f"it is {_number(text, s)}", option("decimal", s)) for s in fits),
        )
    return fits[0] if fits else "," if with_commas else "."


def _number(text: str, decimal: str) -> Number | str:
    """Return the number, or else the text, for the caller to refuse."""
    other = "," if decimal == "." else "."
    if other in text and not re.fullmatch(
        rf"[1-9]\d{{0,2}}([{other}]\d{{3}})+([{decimal}]\d*)?", text
    ):
        return text  # that sign may only part thousands
    plain = text.replace(other, "").replace(decimal, ".")
    if not _NUMBER.fullmatch(plain):
        return text
    return int(plain) if plain.isdecimal() and len(plain) < _LONGEST_INTEGER else float(plain)
