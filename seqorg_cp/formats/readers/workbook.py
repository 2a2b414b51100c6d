"""The first sheet of an .xlsx workbook, as rows of cells."""

import io
import warnings
import zipfile
from itertools import zip_longest
from typing import Any

from ...problem.errors import InputError
from .. import decoding
from .cells import Cell, Row

_MAX_CELLS = 10**7


def sheet_rows(data: bytes) -> list[Row]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > decoding.MAX_BYTES:
                raise InputError(
                    f"unpacks to more than the limit of {decoding.MAX_BYTES >> 20} MiB"
                )
        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            titles, values = _first_sheet(data, computed=True)
            formulas = _first_sheet(data, computed=False)[1]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error type of its own
        raise InputError(
            f"is no .xlsx workbook ({error}). Save the sheet as .xlsx or CSV."
        ) from None
    if len(titles) > 1:
        warnings.warn(
            f'of {len(titles)} sheets only the first, "{titles[0]}", is read', stacklevel=2
        )
    rows, width = [], max(map(len, values), default=0)
    if width * sum(map(bool, values)) > _MAX_CELLS:
        raise InputError(f"has more than the limit of {_MAX_CELLS:,} cells")
    for line, (row, written) in enumerate(zip(values, formulas, strict=True), 1):
        for column, (value, formula) in enumerate(zip_longest(row, written), 1):
            if value is None and formula is not None:
                raise InputError(
                    f"line {line}, column {column} has a formula and no value. Open the workbook "
                    "and save it, or paste the values."
                )
        texts = ["" if value is None else str(value).strip() for value in row]
        if any(texts):
            texts += [""] * (width - len(texts))
            rows.append([Cell(text, line, column) for column, text in enumerate(texts, 1)])
    if not rows:
        raise InputError("has an empty first sheet")
    return rows


def _first_sheet(data: bytes, computed: bool) -> tuple[list[str], list[list[Any]]]:
    from openpyxl import load_workbook  # slow to import

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
    sheet = book.worksheets[0]
    sheet.reset_dimensions()  # a stated size may be wrong
    rows, cells = [], 0
    for row in sheet.iter_rows():
        # A formula whose result is the empty text has the type "str" and no value.
        rows.append(["" if c.value is None and c.data_type == "str" else c.value for c in row])
        if (cells := cells + len(row) + 1) > _MAX_CELLS:
            raise InputError(f"has more than the limit of {_MAX_CELLS:,} cells")
    return book.sheetnames, rows
