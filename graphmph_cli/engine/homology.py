"""The homology of any two-parameter chain complex over Z/2.

The route is that of Lesnick and Wright, and of Kerber and Rolle: cancel pairs of one grade,
find a basis of the cycles, write the boundaries in it, and make that presentation minimal.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import runtime
from graphmph_cli.core.errors import counted
from graphmph_cli.engine.matrices import Graded, as_edges, kernel, minimal_columns
from graphmph_cli.engine.resolution import Resolution, planar
from graphmph_cli.formats.records import Indices, Level, from_rows, indices_below, one_each


def _without(cells: Indices, removed: Indices, count: int) -> Indices:
    kept = np.ones(count, bool)
    kept[removed] = False
    return cells[kept[cells]]


def _cancel(upper: Graded, lower: Graded) -> tuple[Graded, Graded]:
    """Smaller maps with the same homology. The middle level is in colexicographic order."""
    cells = _native.colex_order(lower.grades)
    ends = as_edges(lower.columns, lower.rows)
    if ends is not None:
        # Collapsing comes first, because it shortens every column above.
        vertices = np.concatenate([lower.row_grades, [[-np.inf, -np.inf]]])
        label, survivors, collapsed = _native.collapse(vertices, lower.grades, ends)
        upper, cells, _ = upper.cancelled(_without(cells, collapsed, len(cells)), True)
        return upper, Graded(vertices[survivors], upper.row_grades, from_rows(label[ends[cells]]))
    # Here the upper map goes first, because its pairs clear columns that would reduce to zero.
    upper, cells, _ = upper.cancelled(cells, True)
    lower, _, kept = lower.take(cells).cancelled(_native.colex_order(lower.row_grades), False)
    return upper.take(indices_below(len(upper.grades)), kept), lower


def _on_cycles(upper: Graded, lower: Graded) -> Graded:
    cycles = kernel(lower)
    lexicographic = _native.colex_order(np.ascontiguousarray(upper.row_grades[:, ::-1]))
    matrix = _native.coordinates(lexicographic, cycles.columns, upper.columns)
    return Graded(cycles.grades, upper.grades, matrix)


def _shape(matrix: Graded) -> list[str]:
    return [counted(matrix.rows, "row"), counted(len(matrix.grades), "column")]


class HomologyResolution(Resolution):
    """The homology at the middle one of three levels, whose cells have one grade each."""

    def __init__(self, levels: Sequence[Level]) -> None:
        parameters = levels[1].grades.values.shape[1]
        bottom, middle, top = (planar(level.grades.values) for level in levels)
        upper = Graded(middle, top, levels[2].boundary)
        lower = Graded(bottom, middle, levels[1].boundary)
        is_presentation = not len(lower.columns.values)
        if not is_presentation:
            with runtime.stage("cancel") as sizes:
                upper, lower = _cancel(upper, lower)
                sizes += _shape(upper)
            with runtime.stage("boundaries") as sizes:
                upper = minimal_columns(upper)
                sizes += _shape(upper)
            with runtime.stage("cycles") as sizes:
                upper = _on_cycles(upper, lower)
                sizes += _shape(upper)
        with runtime.stage("minimise") as sizes:
            upper = upper.cancelled(_native.colex_order(upper.row_grades), True)[0]
            self._minimal = minimal_columns(upper) if is_presentation else upper.in_order()
            sizes += _shape(self._minimal)
        self.generators = np.ascontiguousarray(self._minimal.row_grades[:, :parameters])
        self.relations = np.ascontiguousarray(self._minimal.grades[:, :parameters])
        self.matrix = self._minimal.columns

    def syzygies(self) -> list[Level]:
        return [self._syzygies]

    @cached_property
    def _syzygies(self) -> Level:
        with runtime.stage("syzygies"):
            basis = kernel(self._minimal).in_order()
        return Level(
            one_each(np.ascontiguousarray(basis.grades[:, : self.parameters])), basis.columns
        )
