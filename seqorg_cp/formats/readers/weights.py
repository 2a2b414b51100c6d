"""Element weights from a file of two columns."""

import re

from ...problem.errors import InputError, located
from ...problem.numbers import Number
from ...problem.parsing.fields import as_name, as_number
from .cells import Cell, split_rows, table_proper, without_comments

_NUMBER = re.compile(r"[-+]?((\d++\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def parse_weights(text: str) -> dict[str, Number]:
    if not re.search("[\t;|]", text) and not re.search(r"\D,|,\D|^\S+,", text, re.MULTILINE):
        text = re.sub(
            r" (\S++) *+$", r"\t\1", text, flags=re.MULTILINE
        )  # columns set off by spaces
    rows = table_proper(without_comments(split_rows(text), text))
    for row in rows:
        if len(row) != 2:
            raise InputError(f"line {row[0].line} needs two cells: an element and its weight")
    heading = rows[0][1].text
    if re.match(r"[^\W\d]", heading) and not _NUMBER.fullmatch(heading):
        rows = rows[1:]
    if not rows:
        raise InputError("has a header and no rows")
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


def _number(cell: Cell, decimal_commas: bool) -> Number | str:
    text = cell.text
    if _MAYBE_THOUSANDS.fullmatch(text) and ("," in text) != decimal_commas:
        whole, fraction = re.split("[.,]", text)
        raise InputError(f'"{text}" is ambiguous: write {whole}{fraction} or {whole}.{fraction}0')
    plain = text.replace(",", ".")
    if not _NUMBER.fullmatch(plain):
        return text
    return int(plain) if plain.isdecimal() and len(plain) < 300 else float(plain)
