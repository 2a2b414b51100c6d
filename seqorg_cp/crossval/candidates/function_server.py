"""The process that hosts a candidate function, given the descriptor of its connection.

Each call runs in a fork of its own, so a hang or a crash costs one instance, and an answer never
depends on the instances that came before.
"""

import contextlib
import os
import pickle
import signal
import sys
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import Any

from ...formats.python_file import run_file
from ...problem.errors import InputError, blame, suggestion
from ...problem.instance import Instance
from .reply import Reply, died, hung, question, reply_of


def serve(connection: Connection) -> None:
    sys.path[:0], source = connection.recv()
    try:
        function = _load(source)
    except Exception as error:
        connection.send(str(error))
        return
    connection.send("")
    while True:
        connection.send(_in_fork(function, *pickle.loads(connection.recv_bytes())))


def _load(source: str | bytes) -> Callable[..., Any]:
    if isinstance(source, bytes):
        return pickle.loads(source)
    path, _, name = source.rpartition(":")
    names = run_file(path)
    if not callable(names.get(name)):
        raise InputError(f'{path}: defines no function "{name}".{suggestion(name, names)}')
    return names[name]


def _in_fork(
    function: Callable[..., Any], instance: Instance, general: bool, decoy: bool, seconds: float
) -> Reply:
    ours, theirs = Pipe(duplex=False)
    if not (child := os.fork()):
        try:
            _answer(function, instance, general, decoy, theirs)
        finally:
            os._exit(0)
    theirs.close()
    reply = None
    with ours, contextlib.suppress(EOFError):
        for _ in range(1 + decoy):  # each call has the whole time limit
            reply = None
            if not ours.poll(seconds):
                reply = hung(seconds)
                break
            reply = ours.recv()
    os.kill(child, signal.SIGKILL)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    return reply or died(code)


def _answer(
    function: Callable[..., Any], instance: Instance, general: bool, decoy: bool, out: Connection
) -> None:
    groups, cost = question(instance, general)
    # The same targets at other costs come first, to expose a cache that outlives its call.
    for price in [lambda group, element: 2 * cost(group, element) + bool(group)] * decoy + [cost]:
        try:
            reply = reply_of(function(list(groups), price))
        except BaseException as error:
            reply = Reply(None, "raises", f"raised an error at {blame(error, function)}"[:500])
        with contextlib.suppress(Exception):
            sys.stdout.flush()
        out.send(reply)


if __name__ == "__main__":
    with contextlib.suppress(EOFError, ConnectionError):
        serve(Connection(int(sys.argv[1])))
