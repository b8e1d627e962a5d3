"""What the engines and the invariants may ask of an input."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphmph_cli import _native
from graphmph_cli.engine.graph import Graph
from graphmph_cli.engine.resolution import Resolution
from graphmph_cli.filtrations import multicritical
from graphmph_cli.filtrations.coarsening import Coarsening
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import (
    Columns,
    Cycles,
    Floats,
    Indices,
    Input,
    Integers,
    Level,
    indices_below,
)


class Complex(NamedTuple):
    """Cells from dimension 0 up. In two parameters, each one's grades are a staircase."""

    levels: list[Level]
    simplices: list[Indices] | None = None
    """For a simplicial complex, the ascending vertices of each cell."""


InInput = Callable[[Columns], Cycles]
"""Takes cycles on the cells that an engine was given to the input's own terms."""


class FreeComplex(NamedTuple):
    """Cells with one grade each, from dimension 0 to one above the degree."""

    levels: list[Level]
    in_input: InInput


class Resolved(NamedTuple):
    resolution: Resolution
    in_input: InInput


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
    shape: tuple[int, ...] | None = None
    """That of the grid of vertices, if the input is an image."""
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

    @property
    def is_linear(self) -> bool:
        return len(self.axes) == 1 and self.poset is None

    def resolve(self) -> Resolved | None:
        """For a filtration that has a route of its own, past both engines."""
        return None

    @abstractmethod
    def graph(self) -> Graph | None:
        """A graph whose H0 is the module, if the job is of that kind."""

    def graph_at(self, grade: Floats) -> Graph | None:
        """Like `graph`, with every input vertex in it. It need be right only at this grade."""
        return self.graph()

    @abstractmethod
    def complex(self, top: int, reduce: bool = False) -> Complex:
        """The levels 0 to `top`. With `reduce` they need only keep the homology below `top`."""

    def free_complex(self) -> FreeComplex:
        """A complex with the same module, for the general engine."""
        cells = self.complex(self.degree + 1, reduce=True)
        levels = multicritical.free_levels(cells.levels)

        def in_input(chains: Columns) -> Cycles:
            owners = cells.levels[self.degree].grades.owners()
            links = np.full(levels[self.degree].size - len(owners), -1, np.int32)
            chains = _native.select(chains, indices_below(len(chains)), np.append(owners, links))
            if cells.simplices is None:
                return self.vertices_in_input(chains)
            return Cycles(chains, self.named(cells.simplices[self.degree]))

        return FreeComplex(levels, in_input)

    def vertices_in_input(self, chains: Columns) -> Cycles:
        """For chains on the vertices of `graph`."""
        return Cycles(chains, self.named(indices_below(self.vertex_count).reshape(-1, 1)))

    def shortened(self, cycles: Cycles, grades: Floats) -> Cycles:
        """Cycles of the same classes at these grades, shorter where that is cheap."""
        return cycles

    def named(self, vertices: Indices) -> Integers:
        names = self.vertex_names
        return vertices.astype(np.int64) if names is None else names[vertices]

    @abstractmethod
    def fine_grades(self, axis: int, limit: int) -> Floats | None:
        """Each grade on an axis before coarsening, ascending. May be None if over `limit`."""
