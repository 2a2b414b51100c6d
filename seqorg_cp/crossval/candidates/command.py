"""A candidate program: an instance on standard input, the optimum on standard output."""

import contextlib
import os
import selectors
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from typing import Any

from ...formats.json_file import dumps
from ...problem.errors import InputError, TooLarge
from ...problem.groups import steps_inside
from ...problem.instance import Instance
from ...problem.parsing.cost_specs import table_spec
from .processes import end_process_group
from .reply import Reply, died, hung, question, reply_of

_LARGEST_TABLED_TARGET = 16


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
                    end_process_group(process)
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
            limit = f"targets of up to {_LARGEST_TABLED_TARGET} elements"
            raise TooLarge(f"a candidate command gets every step listed, so only {limit}")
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
