"""What a command tells standard error: notes, timings for -v, and a bar on a terminal."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING

from formats.runtime import Listener
from graphmph_cli.commands.failures import say

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE = 0.7
"""Seconds before a bar is worth importing rich for."""


class Reporter(Listener):
    def __init__(self, verbose: bool, quiet: bool) -> None:
        self._verbose, self._quiet = verbose, quiet
        self._may_draw = not quiet and sys.stderr is not None and sys.stderr.isatty()
        self._started = time.perf_counter()
        self._stages: list[tuple[str, float]] = []
        self._bar: Progress | None = None

    def _clear(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None

    def tell(self, message: str) -> None:
        self._clear()
        say(message)

    def note(self, message: str) -> None:
        if not self._quiet:
            self.tell(message)

    def begin(self, stage: str) -> None:
        self._clear()
        self._stages.append((stage, time.perf_counter()))

    def progress(self, fraction: float) -> None:
        if not (self._may_draw and self._stages) or time.perf_counter() < self._started + _PATIENCE:
            return
        stage = self._stages[-1][0]
        if stage == "write" and sys.stdout.isatty():
            return
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress

            console = Console(stderr=True)
            self._bar = Progress(console=console, transient=True, redirect_stdout=False)
            self._bar.add_task(stage, total=1)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=fraction)

    def end(self, stage: str, sizes: list[str]) -> None:
        self._clear()
        seconds = time.perf_counter() - self._stages.pop()[1]
        if self._verbose:
            name = "  " * len(self._stages) + stage
            say(f"{name:<24}{seconds:8.3f} s  {', '.join(sizes)}".rstrip())
