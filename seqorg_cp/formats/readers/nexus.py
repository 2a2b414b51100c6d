"""The matrices of a NEXUS file's DATA and CHARACTERS blocks, side by side.

The reader is our own, since commonnexus drops rows of the wrong length without a word, and lacks
the datatypes "restriction" and "binary".
"""

import re
from itertools import groupby

from ...problem.errors import InputError
from ...problem.instance import Instance
from ...problem.parsing.fields import as_name
from ...problem.parsing.specs import CostSource
from ..trees import SPELT_AS_IN_NEXUS
from .doubts import cited, note
from .nexus_assumptions import Assumptions
from .nexus_commands import Command, Token, commands_in, name_key, unquoted
from .options import Options
from .sequences import Species, sequence_family

Block = dict[str, list[Token]]  # the words of each command

_STATE = re.compile(r"[({][^)}]*+[)}]|.")  # several states in brackets count as one
_OPEN = re.compile(r"[({][^)}]*$")
_LONGEST_STATE = 100  # characters: past that, its bracket will never be closed
_BINARY_TYPES = ("standard", "restriction", "binary")


def parse_nexus(text: str, options: Options) -> Instance:
    commands = commands_in(text)
    blocks = _character_blocks(commands)
    species: list[Species] = []
    labels: list[str] = []
    for block in _blocks_to_read(blocks):
        more, length = _matrix(block)
        labels += _labels(block, length)
        species = _side_by_side(species, more) if species else more
    labels = [label or f"c{number}" for number, label in enumerate(labels, 1)]
    assumed = Assumptions(labels, _taxa(commands) or [unquoted(each.name) for each in species])
    assumed.take_up(commands, sum("matrix" in block for block in blocks) == 1, options.doubts)
    if len(set(labels)) < len(labels):
        note("two characters have one label, so all are named c1, c2 and so on")
        labels = [f"c{number}" for number in range(1, len(labels) + 1)]

    # A name keeps its spelling, unless an underscore in quotes must be told from one for a space.
    keeps_spelling = not any(re.match("['\"].*_", each.name) for each in species)
    deleted = {name_key(assumed.taxa[number - 1]) for number in assumed.deleted}
    species = [
        each._replace(name=unquoted(each.name) if keeps_spelling else _as_meant(each.name))
        for each in species
        if name_key(unquoted(each.name)) not in deleted
    ]
    reversed_ = {number for number, state in assumed.ancestors.items() if state == "1"}
    groups = sequence_family(species, options, labels, assumed.excluded, reversed_).groups
    used = set().union(*groups.values())
    weights = {labels[n - 1]: w for n, w in assumed.weights.items() if labels[n - 1] in used}
    cost: CostSource = "element" if any(weight != 1 for weight in weights.values()) else "unit"
    has_underscores = keeps_spelling and any("_" in name for name in groups)
    description = SPELT_AS_IN_NEXUS if has_underscores else ""
    return Instance(groups, cost, first="charged", weights=weights, description=description)


def _as_meant(word: str) -> str:
    return word.replace("_", " ") if unquoted(word) == word else unquoted(word)


def _taxa(commands: list[Command]) -> list[str]:
    """Return the names in the order that numbers them, if the file lists them."""
    lists = [each.tokens for each in commands if each.name == "taxlabels"]
    return [unquoted(token.word) for token in lists[0]] if lists else []


def _character_blocks(commands: list[Command]) -> list[Block]:
    """Return the blocks of characters, each with the dimensions of the taxa before it."""
    blocks: list[Block] = []
    taxa: list[Token] = []
    for kind, name, tokens, _ in commands:
        if kind == "taxa" and name == "dimensions":
            taxa = tokens
        elif kind in ("data", "characters"):
            if name == "begin":
                blocks.append({"dimensions": taxa})
            blocks[-1][name] = [*taxa, *tokens] if name == "dimensions" else tokens
    return blocks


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
        note(f"a block of the datatype {datatype.upper()} is skipped")
    return datatype in _BINARY_TYPES


def _side_by_side(left: list[Species], right: list[Species]) -> list[Species]:
    more = {_key(each): each.states for each in right}
    if sorted(map(_key, left)) != sorted(map(_key, right)):
        raise InputError(f"line {right[0].line}: this matrix has other taxa than the first one")
    return [each._replace(states=[*each.states, *more[_key(each)]]) for each in left]


def _key(species: Species) -> str:
    return name_key(unquoted(species.name))


def _labels(block: Block, length: int) -> list[str]:
    """Return a label per character, which is empty where there is none."""
    listed = [token.word for token in block.get("charlabels", [])]
    labels = dict(enumerate(listed, 1)) if len(listed) == length else {}
    # Commas part the entries, and each is as in: 3 wings/absent present
    for _, entry in groupby(block.get("charstatelabels", []), lambda token: token.word == ","):
        number, *others = (token.word for token in entry)
        label = others[0] if others else ""
        if re.fullmatch("[0-9]{1,9}", number):
            labels[int(number)] = label if label[:1] in "'\"" else label.partition("/")[0]
    words = (labels.get(number, "") for number in range(1, length + 1))
    texts = ("" if word == "_" else unquoted(word).strip() for word in words)
    return [text and as_name(text, "a character's label") for text in texts]


def _matrix(block: Block) -> tuple[list[Species], int]:
    """Return the rows, with names as the file has them, and the length that they should have."""
    settings = _settings([*block["dimensions"], *block.get("format", [])])
    for word in ("transpose", "nolabels", "tokens"):
        if settings.get(word, "no") != "no":
            raise InputError(f"is a NEXUS file with the format {word.upper()}, which is not read")
    if settings.get("labels") == "no":
        raise InputError("is a NEXUS file without labels, which is not read")
    if not re.fullmatch(r"\d{1,9}", settings.get("nchar", "")):
        raise InputError("is a NEXUS file whose DIMENSIONS give no NCHAR")
    length = int(settings["nchar"])
    tokens = block["matrix"]
    is_interleaved = settings.get("interleave", "no") != "no"
    species = _rows(tokens, None if is_interleaved else length)
    misfit = next((each for each in species if len(each.states) != length), None)
    count = settings.get("ntax", str(len(species)))
    if misfit and str(sum(token.starts_line for token in tokens)) == count:
        species = _rows(tokens, None)  # a short row has swallowed the next name
    if str(len(species)) != count or length > sum(len(token.word) for token in tokens):
        fault = f"has {len(species)} species of {length} characters, but NTAX says {count}"
        if misfit:
            fault = f"line {misfit.line}: {cited(misfit.name)} does not have {length} characters"
        raise InputError(fault)
    ditto = settings.get("matchchar")  # stands for the state of the first species
    for _, states, _ in species if ditto else ():
        for at, top in enumerate(species[0].states[: len(states)]):
            states[at] = top if states[at].lower() == ditto else states[at]
    return species, length


def _settings(tokens: list[Token]) -> dict[str, str]:
    """Return the value of each `key = value`, and the empty text for a key alone."""
    words = " ".join(unquoted(token.word).replace(" ", "") or "''" for token in tokens).lower()
    return dict(re.findall(r"(\S+)(?: = (\S+))?", words))


def _rows(tokens: list[Token], length: int | None) -> list[Species]:
    """A name follows a row of that length. Without one it starts each line, and may come again."""
    species: list[Species] = []
    by_name: dict[str, list[str]] = {}
    current: list[str] = []
    pending = ""  # states in brackets may be spread over several words
    for word, line, starts_line in tokens:
        if not species or (starts_line if length is None else len(current) >= length):
            key = name_key(unquoted(word))
            if length is not None or key not in by_name:
                by_name[key] = []
                species.append(Species(word, by_name[key], line))
            current = by_name[key]
        else:
            pending += word.replace(",", "")
            if len(pending) > _LONGEST_STATE or not _OPEN.search(pending):
                current += _STATE.findall(pending)
                pending = ""
    return species
