"""Cells that were taken for elements, but say "missing" or hold a whole list."""

import re
from collections.abc import Collection

from .cells import all_differ
from .doubts import Reading, cited, option
from .family import Family
from .options import Options
from .states import MISSING, is_number

_LITERAL = re.compile(r"""[\[{(]\s*['"].*|\[.*,.*\]|\[[^]]*""")  # a list, or its start
_FOOTNOTE = re.compile(r"^[*†‡]|: | = ")
_TOTAL = re.compile(r"(?i)(grand |sub)?totals?:?|sum|summe|gesamt|итого")


def without_absent(family: Family, options: Options) -> None:
    """Leave out what --absent names."""
    absent = {name for name in family.element_lines if options.states.as_given(name) is False}
    for name in absent:
        del family.element_lines[name]
    for group in family.groups.values() if absent else ():
        group -= absent


def doubt_cells(family: Family, options: Options) -> None:
    doubts = options.doubts
    for name, line in family.element_lines.items():
        if MISSING.fullmatch(name) and not options.states.as_given(name):
            cause = f'line {line}: the cell is {cited(name)}, which may mean "missing"'
            doubts.add(cause, Reading("it does", option("absent", name)), as_is="it is an element")
    for name, line in family.target_lines.items():
        is_total = _TOTAL.fullmatch(name) and not _has_letters(family.groups[name])
        if is_total or MISSING.fullmatch(name):
            cause = f"line {line}: the target is {cited(name)}, which may name none"
            left_out = Reading("it is no target", option("drop", f"row:{name}"))
            doubts.add(cause, left_out, as_is="it is one")


def _has_letters(names: Collection[str]) -> bool:
    return any(map(str.isalpha, "".join(names)))


def doubt_footnotes(family: Family, options: Options) -> None:
    """Such as "x = present" are empty targets, and unlike the others by their names."""
    names = list(filter(_FOOTNOTE.search, family.groups))
    if not any(family.groups[name] for name in names):
        for name in names:
            cause = f"the row {cited(name)} looks like a footnote"
            left_out = Reading("it is one", option("drop", f"row:{name}"))
            options.doubts.add(cause, left_out, as_is="it is a target without elements")


def doubt_lists(family: Family, options: Options) -> None:
    names = family.element_lines
    are_single = all(len(group) <= 1 for group in family.groups.values())
    sign = _separator(names, are_single)
    lists = [name for name in names if (sign in name if sign else _LITERAL.fullmatch(name))]
    if lists and sign != options.split:
        cause = f"line {names[lists[0]]}: the cell {cited(lists[0])} looks like a list"
        flags = option("split", sign or ",")
        split = Reading("it is one", f"--format txt {flags}" if options.format == "txt" else flags)
        options.doubts.add(cause, split, as_is="it is one element")


def _separator(names: Collection[str], are_single: bool) -> str:
    """Return a sign in many names, whose parts are elements too, or are all that targets share."""
    for sign in "|;,>/+ " if are_single else "|;,>/+":
        lists = [name for name in names if sign in name and not is_number(name)]
        if lists and 3 * len(lists) >= len(names):
            parts = [part.strip(" []'\"") for name in lists for part in name.split(sign)]
            are_shared = are_single and not all_differ(parts)
            if are_shared or any(part in names for part in parts):
                return sign
    return ""
