"""A user's own solver, as a Python function or as a program, kept at arm's length."""

import contextlib
import hashlib
import os
import selectors
import signal
import subprocess
import sys
import tempfile
import threading
import time
import uuid
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from multiprocessing.connection import Pipe
from pathlib import Path
from typing import Any

import cloudpickle

from ..formats.json_file import dumps
from ..problem.cost_specs import table_spec
from ..problem.costs import steps_inside
from ..problem.errors import InputError, TooLarge
from ..problem.fields import wrong
from ..problem.instance import Instance
from .reply import Reply, died, hung, question, reply_of

_START_SECONDS = 60
_LARGEST_TABLED_TARGET = 16

_local = threading.local()  # the server of this thread's current candidate


def _end(process: subprocess.Popen[bytes]) -> None:
    """End a process that leads its own group, and all that it started."""
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class _Server:
    def __init__(self, candidate: "FunctionCandidate") -> None:
        self.token = candidate.token
        self.connection, theirs = Pipe()
        output = 2 if candidate.echo else subprocess.DEVNULL
        self.process = subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.function_server", str(theirs.fileno())],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            pass_fds=[theirs.fileno()],
            env=os.environ | {"PYTHONHASHSEED": "0"},  # so that a bug in set order replays
            start_new_session=True,
        )
        weakref.finalize(self, _end, self.process)
        theirs.close()
        try:
            self.connection.send((sys.path, candidate.source))
            loaded = self.connection.poll(_START_SECONDS)
            fault = self.connection.recv() if loaded else f"not loaded in {_START_SECONDS} s"
        except (EOFError, ConnectionError):
            fault = "its process ended while loading it"
        if fault:
            raise InputError(f"the candidate: {fault}")


@dataclass(frozen=True)
class FunctionCandidate:
    source: str | bytes  # FILE.py:FUNCTION, or a pickled function
    options: tuple[str, ...]  # those that name it on the command line
    fingerprint: str
    general: bool
    echo: bool
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def ask(self, instance: Instance, seconds: float, decoy: bool = True) -> Reply:
        if getattr(getattr(_local, "server", None), "token", None) != self.token:
            _local.server = _Server(self)
        server = _local.server
        try:
            server.connection.send_bytes(
                cloudpickle.dumps((instance, self.general, decoy, seconds))
            )
            return server.connection.recv()
        except (EOFError, ConnectionError):
            self.close()
            return died(server.process.wait())

    def close(self) -> None:
        if server := vars(_local).pop("server", None):
            _end(server.process)


@dataclass(frozen=True)
class CommandCandidate:
    command: str
    general: bool
    echo: bool

    @property
    def options(self) -> tuple[str, ...]:
        return "--candidate-command", self.command

    @property
    def fingerprint(self) -> str:
        return self.command

    def ask(self, instance: Instance, seconds: float, decoy: bool = True) -> Reply:
        with tempfile.TemporaryFile() as stdin:
            stdin.write(self._input(instance).encode())
            stdin.seek(0)
            pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
            with subprocess.Popen(
                self.command, shell=True, stdin=stdin, start_new_session=True, **pipes
            ) as process:
                try:
                    answer, complaint = self._last_lines(process, time.monotonic() + seconds)
                except subprocess.TimeoutExpired:
                    return hung(seconds)
                finally:
                    _end(process)
        if process.returncode in (126, 127):
            raise InputError(f"the candidate command cannot be run: {complaint}")
        if process.returncode:
            return died(process.returncode, complaint[:300])
        for number_type in (int, float):
            with contextlib.suppress(ValueError):
                return reply_of(number_type(answer))
        return reply_of(answer)

    def close(self) -> None:
        """Nothing outlives a call."""

    def _input(self, instance: Instance) -> str:
        if any(len(target) > _LARGEST_TABLED_TARGET for target in instance.targets):
            raise TooLarge(f"a candidate command gets targets of up to {_LARGEST_TABLED_TARGET}")
        groups, cost = question(instance, self.general)
        table = table_spec({step: cost(*step) for step in steps_inside(groups)})
        named = {f"f{number}": sorted(group) for number, group in enumerate(groups, 1)}
        return dumps({"groups": named, "cost": table}) + "\n"

    def _last_lines(self, process: subprocess.Popen[bytes], deadline: float) -> list[str]:
        """Return the last line of each output, keeping little however much is printed."""
        tails: dict[Any, bytes] = {process.stdout: b"", process.stderr: b""}
        with selectors.DefaultSelector() as selector:
            for pipe in tails:
                selector.register(pipe, selectors.EVENT_READ)
            while selector.get_map():
                if time.monotonic() > deadline:
                    raise subprocess.TimeoutExpired(self.command, 0)
                for key, _ in selector.select(min(deadline - time.monotonic(), 60)):
                    if not (chunk := os.read(key.fd, 65536)):
                        selector.unregister(key.fileobj)
                    tails[key.fileobj] = (tails[key.fileobj] + chunk)[-4096:]
                    if self.echo and key.fileobj is process.stderr:
                        sys.stderr.write(chunk.decode(errors="replace"))
        process.wait(max(deadline - time.monotonic(), 0.1))
        return [t.decode(errors="replace").strip().rpartition("\n")[2] for t in tails.values()]


Candidate = FunctionCandidate | CommandCandidate


def make_candidate(
    function: str | Callable[..., Any] | None, command: str | None, general: bool, echo: bool
) -> Candidate | None:
    """With `echo`, what the candidate prints goes to standard error; otherwise it is dropped."""
    if function is None and command is None:
        if general:
            raise InputError("the general setting applies only to a candidate")
        return None
    if os.name != "posix":
        raise InputError("candidates need Linux, macOS or WSL")
    if command is not None:
        if function is not None or not command.strip():
            raise InputError("give either one candidate function or one candidate command")
        return CommandCandidate(command, general, echo)
    if callable(function):
        code = getattr(function, "__code__", None)
        file, name = getattr(code, "co_filename", ""), getattr(function, "__qualname__", "")
        named = Path(file).is_file() and name.isidentifier()
        options = "--candidate", f"{file}:{name}" if named else "FILE.py:FUNCTION"
        return FunctionCandidate(_pickled(function), options, digest(file, name), general, echo)
    if not isinstance(function, str) or not all(function.rpartition(":")):
        raise wrong("the candidate", "FILE.py:FUNCTION", function)
    file, _, name = function.rpartition(":")
    source = f"{os.path.abspath(file)}:{name}"
    return FunctionCandidate(source, ("--candidate", function), digest(file, name), general, echo)


def digest(file: str, name: str) -> str:
    """Identify code by its name and its file's content, so that an edit is noticed."""
    content = Path(file).read_bytes() if Path(file).is_file() else b""
    return f"{name} {hashlib.sha256(content).hexdigest()[:16]}"


def _pickled(function: Callable[..., Any]) -> bytes:
    """Pickle by value where another process could not import the module, as under pytest."""
    module = sys.modules.get(getattr(function, "__module__", None) or "")
    with contextlib.ExitStack() as undo:
        if module and not PathFinder.find_spec(module.__name__.partition(".")[0]):
            cloudpickle.register_pickle_by_value(module)
            undo.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return cloudpickle.dumps(function)
        except Exception as error:
            raise InputError(f"the candidate cannot be sent to its own process: {error}") from error
