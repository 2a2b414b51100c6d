"""A candidate function, called in a host process.

One host answers call after call, so that slow imports are paid once. A hang or a crash costs one
instance and a new host.
"""

import errno
import inspect
import pickle
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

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
_WARM_UP_SECONDS = 10  # at least, as a first call may compile
_OUT_OF_ROOM = (errno.ENOMEM, errno.ENOSPC, errno.EDQUOT, errno.EAGAIN)

_local = threading.local()  # `hosts` in a thread that asks, and `function` in a host


@dataclass
class _Loaded:
    host: Host
    takes_constraints: bool
    dependencies: Dependencies
    is_warm: bool = False


@dataclass
class _Hosts:
    """A thread keeps those of one comparison, so that none pile up in a cluster's worker."""

    token: str
    loaded: dict[int, _Loaded] = field(default_factory=dict)  # by the candidate's place
    never_warm: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class FunctionCandidate:
    source: str | bytes  # FILE.py:FUNCTION, or a pickled function
    options: tuple[str, ...]  # those that name it on the command line
    identity: str  # as a campaign's settings hold it
    general: bool
    echo: bool
    token: str  # of the comparison
    place: int  # among its candidates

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

    def warm_up(self, instance: Instance, seconds: float) -> None:
        """Make the first call of a new process, at other prices, and drop its answer."""
        loaded = self._loaded()
        never_warm = self._hosts().never_warm
        if loaded.is_warm or self.place in never_warm:
            return
        with suppress(HostLost):
            call = partial(_answer, instance, self.general, True)
            reply = loaded.host.call(call, max(seconds, _WARM_UP_SECONDS))
            loaded.dependencies.update(merged(loaded.dependencies, reply.dependencies))
            loaded.is_warm = True
        if not loaded.is_warm:  # to try again would cost as much each time
            never_warm.add(self.place)

    def close(self) -> None:
        """End the process, so that the next call gets a fresh one."""
        if loaded := self._hosts().loaded.pop(self.place, None):
            loaded.host.close()

    def _hosts(self) -> _Hosts:
        if not hasattr(_local, "hosts") or _local.hosts.token != self.token:
            _local.hosts = _Hosts(self.token)
        return _local.hosts

    def _loaded(self) -> _Loaded:
        loaded = self._hosts().loaded.get(self.place)
        if loaded is None or not loaded.host.close.alive:
            host = Host(self.echo)
            try:
                facts = host.call(partial(_load, self.source), _START_SECONDS)
            except HostLost as lost:
                problem = _without_answer(lost, _START_SECONDS).problem
                raise InputError(f"the candidate: while it was loaded, it {problem}") from None
            loaded = _Loaded(host, *facts)
            self._hosts().loaded[self.place] = loaded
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
    groups = list(request.groups)
    try:
        started = time.perf_counter()
        answer = function(groups, cost, **extra)
        seconds = time.perf_counter() - started
        return Reply() if is_decoy else reply_of(answer, request)._replace(seconds=seconds)
    except BaseException as error:
        blamed = blame(error, function)
        problem = f"raised an error at {blamed}"[:500]
        if isinstance(error, MemoryError) or getattr(error, "errno", 0) in _OUT_OF_ROOM:
            return Reply(None, "starves", problem)
        place = blamed.partition(": ")[0]
        line = place.rpartition(", ")[2]
        return Reply(None, "raises", problem, kind=f"{type(error).__name__} at {line}")
