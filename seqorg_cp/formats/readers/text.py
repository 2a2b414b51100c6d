"""Text files: a target a line, as `name: a, b, c`."""

import re
from typing import NamedTuple

from ...problem.errors import InputError, located, warn
from ...problem.parsing.fields import as_name
from .members import are_bracketed, is_list, members
from .states import Groups

_SEPARATOR = re.compile("[,;]")


class ListLine(NamedTuple):
    number: int
    name: str
    members: str
    is_bracketed: bool = False

    @property
    def words(self) -> list[str]:
        if self.is_bracketed:
            return [*filter(None, members(self.members.strip(), ",", True))]
        is_separated = _SEPARATOR.search(self.members)
        parts = _SEPARATOR.split(self.members) if is_separated else self.members.split()
        return [part.strip() for part in parts if part.strip()]


def list_lines(text: str) -> list[ListLine]:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        content = line.partition("#")[0]
        if ":" in content:
            name, listed = content.split(":", 1)
            lines.append(ListLine(number, name.strip(), listed))
        elif content.strip():
            lines.append(ListLine(number, "", content))
    is_usual = are_bracketed([line.members.strip() for line in lines])
    return [
        line._replace(is_bracketed=is_list(line.members.strip(), ",", is_usual)) for line in lines
    ]


def parse_text(text: str) -> Groups:
    _warn_of_doubtful_comments(text)
    lines = _without_title(list_lines(text))
    if not lines:
        raise InputError("holds only comments")
    phrases = _phrases(lines)
    groups: Groups = {}
    for position, each in enumerate(lines, 1):
        with located(f"line {each.number}"):
            name = as_name(each.name or f"f{position}", "a target's name")
            if name in groups:
                raise InputError(f'the target name "{name}" is given twice')
            parts = each.words if each.is_bracketed else _split(each.members, phrases, each.number)
            groups[name] = [as_name(part, "an element") for part in parts if part.strip()]
    return groups


def _warn_of_doubtful_comments(text: str) -> None:
    """A "#" may belong to a name, as in "C#", "bolt #4" or "#12: a, b"."""
    for number, line in enumerate(text.split("\n"), 1):
        content, mark, comment = line.partition("#")
        if content.strip():
            is_doubtful = not content[-1].isspace() or comment[:1].isdigit()
        else:
            is_doubtful = bool(re.match(r"\w[^:]*:", comment))
        if mark and is_doubtful:
            warn(f'line {number}: "#{comment}" is taken as a comment')


def _phrases(lines: list[ListLine]) -> set[tuple[str, ...]]:
    """Return the names of several words that stand between separators, each as its words."""
    names = (name for line in lines if _SEPARATOR.search(line.members) for name in line.words)
    return {tuple(name.split()) for name in names if len(name.split()) > 1}


def _without_title(lines: list[ListLine]) -> list[ListLine]:
    if len(lines) < 2 or lines[0].name or not all(line.name for line in lines[1:]):
        return lines
    first, *named = lines
    is_title = set(first.words).isdisjoint(word for line in named for word in line.words)
    skipped = "is skipped as a title. To keep it, start it with a name and a colon"
    fate = skipped if is_title else "is read as a target"
    warn(f"line {first.number} is the only one without a name, and {fate}")
    return named if is_title else lines


def _split(members: str, phrases: set[tuple[str, ...]], number: int) -> list[str]:
    """Split at spaces, unless the line has separators or is a name that other lines list."""
    words = members.split()
    if _SEPARATOR.search(members) or tuple(words) in phrases:
        return _SEPARATOR.split(members)
    if phrases and len(words) > 1:
        advice = "End the line with a comma if it is one name."
        warn(f"line {number} is read as {len(words)} elements. {advice}")
    return words
