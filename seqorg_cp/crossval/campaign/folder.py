"""A campaign's folder: its lock, its settings, and a JSON line per finished instance."""

import errno
import json
import os
import platform
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from ...formats.decoding import read_text
from ...formats.json_file import dumps, parse_json
from ...problem.errors import InputError, located
from ...saving import save
from ...solvers.result import FORMAT_VERSION
from ...version import VERSION
from ..record import Record
from ..user_code.dependencies import UNSEEN, Dependencies, merged

_LIBRARIES = ("ortools", "numba", "numpy", "scipy", "networkx")
_EXTENT = ("count", "sizes")  # these may change, so long as all stored instances stay in
_LOCK_SECONDS = 0.5  # to clear the marker of a dead process takes a second try
_NO_LOCKS = (errno.ENOLCK, errno.EOPNOTSUPP)


def new_run_folder() -> Path:
    """Create the first free folder runs/N, for the failures of a run that was given no folder."""
    number = 1
    try:
        Path("runs").mkdir(exist_ok=True)
        while True:
            folder = Path("runs", str(number))
            with suppress(FileExistsError):
                folder.mkdir()
                return folder
            number += 1
    except OSError as error:
        raise InputError(f"runs/: {error.strerror}") from None


class Folder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.settings_file = self.path / "settings.json"
        self.log = self.path / "results.jsonl"
        self.dependencies = UNSEEN  # of the user's code, in all the stored results
        self.earlier_draws = 0  # how many of the first lines are of a release that drew otherwise

    @contextmanager
    def claimed(self, settings: dict[str, Any]) -> Iterator[None]:
        """Start the campaign here or resume it, and keep other runs out meanwhile."""
        with located(self.path):
            try:
                self.path.mkdir(parents=True, exist_ok=True)
                visible = [name for name in os.listdir(self.path) if not name.startswith(".")]
                if visible and not self.settings_file.exists():
                    raise InputError("holds other files, and no campaign. Use a new folder.")
                lock = self._locked()
            except Timeout as held:
                raise InputError(
                    "another campaign is running in this folder. If it was killed on another "
                    f"machine, delete {held.lock_file}"
                ) from None
            except OSError as error:
                raise InputError(f"cannot be used as a folder: {error.strerror}") from None
        try:
            with located(self.path):
                as_stored = json.loads(json.dumps(settings))  # tuples become lists
                self._adopt(as_stored)
            yield
        finally:
            lock.release()

    def _locked(self) -> BaseFileLock:
        """Where the file system has no locks, a marker file stands in. It names its process."""
        try:
            return _acquired(FileLock(self.path / ".lock"))
        except OSError as error:
            if error.errno not in _NO_LOCKS:  # for ENOSYS, filelock falls back by itself
                raise
        return _acquired(SoftFileLock(self.path / ".marker"))

    def settings_of_an_earlier_release(self) -> dict[str, Any] | None:
        with located(self.path):
            settings = self.header()["settings"] if self.settings_file.is_file() else None
        return settings if settings and "priced_sizes" not in settings else None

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
                    record["index"], record["verdict"]  # raises if it is JSON, but no record
                except (ValueError, KeyError, TypeError):
                    raise InputError(f"{self.log}: line {number} is damaged") from None
                yield record

    def append(self, record: Record) -> None:
        dependencies = merged(self.dependencies, record.pop("dependencies", {}))
        self.store_dependencies(dependencies)  # first, so that no result is stored without its own
        with open(self.log, "a", encoding="utf-8") as file:
            file.write(json.dumps(record) + "\n")

    def store_dependencies(self, dependencies: Dependencies) -> None:
        if dependencies != self.dependencies:
            self._save(self.header() | {"dependencies": dependencies})
            self.dependencies = dependencies

    def store_extent(self, settings: dict[str, Any]) -> None:
        header = self.header()
        extent = {key: settings[key] for key in _EXTENT if key in settings}
        if header["settings"] | extent != header["settings"]:
            self._save(header | {"settings": header["settings"] | extent})

    def _save(self, header: dict[str, Any]) -> None:
        save(self.settings_file, dumps(header) + "\n", is_update=True)

    def _adopt(self, settings: dict[str, Any]) -> None:
        """Store the settings, or refuse those that differ. Note each new set of versions."""
        if self.settings_file.exists():
            header = self.header()
        else:
            header = {"format": FORMAT_VERSION, "settings": settings, "versions": []}
        stored = {"candidate_kind": "exact"} | header["settings"]  # earlier releases had no other
        for key in dict.fromkeys(["grid", *settings]):
            value = settings.get(key)
            is_newer_key = key == "programs" and key not in stored
            if not is_newer_key and key not in _EXTENT and stored.get(key) != value:
                raise InputError(
                    f"holds a campaign with different settings: {key} is {dumps(stored.get(key))} "
                    f"there and {dumps(value)} here. Repeat its command, or use a new folder."
                )
        versions = {"python": platform.python_version(), "seqorg-cp": VERSION}
        versions |= {name: version(name) for name in _LIBRARIES}
        seen = header["versions"]
        if "priced_sizes" not in stored and "earlier_draws" not in header:
            header["earlier_draws"] = sum(1 for _ in self.records())
            self._save(header)
        self.earlier_draws = header.get("earlier_draws", 0)
        if versions not in seen:
            self._save(header | {"versions": [*seen, versions]})
        self.dependencies = header.get("dependencies", UNSEEN)


def _acquired(lock: BaseFileLock) -> BaseFileLock:
    lock.acquire(timeout=_LOCK_SECONDS)
    return lock
