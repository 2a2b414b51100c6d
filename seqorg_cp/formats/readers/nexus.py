"""The matrix of a NEXUS file's DATA or CHARACTERS block.

The reader is our own, since commonnexus drops rows of the wrong length without a word, and lacks
the datatypes "restriction" and "binary".
"""

import re
from collections.abc import Iterator
from itertools import chain, groupby
from typing import Any

from ...problem.errors import InputError
from .sequences import Species, sequence_groups
from .states import Groups, States

_TOKEN = re.compile(r"'(?:[^']|'')*+'|\"[^\"]*+\"|[\[\];=,\n]|[^\s\[\];=,]+")
_BRACKET = re.compile(r"[\[\]]")
_STATE = re.compile(r"[({][^)}]*+[)}]|.")  # several states in brackets count as one

Token = tuple[str, int]  # with its line


def parse_nexus(text: str, states: States) -> Groups:
    commands = _matrix_block(text)
    settings = _settings([*commands.get("dimensions", []), *commands.get("format", [])])
    for word in ("transpose", "nolabels", "tokens"):
        if settings.get(word, "no") != "no":
            raise InputError(f"is a NEXUS file with the format {word.upper()}, which is not read")
    if "eliminate" in commands or settings.get("labels") == "no":
        raise InputError("is a NEXUS file with ELIMINATE or without labels, which is not read")
    if not re.fullmatch(r"\d{1,9}", settings.get("nchar", "")):
        raise InputError("is a NEXUS file whose DIMENSIONS give no NCHAR")
    length = int(settings["nchar"])
    species = _rows(commands["matrix"], length, settings.get("interleave", "no") != "no")
    if not species or str(len(species)) != settings.get("ntax", str(len(species))):
        raise InputError(f"has {len(species)} species, but NTAX says {settings.get('ntax')}")
    for each in species:
        if len(each.states) != length:
            raise InputError(
                f'line {each.line}: "{each.name}" has {len(each.states)} characters, not {length}'
            )
    if same := settings.get("matchchar"):
        first = species[0].states
        species = [
            each._replace(
                states=[a if b == same else b for a, b in zip(first, each.states, strict=True)]
            )
            for each in species
        ]
    labels = [_unquoted(word) for word, _ in commands.get("charlabels", [])]
    are_names = len(set(labels)) == len(labels) == length
    return sequence_groups(species, states, labels if are_names else ())


def _commands(text: str) -> Iterator[list[Token]]:
    """Yield each command's words, without comments. A quotation mark in one means nothing."""
    command: list[Token] = []
    line, depth, place = 1, 0, 0
    while match := (_BRACKET if depth else _TOKEN).search(text, place):
        line += text.count("\n", place, match.end())
        word, place = match[0], match.end()
        if word == "[" or (word == "]" and depth):
            depth += 1 if word == "[" else -1
        elif word == ";":
            yield command
            command = []
        elif word != "\n" and word.upper() != "#NEXUS":
            command.append((word, line))


def _matrix_block(text: str) -> dict[str, list[Token]]:
    blocks: list[dict[str, list[Token]]] = [{}]
    for (name, _), *words in filter(None, _commands(text)):
        if name.lower() == "begin":
            blocks.append({})
        blocks[-1][name.lower()] = words
    kinds = [" ".join(word.lower() for word, _ in block.get("begin", [])) for block in blocks]
    found = [b for b, kind in zip(blocks, kinds, strict=True) if kind in ("data", "characters")]
    if len(found) != 1 or "matrix" not in found[0]:
        raise InputError(
            "is a NEXUS file, and needs one DATA or CHARACTERS block with a whole MATRIX"
        )
    counts = [
        b.get("dimensions", []) for b, kind in zip(blocks, kinds, strict=True) if kind == "taxa"
    ]
    return found[0] | {
        "dimensions": [*chain.from_iterable(counts), *found[0].get("dimensions", [])]
    }


def _settings(tokens: list[Token]) -> dict[str, str]:
    words = " ".join(word.replace(" ", "") for word, _ in tokens).lower()
    return dict(re.findall(r"(\S+)(?: = (\S+))?", words))


def _rows(tokens: list[Token], length: int, is_interleaved: bool) -> list[Species]:
    species: list[Species] = []
    by_name: dict[str, list[str]] = {}
    for line, group in groupby(tokens, key=lambda token: token[1]):
        words = [word for word, _ in group]
        if is_interleaved or not species or len(species[-1].states) >= length:
            name = _unquoted(words.pop(0))
            if not (is_interleaved and name in by_name):
                species.append(
                    Species(name, by_name.setdefault(name, []) if is_interleaved else [], line)
                )
            current: Any = by_name[name] if is_interleaved else species[-1].states
        current += _STATE.findall("".join(words).replace(",", ""))
    return species


def _unquoted(word: str) -> str:
    return word[1:-1].replace("''", "'") if len(word) > 1 and word[0] == word[-1] in "'\"" else word
