"""Filtrations whose cells are all listed: scc2020, firep, bifiltrations and arrays."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from graphmph_cli.core import runtime
from graphmph_cli.core.errors import InputError, OptionError
from graphmph_cli.core.options import Takes
from graphmph_cli.engine import dual, embedded, general
from graphmph_cli.engine.graph import Graph
from graphmph_cli.filtrations import multicritical, validation
from graphmph_cli.filtrations.base import Complex, Filtration, Resolved
from graphmph_cli.filtrations.coarsening import Coarsening, Extent, extent_of
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import (
    Chains,
    Columns,
    Cycles,
    Floats,
    GradeLists,
    Indices,
    Input,
    Level,
    empty_level,
)

TAKES = Takes("xreverse yreverse", "an input that lists its cells")


def edge_ends(level: Level, field: int) -> tuple[Indices, Indices | None] | None:
    """If the cells are edges or empty: the ends of the edges, and which they are if not all."""
    boundary, which = level.boundary, None
    if boundary.starts is not None or boundary.width != 2:
        lengths = boundary.lengths()
        if ((lengths != 0) & (lengths != 2)).any():
            return None
        which = None if lengths.all() else np.flatnonzero(lengths).astype(np.int32)
    if level.coefficients is not None:
        reduced = level.coefficients % field if field else level.coefficients
        first, second = reduced.reshape(-1, 2).T
        if ((first + second) % field if field else first != -second).any():
            return None
    return boundary.values.reshape(-1, 2), which


class Listed(Filtration):
    name = "chain complex"

    def __init__(
        self,
        given: Input,
        cells: Complex,
        axes: Sequence[Axis],
        degree: int,
        bottom_is_blank: bool = False,
    ) -> None:
        """The cells have been validated."""
        super().__init__(given)
        self._cells, self._fine_axes = cells, axes
        self.degree, self.bottom_is_blank = degree, bottom_is_blank
        self.dimension = len(cells.levels) - 1
        self.vertex_count = cells.levels[degree].size if degree < len(cells.levels) else 0
        self.coarsening = Coarsening(axes, given.options.grades, self._extent)

    def _extent(self, axis: int, bins: int) -> Extent | None:
        return extent_of(self._fine_axes[axis], self.fine_grades(axis, 0), bins)

    def fine_grades(self, axis: int, limit: int) -> Floats:
        levels = self._cells.levels[self.bottom_is_blank :]
        return np.unique(np.concatenate([level.grades.values[:, axis] for level in levels]))

    def _coarse(self, grades: GradeLists) -> GradeLists:
        return multicritical.minimal(grades.with_values(self.coarsening(grades.values)))

    @cached_property
    def _levels(self) -> list[Level]:
        return [level._replace(grades=self._coarse(level.grades)) for level in self._cells.levels]

    def complex(self, top: int, reduce: bool = False) -> Complex:
        missing = range(len(self._levels), top + 1)
        levels = self._levels[: top + 1] + [empty_level(len(self.axes)) for _ in missing]
        simplices = self._cells.simplices
        if simplices is not None:
            simplices = simplices[: top + 1] + [np.empty((0, k + 1), np.int32) for k in missing]
        return Complex(levels, simplices)

    def vertices_in_input(self, chains: Columns) -> Cycles:
        if self._cells.simplices is None and self.vertex_names is None:
            return Cycles(chains, np.arange(self.vertex_count, dtype=np.int64))
        return super().vertices_in_input(chains)

    def resolve(self) -> Resolved | None:
        levels = self._levels[max(self.degree - 1, 0) : self.degree + 2]
        if len(levels) < 3 or self.field != 2 or not (self.is_planar or self.is_linear):
            return None
        below, walls, cells = levels
        if any(level.is_multi_critical for level in levels):
            return None
        if not general.may_have_dual(cells.boundary, walls.boundary):
            return None
        with runtime.stage("look for a dual graph"):
            found = embedded.dual_of(below.size, walls, cells)
        if found is None:
            return None
        with runtime.stage("route: duality"):
            return Resolved(
                dual.DualResolution(found), lambda chains: self.free_complex().in_input(chains)
            )

    def graph(self) -> Graph | None:
        vertices, edges = self.complex(self.degree + 1, reduce=True).levels[self.degree :]
        found = None if len(vertices.boundary.values) else edge_ends(edges, self.field)
        if found is None:
            return None
        ends, which = found
        if which is None:
            return multicritical.graph_of(vertices.grades, edges.grades, ends)
        graph = multicritical.graph_of(vertices.grades, edges.grades.take(which), ends)
        numbers = graph.edge_numbers
        return graph._replace(
            edge_numbers=which if numbers is None else np.append(which, np.int32(-1))[numbers]
        )


def _degree(given: Input, chains: Chains) -> int:
    """mpfree's `--dim P` is the level P + 1 from the top."""
    options, count = given.options, len(chains.levels)
    if options.module.homology is not None:
        degree = options.module.homology
    elif count == 1 and options.module.dim is None:
        degree = 0
    else:
        degree = count - 1 - (options.module.dim or 1)
    if degree == -1:
        return count  # the closing 0 of the size line, whose homology is zero
    if degree < 0:
        raise OptionError(f"--dim {options.module.dim} is past the {count} levels of {given.file}")
    if degree == 0 and chains.bottom_is_blank:
        cause = "the file ends without the grades of its last level, which this degree needs"
        raise InputError(cause, given.file)
    sizes = [level.size for level in chains.levels]
    if options.module.dim is None and any(sizes) and not any(sizes[degree : degree + 1]):
        message = f"level {degree} has no cells, so H{degree} is zero; -H counts the levels from 0"
        runtime.note(str(InputError(f"{message}, upwards from the last one listed", given.file)))
    return degree


def takes(chains: Chains) -> Takes:
    """Only a chain complex counts its levels as mpfree does."""
    return TAKES._replace(names=f"{TAKES.names} dim")


def build(given: Input, chains: Chains, name: validation.Namer | None = None) -> Listed:
    field = 2 if given.options.module.field is None else given.options.module.field
    levels = [validation.in_field(level, field) for level in chains.levels]
    name = name or (lambda _, cell: f"cell {cell}")
    validation.check_grades(levels, chains.axes, given.poset, given.file, name)
    validation.check_boundaries(levels, field, given.file)
    filtration = Listed(
        given, Complex(levels), chains.axes, _degree(given, chains), chains.bottom_is_blank
    )
    filtration.may_hide_direction = given.file is not None
    return filtration
