"""PHYLIP files of sequential 0/1 characters. Character j becomes the element cj."""

import re
from collections.abc import Callable

from ..problem.errors import InputError, located
from ..problem.parsing.fields import as_name

HEADER = re.compile(r"\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]*\n")

Line = tuple[int, str]


def parse_phylip(text: str) -> dict[str, list[str]]:
    header = HEADER.match(text)
    if not header:
        raise InputError("line 1 must give the numbers of species and characters, and no options")
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()][1:]
    counts = int(header[1]), int(header[2])
    faults: list[tuple[int, bool, int, InputError]] = []
    for split_name in (_ten_columns, _first_word):
        groups: dict[str, list[str]] = {}
        try:
            _read_species(groups, lines, *counts, split_name)
            return groups
        except InputError as fault:
            faults.append((len(groups), "the state is" in str(fault), -len(faults), fault))
    raise max(faults)[-1]  # from the reading that got furthest


def _ten_columns(line: str) -> tuple[str, str]:
    return line[:10], line[10:]


def _first_word(line: str) -> tuple[str, str]:
    name, *states = line.split()
    return name, "".join(states)


def _read_species(
    groups: dict[str, list[str]],
    lines: list[Line],
    species: int,
    characters: int,
    split_name: Callable[[str], tuple[str, str]],
) -> None:
    rest = iter(lines)
    for number, line in rest:
        with located(f"line {number}"):
            if len(groups) == species:
                raise InputError(f"the file goes on after its {species} species")
            name, states = split_name(line)
            name, states = as_name(name, "a species' name"), "".join(states.split())
            if name in groups:
                raise InputError(f'the target name "{name}" is given twice')
            while len(states) < characters:
                more = "".join(next(rest, (0, ""))[1].split())
                if not re.fullmatch("[01?PB]+", more):
                    break
                states += more
            if len(states) != characters:
                raise InputError(
                    f'"{name}" has {len(states)} characters, not {characters}. '
                    "Only the sequential layout is read."
                )
            if odd := re.search("[^01]", states):
                place = f'"{name}", character {odd.end()}'
                raise InputError(f'{place}: the state is "{odd[0]}", but must be 0 or 1')
            groups[name] = [f"c{j}" for j, state in enumerate(states, 1) if state == "1"]
    if len(groups) < species:
        raise InputError(f"has {len(groups)} species, but line 1 says {species}")
