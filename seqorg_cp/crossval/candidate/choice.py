"""From the user's options to a candidate."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

from ...formats.pickling import pickled
from ...problem.errors import InputError, unknown
from ...problem.parsing.fields import wrong
from ..record import CandidateKind
from ..user_code.identity import file_digest, origin
from .command import CommandCandidate
from .function import FunctionCandidate

Candidate = FunctionCandidate | CommandCandidate


def check_kind(kind: object, candidate: Candidate | None) -> None:
    if kind not in get_args(CandidateKind):
        raise unknown("kind of candidate", kind, get_args(CandidateKind))
    if kind != "exact" and candidate is None:
        raise InputError(f'the kind "{kind}" applies only to a candidate, and none is given')


def make_candidate(
    function: str | Callable[..., Any] | None, command: str | None, general: bool, echo: bool
) -> Candidate | None:
    """With `echo`, what the candidate prints goes to standard error; otherwise it is dropped."""
    if function is None and command is None:
        if general:
            raise InputError("the general setting applies only to a candidate")
        return None
    if command is not None:
        if function is not None or not command.strip():
            raise InputError("give either one candidate function or one candidate command")
        return CommandCandidate(command, ("--candidate-command", command), general, echo)
    if callable(function):
        file, name = origin(function)
        nameable = Path(file).is_file() and name.isidentifier()
        options = "--candidate", f"{file}:{name}" if nameable else "FILE.py:FUNCTION"
        return FunctionCandidate(pickled(function), options, file_digest(file, name), general, echo)
    if not isinstance(function, str) or not all(function.rpartition(":")):
        raise wrong("the candidate", "FILE.py:FUNCTION", function)
    file, _, name = function.rpartition(":")
    source = f"{os.path.abspath(file)}:{name}"
    options = "--candidate", function
    return FunctionCandidate(source, options, file_digest(file, name), general, echo)
