"""read(): the instance in a file of any supported format."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, get_args

from ..problem.errors import InputError, located, unknown
from ..problem.instance import Instance
from ..problem.organization import collector_paused
from ..problem.parsing.fields import as_list, wrong
from .decoding import ZIP_START, decoded, read_bytes, read_text
from .json_file import parse_json, refuse_a_sweep
from .layouts import from_text, from_workbook
from .readers.doubts import AS_IS, Doubt, Doubts, NoLiteralReading, note
from .readers.dropping import Dropped
from .readers.options import TABLES, Options
from .readers.states import States
from .readers.weights import WeightsFile, weight_lines, with_weights
from .readers.workbook import sheet_lines
from .recognizing import extension_of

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
    header: bool = False,
    comment: str | None = None,
    decimal: str | None = None,
    as_is: bool = False,
    merge_spellings: bool = False,
) -> Instance:
    """Return the instance in a file, or on standard input for "-".

    An ambiguous file is refused, with the option for each reading. What a reader has skipped or
    applied goes to the logger "seqorg_cp", at the level INFO.

    Args:
        path: the file, which may be packed with gzip.
        format: by default the extension's, or else recognized from the content.
        transpose: the table has a row per element.
        present: cell values that mean present, besides the usual ones: a list, or "1,2". "*" is
            any cell that is not blank, zero or absent.
        absent: likewise for absent, such as "?" for missing values.
        drop: one or several columns to ignore, by header, by number from 1, or as in "2-8".
            "row:Total" or "row:7" is a row, by its first cell or its line.
        weights: a file with a column of elements and one of weights. "FILE:COLUMN" picks the
            latter among several.
        encoding: by default UTF-8, UTF-16 or cp1252.
        pairs: the table has a row per membership, in these two columns: "TARGET,ELEMENT", each by
            header or by number from 1. A third column may say whether the row is one, by a mark or
            a count. In JSON records, the keys are the columns.
        split: a cell holds a list, with this between the names.
        sheet: of a workbook, by name or by number from 1. By default the first that is visible.
        unnamed: the matrix has no column of names, though its first may look like one.
        header: the first row is a header, though it may look like data.
        comment: this sign starts a comment wherever it stands outside quotation marks.
        decimal: "." or ",", whichever starts a fraction in the weights.
        as_is: take the file literally where it would be refused as ambiguous.
        merge_spellings: names that differ only in letter case, or are the same number, are one.
    """
    layout = format.lower() if isinstance(format, str) else format
    if layout is not None and layout not in FORMATS:
        raise unknown("format", format, FORMATS)
    for what, sign in (("the separator to split at", split), ("the sign of a comment", comment)):
        if sign is not None and not (isinstance(sign, str) and sign):
            raise wrong(what, "one or more characters", sign)
    if decimal not in (None, ".", ",") or (decimal and weights is None):
        raise wrong("the decimal sign", '"." or ",", beside a file of weights', decimal)
    options = Options(
        format=layout,
        transpose=transpose,
        states=States(present, absent),
        dropped=Dropped(_as_labels(drop)),
        pairs=_columns_of_pairs(pairs),
        split="\t" if split == r"\t" else split,  # a shell has no easy way to type one
        unnamed=unnamed,
        header=header,
        merge_spellings=merge_spellings,
    )
    with _refusing(path, options.doubts, as_is), collector_paused():
        data = read_bytes(path)
        if _is_a_workbook(path, data) or layout == "xlsx":
            if encoding or comment or layout not in (None, *TABLES):
                raise InputError("is a workbook, to which no option for text applies")
            instance = from_workbook(sheet_lines(data, sheet, options), options)
        elif sheet is not None:
            raise InputError("is no workbook, so --sheet does not apply")
        else:
            text = _without_comments(decoded(data, encoding), comment)
            instance = from_text(text, Path(path).name, options)
        options.dropped.check_rows_were_found()
    if weights is not None:
        file = _weights_file(str(weights), decimal)
        try:
            instance = _weighed(instance, file, encoding, as_is, merge_spellings)
        except InputError as error:
            if as_is or not options.doubts:
                raise
            options.doubts.append(Doubt(str(error), []))  # one --as-is settles both files
    _settle(path, options.doubts, as_is)
    return instance


def read_result(path: str | Path) -> dict[str, Any]:
    with located(path):
        content = parse_json(read_text(path))
        refuse_a_sweep(content)
        if not isinstance(content, dict) or content.get("orders") is None:
            raise InputError('holds no "orders"')
    return content


def _weighed(
    instance: Instance, file: WeightsFile, encoding: str | None, as_is: bool, merge_spellings: bool
) -> Instance:
    options = Options(merge_spellings=merge_spellings)
    with _refusing(file.path, options.doubts, as_is):
        data = read_bytes(file.path)
        if _is_a_workbook(file.path, data):
            instance = with_weights(instance, sheet_lines(data, None, options), file, options)
        else:
            lines = weight_lines(decoded(data, encoding), options)
            instance = with_weights(instance, lines, file, options)
    _settle(file.path, options.doubts, as_is)
    return instance


def _place(path: str | Path) -> str | Path:
    return "standard input" if str(path) == "-" else path


@contextmanager
def _refusing(path: str | Path, doubts: Doubts, as_is: bool) -> Iterator[None]:
    """Tell a fault that ends the reading together with the doubts before it."""
    place = _place(path)
    try:
        yield
    except NoLiteralReading as fault:
        raise Doubts([*([] if as_is else doubts), fault.doubt]).refusal(place) from None
    except InputError as error:
        if doubts and not as_is:  # one of them may be the cause
            raise Doubts([*doubts, Doubt(str(error), [])]).refusal(place) from None
        with located(place):
            raise


def _settle(path: str | Path, doubts: Doubts, as_is: bool) -> None:
    """Refuse the file for the doubts that its reader has met, unless it is taken as it is."""
    if doubts and not as_is:
        raise doubts.refusal(_place(path))
    for doubt in doubts:
        note(f"{AS_IS} settles this: {doubt.cause}")


def _is_a_workbook(path: str | Path, data: bytes) -> bool:
    extension = extension_of(str(path))
    if extension in _OTHER_WORKBOOKS:
        raise InputError("is a workbook. Save the sheet as .xlsx or CSV.")
    return extension in ("xlsx", "xlsm") or data.startswith(ZIP_START)


def _without_comments(text: str, sign: str | None) -> str:
    if sign is None:
        return text
    text = re.sub(rf'("[^"\n]*")|{re.escape(sign)}.*', r"\1", text)
    if not text.strip():
        raise InputError("holds only comments")
    return text


def _weights_file(source: str, decimal: str | None) -> WeightsFile:
    path, _, column = source.rpartition(":")
    if os.path.exists(source) or not os.path.exists(path):
        return WeightsFile(source, None, decimal)
    return WeightsFile(path, column, decimal)


def _as_labels(drop: object) -> list[Any]:
    if drop is None:
        return []
    return [drop] if isinstance(drop, str | int) else as_list(drop, "drop")


def _columns_of_pairs(pairs: object) -> tuple[str, ...]:
    if pairs is None:
        return ()
    columns = pairs.split(",") if isinstance(pairs, str) else as_list(pairs, "the pairs")
    if len(columns) not in (2, 3):
        raise wrong("the pairs", "two columns, as in TARGET,ELEMENT, or a third of marks", pairs)
    return tuple(str(column).strip() for column in columns)
