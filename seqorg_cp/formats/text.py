"""Text files: a target a line, as `name: a, b, c`."""

import re
import warnings

from ..problem.errors import InputError, located
from ..problem.parsing.fields import as_name

_SEPARATOR = re.compile("[,;]")


def parse_text(text: str) -> dict[str, list[str]]:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        content, _, comment = line.partition("#")
        if content.strip():
            if "#" in line and not (content[-1].isspace() and not comment[:1].isdigit()):
                warnings.warn(f'line {number}: "#{comment}" is taken as a comment', stacklevel=2)
            name, colon, members = content.partition(":")
            lines.append((number, name if colon else "", members if colon else content))
    if not lines:
        raise InputError("holds only comments")
    listed = (_SEPARATOR.split(members) for _, _, members in lines if _SEPARATOR.search(members))
    phrases = {tuple(name.split()) for names in listed for name in names if len(name.split()) > 1}
    groups: dict[str, list[str]] = {}
    for position, (number, name, members) in enumerate(lines, 1):
        with located(f"line {number}"):
            name = as_name(name.strip() or f"f{position}", "a target's name")
            if name in groups:
                raise InputError(f'the target name "{name}" is given twice')
            parts = _split(members, phrases, number)
            groups[name] = [as_name(part, "an element") for part in parts if part.strip()]
    return groups


def _split(members: str, phrases: set[tuple[str, ...]], number: int) -> list[str]:
    """Split at spaces, unless the line has separators or is a name that other lines list."""
    words = members.split()
    if _SEPARATOR.search(members) or tuple(words) in phrases:
        return _SEPARATOR.split(members)
    if phrases and len(words) > 1:
        advice = "End the line with a comma if it is one name."
        warnings.warn(f"line {number} is read as {len(words)} elements. {advice}", stacklevel=2)
    return words
