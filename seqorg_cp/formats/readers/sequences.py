"""FASTA and PHYLIP files, which like NEXUS hold a name and a string of states per target.

A name in FASTA is the whole line after ">". PHYLIP may be sequential or interleaved.
"""

import re
from collections import Counter, deque
from collections.abc import Callable, Collection, Sequence
from itertools import product
from typing import Any, NamedTuple

from ...problem.errors import InputError
from .cells import Cell, distinct_names
from .doubts import NoLiteralReading, Reading, cited, listed, option
from .family import Family
from .options import Options
from .states import either_meaning

HEADER = re.compile(r"\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]*\n")

SplitName = Callable[[str], tuple[str, str]]  # a line into its name and its states


class Species(NamedTuple):
    name: str
    states: Any  # a string, or a list of them
    line: int


class _Line(NamedTuple):
    number: int
    text: str


class _Fault(NamedTuple):
    species_read: int  # before it. The reading that gets furthest is likeliest to be meant
    message: str


def sequence_family(
    species: list[Species],
    options: Options,
    labels: Sequence[str] = (),
    excluded: Collection[int] = (),
    reversed_: Collection[int] = (),
) -> Family:
    """Character j becomes the element cj, unless it has a label. Characters count from 1.

    A character that is `reversed_` is an element where its state says absent.
    """
    species = [each for each in species if not options.dropped.has_row(each.line, each.name)]
    if not species:
        raise InputError("holds no species")
    [(length, _)] = Counter(len(each.states) for each in species).most_common(1)
    labels = labels or [f"c{number}" for number in range(1, length + 1)]
    for name, states, line in species:
        if len(states) != len(labels):
            cause = f"line {line}: {cited(name)} has {len(states)} characters, not {len(labels)}"
            left_out = Reading("it may be left out", option("drop", f"row:{name}"))
            raise NoLiteralReading(cause, left_out)
    dropped = options.dropped.column_numbers(dict(enumerate(labels, 1)), len(labels))
    numbers = [n for n in range(1, len(labels) + 1) if n not in dropped and n not in excluded]

    places: dict[str, str] = {}
    for name, states, line in species:
        for number in numbers:
            if states[number - 1] not in places:
                places[states[number - 1]] = f"line {line}, {cited(name)}, character {number}"
    meanings = options.states.meanings(places, options.doubts, in_sequence=True)
    if unknown := [state for state in places if meanings[state] is None]:
        odd = unknown[0]
        cause = f"{places[odd]}: the state is {cited(odd)}, and not 0 or 1"
        if unknown[1:]:
            cause += f". These have no meaning yet either: {listed(map(cited, unknown[1:]))}"
        raise NoLiteralReading(cause, *either_meaning(odd))

    cells = [Cell(each.name, each.line, 1) for each in species]
    family = Family(distinct_names(cells, "target", options.doubts))
    for group, (_, states, _) in zip(family.groups.values(), species, strict=True):
        group.update(labels[n - 1] for n in numbers if meanings[states[n - 1]] != (n in reversed_))
    return family


def _states_in(species: list[Species]) -> set[str]:
    return {state for each in species for state in each.states}


def parse_fasta(text: str, options: Options) -> Family:
    species: list[Species] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith(">"):
            species.append(Species(line[1:].strip(), [], number))
        elif line and not line.startswith(";"):
            if not species:
                raise InputError(f'line {number} comes before any name, which starts with ">"')
            species[-1].states.append(_without_spaces(line))
    if not any(each.states for each in species):
        raise InputError("holds no sequence")
    joined = [each._replace(states="".join(each.states)) for each in species]
    return sequence_family(joined, options)


def parse_phylip(text: str, options: Options) -> Family:
    readings, fault = phylip_readings(text)
    if not readings:
        raise fault
    # A wrong reading takes part of a name for states.
    likeliest = min(readings, key=lambda species: len(_states_in(species) - set("01")))
    return sequence_family(likeliest, options)


def phylip_readings(text: str) -> tuple[list[list[Species]], InputError]:
    """Return each way to read the file that fits its counts, and why the plainest way may not."""
    header = HEADER.match(text)
    if not header:
        return [], InputError("line 1 must count the species and characters, and give no options")
    species, characters = map(int, header.groups())
    numbered = enumerate(text.split("\n"), 1)
    _, *lines = (_Line(number, line) for number, line in numbered if line.strip())
    readings = []
    faults = []
    for layout, split_name in product((_sequential, _interleaved), (_ten_columns, _first_word)):
        found = layout(lines, species, characters, split_name)
        fault = _first_fault(found, species, characters)
        if fault:
            faults.append(fault)
        else:
            readings.append(found)
    furthest = max(faults, key=lambda fault: fault.species_read, default=_Fault(0, ""))
    return readings, InputError(furthest.message)


def _first_fault(found: list[Species], species: int, characters: int) -> _Fault | None:
    for place, (name, states, line) in enumerate(found[:species]):
        if len(states) != characters:
            fault = f'"{name}" has {len(states)} characters, not {characters}'
            return _Fault(place, f"line {line}: {fault}")
    if len(found) != species:
        return _Fault(len(found), f"has {len(found)} species, but line 1 says {species}")
    return None


def _without_spaces(text: str) -> str:
    return "".join(text.split())


def _ten_columns(line: str) -> tuple[str, str]:
    """Strict PHYLIP pads a name to ten characters, and it may hold spaces."""
    return line[:10].strip(), _without_spaces(line[10:])


def _first_word(line: str) -> tuple[str, str]:
    name, *states = line.split()
    return name, "".join(states)


def _sequential(
    lines: list[_Line], species: int, characters: int, split_name: SplitName
) -> list[Species]:
    """A species takes as many lines as its characters need."""
    found = []
    pending = deque(lines)
    while pending:
        number, line = pending.popleft()
        name, states = split_name(line)
        while len(states) < characters and pending:
            states += _without_spaces(pending.popleft().text)
        found.append(Species(name, states, number))
    return found


def _interleaved(
    lines: list[_Line], species: int, characters: int, split_name: SplitName
) -> list[Species]:
    """Each block has a line per species. The names are in the first block only."""
    found = []
    for place, (number, line) in enumerate(lines[:species]):
        name, states = split_name(line)
        later = "".join(more.text for more in lines[place + species :: species])
        found.append(Species(name, states + _without_spaces(later), number))
    return found
