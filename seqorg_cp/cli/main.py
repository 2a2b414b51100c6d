"""The entry point: every way that a command can end, as an exit code and one message."""

import gc
import json
import logging
import os
import shlex
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout, suppress
from typing import NoReturn

from ..formats.streams import forgive_closed_streams
from ..problem.errors import InputError, NeedsTimeLimit, SolverError, is_out_of_threads
from ..views.text import harmless
from .exit_codes import FAILED, REFUSED, UNPROVEN
from .parser import build_parser

_ASCII_TREE = str.maketrans("│├└─", "||`-")


def exit_with_main() -> NoReturn:
    """Run as a program of its own, which need not wait for a solver that is still stopping."""
    gc.set_threshold(100_000)  # most objects live to the end, and imports make millions
    forgive_closed_streams()
    try:
        code = main()
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    except KeyboardInterrupt:  # while the answer was being printed
        code = UNPROVEN
    except Exception:  # Python's own exit code, 1, would say "disagreed"
        traceback.print_exc()
        code = REFUSED
    if any(thread.name.startswith("seqorg") for thread in threading.enumerate()):
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()  # spares the interpreter a last collection
    sys.exit(code)


def main(argv: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else list(argv)
    try:
        args = build_parser().parsed(words or ["--help"])
        from ..saving import protecting_inputs  # only now, so that --help answers at once
        from . import commands

        with _messages_on_stderr(), protecting_inputs():
            output = getattr(commands, args.command)(args)
    except NeedsTimeLimit as refusal:  # its own advice is for Python
        command = shlex.join(["seqorg", *words, "--time-limit", "60"])
        return _fail(REFUSED, f"{refusal.limit}. {refusal.ADVICE}: {command}", words)
    except (InputError, OSError, ImportError) as error:
        return _fail(REFUSED, error, words)
    except MemoryError:
        return _fail(REFUSED, "out of memory", words)
    except SolverError as error:
        return _fail(FAILED, error, words)
    except RuntimeError as error:
        if not is_out_of_threads(error):
            raise
        return _fail(REFUSED, error, words)
    except KeyboardInterrupt:
        return _fail(UNPROVEN, "interrupted", words)
    errors = {"error": "; ".join(output.errors)} if output.errors else {}
    try:
        _print(json.dumps(output.content | errors) if args.json else harmless(output.text))
    except OSError as error:
        output = output.with_errors(f"cannot write the output: {error.strerror}")
    for message in output.errors:
        _say("error", message)
    return output.code


def _fail(code: int, message: object, words: list[str]) -> int:
    _say("error", message)
    if "--json" in words:
        with suppress(OSError):
            _print(json.dumps({"error": str(message)}))
    return code


def _say(label: str, message: object) -> None:
    print(f"{label}: {harmless(str(message))}", file=sys.stderr)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say("note", record.getMessage())


@contextmanager
def _messages_on_stderr() -> Iterator[None]:
    """That includes what a user's own code prints, which must not spoil standard output."""
    logger = logging.getLogger("seqorg_cp")
    notes = _Notes()
    logger.setLevel(logging.INFO)
    logger.addHandler(notes)
    try:
        with warnings.catch_warnings(), redirect_stdout(sys.stderr):
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            yield
    finally:
        logger.removeHandler(notes)


def _print(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    if not "└".encode(encoding, "ignore"):
        text = text.translate(_ASCII_TREE)
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or exiting fails again
        if not isinstance(error, BrokenPipeError):  # the reader, such as head, has had enough
            raise
