"""What the engines and the invariants may ask of an input."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

from graphmph_cli.engine.graph import Graph
from graphmph_cli.filtrations.coarsening import Coarsening
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import Floats, Indices, Input, Integers, Level


class Complex(NamedTuple):
    """Cells from dimension 0 up. In two parameters, each one's grades are a staircase."""

    levels: list[Level]
    simplices: list[Indices] | None = None
    """For a simplicial complex, the ascending vertices of each cell."""


class Filtration(ABC):
    """Every grade that a filtration hands out is already coarsened."""

    name: str
    coarsening: Coarsening
    degree: int
    """The degree of homology that was asked for."""
    vertex_count: int
    vertex_names: Integers | None = None
    """What the input calls its vertices, if not their positions."""
    dimension: int | None = None
    """That of the top level, if the input lists all its cells."""
    bottom_is_blank = False

    def __init__(self, given: Input) -> None:
        self.options, self.file, self.poset = given.options, given.file, given.poset
        self.degree = given.options.homology or 0
        self.field = 2 if given.options.field is None else given.options.field

    @property
    def axes(self) -> tuple[Axis, ...]:
        return self.coarsening.axes

    @property
    def is_planar(self) -> bool:
        return len(self.axes) == 2 and self.poset is None

    @abstractmethod
    def graph(self) -> Graph | None:
        """A graph whose H0 is the module, if the job is of that kind."""

    def graph_at(self, grade: Floats) -> Graph | None:
        """Like `graph`, with every input vertex in it. It need be right only at this grade."""
        return self.graph()

    @abstractmethod
    def complex(self, top: int, reduce: bool = False) -> Complex:
        """The levels 0 to `top`. With `reduce` they need only keep the homology below `top`."""

    @abstractmethod
    def fine_grades(self, axis: int, limit: int) -> Floats | None:
        """Each grade on an axis before coarsening, ascending. May be None if over `limit`."""
