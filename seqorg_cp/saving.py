"""Output paths: checked before the work starts, and written whole or not at all."""

import os
import tempfile
import uuid
from collections.abc import Collection
from pathlib import Path

from .problem.errors import InputError, located


def check_output(path: str | Path, extensions: Collection[str]) -> str:
    """Return the path's extension, if it is one of these and the file can be written."""
    path = Path(path)
    with located(path):
        if path.suffix.lower() not in extensions:
            raise InputError(f"the extension must be one of {', '.join(extensions)}")
        try:
            if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
                raise InputError("is a folder, or is write-protected")
            tempfile.TemporaryFile(dir=path.parent).close()
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}") from None
    return path.suffix.lower()


def save(path: str | Path, content: str | bytes) -> None:
    real = Path(path).resolve()
    draft = real.with_name(f".seqorg-{uuid.uuid4().hex}.tmp")
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(real)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        if os.path.exists(draft):
            draft.unlink()
