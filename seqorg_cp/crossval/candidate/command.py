"""A candidate program: an instance on standard input, its answer on standard output."""

import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...formats.json_file import dumps
from ...problem.errors import InputError
from ...problem.instance import Instance
from ..user_code.dependencies import UNSEEN
from ..user_code.host import GuardedProcess, in_background
from .reply import Reply, died, hung, printed_reply
from .request import Request

_LONGEST_LINE = 64 * 2**20  # bytes
_NOT_RUNNABLE = (126, 127)  # the shell's exit codes for "not executable" and "not found"


@dataclass(frozen=True)
class CommandCandidate:
    identity: str  # the command, which is what a campaign's settings hold
    options: tuple[str, ...]  # those that name it on the command line
    general: bool
    echo: bool
    takes_constraints = True
    dependencies = UNSEEN

    def ask(self, instance: Instance, seconds: float, decoy: bool = True) -> Reply:
        request = Request(instance, self.general)
        with tempfile.TemporaryFile() as stdin:
            stdin.write(_input(request).encode())
            stdin.seek(0)
            process = GuardedProcess(
                self.identity, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.PIPE
            )
        answer = _LastLine(process.stdout, echo=False)
        complaint = _LastLine(process.stderr, echo=self.echo)
        try:
            process.wait(seconds)
        except subprocess.TimeoutExpired:
            return hung(seconds)
        finally:
            process.end()
        if process.returncode in _NOT_RUNNABLE:
            raise InputError(f"the candidate command cannot be run: {complaint.text()}")
        if process.returncode:
            return died(process.returncode, complaint.text()[:300])
        return printed_reply(answer.text(), request)

    def warm_up(self, instance: Instance, seconds: float) -> None:
        """Each call starts a new process."""

    def close(self) -> None:
        """Nothing outlives a call."""


def _input(request: Request) -> str:
    named = {name: sorted(group) for name, group in zip(request.names, request.groups, strict=True)}
    content: dict[str, Any] = {"groups": named, "cost": request.table_of(request.cost)}
    if constraints := request.constraints:
        content["constraints"] = constraints
    return dumps(content) + "\n"


class _LastLine:
    """Reads a pipe to its end, and keeps little however much is printed."""

    def __init__(self, pipe: Any, echo: bool) -> None:
        self._line = b""
        self._reader = in_background(partial(self._read, pipe, echo))

    def _read(self, pipe: Any, echo: bool) -> None:
        with pipe:
            while line := pipe.readline(_LONGEST_LINE):
                self._line = line.strip() or self._line
                if echo:
                    sys.stderr.write(line.decode(errors="replace"))

    def text(self) -> str:
        self._reader.join(5)  # a process that has left the group may hold the pipe open
        return self._line.decode(errors="replace")
