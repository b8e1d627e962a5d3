"""The progress bar, drawn with rich."""

from __future__ import annotations

from rich.console import Console
from rich.progress import Progress


class Bar:
    def __init__(self, title: str) -> None:
        self._bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
        self._task = self._bar.add_task(title, total=1)
        self._bar.start()

    def show(self, fraction: float) -> None:
        self._bar.update(self._task, completed=fraction)

    def stop(self) -> None:
        self._bar.stop()
