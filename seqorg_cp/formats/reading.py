"""read(): the instance in a file of any supported format."""

import warnings
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal, get_args

from ..problem.errors import InputError, located, unknown
from ..problem.instance import Instance
from ..problem.parsing.fields import as_list
from .decoding import decoded, read_bytes, read_text
from .json_file import parse_instance, parse_json
from .readers.cells import Row, split_rows, table_proper, without_columns, without_comments
from .readers.fasta import parse_fasta
from .readers.lists import parse_baskets, parse_columns, parse_gmt
from .readers.matrix import parse_matrix
from .readers.nexus import parse_nexus
from .readers.phylip import parse_phylip
from .readers.spaced import spaced_rows, with_strings_split
from .readers.states import Groups, States
from .readers.table import parse_table
from .readers.text import parse_text
from .readers.weights import parse_weights
from .readers.workbook import sheet_rows
from .recognizing import recognize

Format = Literal[
    "json",
    "txt",
    "csv",
    "tsv",
    "matrix",
    "baskets",
    "columns",
    "xlsx",
    "gmt",
    "phy",
    "nexus",
    "fasta",
]
FORMATS = get_args(Format)

_SEQUENCES = {"phy": parse_phylip, "nexus": parse_nexus, "fasta": parse_fasta}
_MATRICES = ("csv", "tsv", "matrix", "xlsx")
_TABLES = (*_MATRICES, "baskets", "columns")
_OTHER_WORKBOOKS = ("xls", "ods", "numbers")


def read(
    path: str | Path,
    *,
    format: Format | None = None,
    transpose: bool = False,
    present: str | Iterable[object] | None = None,
    absent: str | Iterable[object] | None = None,
    drop: str | int | Iterable[str | int] | None = None,
    weights: str | Path | None = None,
    encoding: str | None = None,
) -> Instance:
    """Return the instance in a file, or on standard input for "-". A doubtful file is refused.

    Args:
        path: the file.
        format: by default the extension's, or else recognized from the content.
        transpose: the table has a row per element.
        present: cell values that mean present, besides the usual ones: a list, or "1,2".
        absent: likewise for absent, such as "?" for missing values.
        drop: one or several columns to ignore, by header or by number from 1.
        weights: a file of two columns, element and weight.
        encoding: by default detected.
    """
    if format is not None and format not in FORMATS:
        raise unknown("format", format, FORMATS)
    dropped = (
        [drop] if isinstance(drop, str | int) else as_list(() if drop is None else drop, "drop")
    )
    states = States(present, absent)
    with located("standard input" if str(path) == "-" else path):
        extension = Path(path).suffix.lower().lstrip(".")
        if extension in _OTHER_WORKBOOKS:
            raise InputError("is a workbook. Save the sheet as .xlsx or CSV.")
        data = read_bytes(path)
        is_workbook = (
            format == "xlsx" or extension in ("xlsx", "xlsm") or data.startswith(b"PK\x03\x04")
        )
        if is_workbook and (encoding or format not in (None, *_TABLES)):
            raise InputError(
                "is a workbook, to which neither an encoding nor a format of text applies"
            )
        text = "" if is_workbook else decoded(data, encoding)
        layout = format or ("xlsx" if is_workbook else recognize(text, extension, states))
        _check_options(layout, transpose, bool(states.given), bool(dropped))
        if layout in _TABLES:
            rows = sheet_rows(data) if is_workbook else _rows(text, layout)
            instance = _instance(_table_groups(rows, layout, states, transpose, dropped))
        else:
            instance = _parse(text, layout, states)
    states.report()
    if weights is not None:
        with located(weights):
            listed = parse_weights(read_text(weights, encoding))
            instance = instance.replace(weights=dict(instance.weights) | listed)
            if unlisted := [name for name in instance.elements if name not in listed]:
                message = f'{weights} has no weight for {len(unlisted)}, such as "{unlisted[0]}"'
                warnings.warn(f"{message}; they keep theirs, 1 by default", stacklevel=2)
    _warn_of_case(instance.elements, "elements")
    _warn_of_case(instance.groups, "targets")
    return instance


def read_result(path: str | Path) -> dict[str, Any]:
    with located(path):
        content = parse_json(read_text(path))
        if not isinstance(content, dict) or content.get("orders") is None:
            raise InputError('holds no "orders"')
    return content


def _check_options(layout: str, transposes: bool, maps_states: bool, drops: bool) -> None:
    for is_given, layouts, fault in (
        (transposes, _MATRICES, "only a table can be transposed"),
        (maps_states, (*_MATRICES, *_SEQUENCES), "only a matrix has states to map"),
        (drops, _TABLES, "only a table has columns to drop"),
    ):
        if is_given and layout not in layouts:
            raise InputError(f"{fault}, and this is read as {layout}. See --format.")


def _rows(text: str, layout: str) -> list[Row]:
    if layout == "matrix":
        return with_strings_split(without_comments(spaced_rows(text), text))
    return without_comments(split_rows(text), text)


def _table_groups(
    rows: list[Row], layout: str, states: States, transpose: bool, dropped: list[Any]
) -> Groups:
    if not rows:
        raise InputError("holds no table")
    if layout == "baskets":
        return parse_baskets(without_columns(rows, dropped))
    if layout == "columns":
        return parse_columns(without_columns(rows, dropped))
    rows = without_columns(table_proper(rows), dropped)
    return (parse_matrix if layout == "matrix" else parse_table)(rows, states, transpose)


def _parse(text: str, layout: str, states: States) -> Instance:
    if layout in _SEQUENCES:
        return Instance(_SEQUENCES[layout](text, states), first="charged")
    if layout == "json":
        return parse_instance(text)
    return _instance(parse_gmt(text) if layout == "gmt" else parse_text(text))


def _instance(groups: Groups) -> Instance:
    return Instance({name: set(members) for name, members in groups.items()})


def _warn_of_case(names: Iterable[str], what: str) -> None:
    spellings = defaultdict(list)
    for name in names:
        spellings[name.casefold()].append(f'"{name}"')
    for alike in spellings.values():
        if len(alike) > 1:
            message = f"the {what} {' and '.join(alike)} differ only in letter case, and stay apart"
            warnings.warn(message, stacklevel=3)
