"""What a command tells standard error: notes, timings for -v, and a bar on a terminal."""

from __future__ import annotations

import sys
import time

from graphmph_cli.commands import progress
from graphmph_cli.commands.failures import say
from graphmph_cli.core.runtime import Listener

_PATIENCE = 0.7
"""Seconds before a bar is worth importing rich for."""


class Reporter(Listener):
    def __init__(self, verbose: bool, quiet: bool) -> None:
        self._verbose, self._quiet = verbose, quiet
        self._may_draw = not quiet and sys.stderr is not None and sys.stderr.isatty()
        self._started = time.perf_counter()
        self._stages: list[tuple[str, float]] = []
        self._bar: progress.Bar | None = None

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
            self._bar = progress.Bar(stage)
        self._bar.show(fraction)

    def end(self, stage: str, sizes: list[str]) -> None:
        self._clear()
        seconds = time.perf_counter() - self._stages.pop()[1]
        if self._verbose:
            name = "  " * len(self._stages) + stage
            say(f"{name:<24}{seconds:8.3f} s  {', '.join(sizes)}".rstrip())
