"""One sheet of an .xlsx workbook, as rows of cells."""

import io
import re
import warnings
import zipfile
from itertools import zip_longest
from typing import Any

from ...problem.errors import InputError, unknown
from ..decoding import check_size
from .doubts import Doubts, Reading, and_more, cited, listed, note
from .dropping import without_line
from .options import Options
from .splitting import Line

_MAX_CELLS = 10**7


def sheet_lines(data: bytes, wanted: str | int | None, options: Options) -> list[Line]:
    """By default the first sheet that is visible."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            sheet = _sheet(data, wanted, computed=True)
            values = _values(sheet)
            merged = _merged_ranges(sheet)
            formulas = _values(_sheet(data, wanted, computed=False))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error type of its own
        raise InputError(f"is no .xlsx workbook ({error}). Save it as .xlsx or CSV.") from None
    titles = sheet.parent.sheetnames
    if wanted is None and len(titles) > 1:
        others = listed(cited(title) for title in titles if title != sheet.title)
        note(f"the sheet {cited(sheet.title)} is read, and --sheet picks another: {others}")
    width = max(map(len, values), default=0)
    _check_cells(width * sum(map(bool, values)))
    titles_at = _fill_merged(values, merged)
    _doubt_formulas(values, formulas, options.doubts)
    lines = []
    for line, row in enumerate(values, 1):
        texts = ["" if value is None else str(value).strip() for value in row]
        if any(texts):
            lines.append(Line(line, texts + [""] * (width - len(texts))))
    if not lines:
        others = f". --sheet picks one of: {listed(map(cited, titles))}" if titles[1:] else ""
        raise InputError(f"has nothing on the sheet {cited(sheet.title)}{others}")
    _doubt_sections(lines, titles_at, options)
    return lines


def _doubt_sections(lines: list[Line], titles_at: set[int], options: Options) -> None:
    """A title between two rows of the table would pass for a target without elements."""
    wide = [line.number for line in lines if sum(map(bool, line.texts)) > 1]
    sections = [
        line.number
        for line in lines
        if line.number in titles_at and wide and wide[0] < line.number < wide[-1]
        if not options.dropped.has_row(line.number, line.name)
    ]
    if sections:
        cause = f"line {sections[0]}{and_more(len(sections))} is one merged cell"
        heading = Reading("it heads a section", " ".join(map(without_line, sections)))
        options.doubts.add(cause, heading, as_is="it is a row")


def _doubt_formulas(values: list[list[Any]], formulas: list[list[Any]], doubts: Doubts) -> None:
    """A formula that no spreadsheet has computed yet would pass for a blank cell."""
    places = [
        f"line {line}, column {column}"
        for line, (row, written) in enumerate(zip(values, formulas, strict=True), 1)
        for column, (value, formula) in enumerate(zip_longest(row, written), 1)
        if value is None and formula is not None
    ]
    if places:
        cause = f"{places[0]}{and_more(len(places))} has a formula and no value"
        advice = "A spreadsheet computes it when it saves the file"
        doubts.add(f"{cause}. {advice}", as_is="such cells count as blank")


def _sheet(data: bytes, wanted: str | int | None, computed: bool) -> Any:
    from openpyxl import load_workbook  # slow to import

    sheets = load_workbook(io.BytesIO(data), read_only=True, data_only=computed).worksheets
    if wanted is None:
        return next((each for each in sheets if each.sheet_state == "visible"), sheets[0])
    by_number = {str(number): each for number, each in enumerate(sheets, 1)}
    by_title = {each.title.casefold(): each for each in sheets}  # as Excel tells them apart
    choices = by_number if isinstance(wanted, int) else by_number | by_title
    if str(wanted).casefold() not in choices:
        raise unknown("sheet", wanted, [each.title for each in sheets])
    return choices[str(wanted).casefold()]


def _merged_ranges(sheet: Any) -> list[tuple[int, ...]]:
    """openpyxl lists them only if it loads a whole workbook, which makes a cell of each place."""
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as source:  # it has no public way to a sheet's XML
        ranges = re.findall(rb'mergeCell [^<>]*?ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"', source.read())
    return [range_boundaries(each.decode()) for each in ranges]


def _fill_merged(values: list[list[Any]], ranges: list[tuple[int, ...]]) -> set[int]:
    """Repeat a merged cell's value, but not along a title or into rows and columns of padding.

    Return the lines of the titles.
    """
    titles_at = set()
    filled = [_filled_places(row) for row in values]
    used = set().union(*filled)
    covered = 0
    for left, top, right, bottom in ranges:  # counted from 1, with both ends
        if top > len(values) or left - 1 not in filled[top - 1]:
            continue
        is_title = len(filled[top - 1]) == 1 and right > left
        if is_title:
            titles_at.add(top)
            continue
        for line in range(top - 1, min(bottom, len(values))):
            covered += right - left + 1
            _check_cells(covered)
            if not filled[line]:
                continue
            for place in used.intersection(range(left - 1, right)):
                values[line] += [None] * (place + 1 - len(values[line]))
                values[line][place] = values[top - 1][left - 1]
    return titles_at


def _filled_places(row: list[Any]) -> list[int]:
    return [place for place, value in enumerate(row) if value is not None]


def _values(sheet: Any) -> list[list[Any]]:
    sheet.reset_dimensions()  # a stated size may be wrong
    rows = []
    cells = 0
    for row in sheet.iter_rows():
        # A formula whose result is the empty text has the type "str" and no value.
        rows.append(["" if c.value is None and c.data_type == "str" else c.value for c in row])
        cells += len(row) + 1  # so that empty rows count too
        _check_cells(cells)
    return rows


def _check_cells(count: int) -> None:
    if count > _MAX_CELLS:
        raise InputError(f"has more than the limit of {_MAX_CELLS:,} cells")
