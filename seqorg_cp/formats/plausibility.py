"""Warnings about a family that looks misread, whichever reader gave it."""

import re
import shlex
from collections.abc import Iterator
from itertools import islice

from ..problem.errors import warn
from ..problem.instance import Instance
from .readers.members import list_separator
from .readers.states import States
from .spellings import warn_of_dates, warn_of_equal_numbers

_LOOKED_AT = 20  # names with spaces, as each takes a search of the text
_IF_TABS = "If tabs part the members, give --format rows, or baskets if no name is first"
_BRACKET_OR_QUOTE = re.compile(r"""[][(){}'"]""")
_QUOTED = re.compile(r"""\[\s*['"].*|(['"]).*\1""")  # a list of quoted names, or one of them


def warn_if_implausible(instance: Instance, text: str, states: States) -> None:
    for what, names in (("elements", instance.elements), ("targets", instance.groups)):
        warn_of_equal_numbers(names, what)
        warn_of_dates(names, what)
    if states.is_matrix:  # no name was split off, and a row of zeros says that its target is empty
        if _shares_nothing(instance):
            warn("no element is in two targets")
        return
    doubt = next(_doubts_of_splitting(instance, text), None)  # one wrong split raises them all
    if doubt:
        warn(doubt)
    for doubt in _doubts_of_rows(instance, states):
        warn(doubt)


def _shares_nothing(instance: Instance) -> bool:
    sizes = [len(group) for group in instance.groups.values() if group]
    return len(sizes) > 1 and sum(sizes) == len(instance.elements)


def _doubts_of_splitting(instance: Instance, text: str) -> Iterator[str]:
    names = instance.elements
    if "\t" in text:
        for name in islice((name for name in names if " " in name), _LOOKED_AT):
            if name not in text and name.replace(" ", "\t", 1) in text:
                yield f'the element "{name}" held a tab. {_IF_TABS}'
    sign = list_separator(names)
    advice = f"If a cell holds a list, give --split {shlex.quote(sign or 'SEPARATOR')}"
    if _shares_nothing(instance):
        yield f"no element is in two targets. {advice}"
    if sign:
        parts = {part.strip() for name in names if sign in name for part in name.split(sign)}
        if not parts.isdisjoint(names) or max(map(len, instance.targets)) == 1:
            yield f'cells with "{sign}" are read as one element each. {advice}'
    for name in filter(_BRACKET_OR_QUOTE.search, names):
        is_open = any(name.count(one) != name.count(other) for one, other in ("[]", "{}", "()"))
        if is_open or _QUOTED.fullmatch(name):
            yield f'the element "{name}" holds brackets or quotes, as after a wrong split. {advice}'


def _doubts_of_rows(instance: Instance, states: States) -> Iterator[str]:
    empty = [name for name, group in instance.groups.items() if not group]
    if empty and not states.given:  # which would have been asked to leave cells out
        others = f", like {len(empty) - 1} more," if len(empty) > 1 else ""
        advice = "If it is a total or a note, remove its row"
        yield f'the target "{empty[0]}" is{others} empty. {advice}'
    first = next(iter(instance.groups.values()), frozenset[str]())
    is_counting = len(first) > 1 and first == set(map(str, range(len(first))))
    if is_counting and not all(map(str.isdecimal, instance.elements)):
        yield 'row 1 counts up from 0, like a header of pandas. To skip it, start it with "# "'
