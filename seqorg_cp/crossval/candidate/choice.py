"""From the user's options to candidates."""

import os
import uuid
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, get_args

from ...formats.pickling import pickled
from ...problem.errors import InputError, unknown
from ...problem.parsing.fields import wrong
from ..record import CandidateKind
from ..user_code.identity import file_digest, origin
from .command import CommandCandidate
from .function import FunctionCandidate

Candidate = FunctionCandidate | CommandCandidate
Function = str | Callable[..., Any]
Choice = Function | tuple[Function, CandidateKind]
Candidates = Choice | Sequence[Choice] | Mapping[str, Choice] | None


class Entrant(NamedTuple):
    candidate: Candidate
    kind: CandidateKind


def make_candidates(
    functions: Candidates, command: str | None, kind: CandidateKind, general: bool, echo: bool
) -> dict[str, Entrant]:
    """Return them by name. With `echo`, what they print goes to standard error."""
    _check_kind(kind)
    if functions is None and command is None:
        if general:
            raise InputError("the general setting applies only to a candidate")
        if kind != "exact":
            raise InputError(f'the kind "{kind}" applies only to a candidate, and none is given')
        return {}
    if command is not None:
        if functions is not None or not command.strip():
            raise InputError("give either candidate functions or one candidate command")
        program = CommandCandidate(command, ("--candidate-command", command), general, echo)
        return {"candidate": Entrant(program, kind)}
    token = uuid.uuid4().hex
    entrants = {}
    for place, (name, choice) in enumerate(_by_name(functions).items()):
        function, own_kind = _with_kind(choice)
        candidate = _function_candidate(function, general, echo, token, place)
        entrants[name] = Entrant(candidate, own_kind or kind)
    return entrants


def _check_kind(kind: object) -> None:
    if kind not in get_args(CandidateKind):
        raise unknown("kind of candidate", kind, get_args(CandidateKind))


def _by_name(given: Any) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        choices: list[Any] = []
        for choice in given if isinstance(given, list) else [given]:
            choices += [] if choice in choices else [choice]
        uses = Counter(map(_name_of, choices))
        # Two files may each have a `solve`.
        given = {
            each if uses[_name_of(each)] > 1 and isinstance(each, str) else _name_of(each): each
            for each in choices
        }
        if len(given) < len(choices):
            raise InputError("two candidates have the same name: give them in a dict, by name")
    if not given or not all(isinstance(name, str) and name.isprintable() for name in given):
        raise wrong("the candidates", "one or more, each with a line of text as its name", given)
    return given


def _name_of(choice: Any) -> str:
    function, _ = _with_kind(choice)
    if isinstance(function, str):
        return function.rpartition(":")[2]
    return getattr(function, "__name__", "candidate")


def _with_kind(choice: Any) -> tuple[Any, Any]:
    """Take (function, kind) or FILE.py:FUNCTION=KIND apart. The kind is None if it is left open."""
    if isinstance(choice, str) and "=" in choice.rpartition(":")[2]:
        choice = tuple(choice.rsplit("=", 1))
    if not isinstance(choice, tuple) or len(choice) != 2:
        return choice, None
    _check_kind(choice[1])
    return choice


def _function_candidate(
    function: object, general: bool, echo: bool, token: str, place: int
) -> FunctionCandidate:
    rest = general, echo, token, place
    if callable(function):
        file, name = origin(function)
        nameable = Path(file).is_file() and name.isidentifier()
        options = "--candidate", f"{file}:{name}" if nameable else "FILE.py:FUNCTION"
        return FunctionCandidate(pickled(function), options, file_digest(file, name), *rest)
    if not isinstance(function, str) or not all(function.rpartition(":")):
        raise wrong("the candidate", "FILE.py:FUNCTION", function)
    file, _, name = function.rpartition(":")
    source = f"{os.path.abspath(file)}:{name}"
    options = "--candidate", function
    return FunctionCandidate(source, options, file_digest(file, name), *rest)
