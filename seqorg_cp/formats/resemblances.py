"""Doubts that a text was recognized as one format, and has the signs of another."""

import re
from collections.abc import Iterator
from itertools import combinations, pairwise

from .readers.cells import all_differ, most
from .readers.doubts import Doubt, Doubts, Reading, option
from .readers.dropping import without_line
from .readers.odd_cells import as_pairs
from .readers.text import ListLine, list_lines

SAMPLE = 20_000  # characters, in which a sign of a format must show
AS_A_LIST = Reading("each line lists a target's members", "--format txt")

_AS_A_MATRIX = Reading("it is a matrix", "--format matrix")
_WITHOUT_LENGTHS = Reading("that is no member", "--format baskets --split ' ' --drop 1")
_MARKUP = re.compile(r"^\s*[-*+•]\s|[\[{]|^\s*\(.*\)|\s(=|->|=>|&)\s")
_STATES = re.compile(r"[01?-]{4,}")


def doubt_a_fair_list(text: str, format: str, doubts: Doubts) -> None:
    """Lines of distinct numbers may fit a matrix or PHYLIP by chance."""
    rows = [line.words for line in list_lines(text[:SAMPLE])]
    are_numbers = all(
        word.isdecimal() and not _STATES.fullmatch(word) for row in rows for word in row
    )
    if are_numbers and all(map(all_differ, rows)):
        matrix = _AS_A_MATRIX._replace(flags=f"--format {format}")
        doubts.append(Doubt("its lines could be a matrix or lists of numbers", [matrix, AS_A_LIST]))


def doubt_the_list(text: str, doubts: Doubts) -> None:
    for cause, *others in _resemblances(list_lines(text)):
        doubts.append(Doubt(cause, [*others, AS_A_LIST]))
        return


def _resemblances(lines: list[ListLine]) -> Iterator[tuple[str, *tuple[Reading, ...]]]:
    rows = [line.words for line in lines]
    if most(not all_differ(row) for row in rows):
        yield "most lines repeat a member", _AS_A_MATRIX
    for sign in "|+/":
        is_between = [sign in row[1:-1] and sign not in (row[0], row[-1]) for row in rows]
        if most(is_between) or (sign == "|" and any(is_between)):
            split = Reading("it parts the members", f"--format txt {option('split', sign)}")
            yield f'a "{sign}" stands alone', split
    if most(_MARKUP.search(line.members) and not line.is_bracketed for line in lines):
        yield ("most lines hold brackets, arrows or the like, which would be read as names",)
    has_both = most("\t" in (each := line.members.strip()) and " " in each for line in lines)
    if most(line.name for line in lines):  # no table has a colon after each name
        if has_both and not any("," in line.members for line in lines):
            tabs = Reading("only tabs part the members", r"--format txt --split '\t'")
            yield "its lines hold both tabs and spaces", tabs
        return
    if _are_blocks_of_names(lines):
        yield ('it has blocks of one name a line. If each is a target, head it with "NAME:"',)
    if _has_names_and_descriptions(lines):
        yield "its lines start with a name and a remark", Reading("that is so", "--format gmt")
    if most(row and _STATES.fullmatch(row[-1]) for row in rows):
        yield "its lines end in strings of states", _AS_A_MATRIX
    if has_both:
        yield (
            "its lines hold both tabs and spaces",
            Reading("only tabs part a target's name and its members", "--format rows"),
            Reading("only tabs part the members, and no name is first", "--format baskets"),
        )
    if len(rows) > 2 and len({len(row) for row in rows}) == 1 and len(rows[0]) > 1:
        yield from _as_a_table(rows)
    if len(rows) > 3:  # fewer numbers fit by chance
        first, *rest = rows
        if all(row[:1] == [str(len(row) - 1)] for row in rest):
            yield "each line starts with its length", _WITHOUT_LENGTHS
        if len(first) <= 3 and str(len(rest)) in first:
            counts = Reading("it is no target", f"--format txt {without_line(lines[0].number)}")
            yield f"line {lines[0].number} counts the other lines", counts


def _are_blocks_of_names(lines: list[ListLine]) -> bool:
    """Blank lines or comments part the blocks. A file that is merely double-spaced has none."""
    gaps = [below.number - line.number > 1 for line, below in pairwise(lines)]
    return any(gaps) and not all(gaps) and most(len(line.words) == 1 for line in lines)


def _has_names_and_descriptions(lines: list[ListLine]) -> bool:
    """Between tabs stand a name that is nowhere else, one and the same remark, and members."""
    rows = [line.members.strip().split("\t") for line in lines]
    if len(rows) < 2 or min(map(len, rows)) < 3:
        return False
    names = [row[0] for row in rows]
    remarks = {row[1] for row in rows}
    members = [member for row in rows for member in row[2:]]
    are_apart = remarks.union(names).isdisjoint(members)
    return len(remarks) == 1 and all_differ(names) and are_apart and not all_differ(members)


def _as_a_table(rows: list[list[str]]) -> Iterator[tuple[str, Reading]]:
    """Equally long lines may be a table. If its first column repeats, it has no row per target."""
    first, *others = columns = list(zip(*rows, strict=True))
    if all_differ(first):
        if len(others) > 1 and all("." in word for column in others for word in column[1:]):
            counts = _AS_A_MATRIX._replace(flags="--format matrix --present '*'")
            yield "it may be a table of measurements", counts
        elif len(others) == 1 and set(others[0][1:]) == {"0", "1"}:
            yield "its second column holds 0 and 1", _AS_A_MATRIX
        return
    is_apart = any(set(one).isdisjoint(other) for one, other in combinations(columns[:3], 2))
    are_ids = len(others) == 1 and len(rows) > 3 and all(map(str.isdecimal, first[1:]))
    if len(set(first)) > 1 and (is_apart or are_ids) and (len(others) == 1 or len(rows) > 3):
        has_header = all(all_differ([column[0], *set(column[1:])]) for column in columns)
        numbers = [str(number) for number in range(1, len(columns) + 1)]
        labels = rows[0] if has_header else numbers
        yield f"it has {len(columns)} columns, as a table does", as_pairs(labels)
