"""From a text or a sheet to its instance: the choice of the reader, and of the options it takes.

A layout is a format, whether given or recognized, or "pairs" for a long table.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..problem.errors import InputError
from ..problem.instance import Instance
from .json_file import parse_instance
from .readers.advice import RefusedTable
from .readers.cells import DELIMITERS, Line, Row, spaced_rows, split_rows, with_strings_split
from .readers.lists import parse_baskets, parse_columns, parse_gmt, parse_rows
from .readers.long_table import long_lines, parse_long_table
from .readers.matrix import parse_matrix
from .readers.nexus import parse_nexus
from .readers.sequences import parse_fasta, parse_phylip
from .readers.states import Groups, States
from .readers.table import parse_table
from .readers.text import parse_text
from .readers.trimming import table_proper, without_comments, without_dropped
from .recognizing import recognize

_SEQUENCES = {"phy": parse_phylip, "nexus": parse_nexus, "fasta": parse_fasta}
_MATRICES = ("csv", "tsv", "matrix", "xlsx")
_LISTS = {"baskets": parse_baskets, "rows": parse_rows, "columns": parse_columns}
TABLES = (*_MATRICES, *_LISTS)
# What may part the cells of a long table, by the format that is given.
_SEPARATORS = {None: DELIMITERS + " ", "csv": DELIMITERS, "tsv": "\t", "matrix": " ", "txt": " "}


class Options(NamedTuple):
    """Those of `read` that the readers need, checked."""

    format: str | None
    transpose: bool
    states: States
    dropped: list[Any]
    pairs: list[str]
    split: str | None
    unnamed: bool

    def check(self, layout: str) -> None:
        """Refuse an option that would do nothing."""
        hint = "With --pairs, leave that option out" if layout == "pairs" else "See --format"

        def require(layouts: Iterable[str], fault: str) -> None:
            if layout not in layouts:
                raise InputError(f"{fault}, and this is read as {layout}. {hint}.")

        are_present = self.states.given.values()
        if self.pairs:
            require(["pairs"], "only a table has columns to pick")
        if self.split:
            require(["pairs", "csv", "tsv", "xlsx"], "only pairs have a cell to split")
        if self.transpose:
            require(_MATRICES, "only a table can be transposed")
        if self.unnamed:
            require(_MATRICES, "only a matrix takes --unnamed")
            if self.split:
                raise InputError("--unnamed is for a matrix, and --split for pairs: give only one")
        if any(are_present):
            require([*_MATRICES, *_SEQUENCES], "only a matrix has states to map")
        if not all(are_present):
            require(["pairs", *TABLES, *_SEQUENCES], "only a table has states to map")
        if self.dropped:
            require(TABLES, "only a table has columns to drop")


def from_workbook(rows: list[Row], options: Options) -> Instance:
    if not options.pairs or options.format in _LISTS:
        return _from_rows(rows, options.format or "xlsx", options)
    lines = (Line(row[0].line, [cell.text for cell in row]) for row in rows)
    return _from_lines(lines, options, text="")


def from_text(text: str, file_name: str, options: Options) -> Instance:
    if options.pairs and options.format in _SEPARATORS:
        lines = long_lines(text, _SEPARATORS[options.format], options.split)
        return _from_lines(lines, options, text)
    given = options.format or ("csv" if options.split else None)
    layout = given or recognize(text, file_name, options.states)
    if layout == "matrix":
        rows = without_comments(spaced_rows(text), text)
        return _from_rows(with_strings_split(rows), layout, options)
    if layout in TABLES:
        rows = split_rows(text, options.split)
        rows = without_comments(rows, text, is_table=layout not in _LISTS)
        return _from_rows(rows, layout, options)
    options.check(layout)
    if layout in _SEQUENCES:
        return Instance(_SEQUENCES[layout](text, options.states), first="charged")
    if layout == "json":
        return parse_instance(text)
    return _instance(parse_gmt(text) if layout == "gmt" else parse_text(text))


def _from_lines(lines: Iterable[Line], options: Options, text: str) -> Instance:
    options.check("pairs")
    return _instance(parse_long_table(lines, options.pairs, options.split, options.states, text))


def _from_rows(rows: list[Row], layout: str, options: Options) -> Instance:
    options.check(layout)
    if layout in _LISTS:
        rows = without_dropped(rows, options.dropped, may_be_empty=layout == "baskets")
        return _instance(_LISTS[layout](rows, options.states))
    rows = without_dropped(table_proper(rows), options.dropped)
    try:
        if layout == "matrix" or options.unnamed:
            return _instance(parse_matrix(rows, options.states, options.transpose, options.unnamed))
        return _instance(parse_table(rows, options.states, options.transpose, options.split))
    except InputError as error:
        refusal = RefusedTable(error)
        refusal.rows = rows
        raise refusal from None


def _instance(groups: Groups) -> Instance:
    return Instance({name: set(members) for name, members in groups.items()})
