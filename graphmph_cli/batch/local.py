"""Runs a batch on this machine, in forked workers.

The standard pools give up, or hang, when the system kills a worker for its memory. Here each
worker holds one task, so that task fails by name and a new worker takes the rest.
"""

from __future__ import annotations

import multiprocessing
import signal
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import TypeVar, cast

from graphmph_cli.batch.remote import Failure
from graphmph_cli.batch.tasks import Outcome, Recipe, Task, lost, perform

T = TypeVar("T")
R = TypeVar("R")


def _serve(pipe: Connection, inherited: list[Connection], job: Callable[[int], object]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, with SIGTERM
    for other in inherited:
        other.close()  # so that the pipe closes when the parent dies
    with suppress(EOFError, OSError, KeyboardInterrupt):
        while True:
            pipe.send(job(pipe.recv()))


def results(
    function: Callable[[T], R], items: Sequence[T], cores: int
) -> Generator[tuple[int, R | Failure]]:
    """Each item's index and result, in order of completion. Workers inherit the items."""
    context = multiprocessing.get_context("fork")
    waiting = list(reversed(range(len(items))))
    workers: dict[Connection, BaseProcess] = {}
    busy: dict[Connection, int] = {}

    def start() -> Connection:
        ours, theirs = context.Pipe()
        arguments = (theirs, [ours, *workers], lambda i: function(items[i]))
        worker = context.Process(target=_serve, args=arguments)
        worker.start()
        workers[ours] = worker
        theirs.close()
        return ours

    def feed(pipe: Connection | None) -> None:
        if waiting:
            pipe = pipe or start()
            busy[pipe] = waiting.pop()
            with suppress(OSError):  # a dead worker shows when its answer is due
                pipe.send(busy[pipe])

    try:
        for _ in range(min(cores, len(items))):
            feed(None)
        while busy:
            for pipe in cast("list[Connection]", wait(busy)):
                index = busy.pop(pipe)
                try:
                    outcome = pipe.recv()
                except (EOFError, OSError):
                    pipe.close()
                    workers.pop(pipe).join()
                    outcome = Failure("its process was killed, perhaps for want of memory")
                feed(pipe if pipe in workers else None)
                yield index, outcome
    finally:
        for pipe, worker in workers.items():
            pipe.close()
            if pipe in busy:
                worker.terminate()
        for worker in workers.values():
            worker.join()


def run(tasks: Sequence[Task], recipe: Recipe, cores: int) -> Generator[tuple[Task, Outcome]]:
    job = partial(perform, recipe=recipe, threads=max(cores // max(len(tasks), 1), 1))
    with closing(results(job, tasks, cores)) as found:
        for index, result in found:
            task = tasks[index]
            yield task, lost(task, result.cause) if isinstance(result, Failure) else result
