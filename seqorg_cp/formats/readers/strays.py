"""Rows and columns of a matrix that seem to be neither targets nor elements.

Where numbers mean present, so do a total, a year and an altitude. A total shows by its sums. The
others show by having no absences, together with a name or numbers unlike the rest. A dominant
species has no absences either, so that alone is no sign. A stray is a doubt, and is never dropped.

A "line" is a row or a column. The functions look at rows, and are given the transpose for columns.
The time is linear in the cells.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cells import Cell, Row, column_label
from .doubts import Reading, cited, option
from .dropping import without_line
from .options import Options
from .states import MISSING, States, as_number

Mask = NDArray[np.bool_]
Numbers = NDArray[np.float64]
Meanings = Mapping[str, bool | None]  # of the cells' texts

_TOTAL = re.compile(r"(?i)(sub)?total[es]?|sum(s|me|m?a)?|somme|gesamt|итого|всего")
_MEASURES = re.compile(
    r"(year|yr|date|month|age|alt(itude)?|elev(ation)?|depth|lat(itude)?|long?(itude)?|lng|easting"
    r"|northing|area|length|size|temp(erature)?|ph|id|no|nr|number|index|richness|mean|average"
    r"|masl|height|jahr|höhe|tiefe|année|año|altitud|год|высота)s?"
)
_REMARKS = re.compile(
    r"(?i)(annotation|description|note|comment|remark|title|label|name|type|class|category|region"
    r"|country|source|taxonomy|function|product)s?"
)
_QUALIFIERS = re.compile(r"site|sample|plot|station|start|end|min|max|of|in|deg|dd|asl|[ck]?m|ft|.")
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W_]+")  # also in camel case

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")

_USUAL = States()
_MOST_DECIMALS = 15
_FLOAT_ERROR = 1e-12  # relative
_ROUNDS = 4  # a stray may hide another: a year spoils the sums, and a total the range of the rest
_CHANCE_BITS = 5  # sums that agree in fewer binary digits often do so by chance in a small table
_ROUNDING_SHARE = 0.03  # of a total at most, as 33 + 33 + 33 is of 100
_FAR_LARGER = 50  # than every other cell. Real abundances leave no such gap below a dominant one.
_SMALL_COUNT = 10  # a few cells may all lie below it by chance, so the gap starts no lower
_FEW_CELLS = 5  # fewer do not show what the rest are like
_NARROW = 1.05  # largest over smallest, as of years. Counts vary more.
_MOST_FULL = 30  # lines without absences. More are no strays, but such as genes in every sample.
_MOST_PADDING = 10**7  # cells that short rows leave out


class _Lines(NamedTuple):
    """A matrix, each of whose rows is a line."""

    numbers: Numbers  # a mark is 0 or 1. Other text, and a blank among zeros, is nan.
    present: Mask
    decimals: NDArray[np.int8]
    is_word: Mask

    def part(self, rows: Mask, columns: Mask) -> "_Lines":
        return _Lines._make(each[np.ix_(rows, columns)] for each in self)

    def transposed(self) -> "_Lines":
        return _Lines._make(each.T for each in self)

    @property
    def amounts(self) -> Numbers:
        return np.where(self.present, np.nan_to_num(self.numbers), 0)

    @property
    def is_full(self) -> Mask:
        """By line: no cell says absent, though some may be unknown."""
        is_known = self.present | ~np.isnan(self.numbers)
        return (self.present == is_known).all(axis=1) & (self.present.mean(axis=1) > 1 / 2)


def doubt_strays(
    body: list[Row],
    places: list[int],
    header: Row | None,
    names_at: int | None,
    meanings: Meanings,
    options: Options,
) -> None:
    """`places` are those of the marks in a row, and `names_at` is that of its name."""
    row_names = [Cell("", row[0].line, 0) if names_at is None else row[names_at] for row in body]
    top = header or [cell._replace(text="") for cell in max(body, key=len)]
    column_names = [top[place] for place in places]
    is_named_total = any(_names_a_total(name.text) for name in row_names + column_names)
    if not is_named_total and all(_number(text, meanings) in (0, 1) for text in meanings):
        return
    if not places or len(body) * len(places) > _MOST_PADDING + sum(map(len, body)):
        return
    matrix = _parsed(body, places, {"": False, **meanings})
    rows, columns = _strays(matrix, row_names, column_names, options.states.takes_any)
    found = [(f"column {c.column}", c, option("drop", column_label(c, top))) for c in columns]
    found += [(f"line {name.line}", name, without_line(name.line)) for name in rows]
    for (place, name, flags), looks in zip(found, [*columns.values(), *rows.values()], strict=True):
        cause = f"{place}{f' ({cited(name.text)})' if name.text else ''} looks {looks}"
        options.doubts.add(cause, Reading("it is no part of the family", flags), as_is="it is")


def _number(text: str, meanings: Meanings) -> float:
    number = as_number(text.removesuffix("%"))
    if number is not None and abs(number) < 10**30:  # so that no sum overflows
        return number
    is_unknown = MISSING.fullmatch(text) and text not in "-."
    is_word = meanings.get(text) and not _USUAL.is_mark(text)
    return np.nan if is_unknown or is_word else float(bool(meanings.get(text)))


def _parsed(body: list[Row], places: list[int], meanings: Meanings) -> _Lines:
    """Each distinct text is parsed once."""
    distinct = sorted(meanings)  # the blank is first, so that it pads short rows
    codes = {text: code for code, text in enumerate(distinct)}
    cells = np.zeros((len(body), len(places)), np.int32)
    for at, row in enumerate(body):
        coded = [codes[row[place].text] for place in places if place < len(row)]
        cells[at, : len(coded)] = coded
    has_thousands = all(_THOUSANDS.fullmatch(text) for text in distinct if "," in text)
    plain = [text.replace(",", "") for text in distinct] if has_thousands else distinct
    numbers = np.array([_number(text, meanings) for text in plain])
    is_absent = np.array([not meanings[text] for text in distinct]) | (numbers == 0)
    is_missing = np.array([bool(MISSING.fullmatch(text)) for text in distinct])
    if (numbers[1:] == 0).any():
        numbers[0] = np.nan
    present = ~is_absent & ~is_missing
    decimals = np.zeros(len(distinct), np.int8)
    for digits in range(_MOST_DECIMALS):
        decimals += abs(numbers.round(digits) - numbers) > _FLOAT_ERROR * abs(numbers)
    has_letters = np.array([text.upper() != text.lower() for text in distinct])
    is_word = present & np.isnan(numbers) & has_letters
    return _Lines(numbers[cells], present[cells], decimals[cells], is_word[cells])


def _strays(
    matrix: _Lines, row_names: list[Cell], column_names: list[Cell], takes_any: bool
) -> tuple[dict[Cell, str], dict[Cell, str]]:
    """Return the names of the stray rows and columns, each with what it looks like."""
    rows: dict[Cell, str] = {}
    columns: dict[Cell, str] = {}
    sides = [
        (matrix.transposed(), column_names, columns, row_names, rows),
        (matrix, row_names, rows, column_names, columns),
    ]
    tests = [(_totals, "like a total")]
    if takes_any:
        tests.append((_unlike_the_rest, "unlike the rest, as a year, an id or a remark does"))
    for _ in range(_ROUNDS):
        known = len(rows) + len(columns)
        for test, doubt in tests:
            for lines, names, found, names_across, found_across in sides:
                is_kept = np.array([name not in found for name in names])
                is_kept_across = np.array([name not in found_across for name in names_across])
                kept = [name for name in names if name not in found]
                is_stray = test(lines.part(is_kept, is_kept_across), [each.text for each in kept])
                if not is_stray.all():
                    found.update((kept[at], doubt) for at in np.flatnonzero(is_stray))
        if len(rows) + len(columns) == known:
            break
    return rows, columns


def _totals(lines: _Lines, names: Sequence[str]) -> Mask:
    """Tell by line whether it sums the others, or counts those that are present."""
    if len(names) < 3:
        return np.zeros(len(names), bool)
    stated = np.nan_to_num(lines.numbers)  # even if --absent lists the number
    terms = lines.present.sum(axis=0) - lines.present
    # A total leaves out a year, which every other line has.
    is_told = lines.present | ~np.isnan(lines.numbers) | (terms < len(names) - 1)
    bits = np.maximum(
        _bits_as_sum(lines, stated, terms, is_told), _bits_as_count(lines, stated, terms, is_told)
    )
    is_named = np.array(list(map(_names_a_total, names)))
    passes_one = (stated > 1).any(axis=1)
    is_among_marks = passes_one & (passes_one.sum() == 1) & ~lines.decimals.any()
    is_likely = is_named | (is_among_marks & (is_told.sum(axis=1) > 2))
    is_subtotal = is_named & passes_one & _covers_a_neighbour(lines.amounts)
    is_bare_name = is_named & ~lines.present.any(axis=1)  # its sums were in dropped columns
    return (bits >= _CHANCE_BITS) | (is_likely & (bits > 0)) | is_subtotal | is_bare_name


def _bits_as_sum(lines: _Lines, stated: Numbers, terms: Numbers, is_told: Mask) -> Numbers:
    """Return by line in how many binary digits it equals the others' sum, or 0 if it does not."""
    amounts = lines.amounts
    error = abs(stated - (amounts.sum(axis=0) - amounts))
    unit = 10.0 ** -int(lines.decimals.max())
    own_unit = 10.0 ** -lines.decimals.max(axis=1, keepdims=True)
    most_error = np.maximum(_ROUNDING_SHARE * stated, unit if unit < 1 else 0)
    most_error = np.maximum(most_error, np.where(own_unit < 1, own_unit / 2, 0))
    rounding = np.minimum((terms * unit + own_unit) / 2, most_error)
    agrees = error <= rounding + _FLOAT_ERROR * abs(stated)
    digits = np.log2(1 + abs(stated) / (unit + 2 * error))
    # Where one line alone is present, the sum is a mere copy, and so says little.
    bits = np.where(terms > 1, digits, terms).sum(axis=1, where=is_told)
    adds = ((terms > 1) & (stated != 0)).any(axis=1)
    bits = np.where(adds, bits, np.minimum(bits, 1))
    return np.where(agrees.all(axis=1, where=is_told), bits, 0)


def _bits_as_count(lines: _Lines, stated: Numbers, terms: Numbers, is_told: Mask) -> Numbers:
    """Likewise for the number of the others that are present.

    A count may leave out full lines that are strays too, and then falls short by a constant.
    """
    short = (terms - stated).min(axis=1, where=is_told, initial=np.inf)
    agrees = (terms - stated == short[:, None]).all(axis=1, where=is_told)
    is_full = lines.is_full
    may_fall_short = (short > 0) & (short <= is_full.sum() - is_full) & (np.ptp(stated, axis=1) > 0)
    digits = np.log2(1 + abs(stated))
    bits = digits.sum(axis=1) - (short != 0) * digits.max(axis=1)  # one cell gave the constant
    is_count = agrees & ((short == 0) | may_fall_short) & (stated > 1).any(axis=1)
    return np.where(is_count, bits, 0)


def _covers_a_neighbour(amounts: Numbers) -> Mask:
    """Tell by line whether it is nowhere below the one before or after it, as a subtotal is."""
    steps = np.diff(amounts, axis=0)
    return np.append(False, (steps >= 0).all(axis=1)) | np.append((steps <= 0).all(axis=1), False)


def _unlike_the_rest(lines: _Lines, names: Sequence[str]) -> Mask:
    amounts = lines.amounts
    is_full = lines.is_full
    if is_full.sum() > _MOST_FULL:
        return np.zeros(len(names), bool)
    is_named = np.array(list(map(_names_a_measure, names)))
    is_measure = is_named & ~np.isin(amounts, (0, 1)).all(axis=1)
    is_remark = np.array([any(map(_REMARKS.fullmatch, _WORD.findall(name))) for name in names])
    is_remark &= lines.is_word.any(axis=1)
    is_rest = ~is_full & ~is_named
    rest = amounts[is_rest][amounts[is_rest] != 0]
    if amounts.shape[1] < 2 or not rest.size:
        return (is_measure & is_full) | is_remark
    is_mostly_larger = np.median(amounts, axis=1) > rest.max()  # an altitude may be 0
    is_stray = (is_measure & (is_full | is_mostly_larger)) | is_remark

    if not lines.is_word[is_rest].any() and 2 * lines.is_word.any(axis=1).sum() < len(names):
        is_stray |= is_full & (lines.is_word == lines.present).all(axis=1)
    is_odd = ((amounts % 1 != 0) | (amounts < 0)).sum(axis=1)
    if rest.size >= _FEW_CELLS and not is_odd[is_rest].any():  # the rest are counts
        is_stray |= is_full & (2 * is_odd > amounts.shape[1])
    # Among many short lines, some count up by chance: a small count one time in eight.
    steps = np.diff(amounts, axis=1)
    odds = np.where(amounts[:, :-1] > 0, np.maximum(8, amounts[:, :-1] / 4), 1)
    bits = np.log2(odds).sum(axis=1) - np.log2(len(names))
    is_stray |= (steps == 1).all(axis=1) & (bits > _CHANCE_BITS)
    return is_stray | _out_of_range(lines, is_full & ~is_stray, rest)


def _out_of_range(lines: _Lines, is_doubtful: Mask, rest: Numbers) -> Mask:
    """Tell which of the doubtful lines lie far above the rest, or vary as little as years."""
    amounts = lines.amounts
    least = amounts.min(axis=1, where=lines.present, initial=np.inf)
    largest = amounts.max(axis=1)
    is_stray = np.zeros(len(amounts), bool)
    sums = amounts.sum(axis=0)
    are_shares = any(np.allclose(sums, whole, rtol=_ROUNDING_SHARE) for whole in (1, 100))
    if are_shares or np.ptp(sums) == 0:  # then the largest line is a part of the whole
        return is_stray
    may_be_years = (least >= 1000) & (largest <= np.minimum(_NARROW * least, 2100))
    if amounts.shape[1] > 2 and np.median(rest) < 1000:
        is_stray |= is_doubtful & may_be_years & (amounts % 1 == 0).all(axis=1)
    are_counts = rest.max() > 1 and not (rest % 1).any()
    reach = max(rest.max(), _SMALL_COUNT if are_counts or rest.size < _FEW_CELLS else 0)
    for at in sorted(np.flatnonzero(is_doubtful & ~is_stray), key=least.__getitem__):
        if least[at] >= _FAR_LARGER * reach > 0:
            is_stray[at] = True
        else:
            reach = max(reach, largest[at])
    return is_stray


def _names_a_total(name: str) -> bool:
    """Such as "Grand total" and "rowSums" do, but not the gene SUM1."""
    is_gene = re.fullmatch(r"[A-Za-z]{3}\d+", name)
    return not is_gene and any(map(_TOTAL.fullmatch, _WORD.findall(name)))


def _names_a_measure(name: str) -> bool:
    """Such as "Altitude (m)" and "siteID" do, but neither "Long Lake" nor "year 2"."""
    words = [word.lower() for word in _WORD.findall(re.sub(r"[(\[].*", "", name))]
    others = [word for word in words if not _MEASURES.fullmatch(word)]
    if name.lower() in ("ph", "from", "to"):
        return True
    is_qualified = all(_QUALIFIERS.fullmatch(word) and not word.isdecimal() for word in others)
    return len(others) < len(words) and is_qualified
