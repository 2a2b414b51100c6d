"""read(): the instance in a file of any supported format."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, Literal, get_args

from ..problem.errors import InputError, located, unknown
from ..problem.instance import Instance
from ..problem.organization import collector_paused
from ..problem.parsing.fields import as_list, wrong
from .decoding import ZIP_START, decoded, read_bytes, read_text
from .json_file import parse_json, refuse_a_sweep
from .layouts import TABLES, Options, from_text, from_workbook
from .plausibility import warn_if_implausible
from .readers.advice import RefusedTable, Remedy, as_flags, remedies
from .readers.states import States
from .readers.weights import with_weights
from .readers.workbook import sheet_rows
from .recognizing import extension_of
from .spellings import warn_of_case

Format = Literal[
    "json",
    "txt",
    "csv",
    "tsv",
    "matrix",
    "baskets",
    "rows",
    "columns",
    "xlsx",
    "gmt",
    "phy",
    "nexus",
    "fasta",
]
FORMATS = get_args(Format)

_MOST_REMEDIES = 2  # in one message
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
    pairs: str | Iterable[str | int] | None = None,
    split: str | None = None,
    sheet: str | int | None = None,
    unnamed: bool = False,
) -> Instance:
    """Return the instance in a file, or on standard input for "-". A doubtful file is refused.

    Args:
        path: the file, which may be packed with gzip.
        format: by default the extension's, or else recognized from the content.
        transpose: the table has a row per element.
        present: cell values that mean present, besides the usual ones: a list, or "1,2". "*" is
            any cell that is not blank, zero or absent.
        absent: likewise for absent, such as "?" for missing values.
        drop: one or several columns to ignore, by header, by number from 1, or as in "2-8".
            "row:Total" or "row:7" is a row, by its first cell or its line.
        weights: a file with a column of elements and one of weights.
        encoding: by default detected.
        pairs: the table has a row per membership, in these two columns: "TARGET,ELEMENT", each by
            header or by number from 1.
        split: the element's cell holds a list, with this between the names.
        sheet: of a workbook, by name or by number from 1. By default the first that is visible.
        unnamed: the matrix has no column of names, though its first may look like one.
    """
    if format is not None and format not in FORMATS:
        raise unknown("format", format, FORMATS)
    dropped = _columns_to_drop(drop)
    if split is not None and not (isinstance(split, str) and split):
        raise wrong("the separator to split at", "one or more characters", split)
    states = States(present, absent)
    options = Options(format, transpose, states, dropped, _two_columns(pairs), split, unnamed)
    with located("standard input" if str(path) == "-" else path), collector_paused():
        extension = extension_of(str(path))
        if extension in _OTHER_WORKBOOKS:
            raise InputError("is a workbook. Save the sheet as .xlsx or CSV.")
        data = read_bytes(path)
        if format == "xlsx" or extension in ("xlsx", "xlsm") or data.startswith(ZIP_START):
            if encoding or format not in (None, *TABLES):
                raise InputError("is a workbook, to which no encoding or format of text applies")
            text = ""
            parse = partial(from_workbook, sheet_rows(data, sheet))
        elif sheet is not None:
            raise InputError("is no workbook, so --sheet does not apply")
        else:
            text = decoded(data, encoding)
            parse = partial(from_text, text, Path(path).name)
        try:
            instance = parse(options)
        except RefusedTable as refusal:
            advice = _tried(remedies(refusal.rows, states), parse, options)
            sentences = [str(refusal).rstrip("."), *islice(advice, _MOST_REMEDIES)]
            raise InputError(". ".join(sentences)) from None
    states.report()
    if not re.match(r'(?s)\s*\{.*"groups"\s*:', text):  # an instance file says what it means
        warn_if_implausible(instance, text, states)
    warn_of_case(instance.elements, "elements")
    warn_of_case(instance.groups, "targets")
    return instance if weights is None else with_weights(instance, weights, encoding)


def read_result(path: str | Path) -> dict[str, Any]:
    with located(path):
        content = parse_json(read_text(path))
        refuse_a_sweep(content)
        if not isinstance(content, dict) or content.get("orders") is None:
            raise InputError('holds no "orders"')
    return content


def _columns_to_drop(drop: object) -> list[Any]:
    if drop is None:
        return []
    return [drop] if isinstance(drop, str | int) else as_list(drop, "drop")


def _two_columns(pairs: object) -> list[str]:
    if pairs is None:
        return []
    columns = pairs.split(",") if isinstance(pairs, str) else as_list(pairs, "the pairs")
    if len(columns) != 2:
        raise wrong("the pairs", "two columns, as in TARGET,ELEMENT", pairs)
    return [str(column).strip() for column in columns]


def _tried(
    remedies: Iterable[Remedy], parse: Callable[[Options], Instance], given: Options
) -> Iterator[str]:
    """Yield as advice each remedy under which the file is read."""
    for condition, more, remark in remedies:
        options = given._replace(
            format=more.get("format") or given.format,
            states=given.states.with_more(more.get("present", []), more.get("absent", [])),
            dropped=given.dropped + more.get("drop", []),
            pairs=_two_columns(more.get("pairs")),
            split=more.get("split") or given.split,
            unnamed=more.get("unnamed") or given.unnamed,
        )
        try:
            with warnings.catch_warnings(action="ignore"):
                parse(options)
        except InputError:
            continue
        yield f"{condition}, give {as_flags(more)}{remark}"
