"""Tables, plurals and escaping, for all terminal text."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

# Control characters but the line feed, and those that break a line or turn its direction.
_ACTING = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[object]]


def table_text(table: Table) -> str:
    """Align the first column to the left, and the others to the right."""
    cells = [list(map(str, row)) for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = []
    for first, *others in cells:
        aligned = [first.ljust(widths[0]), *map(str.rjust, others, widths[1:])]
        lines.append("  ".join(aligned))
    return "\n".join(lines)


def harmless(text: str) -> str:
    """Spell out what a terminal would act on. A text may quote a file, or a user's code."""
    return _ACTING.sub(lambda found: ascii(found[0])[1:-1], text)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
