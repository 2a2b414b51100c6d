"""A campaign's folder: its settings, a JSON line per finished instance, and how it is resumed.

Some stored results are replayed, as a fingerprint can miss an edit.
"""

import errno
import json
import math
import os
import platform
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from random import Random
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from ...formats.decoding import read_text
from ...formats.json_file import dumps, parse_json
from ...formats.saving import save
from ...problem.errors import InputError, located, warn
from ...problem.numbers import differ
from ...solvers.result import FORMAT_VERSION
from ...version import VERSION
from ..record import Record
from ..summary import Summary
from ..user_code.edits import CHANGED
from ..user_code.fingerprint import Fingerprint

_LIBRARIES = ("ortools", "numba", "numpy", "scipy", "networkx")
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
_REPLAYED = 12
_REPLAYED_FAILURES = 3


def new_run_folder() -> Path:
    """Create the first free folder runs/N, for the failures of a run that was given no folder."""
    number = 0
    try:
        Path("runs").mkdir(exist_ok=True)
        while True:
            with suppress(FileExistsError):
                (folder := Path("runs", str(number := number + 1))).mkdir()
                return folder
    except OSError as error:
        raise InputError(f"runs/: {error.strerror}") from None


class Folder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.settings_file, self.log = self.path / "settings.json", self.path / "results.jsonl"

    @contextmanager
    def claimed(self, settings: dict[str, Any], code: Fingerprint | None) -> Iterator[None]:
        """Start the campaign here or resume it, and keep other runs out meanwhile."""
        with located(self.path):
            try:
                self.path.mkdir(parents=True, exist_ok=True)
                visible = [name for name in os.listdir(self.path) if not name.startswith(".")]
                if visible and not self.settings_file.exists():
                    raise InputError("holds other files, and no campaign. Use a new folder.")
                lock = FileLock(self.path / ".lock")
                self._acquire(lock)
            except Timeout:
                raise InputError("another campaign is running in this folder") from None
            except OSError as error:
                raise InputError(f"cannot be used as a folder: {error.strerror}") from None
        try:
            with located(self.path):
                self._adopt(json.loads(json.dumps(settings)), code)
            yield
        finally:
            lock.release()

    def _acquire(self, lock: BaseFileLock) -> None:
        """Where there are no locks, go on without. A marker file would outlive a killed run."""
        try:
            lock.acquire(timeout=0)
        except (NotImplementedError, OSError) as error:
            if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
                raise
            warn(f"{self.path}: its file system has no locks, so run only one campaign in it")

    def header(self) -> dict[str, Any]:
        with located(self.settings_file.name):
            header = parse_json(read_text(self.settings_file))
            if not isinstance(header, dict) or {"format", "settings", "versions"} - header.keys():
                raise InputError("is not a campaign's settings file")
            if header["format"] != FORMAT_VERSION:
                raise InputError(f"has format {header['format']}, which needs a later seqorg-cp")
        return header

    def records(self) -> Iterator[Record]:
        """Yield the finished lines. The half line that a kill may leave is cut off."""
        with open(self.log, "a+b") as file:
            file.seek(0)
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n"):
                    file.truncate(file.tell() - len(line))
                    return
                try:
                    record = json.loads(line)
                    record["index"], record["verdict"]
                except (ValueError, KeyError, TypeError):
                    raise InputError(f"{self.log}: line {number} is damaged") from None
                yield record

    def append(self, record: Record) -> None:
        with open(self.log, "a", encoding="utf-8") as file:
            file.write(json.dumps(record) + "\n")

    def _adopt(self, settings: dict[str, Any], code: Fingerprint | None) -> None:
        header = {"format": FORMAT_VERSION, "settings": settings, "versions": []}
        header |= {"code": code._asdict()} if code else {}
        if self.settings_file.exists():
            header = self.header()
        stored: Any = header["settings"]
        for key, value in settings.items():
            is_newer_key = key == "programs" and key not in stored
            if not is_newer_key and stored.get(key) != value:
                raise InputError(
                    f"holds a campaign with different settings: {key} is {dumps(stored.get(key))} "
                    f"there and {dumps(value)} here. Repeat its command, or use a new folder."
                )
        versions = {"python": platform.python_version(), "seqorg-cp": VERSION}
        versions |= {name: version(name) for name in _LIBRARIES}
        seen: Any = header["versions"]
        if versions not in seen:
            save(self.settings_file, dumps(header | {"versions": [*seen, versions]}) + "\n")


def stored_summary(folder: Folder, indices: range) -> Summary:
    summary = Summary(len(indices))
    for record in folder.records():
        if record["index"] != indices.start + summary.instances or record["index"] not in indices:
            raise InputError(f"{folder.log}: line {summary.instances + 1} is out of sequence")
        summary.add(record)
    return summary


def replay(folder: Folder, stored: int, compare: Callable[[int], Record], in_full: bool) -> int:
    """Raise InputError if an instance now goes another way. Return how many were tried."""
    count = stored if in_full else min(stored, _REPLAYED)
    sample = set(Random().sample(range(stored), count))  # others each time
    failures = replayed = 0
    for place, old in enumerate(folder.records()):
        failures += old["verdict"] == "disagreed"
        is_early_failure = old["verdict"] == "disagreed" and failures <= _REPLAYED_FAILURES
        if old["verdict"] == "undecided" or not (place in sample or is_early_failure):
            continue
        new = compare(old["index"])
        replayed += 1
        is_unclear = new["verdict"] == "undecided" and not new["symptom"]
        if not is_unclear and (new["verdict"] != old["verdict"] or _optimum_moved(old, new)):
            raise InputError(
                f"{folder.path}: {CHANGED}. Index "
                f"{old['index']} was {old['verdict']} then, and is now {new['verdict']} "
                f"({new['reason'] or 'with another answer'}). Use a new folder."
            )
    return replayed


def _optimum_moved(old: Record, new: Record) -> bool:
    before, now = old["answers"].get("cpsat"), new["answers"].get("cpsat")
    if not before or not now or not {before["status"], now["status"]} <= {"optimal", "infeasible"}:
        return False
    values = [each.get("objective", each.get("cost")) for each in (before, now)]
    return differ(*(math.inf if value is None else value for value in values))
