"""How the current job runs: its threads, and who hears of its progress. Kernels read this too."""

from __future__ import annotations

import os
import sys
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from queue import SimpleQueue
from typing import Generic, NamedTuple, TypeVar

from graphmph_cli.core import cgroups, lazy
from graphmph_cli.core.errors import InputWarning

T = TypeVar("T")
R = TypeVar("R")


class Listener:
    """Hears about a job. The command line replaces this one, which only warns."""

    def note(self, message: str) -> None:
        frame, depth = sys._getframe(), 1
        while frame.f_back and str(frame.f_globals.get("__name__")).startswith("graphmph_cli"):
            frame, depth = frame.f_back, depth + 1
        # The flags load only now, since a command starts to read its input before it needs them.
        respelled = lazy.load("graphmph_cli.core.keywords").as_keywords(message)
        warnings.warn(respelled, InputWarning, stacklevel=depth)

    def begin(self, stage: str) -> None:
        """A stage starts. Stages may nest."""

    def progress(self, fraction: float) -> None:
        """The innermost stage is this far along."""

    def end(self, stage: str, sizes: list[str]) -> None:
        """A stage is over, whether it failed or not."""


class Silence(Listener):
    def note(self, message: str) -> None:
        pass


class Runtime(NamedTuple):
    threads: int
    listener: Listener

    def report(self, fraction: float) -> None:
        self.listener.progress(fraction)


_current: ContextVar[Runtime] = ContextVar("runtime")
wants_views: ContextVar[bool] = ContextVar("wants_views", default=False)


def cores() -> int:
    """Those that the job may run on; but more threads than its quota would only be throttled."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(count or 1, cgroups.cpu_quota() or count or 1)


def current() -> Runtime:
    return _current.get(None) or Runtime(cores(), Listener())


@contextmanager
def using(threads: int | None = None, listener: Listener | None = None) -> Iterator[None]:
    outer = current()
    token = _current.set(Runtime(threads or outer.threads, listener or outer.listener))
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def without_numpy() -> Iterator[None]:
    """Has the kernels return memoryviews in place of arrays, so that they do not load numpy."""
    token = wants_views.set(True)
    try:
        yield
    finally:
        wants_views.reset(token)


def note(message: str) -> None:
    current().listener.note(message)


@contextmanager
def stage(name: str) -> Iterator[list[str]]:
    """A step of the job. Append to the list to say what it produced."""
    listener = current().listener
    sizes: list[str] = []
    listener.begin(name)
    try:
        yield sizes
    finally:
        listener.end(name, sizes)


def in_flight() -> int:
    """How many items `ordered_map` holds at once, counting the one it has just yielded."""
    threads = min(current().threads, 16)
    return 1 if threads == 1 else 2 * threads


class _Call(Generic[T, R]):
    """A future. Those of the standard library would cost every run the import of `logging`."""

    def __init__(self, item: T) -> None:
        self._item = item
        self._outcome: SimpleQueue[tuple[R] | BaseException] = SimpleQueue()

    def run(self, function: Callable[[T], R]) -> None:
        try:
            self._outcome.put((function(self._item),))
        except BaseException as error:
            self._outcome.put(error)

    def result(self) -> R:
        outcome = self._outcome.get()
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome[0]


def ordered_map(function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Like `map`, on threads. A single item, the usual case in a Makefile, starts none."""
    ahead, rest = in_flight(), iter(items)
    first = list(islice(rest, min(ahead, 2)))
    if len(first) < 2:
        yield from map(function, chain(first, rest))
        return
    waiting: SimpleQueue[_Call[T, R] | None] = SimpleQueue()
    pending: deque[_Call[T, R]] = deque()
    workers: list[threading.Thread] = []

    def serve() -> None:
        while call := waiting.get():
            call.run(function)

    try:
        for item in chain(first, rest):
            if len(workers) < ahead // 2:
                worker = threading.Thread(target=serve)
                try:
                    worker.start()
                except RuntimeError as error:
                    raise MemoryError("no room for another thread") from error
                workers.append(worker)
            pending.append(_Call(item))
            waiting.put(pending[-1])
            if len(pending) == ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for _ in range(ahead):
            waiting.put(None)
        for worker in workers:
            worker.join()
