"""The words of a NEXUS file, by command and by block."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_TOKEN = re.compile(r"'(?:[^']|'')*+'|\"[^\"]*+\"|[\[\];=,\n]|[^\s\[\];=,]+")
_BRACKET = re.compile(r"[\[\]]")


class Token(NamedTuple):
    word: str
    line: int
    starts_line: bool  # a line break inside a comment starts none


class Command(NamedTuple):
    block: str  # in lower case, as the name is
    name: str
    tokens: list[Token]
    line: int


def commands_in(text: str) -> list[Command]:
    commands = []
    block = ""
    for first, *tokens in filter(None, _token_lists(text)):
        name, star, rest = first.word.lower().partition("*")
        if star:  # as in WTSET*name
            tokens.insert(0, first._replace(word=star + rest))
        if name == "begin":
            block = " ".join(token.word.lower() for token in tokens)
        commands.append(Command(block, name, tokens, first.line))
    return commands


def unquoted(word: str) -> str:
    is_quoted = len(word) > 1 and word[0] in "'\"" and word[-1] == word[0]
    return word[1:-1].replace("''", "'") if is_quoted else word


def name_key(name: str) -> str:
    """NEXUS tells neither letter cases apart, nor an underscore from a space."""
    return " ".join(name.replace("_", " ").casefold().split())


def _token_lists(text: str) -> Iterator[list[Token]]:
    """Yield each command's words, without comments. A quotation mark in one means nothing."""
    command: list[Token] = []
    line = 1
    place = 0
    depth = 0  # of comments, which may be nested
    starts_line = True
    while match := (_BRACKET if depth else _TOKEN).search(text, place):
        line += text.count("\n", place, match.end())
        word = match[0]
        place = match.end()
        if word == "[" or (word == "]" and depth):
            depth += 1 if word == "[" else -1
        elif word == ";":
            yield command
            command = []
        elif word == "\n":
            starts_line = True
        elif word.upper() != "#NEXUS":
            command.append(Token(word, line, starts_line))
            starts_line = False
