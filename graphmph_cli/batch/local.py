"""Runs a batch on this machine, in forked workers.

The standard pools give up, or hang, when the system kills a worker for its memory. Here each
worker holds one task, so that task fails by name and a new worker takes the rest.
"""

from __future__ import annotations

import multiprocessing
import signal
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import cast

from graphmph_cli.batch.tasks import Outcome, Recipe, Task, lost, perform


def _serve(pipe: Connection, inherited: list[Connection], recipe: Recipe, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, with SIGTERM
    for other in inherited:
        other.close()  # so that the pipe closes when the parent dies
    with suppress(EOFError, OSError, KeyboardInterrupt):
        while True:
            pipe.send(perform(pipe.recv(), recipe, threads))


def run(tasks: Sequence[Task], recipe: Recipe, cores: int) -> Generator[tuple[Task, Outcome]]:
    context = multiprocessing.get_context("fork")
    count = min(cores, len(tasks))
    waiting = list(reversed(tasks))
    workers: dict[Connection, BaseProcess] = {}
    busy: dict[Connection, Task] = {}

    def start() -> Connection:
        ours, theirs = context.Pipe()
        arguments = (theirs, [ours, *workers], recipe, cores // count)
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
        for _ in range(count):
            feed(None)
        while busy:
            for pipe in cast("list[Connection]", wait(busy)):
                task = busy.pop(pipe)
                try:
                    outcome = pipe.recv()
                except (EOFError, OSError):
                    pipe.close()
                    workers.pop(pipe).join()
                    outcome = lost(task, "its process was killed, perhaps for want of memory")
                feed(pipe if pipe in workers else None)
                yield task, outcome
    finally:
        for pipe, worker in workers.items():
            pipe.close()
            if pipe in busy:
                worker.terminate()
        for worker in workers.values():
            worker.join()
