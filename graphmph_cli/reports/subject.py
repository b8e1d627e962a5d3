"""What a report says of the module that it is about."""

from __future__ import annotations

from typing import NamedTuple

from graphmph_cli.formats.axis import Axis


class Subject(NamedTuple):
    axes: tuple[Axis, ...]
    degree: int
    field: int

    @property
    def coordinate_names(self) -> list[str]:
        if self.axes[0].names is not None:
            return ["grade"]
        return ["x", "y"] if len(self.axes) == 2 else [f"x{i + 1}" for i in range(len(self.axes))]
