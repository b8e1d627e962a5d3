"""One filtration, and what has been computed of it so far."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from formats.errors import OptionError, quoted
from formats.records import Floats
from formats.target import Output
from graphmph_cli import pipeline
from graphmph_cli.engine.resolution import Resolution
from graphmph_cli.filtrations.base import Filtration


class Job:
    def __init__(self, filtration: Filtration) -> None:
        self.filtration = filtration
        self.axes = filtration.axes

    @cached_property
    def resolution(self) -> Resolution:
        return pipeline.resolve(self.filtration)

    @property
    def betti(self) -> list[Floats]:
        from graphmph_cli.invariants.betti import tables

        return tables(self.filtration, self.resolution)

    @cached_property
    def cycles(self) -> Floats:
        from graphmph_cli.invariants.betti import cycles

        return cycles(self.filtration)

    @property
    def coordinate_names(self) -> list[str]:
        if self.filtration.poset is not None:
            return ["grade"]
        return ["x", "y"] if len(self.axes) == 2 else [f"x{i + 1}" for i in range(len(self.axes))]

    @property
    def json_grade(self) -> str:
        """The template of a grade."""
        return f'"grade": [{", ".join("%" * len(self.axes))}]'

    def open_json(self, out: Output) -> None:
        """Writes the start of a JSON object, with the members that every report has."""
        import json

        axes = [{"label": axis.label, "descending": axis.descending} for axis in self.axes]
        members = {
            "format_version": 1,
            "homology": self.filtration.degree,
            "field": self.filtration.field,
            "parameters": len(axes),
            "axes": axes,
        }
        out.write(json.dumps(members).removesuffix("}").encode())


def check_format(format: str, known: Sequence[str]) -> None:
    if format not in known:
        raise OptionError(f"the format {quoted(str(format))} is none of {', '.join(known)}")
