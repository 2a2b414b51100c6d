"""Text files: a target a line, as `name: a, b, c` or `name: [a, b, c]`.

The name is optional, and `=`, `->` or `-` may stand for the colon if every line has it. A named
list goes on in the next line after a last comma. Names that stand alone may each have one member a
line below them. A comma in round brackets parts nothing. A line without commas or semicolons is
split at spaces, unless other lines list it as one element. `#` starts a comment at the start of a
line, or between spaces.
"""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from ...problem.errors import InputError
from .cells import Cell, distinct_names, most
from .doubts import Doubts, Reading, and_more, cited, note
from .dropping import without_line
from .family import Family
from .members import are_bracketed, is_list, members
from .options import Options
from .splitting import split_lines

_SEPARATOR = re.compile("[,;]")
_MEMBER = re.compile(r"(?:\([^()]*+\)|[^,;])++")  # as in "oak (red, white)"
_NAME_END = re.compile(r" (?:=|[-=]>|[-–—→]) ")  # in place of a colon
_OPEN_END = re.compile("[^,],$")  # more commas are a spreadsheet's padding
_RULE = re.compile(r"\s*(={3,}|-{3,})\s*")  # as under a title
_COMMENT = re.compile(r"^\s*#(?!\d+:).*|(?<!\S)#(?=[\s#]|$).*")  # any other "#" may be in a name
_SHARP = re.compile(r"\w#(?!\s*[^\s,;:])")  # as in "C#, F#"


class ListLine(NamedTuple):
    number: int
    name: str
    members: str
    is_bracketed: bool = False

    @property
    def words(self) -> list[str]:
        if self.is_bracketed:
            return [*filter(None, members(self.members.strip(), ",", True))]
        is_separated = _SEPARATOR.search(re.sub('"[^"]*"', "", self.members))
        if '"' in self.members:  # a name in quotation marks may hold a separator
            quoted = split_lines(self.members, is_separated[0] if is_separated else " ", Doubts())
            return [text for line in quoted for text in line.texts if text]
        parts = _MEMBER.findall(self.members) if is_separated else self.members.split()
        return [part.strip() for part in parts if part.strip()]


def list_lines(text: str) -> list[ListLine]:
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        content = _COMMENT.sub("", line) if "#" in line else line
        if re.match(r'"[^":]+: ', content):  # a spreadsheet has quoted the line, or its parts
            content = ", ".join(next(split_lines(content, ",", Doubts())).texts)
        if ":" in content:
            name, listed = content.split(":", 1)
            lines.append(ListLine(number, name.strip(), listed))
        elif content.strip(" \t,;") and not _RULE.fullmatch(content):
            lines.append(ListLine(number, "", content))
    lines = _joined(_named_without_colons(lines))
    is_usual = are_bracketed([line.members.strip() for line in lines])
    return [
        line._replace(is_bracketed=is_list(line.members.strip(), ",", is_usual)) for line in lines
    ]


def _named_without_colons(lines: list[ListLine]) -> list[ListLine]:
    """Every line must be as in "soup = leek, salt", with that sign once and before any comma."""
    named = []
    for line in lines:
        name, *lists = _NAME_END.split(line.members)
        if line.name or len(lists) != 1 or _SEPARATOR.search(name):
            return lines
        named.append(ListLine(line.number, name.strip(), lists[0]))
    return named if len(named) > 1 else lines


def _joined(lines: list[ListLine]) -> list[ListLine]:
    """A named list goes on after a last comma. So do names that stand alone, over a word a line."""
    heads = [line for line in lines if line.name]
    are_blocks = (
        len(heads) > 1
        and not any(line.words for line in heads)
        and most(len(line.words) == 1 for line in lines if not line.name)
    )
    blocks: list[list[ListLine]] = []
    for line in lines:
        is_open = blocks and blocks[-1][0].name and not line.name
        if is_open and (are_blocks or _OPEN_END.search(blocks[-1][-1].members.rstrip()[-2:])):
            blocks[-1].append(line)
        else:
            blocks.append([line])
    return [block[0]._replace(members=",".join(each.members for each in block)) for block in blocks]


def parse_text(text: str, options: Options) -> Family:
    lines = [
        each for each in list_lines(text) if not options.dropped.has_row(each.number, each.name)
    ]
    lines = _without_title(lines, options)
    if not lines:
        raise InputError("holds only comments")
    _doubt_hashes(lines, options)
    for head, below in pairwise(lines):
        if head.name and not below.name and not head.members.strip():
            cause = f"line {head.number} has only a name, and line {below.number} has none"
            heading = Reading("it is a heading over targets", without_line(head.number))
            options.doubts.add(cause, heading, as_is="it is a target without elements")
    cells = [Cell(each.name or f"f{at}", each.number, 1) for at, each in enumerate(lines, 1)]
    names = distinct_names(cells, "target", options.doubts)
    family = Family(names)
    for name, line, words in zip(names, lines, _members(lines, options), strict=True):
        family.add(name, words, line.number)
    return family


def _members(lines: list[ListLine], options: Options) -> list[list[str]]:
    """A line without separators is split at spaces, unless it is a name that other lines list."""
    if options.split:
        return [members(line.members.strip(), options.split, line.is_bracketed) for line in lines]
    is_separated = {line: line.is_bracketed or re.search('[,;"]', line.members) for line in lines}
    listed = {" ".join(word.split()) for line in lines if is_separated[line] for word in line.words}
    has_phrases = any(" " in word for line in lines if is_separated[line] for word in line.words)
    lists, spaced, tabbed = [], [], []
    for line in lines:
        words = line.words
        if is_separated[line]:
            tabbed += [line.number for word in words if "\t" in word][:1]
        elif " ".join(words) in listed:
            words = [" ".join(words)]
        elif listed and " " in line.members.strip():
            unlisted = [word for word in words if word not in listed]
            if unlisted == words or (unlisted and has_phrases):
                spaced.append(line)
        lists.append(words)
    if spaced:
        number, _, members_text, _ = spaced[0]
        cause = f"line {number}{and_more(len(spaced))}: {cited(members_text.strip())} has no comma"
        one = Reading("it is one element", "--format txt --split ,")
        remark = Reading("it is a remark", without_line(number))
        options.doubts.add(cause, one, remark, as_is="each word is an element")
    if tabbed:
        options.doubts.add(
            f"line {tabbed[0]}{and_more(len(tabbed))} has both tabs and commas",
            Reading("tabs part a target's name and its members", "--format rows"),
            Reading("tabs part the members, and no name is first", "--format baskets"),
            as_is="only the commas part them",
        )
    return lists


def _doubt_hashes(lines: list[ListLine], options: Options) -> None:
    """A "#" is surely in a name if the list goes on after it, and that name is on several lines."""
    marked = [each for each in lines if "#" in _SHARP.sub("", f"{each.name}:{each.members}")]
    counts = Counter(word for line in marked for word in set(line.words))
    inner = [word for line in marked for word in line.words[:-1] if "#" in word]
    number_the_lines = all(line.name.startswith("#") for line in lines)
    if marked and not any(counts[word] > 1 for word in inner) and not number_the_lines:
        cause = f'line {marked[0].number}{and_more(len(marked))} has a "#" with no space after it'
        comments = Reading("it starts a comment", "--comment '#'")
        options.doubts.add(cause, comments, as_is="it is part of a name")


def _without_title(lines: list[ListLine], options: Options) -> list[ListLine]:
    """A title shares no word with the lists, and is set apart: by a blank line, or by no name."""
    if len(lines) < 2 or (lines[0].name and lines[0].words):
        return lines
    first, *rest = lines
    words = {word for line in rest for word in line.words}
    is_alone_unnamed = not first.name and all(line.name for line in rest)
    gaps = [after.number - line.number > 1 for line, after in pairwise(lines)]
    is_above_a_gap = gaps[0] and len(rest) > 1 and not any(gaps[1:])
    if not first.words or not words.isdisjoint(first.words):
        return lines
    is_capitalized = first.members.strip()[0].isupper() and not any(map(str.istitle, words))
    if is_alone_unnamed and (gaps[0] or is_capitalized):
        note(f"line {first.number} is skipped as a title: {cited(first.members.strip())}")
        return rest
    if is_alone_unnamed or (is_above_a_gap and is_capitalized):
        cause = f"line {first.number} could be a title, as it has no name and shares no element"
        title = Reading("it is one", without_line(first.number))
        options.doubts.add(cause, title, as_is="it is a target")
    return lines
