"""The family that a reader builds, with the line on which each name first stands."""

from collections.abc import Iterable
from functools import cache

from ...problem.errors import InputError
from ...problem.parsing.fields import as_name


class Family:
    def __init__(self, targets: Iterable[str] = ()) -> None:
        self.groups: dict[str, set[str]] = {name: set() for name in targets}
        self.element_lines: dict[str, int] = {}  # in the order of the file
        self.target_lines: dict[str, int] = {}  # only of targets that many rows name
        self._name = cache(as_name)  # most names come many times

    def target(self, text: str, line: int) -> str:
        """Return the name of the target that this row is about. It may be new."""
        name = self._checked(text, "a target", line)
        self.groups.setdefault(name, set())
        self.target_lines.setdefault(name, line)
        return name

    def add(self, target: str, texts: Iterable[str], line: int) -> None:
        for text in filter(None, texts):
            name = self._checked(text, "an element", line)
            self.element_lines.setdefault(name, line)
            self.groups[target].add(name)

    def _checked(self, text: str, what: str, line: int) -> str:
        try:
            return self._name(text, what)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
