"""From the bytes of a file, as people really save it, to text."""

import codecs
import gzip
import io
import os
import re
import sys
import zlib
from pathlib import Path

from ..problem.errors import InputError, warn
from ..saving import protect_source_of

MAX_BYTES = 64 * 2**20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
ZIP_START = b"PK\x03\x04"  # as of an .xlsx file
_XLS_START = b"\xd0\xcf\x11\xe0"
_GZIP_START = b"\x1f\x8b"
_DOS_END = "\x1a"
_NULS_IN_UTF16 = 0.05  # of the bytes, at least: each space, digit and line end has one
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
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
    encoding = encoding or _detect(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f'unknown encoding "{encoding}"') from None
    except UnicodeError as error:
        raise InputError(f"is not {encoding} text: {error}. Name its --encoding.") from None
    text = re.sub("\r{0,2}\n|\r", "\n", text).translate(_INVISIBLE).rstrip(_DOS_END)
    if "\0" in text:
        raise InputError("is a binary file, not text")
    if not text.strip():
        raise InputError("is empty")
    return text


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if data.count(0) > _NULS_IN_UTF16 * len(data):
        return "utf-16-le" if data[1::2].count(0) >= data[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        if 0 in data:
            return "latin-1"  # binary: reported as such
        if _is_mostly_utf8(data):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line} has a byte that is not UTF-8, unlike the rest") from None
        guess = _code_page(data)
        warn(f"the file is not UTF-8 and was read as {guess}. If names look off, give --encoding.")
        return guess
    return "utf-8"


def _is_mostly_utf8(data: bytes) -> bool:
    """Letters of a code page are seldom valid UTF-8 by chance, and here two in three are."""
    lenient = data.decode("utf-8", "replace")
    beyond_ascii = len(re.findall("[^\0-\x7f]", lenient))
    return beyond_ascii > 3 * lenient.count("\ufffd")


def _code_page(data: bytes) -> str:
    """Guess Western Windows for accents here and there, and ask the library about whole words."""
    words = b"".join(re.findall(rb"[\x80-\xff]{3,}", data))
    if 2 * len(words) < len(re.findall(rb"[\x80-\xff]", data)):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else "cp1251"
