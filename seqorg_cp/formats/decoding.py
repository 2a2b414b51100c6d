"""From the bytes of a file, as people really save it, to text."""

import gzip
import io
import math
import os
import re
import sys
import zlib
from pathlib import Path

from ..problem.errors import InputError
from ..saving import protect_source_of

MAX_BYTES = 64 * 2**20

ZIP_START = b"PK\x03\x04"  # as of an .xlsx file
_XLS_START = b"\xd0\xcf\x11\xe0"
_GZIP_START = b"\x1f\x8b"
_DOS_END = "\x1a"
_USUAL_ENCODINGS = ["utf_8", "utf_16", "cp1252"]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b"))


def read_text(path: str | Path, encoding: str | None = None) -> str:
    return decoded(read_bytes(path), encoding)


def read_bytes(path: str | Path) -> bytes:
    """Return the content of a file, or of standard input for "-". gzip is unpacked."""
    try:
        if str(path) == "-":
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with open(path, "rb") as file:
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    check_size(len(data), "is larger than")
    if str(path) == "-" or not os.path.isfile(path):
        protect_source_of(data)
    if data.startswith(_GZIP_START):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"is a damaged gzip file: {error}") from None
        check_size(len(data))
    return data


def check_size(size: int, fault: str = "unpacks to more than") -> None:
    if size > MAX_BYTES:
        raise InputError(f"{fault} the limit of {MAX_BYTES >> 20} MiB")


def decoded(data: bytes, encoding: str | None) -> str:
    """Return the text, with plain line ends."""
    if data.startswith((ZIP_START, _XLS_START)):
        raise InputError("is a workbook or a zip archive. Save the sheet as CSV.")
    try:
        text = data.decode(encoding) if encoding else _in_a_usual_encoding(data)
    except LookupError:
        raise InputError(f'unknown encoding "{encoding}"') from None
    except UnicodeError as error:
        raise InputError(f"is not {encoding} text: {error}. Name its --encoding.") from None
    text = re.sub("\r{0,2}\n|\r", "\n", text).translate(_INVISIBLE).rstrip(_DOS_END)
    if "\0" in text:
        raise InputError("is a binary file. If it is text, name its --encoding, such as utf-16-le.")
    if not text.strip():
        raise InputError("is empty")
    return text


def _in_a_usual_encoding(data: bytes) -> str:
    if data.isascii():  # all agree on it, and most instance files need not wait for the import
        return data.decode()
    from charset_normalizer import from_bytes  # slow to import

    # By its own scores the library would take a UTF-8 table of ticks for cp1252, so all that fit
    # are asked for. Text in a code page is hardly ever valid UTF-8 by chance.
    fitting = from_bytes(data, cp_isolation=_USUAL_ENCODINGS, threshold=math.inf)
    if not fitting:
        raise InputError("is not in UTF-8, UTF-16 or cp1252. If it is text, name its --encoding.")
    return str(min(fitting, key=lambda match: _USUAL_ENCODINGS.index(match.encoding)))
