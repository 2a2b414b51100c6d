"""Element weights from a table with a column of names and one of numbers."""

import re
from collections.abc import Collection
from pathlib import Path

from ...problem.errors import InputError, located, suggestion, warn
from ...problem.instance import Instance
from ...problem.numbers import Number
from ...problem.parsing.fields import as_name, as_number
from ..decoding import read_text
from .cells import Cell, Row, split_rows
from .trimming import table_proper, without_comments

_NUMBER = re.compile(r"[-+]?((\d++\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE)
_NUMERAL = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?", re.IGNORECASE)
_WHOLE_WORD = r"(?<!\S)[\d.,]+(?!\S)"
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_LONGEST_INTEGER = 300  # digits: anything longer is refused as too large, and int() may fail on it


def with_weights(instance: Instance, path: str | Path, encoding: str | None) -> Instance:
    """Return the instance with the weights in the file, and warn where the two do not match."""
    known = instance.weights
    with located(path):
        listed = _parse_weights(read_text(path, encoding), known)
        if listed.keys().isdisjoint(known):
            first = next(iter(listed))
            advice = suggestion(first, known)
            raise InputError(f'names "{first}" first, and no element of any target.{advice}')
    unused = [name for name in listed if name not in known]
    if unused:
        message = f"{path}: not used, as they are in no target: {len(unused)} of the weights"
        warn(f'{message}, such as "{unused[0]}"')
    unlisted = [name for name in known if name not in listed]
    if unlisted:
        message = f'{path} has no weight for {len(unlisted)}, such as "{unlisted[0]}"'
        warn(f"{message}; they keep theirs, 1 by default")
    return instance.replace(weights={name: listed.get(name, known[name]) for name in known})


def _parse_weights(text: str, elements: Collection[str]) -> dict[str, Number]:
    text = _delimited(text)
    table = table_proper(without_comments(split_rows(text), text))
    rows = _names_and_weights(table, elements)
    cells = [cell.text for _, cell in rows]
    decimal_commas = any("," in each and not _MAYBE_THOUSANDS.fullmatch(each) for each in cells)
    weights: dict[str, Number] = {}
    for name_cell, cell in rows:
        with located(f"line {cell.line}"):
            name = as_name(name_cell.text, "an element")
            if name in weights:
                raise InputError(f'the weight of "{name}" is given twice')
            weights[name] = as_number(_number(cell, decimal_commas), f'the weight of "{name}"')
    return weights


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


def _names_and_weights(rows: list[Row], elements: Collection[str]) -> list[tuple[Cell, Cell]]:
    for row in rows:
        if len(row) < 2 or len(row) != len(rows[0]):
            raise InputError(f"line {row[0].line} needs an element and its weight, like the others")
    columns = [list(column) for column in zip(*rows, strict=True)]
    names = _names_column(columns, elements)
    weights = _weights_column([column for column in columns if column is not names])
    pairs = list(zip(names, weights, strict=True))
    heading = weights[0].text
    has_header = re.match(r"[^\W\d]", heading) and not _NUMBER.fullmatch(heading)
    if has_header:
        del pairs[0]
    if not pairs:
        raise InputError("has a header and no rows")
    return pairs


def _names_column(columns: list[list[Cell]], elements: Collection[str]) -> list[Cell]:
    """Prefer a column that names an element, and then one that does not end in a number."""
    naming = [column for column in columns if any(cell.text in elements for cell in column)]
    return min(naming or columns, key=lambda column: _is_numeral(column[-1]))


def _weights_column(columns: list[list[Cell]]) -> list[Cell]:
    headed = [column for column in columns if column[0].text.lower() == "weight"]
    # Numbers under an empty heading are the index that pandas writes.
    numeric = [column for column in columns if column[0].text and any(map(_is_numeral, column))]
    candidates = headed or numeric or columns
    if len(candidates) > 1:
        places = " and ".join(str(column[0].column) for column in candidates[:5])
        raise InputError(f'columns {places} could each be the weight. Head one "weight".')
    return candidates[0]


def _is_numeral(cell: Cell) -> bool:
    return bool(_NUMERAL.fullmatch(cell.text))


def _number(cell: Cell, decimal_commas: bool) -> Number | str:
    """Return the cell's number, or else its text, for the caller to refuse."""
    text = cell.text
    if _MAYBE_THOUSANDS.fullmatch(text) and ("," in text) != decimal_commas:
        whole, fraction = re.split("[.,]", text)
        raise InputError(f'"{text}" is ambiguous: write {whole}{fraction} or {whole}.{fraction}0')
    plain = text.replace(",", ".")
    if not _NUMBER.fullmatch(plain):
        return text
    return int(plain) if plain.isdecimal() and len(plain) < _LONGEST_INTEGER else float(plain)
