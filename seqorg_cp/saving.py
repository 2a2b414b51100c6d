"""The one place that writes a file: whole or not at all, and never over a command's input."""

import os
import stat
import tempfile
import uuid
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from .problem.errors import InputError, located
from .watching import watching


class _Inputs(NamedTuple):
    files: set[str]
    streams: list[bytes]  # a pipe does not tell which file it came from, but its content does

    def include(self, file: Path) -> bool:
        status = file.stat()
        for path in tuple(self.files):
            with suppress(OSError):
                if os.path.samestat(status, os.stat(path)):
                    return True
        if all(len(data) != status.st_size for data in self.streams):
            return False
        content = file.read_bytes()
        self.files.discard(str(file))  # this look does not make it an input
        return content in self.streams


_inputs: ContextVar[_Inputs | None] = ContextVar("inputs", default=None)


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """Refuse to replace any file that is read meanwhile, by us or by a user's code."""
    with watching() as reads:
        token = _inputs.set(_Inputs(reads.files, []))
        try:
            yield
        finally:
            _inputs.reset(token)


def protect_source_of(data: bytes) -> None:
    if inputs := _inputs.get():
        inputs.streams.append(data)


def check_output(path: str | Path, extensions: Collection[str]) -> str:
    """Return the path's extension, if it is one of these and the file can be written."""
    extension = Path(path).suffix.lower()
    with _explained(path):
        if extension not in extensions:
            raise InputError(f"the extension must be one of {', '.join(extensions)}")
        tempfile.TemporaryFile(dir=_destination(path).parent).close()
    return extension


def check_distinct(paths: Iterable[str | Path]) -> None:
    seen = set()
    for path in paths:
        real = os.path.normcase(os.path.realpath(path))
        if real in seen:
            raise InputError(f"{path}: is given for two outputs, and one would replace the other")
        seen.add(real)


def save(path: str | Path, content: str | bytes, is_update: bool = False) -> None:
    """With `is_update`, the content is made from the file's own, which it may then replace."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with _explained(path):
        real = _destination(path, is_update)
        draft = real.with_name(f".seqorg-{uuid.uuid4().hex}.tmp")
        try:
            with open(draft, "xb") as file:
                if real.exists():
                    _copy_permissions(real, draft)  # while the draft is still empty
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)


def _destination(path: str | Path, is_update: bool = False) -> Path:
    """Return the file that writing to the path would replace or create, if it may be."""
    real = Path(os.path.realpath(path))
    if os.path.lexists(real):
        inputs = _inputs.get()
        if not (real.is_file() and os.access(real, os.W_OK)):
            raise InputError("is a folder, or is write-protected")
        if inputs and not is_update and inputs.include(real):
            raise InputError("is an input of this command, and would be overwritten")
    # The system would refuse these two, but realpath tidies them into the path of another file.
    if os.path.basename(path) in ("", os.curdir, os.pardir):
        raise InputError("names a folder, and not a file")
    os.stat(os.path.dirname(path) or os.curdir)
    return real


def _copy_permissions(old: Path, new: Path) -> None:
    status = old.stat()
    if hasattr(os, "chown"):
        for owner in (-1, status.st_uid):  # anyone may pass on the group, but only root the owner
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with suppress(PermissionError):  # a file system without modes
        new.chmod(stat.S_IMODE(status.st_mode))


@contextmanager
def _explained(path: str | Path) -> Iterator[None]:
    with located(path):
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}") from None
