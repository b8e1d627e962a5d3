"""The work for one input of a batch, and the names of its outputs."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from graphmph_cli.core import runtime
from graphmph_cli.core.errors import GraphmphError, OptionError, describe, printable
from graphmph_cli.core.options import Options


class Recipe(NamedTuple):
    """What is done to every input."""

    run: Callable[..., None]
    options: Options
    parameters: dict[str, Any]
    suffix: str | None
    """That of the text, unless only a plot is wanted."""
    plot_suffix: str | None


class Task(NamedTuple):
    source: str
    text: str | None
    plot: str | None

    @property
    def outputs(self) -> list[str]:
        return [path for path in (self.text, self.plot) if path is not None]


class Outcome(NamedTuple):
    error: str | None = None
    notes: tuple[str, ...] = ()


def _stem(path: str) -> str:
    name = re.sub(r"(?i)(?<=.)\.(gz|bz2|xz)$", "", os.path.basename(path))
    return os.path.splitext(name)[0]


def plan(sources: Sequence[str], folder: str, recipe: Recipe) -> list[Task]:
    """A task for each input. Refuses if an output would overwrite another, or an input."""
    inputs = {os.path.realpath(source): source for source in sources}
    owners: dict[str, str] = {}
    tasks = []
    for source in {os.path.abspath(source): source for source in sources}.values():
        base = os.path.join(folder, _stem(source))
        task = Task(source, *(s and base + s for s in (recipe.suffix, recipe.plot_suffix)))
        for path in task.outputs:
            real = os.path.realpath(path)
            if real in inputs:
                clash = f"the result of {source} would overwrite the input {inputs[real]}"
                raise OptionError(printable(f"{clash}; choose another --out-dir"))
            if owners.setdefault(real, source) != source:
                clash = f"{owners[real]} and {source} would both be written to {path}"
                raise OptionError(printable(f"{clash}; rename one, or run two batches"))
        tasks.append(task)
    return tasks


class _Notes(runtime.Listener):
    def __init__(self) -> None:
        self.heard: list[str] = []

    def note(self, message: str) -> None:
        self.heard.append(message)


def perform(task: Task, recipe: Recipe, threads: int) -> Outcome:
    """Runs in a worker. Every message starts with the name of the input."""
    notes, error = _Notes(), None
    parameters = recipe.parameters | ({"plot": task.plot} if task.plot else {})
    try:
        with runtime.using(listener=notes):
            options = recipe.options._replace(threads=threads)
            recipe.run(task.source, task.text, options, **parameters)
    except (GraphmphError, OSError, MemoryError) as failure:
        error = describe(failure)[0].removeprefix("graphmph: ")

    def named(message: str) -> str:
        name = printable(task.source)
        return message if message.startswith(f"{name}:") else f"{name}: {message}"

    return Outcome(error and named(error), tuple(map(named, notes.heard)))


def lost(task: Task, cause: str) -> Outcome:
    return Outcome(printable(f"{task.source}: {cause}"))
