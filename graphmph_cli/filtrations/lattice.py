"""An image of one or two channels as the kernels of `native/cubes` take it, and their results."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphmph_cli import _native
from graphmph_cli.core import runtime
from graphmph_cli.core.errors import LimitError, counted
from graphmph_cli.engine import dual
from graphmph_cli.engine.graph import Graph, GraphResolution
from graphmph_cli.engine.syzygies import SyzygiesOnDemand
from graphmph_cli.filtrations.cubes import KINDS, Grid
from graphmph_cli.filtrations.intensities import Intensities
from graphmph_cli.formats.records import Columns, Floats, Indices, from_rows, indices_below

_ABSENT = 2**31 - 1
STRIP_PIXELS, STRIP_ROWS = 1 << 18, 32
"""The least size of a strip of the dual graph: it fits in the cache, and cuts few basins."""


class Lattice:
    """The pixels in a frame, as `native/cubes/lattice.hpp` lays them out."""

    def __init__(
        self, grid: Grid, intensities: Sequence[Intensities], absent: NDArray[np.bool_] | None
    ) -> None:
        self.grid, self.absent, self.parameters = grid, absent, len(intensities)
        flat = Intensities(np.broadcast_to(np.uint8(0), grid.shape), np.zeros(1))
        self.intensities = [*intensities, flat][:2]
        self._framed = [side + 1 for side in grid.lengths]
        steps = [math.prod(self._framed[i + 1 :]) for i in range(grid.dimension)]
        self.strides = np.array(steps[::-1], np.int32)
        self._margin = 3 * sum(steps)
        self.size = math.prod(self._framed) + 2 * self._margin
        if KINDS * self.size > _ABSENT:
            raise LimitError("the image is too large for its shape; put its longest axis first")

    def _framed_part(self, values: NDArray[Any]) -> NDArray[Any]:
        return values[self._margin : -self._margin].reshape(*self._framed, *values.shape[1:])

    def inside(self, values: NDArray[Any]) -> NDArray[Any]:
        """A view of the real pixels' part of an array with a row for each place."""
        return self._framed_part(values)[(slice(-1),) * self.grid.dimension]

    def planes(self, is_dual: bool = False) -> Indices:
        """The rank of each place, in each parameter."""
        frame = dual.OUTSIDE if is_dual else _ABSENT
        planes = np.empty((2, self.size), np.int32)

        def fill(k: int) -> None:
            planes[k, : self._margin] = planes[k, -self._margin :] = frame
            for axis in range(self.grid.dimension):
                self._framed_part(planes[k]).swapaxes(0, axis)[-1] = frame
            pixels, (codes, grades) = self.inside(planes[k]), self.intensities[k]
            if is_dual:
                np.subtract(
                    frame + len(grades), codes.reshape(pixels.shape), pixels, dtype=np.int32
                )
            else:
                pixels[...] = codes.reshape(pixels.shape)
            if self.absent is not None:
                pixels[self.absent.reshape(pixels.shape)] = frame

        list(runtime.ordered_map(fill, (0, 1)))
        return planes

    def pixels(self, places: Indices) -> Indices:
        coordinates = np.unravel_index(places - self._margin, self._framed)
        return np.asarray(np.ravel_multi_index(coordinates, self.grid.lengths), np.int32)


class ImageDual(dual.Dual):
    """Its walls go by the numbers of cubes."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice, self.parameters = lattice, lattice.parameters
        self.tables = (
            dual.by_rank(lattice.intensities[0].grades),
            dual.by_rank(lattice.intensities[1].grades),
        )

    def arcs(self) -> dual.Arcs:
        return dual.Arcs(*self._graph(self._lattice.planes(True), False)[:2])

    def _graph(self, planes: Indices, with_cubes: bool) -> tuple[int, Indices, Indices]:
        strides, size = self._lattice.strides, self._lattice.size
        length = min(size, max(STRIP_PIXELS, STRIP_ROWS * int(strides.sum())))
        return _native.image_dual(planes, strides, length, with_cubes)

    def arcs_and_cells(self) -> tuple[dual.Arcs, dual.Cells]:
        lattice, grid = self._lattice, self._lattice.grid
        planes = lattice.planes(True)
        count, arcs, nodes = self._graph(planes, True)
        ranks = lattice.inside(planes.T)
        for axis in range(grid.dimension):
            before = (slice(None),) * axis
            ranks = np.minimum(ranks[(*before, slice(-1))], ranks[(*before, slice(1, None))])
        cubes = grid.cubes(grid.dimension, np.ones(grid.size, bool))
        cells = dual.Cells(
            np.ascontiguousarray(
                lattice.inside(nodes)[(slice(-1),) * grid.dimension].reshape(-1, 2)
            ),
            np.ascontiguousarray(ranks.reshape(-1, 2)),
            from_rows(grid.faces(grid.dimension, cubes)),
            KINDS * grid.size,
        )
        return dual.Arcs(count, arcs), cells


class VolumeLoops(SyzygiesOnDemand):
    """H1 of a volume over Z/2. Its chains go by the numbers of cubes."""

    def __init__(self, lattice: Lattice) -> None:
        self._lattice = lattice
        with runtime.stage("Morse complex and cuts") as sizes:
            tables = (intensities.grades for intensities in lattice.intensities)
            found = _native.volume_loops(lattice.planes(), lattice.strides, *tables)
            sizes += [counted(len(found[0]), "generator"), counted(len(found[1]), "relation")]
        self.generators, self.relations, self._beta_2 = (
            np.ascontiguousarray(grades[:, : lattice.parameters]) for grades in found[:3]
        )
        self.matrix, self._closers = found[3:]

    def higher_betti(self) -> list[Floats]:
        return [self._beta_2]

    def generator_chains(self) -> Columns:
        lattice = self._lattice
        chains = _native.volume_cycles(lattice.planes(), lattice.strides, self._closers)
        # The kernel counts places and not pixels, and its axes from the last.
        cubes = np.zeros((lattice.size, KINDS), np.int32)
        numbers = indices_below(KINDS * lattice.grid.size).reshape(*lattice.grid.lengths, KINDS)
        lattice.inside(cubes)[...] = numbers[..., ::-1]
        return chains.with_values(cubes.reshape(-1)[chains.values])


class ImageComponents(GraphResolution):
    """H0. The kernel does the collapse and the sweep, so the graph is the presentation itself."""

    def __init__(self, lattice: Lattice, field: int) -> None:
        self._lattice, self.poset, self.field = lattice, None, field
        with runtime.stage("sweep") as sizes:
            tables = (intensities.grades for intensities in lattice.intensities)
            found = _native.image_components(lattice.planes(), lattice.strides, *tables)
            generators, relations, self._syzygy_grades, self.ends, self._places, self._joins = found
            sizes += [counted(len(generators), "generator"), counted(len(relations), "relation")]
        self.generators = np.ascontiguousarray(generators[:, : lattice.parameters])
        self.relations = np.ascontiguousarray(relations[:, : lattice.parameters])
        self.graph = Graph(self.generators, self.relations, self.ends)
        self.matrix = from_rows(self.ends)

    def generator_of_vertices(self) -> Indices:
        return indices_below(len(self.generators))

    def cycles(self) -> Floats:
        return self.higher_betti()[0]

    def origins(self) -> tuple[Indices, Indices, Indices]:
        lattice, grid = self._lattice, self._lattice.grid
        places, axes = np.divmod(self._joins, np.int32(KINDS))
        ends = lattice.pixels(np.column_stack([places - lattice.strides[axes], places]))
        present = np.ones(grid.size, bool) if lattice.absent is None else ~lattice.absent
        cubes = KINDS * ends[:, 0] + (grid.dimension - 1 - axes)
        numbers = np.searchsorted(grid.cubes(1, present), cubes).astype(np.int32)
        return lattice.pixels(self._places), ends, numbers
