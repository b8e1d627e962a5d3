"""The plain records of arrays that readers return and writers take."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphmph_cli.core.options import Options, Takes
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.ragged import Ragged as Ragged
from graphmph_cli.formats.ragged import from_lengths as from_lengths

if TYPE_CHECKING:
    from graphmph_cli.formats.poset import Poset

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Integers = NDArray[np.int64]

_TABLE = "columns where header index_column skip_rows skip_column skip_incomplete"
_NO_TABLE = "an input that is not a table"

Columns = Ragged[np.int32]
"""A sparse matrix: each list holds the rows of one column."""
GradeLists = Ragged[np.float64]
"""The grades of cells: each item is a row of coordinates."""


def is_multi_critical(grades: GradeLists) -> bool:
    """Whether some cell has several grades."""
    return len(grades.values) > grades.count


def indices_below(count: int) -> Indices:
    return np.arange(count, dtype=np.int32)


def positions(order: Indices, size: int) -> Indices:
    """Where each number below `size` stands in `order`, or -1."""
    result = np.full(size, -1, np.int32)
    result[order] = indices_below(len(order))
    return result


def from_rows(rows: Indices) -> Columns:
    return Ragged(rows.reshape(-1), rows.shape[0], rows.shape[1])


def joined(first: Columns, second: Columns) -> Columns:
    """The columns of one, and then those of the other."""
    lengths = np.concatenate([first.lengths(), second.lengths()])
    return from_lengths(np.concatenate([first.values, second.values]), lengths)


def one_each(grades: Floats) -> GradeLists:
    return Ragged(grades, len(grades), 1)


def no_faces(count: int) -> Columns:
    return Ragged(np.empty(0, np.int32), count, 0)


class Lines(NamedTuple):
    """Where rows stand in a file: from `rows[i]` on, they follow one another from `lines[i]`."""

    rows: Integers
    lines: Integers

    def of(self, row: int) -> int:
        run = int(np.searchsorted(self.rows, row, "right")) - 1
        return int(self.lines[run] + row - self.rows[run])

    def of_all(self, count: int) -> Integers:
        runs = np.diff(np.append(self.rows, count))
        return np.repeat(self.lines - self.rows, runs) + np.arange(count)


class Level(NamedTuple):
    """The cells of one dimension."""

    grades: GradeLists
    """A multi-critical cell has several."""
    boundary: Columns
    coefficients: Integers | None = None
    """Beside `boundary.values`, if the file gave any."""
    lines: Lines | None = None

    @property
    def size(self) -> int:
        return self.grades.count

    @property
    def is_multi_critical(self) -> bool:
        return is_multi_critical(self.grades)


def empty_level(parameters: int) -> Level:
    return Level(one_each(np.empty((0, parameters))), no_faces(0))


class Chains(NamedTuple):
    """A graded chain complex, as in scc2020 and firep. `levels[k]` holds dimension k."""

    levels: list[Level]
    axes: tuple[Axis, ...]
    bottom_is_blank: bool = False
    """Whether the file left out the grades of level 0, which then stand below all others."""

    def takes(self) -> Takes:
        return Takes("poset", _NO_TABLE)


class Cycles(NamedTuple):
    """Chains over Z/2, in the input's own terms. Each lists some rows of `cells`."""

    chains: Columns
    cells: Integers
    """The index of each cell; or a row of its vertices; or a row of its corners' coordinates."""


class Simplices(NamedTuple):
    """A RIVET bifiltration, in the order of its lines."""

    vertices: Ragged[np.int64]
    grades: GradeLists
    axes: tuple[Axis, ...]
    lines: Lines | None

    def takes(self) -> Takes:
        return Takes("add_faces", _NO_TABLE)


class EdgeList(NamedTuple):
    """Lines `u v x y`. One with u = v gives the grade of that vertex."""

    ends: Integers
    grades: Floats
    axes: tuple[Axis, ...]
    lines: Lines

    def takes(self) -> Takes:
        return Takes(f"add_faces {_TABLE}", "a list of graded edges")


class Network(NamedTuple):
    """A graph that has no grades yet: a row of `weights` an edge, and of `attributes` a vertex."""

    ends: Indices
    weights: Floats
    attributes: Floats
    names: Integers | list[str] | None = None

    @property
    def size(self) -> int:
        return len(self.attributes)

    def takes(self) -> Takes:
        return Takes(f"vertex_function vertex_attributes graph {_TABLE}", "a graph")


class Samples(NamedTuple):
    """Points or a distance matrix, with a column of `functions` for each of `function_axes`."""

    data: Floats
    is_matrix: bool
    functions: Floats
    function_axes: tuple[Axis, ...]
    distance_axis: Axis
    ends: Indices | None = None
    """If given, the matrix is sparse: these rows are its distinct pairs u < v, in lexicographic
    order, and `data` holds their lengths. Other pairs are never joined."""

    @property
    def size(self) -> int:
        return len(self.functions)

    def takes(self) -> Takes:
        return Takes(f"function_column {_TABLE}", "points or distances")


class Span(NamedTuple):
    """The ascending grades that an input had on one axis: all of them, or only the ends."""

    grades: Floats
    is_whole: bool


class Saved(NamedTuple):
    """A module that was computed earlier. Its levels are the generators and the relations."""

    levels: list[Level]
    axes: tuple[Axis, ...]
    spans: tuple[Span, ...]
    degree: int
    field: int

    def takes(self) -> Takes:
        return Takes("", _NO_TABLE, {"poset": "cannot change a saved module"})


class Picture(NamedTuple):
    """An image of two or three dimensions. Each array has the shape of its grid of pixels."""

    channels: list[NDArray[Any]]
    axes: tuple[Axis, ...]
    """One for each channel, and one for the mask. No value has been negated yet."""
    absent: NDArray[np.bool_] | None = None
    mask: NDArray[np.bool_] | None = None
    """If given, the last parameter is the distance to these pixels."""

    def takes(self) -> Takes:
        return Takes(
            "channels axes second_image mask",
            "an image",
            {"poset": "applies to scc2020 and firep files only"},
        )


Record = Chains | Simplices | Network | EdgeList | Samples | Saved | Picture
"""Each declares, in `takes`, the options that say how it is read."""


class Input(NamedTuple):
    record: Record
    options: Options
    """The caller's, with the gaps filled from the file's header."""
    file: str | None = None
    poset: Poset | None = None
