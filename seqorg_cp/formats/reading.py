"""read(): the instance in a file of any supported format."""

import warnings
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..problem.errors import InputError, located, unknown
from ..problem.instance import Instance
from .cells import split_rows
from .decoding import read_text
from .json_file import parse_instance, parse_json
from .phylip import HEADER, parse_phylip
from .table import looks_like_table, parse_table
from .text import parse_text
from .weights import parse_weights

FORMATS = ("json", "txt", "csv", "tsv", "phy")

_WORKBOOKS = ("xlsx", "xlsm", "xls", "ods", "numbers")


def read(
    path: str | Path,
    *,
    format: str | None = None,
    transpose: bool = False,
    weights: str | Path | None = None,
    encoding: str | None = None,
) -> Instance:
    """Return the instance in a file, or on standard input for "-".

    Args:
        path: the file.
        format: by default the extension's, or else recognized from the content.
        transpose: the table has a row per element.
        weights: a file of two columns, element and weight.
        encoding: by default detected.
    """
    if format is not None and format not in FORMATS:
        raise unknown("format", format, FORMATS)
    with located("standard input" if str(path) == "-" else path):
        extension = Path(path).suffix.lower().lstrip(".")
        if extension in _WORKBOOKS:
            raise InputError("is a workbook. Save the sheet as CSV.")
        text = read_text(path, encoding)
        if text.lstrip()[:6].upper() == "#NEXUS":
            raise InputError("is a NEXUS file. Export the matrix as sequential PHYLIP or as CSV.")
        instance = _parse(text, format or _recognize(text, extension), transpose)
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


def _parse(text: str, format: str, transpose: bool) -> Instance:
    if format in ("csv", "tsv"):
        return Instance(parse_table(text, transpose))
    if transpose:
        raise InputError(f"only a table can be transposed, and this is read as {format}")
    if format == "phy":
        return Instance(parse_phylip(text), first="charged")
    return parse_instance(text) if format == "json" else Instance(parse_text(text))


def _recognize(text: str, extension: str) -> str:
    if extension in FORMATS and extension != "txt":
        return extension
    if extension != "txt" and text.lstrip()[0] in "{[":
        return "json"
    header = HEADER.match(text)
    if header and len(text) >= int(header[1]) * int(header[2]) > 0:
        ones_and_zeros = text.count("0", header.end()) + text.count("1", header.end())
        if extension != "txt" and 2 * ones_and_zeros >= int(header[1]) * int(header[2]):
            return "phy"
    if looks_like_table(text):  # also a spreadsheet saved as tab-delimited .txt
        return "csv"
    if extension != "txt" and ":" not in text and {len(row) for row in split_rows(text)} == {2}:
        raise InputError("could be pairs of target and element, or a target a line: give --format")
    return "txt"


def _warn_of_case(names: Iterable[str], what: str) -> None:
    spellings = defaultdict(list)
    for name in names:
        spellings[name.casefold()].append(f'"{name}"')
    for alike in spellings.values():
        if len(alike) > 1:
            message = f"the {what} {' and '.join(alike)} differ only in letter case, and stay apart"
            warnings.warn(message, stacklevel=3)
