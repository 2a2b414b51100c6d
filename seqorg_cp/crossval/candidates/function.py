"""A candidate function, called through a server process."""

import os
import subprocess
import sys
import threading
import uuid
import weakref
from dataclasses import dataclass, field
from multiprocessing.connection import Pipe

import cloudpickle

from ...problem.errors import InputError
from ...problem.instance import Instance
from .processes import end_process_group
from .reply import Reply, died

_START_SECONDS = 60

_local = threading.local()  # the server of this thread's current candidate


class _Server:
    def __init__(self, candidate: "FunctionCandidate") -> None:
        self.token = candidate.token
        self.connection, theirs = Pipe()
        output = 2 if candidate.echo else subprocess.DEVNULL
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.function_server", str(theirs.fileno())],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            pass_fds=[theirs.fileno()],
            env=os.environ | {"PYTHONHASHSEED": "0"},  # so that a bug in set order replays
            start_new_session=True,
        )
        weakref.finalize(self, end_process_group, self.process)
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
            end_process_group(server.process)
