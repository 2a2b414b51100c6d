"""The matrices of a NEXUS file's DATA and CHARACTERS blocks, side by side.

The reader is our own, since commonnexus drops rows of the wrong length without a word, and lacks
the datatypes "restriction" and "binary".
"""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ...problem.errors import InputError, warn
from .sequences import Species, sequence_groups
from .states import Groups, States

_TOKEN = re.compile(r"'(?:[^']|'')*+'|\"[^\"]*+\"|[\[\];=,\n]|[^\s\[\];=,]+")
_BRACKET = re.compile(r"[\[\]]")
_STATE = re.compile(r"[({][^)}]*+[)}]|.")  # several states in brackets count as one
_OPEN = re.compile(r"[({][^)}]*$")

_LONGEST_STATE = 100  # characters: past that, its bracket will never be closed


class Token(NamedTuple):
    word: str
    line: int


Block = dict[str, list[Token]]  # the words of each command

_BINARY_TYPES = ("standard", "restriction", "binary")
_STARRED = {"exset": None, "wtset": "1", "ancstates": "0"}  # with the value that changes nothing
_ORDERS = ("exclude", "delete", "weights", "wts")  # of PAUP and MrBayes


def parse_nexus(text: str, states: States) -> Groups:
    commands = [each for each in _commands(text) if each]
    species: list[Species] = []
    labels: list[str] = []
    for block in _blocks_to_read(_character_blocks(commands)):
        more = _matrix(block)
        labels += _labels(block, len(more[0].states))
        species = _side_by_side(species, more) if species else more
    labels = [label or f"c{number}" for number, label in enumerate(labels, 1)]
    if len(set(labels)) < len(labels):
        warn("two characters have one label, so all are named c1, c2 and so on")
        labels = []
    _warn_of_assumptions(commands)
    return sequence_groups(species, states, labels)


def _blocks_to_read(blocks: list[Block]) -> list[Block]:
    """Return the only block with a matrix, or of several those that are binary."""
    whole = [block for block in blocks if "matrix" in block]
    if not whole:
        raise InputError("is NEXUS, and needs a DATA or CHARACTERS block with a whole MATRIX")
    if len(whole) == 1:  # its labels may stand in a block of their own
        labels: Block = {}
        for block in reversed(blocks):
            labels |= {name: words for name, words in block.items() if name.endswith("labels")}
        return [labels | whole[0]]
    binary = [block for block in whole if _is_binary(block)]
    if not binary:
        raise InputError("is a NEXUS file with several matrices, and none of 0 and 1")
    return binary


def _is_binary(block: Block) -> bool:
    datatype = _settings(block.get("format", [])).get("datatype", "standard")
    if datatype not in _BINARY_TYPES:
        warn(f"a block of the datatype {datatype.upper()} is skipped")
    return datatype in _BINARY_TYPES


def _side_by_side(left: list[Species], right: list[Species]) -> list[Species]:
    more = {each.name: each.states for each in right}
    if sorted(each.name for each in left) != sorted(each.name for each in right):
        raise InputError(f"line {right[0].line}: this matrix has other taxa than the first one")
    return [each._replace(states=[*each.states, *more[each.name]]) for each in left]


def _labels(block: Block, length: int) -> list[str]:
    """Return a label per character, which is empty where there is none."""
    listed = [word for word, _ in block.get("charlabels", [])]
    labels = dict(enumerate(listed, 1)) if len(listed) == length else {}
    # Commas part the entries, and each is as in: 3 wings/absent present
    for _, entry in groupby(block.get("charstatelabels", []), lambda token: token.word == ","):
        number, *others = (token.word for token in entry)
        label = others[0] if others else ""
        if re.fullmatch("[0-9]{1,9}", number):
            labels[int(number)] = label if label[:1] in "'\"" else label.partition("/")[0]
    words = (labels.get(number, "") for number in range(1, length + 1))
    return ["" if word == "_" else " ".join(_unquoted(word).split()) for word in words]


def _warn_of_assumptions(commands: list[list[Token]]) -> None:
    for first, *tokens in commands:
        name, star, _ = first.word.lower().partition("*")
        words = " ".join(token.word for token in tokens).lower()
        is_starred = bool(star) or words.startswith("*")
        if _changes_the_data(name, words, is_starred):
            advice = "All taxa and characters are read, each with the weight 1 and the ancestor 0"
            warn(f"line {first.line}: {name.upper()} is not applied. {advice}")


def _changes_the_data(command: str, words: str, is_starred: bool) -> bool:
    """A set without a star is only a definition, until ASSUME chooses it."""
    if command == "assume":
        return any(word in _STARRED for word in words.split())
    if command in _STARRED and is_starred:
        listed = words.partition("=")[2].strip()  # as "2: 1-5, 1: 6", or a value per character
        values = re.findall(r"([^\s,:]+) ?:", listed) or listed.split()
        return any(value != _STARRED[command] for value in values)
    return command in _ORDERS


def _matrix(commands: Block) -> list[Species]:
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
    ditto = settings.get("matchchar")  # stands for the state of the first species
    first = species[0].states
    for name, states, line in species:
        if len(states) != length:
            raise InputError(f'line {line}: "{name}" has {len(states)} characters, not {length}')
        states[:] = [top if own == ditto else own for top, own in zip(first, states, strict=True)]
    return species


def _commands(text: str) -> Iterator[list[Token]]:
    """Yield each command's words, without comments. A quotation mark in one means nothing."""
    command: list[Token] = []
    line = 1
    place = 0
    depth = 0  # of comments, which may be nested
    while match := (_BRACKET if depth else _TOKEN).search(text, place):
        line += text.count("\n", place, match.end())
        word = match[0]
        place = match.end()
        if word == "[" or (word == "]" and depth):
            depth += 1 if word == "[" else -1
        elif word == ";":
            yield command
            command = []
        elif word != "\n" and word.upper() != "#NEXUS":
            command.append(Token(word, line))


def _character_blocks(commands: list[list[Token]]) -> list[Block]:
    """Return the blocks of characters, each with the dimensions of the taxa before it."""
    blocks: list[Block] = [{}]
    for (name, _), *words in commands:
        if name.lower() == "begin":
            blocks.append({})
        blocks[-1][name.lower()] = words
    found = []
    taxa: list[Token] = []
    for block in blocks:
        kind = " ".join(word.lower() for word, _ in block.get("begin", []))
        if kind == "taxa":
            taxa = block.get("dimensions", [])
        elif kind in ("data", "characters"):
            found.append(block | {"dimensions": [*taxa, *block.get("dimensions", [])]})
    return found


def _settings(tokens: list[Token]) -> dict[str, str]:
    """Return the value of each `key = value`, and the empty text for a key alone."""
    words = " ".join(word.replace(" ", "") for word, _ in tokens).lower()
    return dict(re.findall(r"(\S+)(?: = (\S+))?", words))


def _rows(tokens: list[Token], length: int, is_interleaved: bool) -> list[Species]:
    """A name starts each line if the matrix is interleaved, and else follows a full row."""
    species: list[Species] = []
    by_name: dict[str, list[str]] = {}
    current: list[str] = []
    last_line = 0
    pending = ""  # states in brackets may be spread over several words
    for word, line in tokens:
        is_name = line > last_line if is_interleaved else len(current) >= length
        if not species or is_name:
            name = _unquoted(word)
            if not (is_interleaved and name in by_name):
                by_name[name] = []
                species.append(Species(name, by_name[name], line))
            current = by_name[name]
        else:
            pending += word.replace(",", "")
            if len(pending) > _LONGEST_STATE or not _OPEN.search(pending):
                current += _STATE.findall(pending)
                pending = ""
        last_line = line
    return species


def _unquoted(word: str) -> str:
    is_quoted = len(word) > 1 and word[0] in "'\"" and word[-1] == word[0]
    return word[1:-1].replace("''", "'") if is_quoted else word
