"""What a NEXUS file says of its own data: which taxa and characters count, and how much.

The default (starred) EXSET, WTSET and ANCSTATES apply, or those that ASSUME chooses. So do the
commands with which PAUP and MrBayes are told to leave data out or to weigh it.
"""

import re
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field

from ...problem.numbers import Number
from .doubts import Doubts, note
from .nexus_commands import Command, name_key, unquoted

_SETS = ("exset", "wtset", "ancstates")
_ORDERS = ("exclude", "include", "delete", "undelete", "restore", "weights", "wts", "assume")
_ANALYSES = ("hsearch", "bandb", "alltrees", "bootstrap", "jackknife", "mcmc", "nj", "pscores")
_ABOUT_TREES = re.compile(r"(?i)/ ?(prune|cleartrees)\b.*")  # after DELETE
_WORD = re.compile(r"'(?:[^']|'')*'|[-\\:,=*()]|[^-\s\\:,=*()]+")


class _NotUnderstood(Exception):
    pass


@dataclass
class Assumptions:
    """Taxa and characters count from 1."""

    labels: Sequence[str]
    taxa: Sequence[str]
    excluded: set[int] = field(default_factory=set)
    deleted: set[int] = field(default_factory=set)
    weights: dict[int, Number] = field(default_factory=dict)
    ancestors: dict[int, str] = field(default_factory=dict)
    _defined: dict[tuple[str, str], list[str]] = field(default_factory=dict)  # by kind and name

    def take_up(self, commands: Sequence[Command], has_one_matrix: bool, doubts: Doubts) -> None:
        has_analysed = False
        for _, name, tokens, line in commands:
            has_analysed |= name in _ANALYSES
            if name not in (*_SETS, *_ORDERS, "charset", "taxset", "eliminate"):
                continue
            words = _WORD.findall(_ABOUT_TREES.sub("", " ".join(token.word for token in tokens)))
            try:
                if name in (*_SETS, "charset", "taxset"):
                    self._define(name, words)
                    if name not in _SETS or words[:1] != ["*"]:  # it waits until it is used
                        continue
                trial = deepcopy(self)
                trial._apply(name, words)
                if trial._effect() == self._effect():
                    continue
                if has_analysed:
                    raise _NotUnderstood("it comes after an analysis")
                if not has_one_matrix and trial.deleted == self.deleted:
                    raise _NotUnderstood("the file has several matrices")
                self._apply(name, words)
                note(f"line {line}: {name.upper()} is applied")
            except _NotUnderstood as why:
                cause = f"line {line}: {name.upper()} cannot be applied, as {why}"
                doubts.add(cause, as_is="it is not meant, or you give its effect with --drop")

    def _effect(self) -> object:
        weights = {number: weight for number, weight in self.weights.items() if weight != 1}
        ancestors = {number for number, state in self.ancestors.items() if state != "0"}
        return self.excluded, self.deleted, weights, ancestors

    def _define(self, kind: str, words: list[str]) -> None:
        if named := [word for word in words if word != "*"]:
            self._defined[kind, name_key(unquoted(named[0]))] = words

    def _apply(self, name: str, words: list[str]) -> None:
        if name == "assume":
            for kind, chosen in re.findall(r"(\w+) = ('[^']*'|\S+)", " ".join(words).lower()):
                if kind in _SETS:
                    self._apply(kind, self._definition(kind, chosen))
        elif name == "exset":
            self.excluded = self._members(words, "charset")
        elif name in ("wtset", "weights", "wts"):
            weights = {number: _weight(text) for number, text in self._values(words).items()}
            self.weights = weights if name == "wtset" else self.weights | weights
        elif name == "ancstates":
            ancestors = self._values(words)
            if not set(ancestors.values()) <= {"0", "1"}:
                raise _NotUnderstood("an ancestor is neither 0 nor 1")
            self.ancestors = ancestors
        elif name in ("exclude", "eliminate"):
            self.excluded |= self._numbers(words, "charset")
        elif name == "include":
            self.excluded -= self._numbers(words, "charset")
        elif name == "delete":
            self.deleted |= self._numbers(words, "taxset")
        else:
            self.deleted -= self._numbers(words, "taxset")

    def _definition(self, kind: str, name: str) -> list[str]:
        if (kind, name_key(unquoted(name))) not in self._defined:
            raise _NotUnderstood(f'"{name}" is not defined')
        return self._defined[kind, name_key(unquoted(name))]

    def _values(self, words: list[str]) -> dict[int, str]:
        """Read "2: 1-5, 1: 6", or a VECTOR with a value per character."""
        head, listed = _at_equals(words)
        if "vector" in head or ":" not in listed:
            values = list(listed[0]) if len(listed) == 1 and len(self.labels) > 1 else listed
            if len(values) != len(self.labels):
                raise _NotUnderstood("it has no value for each character")
            return dict(enumerate(values, 1))
        starts = [at - 1 for at, word in enumerate(listed) if word == ":"]
        if starts[0] != 0:
            raise _NotUnderstood("it has no value before a colon")
        return {
            number: listed[start]
            for start, end in zip(starts, [*starts[1:], len(listed)], strict=True)
            for number in self._numbers(listed[start + 2 : end], "charset")
        }

    def _members(self, definition: list[str], kind: str) -> set[int]:
        head, listed = _at_equals(definition)
        if "vector" in head:
            return {number for number, bit in enumerate("".join(listed), 1) if bit == "1"}
        return self._numbers(listed, kind)

    def _numbers(self, words: list[str], kind: str) -> set[int]:
        r"""Read a list such as `1-5 7 9-.\3 wings`, where a name may be that of another set."""
        names = self.labels if kind == "charset" else self.taxa
        by_name = {name_key(name): number for number, name in enumerate(names, 1)}
        by_name |= {str(number): number for number in range(1, len(names) + 1)} | {".": len(names)}
        keys = [name_key(unquoted(word)) for word in words if word != ","]
        numbers: set[int] = set()
        while keys:
            key, *keys = keys
            if key in by_name and keys[:1] == ["-"] and by_name.get("".join(keys[1:2])):
                _, last, *keys = keys
                step = "1"
                if re.fullmatch(r"\\ [1-9][0-9]{0,8}", " ".join(keys[:2])):
                    _, step, *keys = keys
                numbers.update(range(by_name[key], by_name[last] + 1, int(step)))
            elif key in by_name:
                numbers.add(by_name[key])
            elif key == "all":
                numbers.update(range(1, len(names) + 1))
            else:
                definition = self._definition(kind, key)
                del self._defined[kind, key]  # so that no set is made of itself
                numbers |= self._members(definition, kind)
                self._defined[kind, key] = definition
        return numbers


def _at_equals(words: list[str]) -> tuple[list[str], list[str]]:
    """Return the words up to the last "=" in lower case, and those after it."""
    end = max((at + 1 for at, word in enumerate(words) if word == "="), default=0)
    return [word.lower() for word in words[:end]], words[end:]


def _weight(text: str) -> Number:
    if not re.fullmatch(r"\d{1,15}(\.\d*)?|\.\d+", text, re.ASCII):
        raise _NotUnderstood(f'"{text}" is no weight')
    return int(text) if text.isdecimal() else float(text)
