"""Runs a batch on dask.distributed. Workers read and write the files themselves."""

from __future__ import annotations

import os
from collections.abc import Generator, Sequence
from functools import partial

import distributed

from graphmph_cli import __version__
from graphmph_cli.batch.tasks import Outcome, Recipe, Task, lost, perform
from graphmph_cli.core.errors import GraphmphError, printable


def _perform_remotely(task: Task, recipe: Recipe, threads: int, version: str) -> Outcome:
    if version != __version__:
        return lost(task, f"the worker has graphmph {__version__}, and the batch has {version}")
    return perform(task, recipe, threads)


def _absolute(task: Task) -> Task:
    text, plot = (path and os.path.abspath(path) for path in (task.text, task.plot))
    return Task(os.path.abspath(task.source), text, plot)


def run(
    tasks: Sequence[Task], recipe: Recipe, threads: int, address: str
) -> Generator[tuple[Task, Outcome]]:
    """A task whose worker dies is run again by the scheduler, and outputs are never partial."""
    if recipe.options.poset is not None:
        options = recipe.options._replace(poset=os.path.abspath(recipe.options.poset))
        recipe = recipe._replace(options=options)
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = f"cannot reach the scheduler {address}: {error}"
        raise GraphmphError(printable(cause)) from None
    with client:
        job = partial(_perform_remotely, recipe=recipe, threads=threads, version=__version__)
        submitted = client.map(job, [_absolute(task) for task in tasks], pure=False)
        futures = dict(zip(submitted, tasks, strict=True))
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # dask has many, and passes on those of its workers
                cause = f"the cluster failed: {type(error).__name__}: {error}"
                outcome = lost(futures[future], cause)
            yield futures[future], outcome
