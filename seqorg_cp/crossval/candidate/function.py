"""A candidate function, called in a host process.

One host answers call after call, so that slow imports are paid once. A hang or a crash costs one
instance and a new host.
"""

import errno
import inspect
import pickle
import threading
import uuid
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from ...formats.python_file import load_module
from ...problem.calling import blame
from ...problem.errors import InputError, suggestion
from ...problem.instance import Instance
from ..user_code.dependencies import (
    Dependencies,
    merged,
    of_value,
    recording,
    watch_the_environment,
)
from ..user_code.host import Host, HostLost
from .reply import Reply, died, hung, reply_of
from .request import Request

_START_SECONDS = 60
_OUT_OF_ROOM = (errno.ENOMEM, errno.ENOSPC, errno.EDQUOT, errno.EAGAIN)

_local = threading.local()  # `loaded` in a thread that asks, and `function` in a host


class _Loaded(NamedTuple):
    token: str  # of the candidate
    host: Host
    takes_constraints: bool
    dependencies: Dependencies


@dataclass(frozen=True)
class FunctionCandidate:
    source: str | bytes  # FILE.py:FUNCTION, or a pickled function
    options: tuple[str, ...]  # those that name it on the command line
    identity: str  # as a campaign's settings hold it
    general: bool
    echo: bool
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def takes_constraints(self) -> bool:
        return self._loaded().takes_constraints

    @property
    def dependencies(self) -> Dependencies:
        """All since it was loaded, as any call may keep what it has read for later ones."""
        return dict(self._loaded().dependencies)

    def ask(self, instance: Instance, seconds: float, decoy: bool = True) -> Reply:
        """With `decoy`, the same targets come first at other prices, to expose a stale cache."""
        loaded = self._loaded()
        try:
            for is_decoy in (True, False) if decoy else (False,):
                reply = loaded.host.call(
                    partial(_answer, instance, self.general, is_decoy), seconds
                )
                loaded.dependencies.update(merged(loaded.dependencies, reply.dependencies))
        except HostLost as lost:
            reply = _without_answer(lost, seconds)
        return reply._replace(dependencies=dict(loaded.dependencies))

    def close(self) -> None:
        """End the process, so that the next call gets a fresh one."""
        if loaded := vars(_local).pop("loaded", None):
            loaded.host.close()

    def _loaded(self) -> _Loaded:
        loaded = getattr(_local, "loaded", None)
        if loaded is None or loaded.token != self.token or not loaded.host.close.alive:
            host = Host(self.echo)
            try:
                facts = host.call(partial(_load, self.source), _START_SECONDS)
            except HostLost as lost:
                problem = _without_answer(lost, _START_SECONDS).problem
                raise InputError(f"the candidate: while it was loaded, it {problem}") from None
            loaded = _Loaded(self.token, host, *facts)
            _local.loaded = loaded
        return loaded


def _without_answer(lost: HostLost, seconds: float) -> Reply:
    return hung(seconds) if lost.code is None else died(lost.code)


def _load(source: str | bytes) -> tuple[bool, Dependencies]:
    """Runs in the host."""
    watch_the_environment()
    try:
        with recording() as dependencies:
            function = pickle.loads(source) if isinstance(source, bytes) else _from_file(source)
    except Exception as error:
        raise InputError(f"the candidate: {error}") from None
    _local.function = function
    if isinstance(source, bytes):
        dependencies |= of_value(source)
    return _takes_constraints(function), dependencies


def _from_file(source: str) -> Callable[..., Any]:
    path, _, name = source.rpartition(":")
    names = vars(load_module(path))
    if not callable(names.get(name)):
        raise InputError(f'{path}: defines no function "{name}".{suggestion(name, names)}')
    return names[name]


def _takes_constraints(function: Callable[..., Any]) -> bool:
    try:
        return "constraints" in inspect.signature(function).parameters
    except (TypeError, ValueError):  # a built-in function may have no signature
        return False


def _answer(instance: Instance, general: bool, is_decoy: bool) -> Reply:
    """Runs in the host."""
    with recording() as dependencies:
        reply = _reply(_local.function, instance, general, is_decoy)
    return reply._replace(dependencies=dependencies)


def _reply(
    function: Callable[..., Any], instance: Instance, general: bool, is_decoy: bool
) -> Reply:
    request = Request(instance, general)
    extra = {"constraints": request.constraints} if _takes_constraints(function) else {}
    cost = replace(request.cost, is_decoy=is_decoy)
    try:
        answer = function(list(request.groups), cost, **extra)
        return Reply() if is_decoy else reply_of(answer, request)
    except BaseException as error:
        blamed = blame(error, function)
        problem = f"raised an error at {blamed}"[:500]
        if isinstance(error, MemoryError) or getattr(error, "errno", 0) in _OUT_OF_ROOM:
            return Reply(None, "starves", problem)
        place = blamed.partition(": ")[0]
        line = place.rpartition(", ")[2]
        return Reply(None, "raises", problem, kind=f"{type(error).__name__} at {line}")
