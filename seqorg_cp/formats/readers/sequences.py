"""FASTA and PHYLIP files, which like NEXUS hold a name and a string of states per target.

A name in FASTA is the whole line after ">". PHYLIP may be sequential or interleaved.
"""

import re
from collections import deque
from collections.abc import Callable, Sequence
from itertools import compress, product
from typing import Any, NamedTuple

from ...problem.errors import InputError, located
from ...problem.parsing.fields import as_name
from .states import Groups, States, option

HEADER = re.compile(r"\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]*\n")

_LISTED_STATES = 25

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


def unknown_states(species: list[Species], states: States) -> list[str]:
    used = {state for each in species for state in each.states}
    return sorted(state for state in used if not states.fits_sequence(state))


def sequence_groups(species: list[Species], states: States, labels: Sequence[str] = ()) -> Groups:
    """Character j becomes the element cj, unless it has a label."""
    groups: Groups = {}
    length = len(species[0].states) if species else 0
    labels = labels or [f"c{number}" for number in range(1, length + 1)]
    for raw_name, sequence, line in species:
        with located(f"line {line}"):
            name = as_name(raw_name, "a species' name")
            if name in groups:
                raise InputError(f'the target name "{name}" is given twice')
            if len(sequence) != length:
                raise InputError(f'"{name}" has {len(sequence)} characters, not {length}')
            meanings = [states.read(state, in_sequence=True) for state in sequence]
            if None in meanings:
                place = meanings.index(None)
                odd = sequence[place]
                found = unknown_states(species, states)
                raise InputError(
                    f'"{name}", character {place + 1}: the state is "{odd}", but must be 0 or 1. '
                    f"Say what it means with {option('present', odd)} or {option('absent', odd)}. "
                    f"In all, these have no meaning yet: {', '.join(found[:_LISTED_STATES])}"
                )
            groups[name] = list(compress(labels, meanings))
    return groups


def parse_fasta(text: str, states: States) -> Groups:
    species: list[Species] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith(">"):
            species.append(Species(line[1:], [], number))
        elif line and not line.startswith(";"):
            if not species:
                raise InputError(f'line {number} comes before any name, which starts with ">"')
            species[-1].states.append(_without_spaces(line))
    if not any(each.states for each in species):
        raise InputError("holds no sequence")
    joined = [each._replace(states="".join(each.states)) for each in species]
    return sequence_groups(joined, states)


def parse_phylip(text: str, states: States) -> Groups:
    readings, fault = phylip_readings(text)
    if not readings:
        raise fault
    # A wrong reading takes part of a name for states.
    likeliest = min(readings, key=lambda species: len(unknown_states(species, states)))
    return sequence_groups(likeliest, states)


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
            fault = f'"{name.strip()}" has {len(states)} characters, not {characters}'
            return _Fault(place, f"line {line}: {fault}")
    if len(found) != species:
        return _Fault(len(found), f"has {len(found)} species, but line 1 says {species}")
    return None


def _without_spaces(text: str) -> str:
    return "".join(text.split())


def _ten_columns(line: str) -> tuple[str, str]:
    """Strict PHYLIP pads a name to ten characters, and it may hold spaces."""
    return line[:10], _without_spaces(line[10:])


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
