"""A direct summand of a module. It has a presentation of its own, and the input of the whole."""

from __future__ import annotations

from typing import Protocol

from graphmph_cli import _native
from graphmph_cli.core.errors import OptionError
from graphmph_cli.engine.graph import Graph
from graphmph_cli.engine.resolution import Resolution
from graphmph_cli.filtrations.base import Complex, Filtration, FreeComplex, Pixels, Resolved
from graphmph_cli.formats.records import Columns, Cycles, Floats, empty_level

_INHERITED = (
    "coarsening degree degree_is_chosen vertex_count points shape has_scale has_degrees "
    "may_hide_direction"
)


class Whole(Protocol):
    """The module that was decomposed."""

    _filtration: Filtration

    def _cycles_of_summand(self, number: int, presented: Resolution) -> Cycles: ...


class Summand(Filtration):
    def __init__(self, whole: Whole, number: int, kind: str, resolution: Resolution) -> None:
        """`number` is its place in the decomposition, which no window affects."""
        outer = whole._filtration
        super().__init__(outer._given)
        self.whole, self.number, self.kind, self.resolution = whole, number, kind, resolution
        self._outer = outer
        for name in _INHERITED.split():
            setattr(self, name, getattr(outer, name))
        part = "an undecided block" if kind == "undecided" else "a summand"
        self.name = outer.name if isinstance(outer, Summand) else f"{outer.name}, {part}"

    def _in_input(self, chains: Columns) -> Cycles:
        cycles = self.whole._cycles_of_summand(self.number, self.resolution)
        return Cycles(_native.multiply(cycles.chains, chains), cycles.cells)

    def resolve(self) -> Resolved:
        return Resolved(self.resolution, self._in_input)

    def free_complex(self) -> FreeComplex:
        below = [empty_level(2)] * self.degree
        return FreeComplex(below + self.resolution.presentation(), self._in_input)

    def graph(self) -> Graph | None:
        raise OptionError("a summand has no clusters of its own; take those of the whole module")

    def complex(self, top: int, reduce: bool = False) -> Complex:
        raise OptionError("a summand has no cells of its own; take those of the whole module")

    def in_degree(self, degree: int) -> Filtration:
        return self._outer.in_degree(degree)

    def shortened(self, cycles: Cycles, grades: Floats) -> Cycles:
        return self._outer.shortened(cycles, grades)

    def fine_grades(self, axis: int, limit: int) -> Floats | None:
        return self._outer.fine_grades(axis, limit)

    def outer_grades(self, axis: int) -> Floats:
        return self._outer.outer_grades(axis)

    def pixels(self) -> Pixels | None:
        return self._outer.pixels()
