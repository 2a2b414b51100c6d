"""From a text or a sheet to its instance: the choice of the reader.

A layout is a format, whether given or recognized, or "pairs" for a long table.
"""

from collections.abc import Iterable
from dataclasses import replace

from ..problem.errors import InputError
from ..problem.instance import Instance
from .json_file import parse_instance, parse_json
from .readers.cells import Row, as_row
from .readers.doubts import Doubts
from .readers.elements import doubt_cells, doubt_footnotes, doubt_lists, without_absent
from .readers.family import Family
from .readers.lists import parse_baskets, parse_columns, parse_gmt, parse_rows
from .readers.long_table import parse_long_table
from .readers.matrix import parse_matrix, with_strings_split
from .readers.members import members
from .readers.nexus import parse_nexus
from .readers.options import LISTS, TABLES, Options
from .readers.records import doubt_columns, record_lines, records_in, refusal_of_records
from .readers.sequences import parse_fasta, parse_phylip
from .readers.spellings import respelt
from .readers.splitting import DELIMITERS, Line, split_lines, split_table
from .readers.table import parse_table, without_index
from .readers.text import parse_text
from .readers.trimming import (
    table_proper,
    without_comments,
    without_counts,
    without_dropped_columns,
    without_dropped_rows,
)
from .recognizing import is_json, recognize

_LISTS = {"baskets": parse_baskets, "rows": parse_rows, "columns": parse_columns}
_SEQUENCES = {"phy": parse_phylip, "fasta": parse_fasta}
# What may part the cells of a long table, by the format that is given.
_SEPARATORS = {None: DELIMITERS + " ", "csv": DELIMITERS, "tsv": "\t", "matrix": " ", "txt": " "}


def from_workbook(lines: list[Line], options: Options) -> Instance:
    options.dropped.last_line = lines[-1].number
    kept = without_dropped_rows(lines, options)
    if options.pairs and options.format not in LISTS:
        return _from_pairs(kept, options)
    return _from_rows(list(map(as_row, kept)), options.format or "xlsx", options)


def from_text(text: str, file_name: str, options: Options) -> Instance:
    options.dropped.last_line = text.count("\n") + 1
    if options.pairs and (options.format == "json" or (not options.format and is_json(text))):
        if not (records := records_in(text, options.pairs[0])):
            raise InputError('is JSON, but holds no records for --pairs, as in [{"key": ...}, ...]')
        return _from_pairs(record_lines(records, options.pairs), replace(options, header=True))
    if options.pairs and options.format in _SEPARATORS:
        return _from_pairs(_lines(text, _SEPARATORS[options.format], options), options)

    doubts = Doubts()
    layout = options.format or recognize(text, file_name, options.states, doubts)
    if options.split and not options.format and layout in ("txt", "matrix") and ":" not in text:
        layout = "csv"
    elif not options.split:
        options.doubts.extend(doubts)
    options = replace(options, format=layout)
    options.check(layout)
    if layout == "json":
        if records := records_in(text):
            raise refusal_of_records(records)
        content = parse_json(text)
        doubt_columns(content, options.doubts)
        return parse_instance(content)
    if layout == "nexus":
        return parse_nexus(text, options)
    if layout in _SEQUENCES:
        return Instance(_SEQUENCES[layout](text, options).groups, first="charged")
    if layout == "matrix":
        lines = without_counts(list(_lines(text, " ", options)))
        return _from_rows(with_strings_split(lines), layout, options)
    if layout in TABLES:
        return _from_rows(list(map(as_row, _lines(text, DELIMITERS, options))), layout, options)
    if layout == "gmt":
        genes = without_dropped_rows(split_lines(text, "\t", options.doubts), options)
        family = parse_gmt(list(map(as_row, genes)), options)
    else:
        family = parse_text(text, options)
        doubt_lists(family, options)
    without_absent(family, options)
    doubt_cells(family, options)
    return _instance(family, options)


def _lines(text: str, delimiters: str, options: Options) -> Iterable[Line]:
    lines = split_table(text, options.doubts, delimiters, options.split)
    return without_comments(without_dropped_rows(lines, options), text, options)


def _from_pairs(lines: Iterable[Line], options: Options) -> Instance:
    options.check("pairs")
    return _from_cells(parse_long_table(lines, options), options)


def _from_rows(rows: list[Row], layout: str, options: Options) -> Instance:
    options.check(layout)
    if layout in _LISTS:
        if not rows:
            raise InputError("holds no table")
        if options.split and max(map(len, rows)) == 1:  # then that sign parts the columns
            rows = [as_row(Line(c.line, members(c.text, options.split, False))) for [c] in rows]
        if layout == "columns":  # elsewhere a title looks like a target
            rows = table_proper(rows)
        rows = without_dropped_columns(rows, options)
        if options.split:
            rows = [_with_cells_split(row, options.split) for row in rows]
        return _from_cells(_LISTS[layout](rows, options), options)
    rows = without_dropped_columns(table_proper(rows), options)
    if not options.unnamed:
        rows = without_index(rows, options.states)
    family = (parse_matrix if layout == "matrix" or options.unnamed else parse_table)(rows, options)
    is_of_pairs = bool(family.target_lines)
    return _from_cells(family, options) if is_of_pairs else _instance(family, options)


def _with_cells_split(row: Row, sign: str) -> Row:
    return [cell._replace(text=text) for cell in row for text in members(cell.text, sign, False)]


def _from_cells(family: Family, options: Options) -> Instance:
    """Each cell has named an element."""
    without_absent(family, options)
    doubt_cells(family, options)
    doubt_lists(family, options)
    return _instance(family, options)


def _instance(family: Family, options: Options) -> Instance:
    doubt_footnotes(family, options)
    return Instance(respelt(family, options))
