"""An image: pixels are vertices, and a cube is born at the maximum of its corners."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphmph_cli import _native
from graphmph_cli.core import limits, runtime
from graphmph_cli.engine import dual
from graphmph_cli.engine.graph import Graph
from graphmph_cli.filtrations.base import Complex, Filtration, FreeComplex, Resolved
from graphmph_cli.filtrations.coarsening import Coarsening, Extent, extent_of
from graphmph_cli.filtrations.cubes import KINDS, Grid, face_signs
from graphmph_cli.filtrations.lattice import ImageComponents, ImageDual, Lattice
from graphmph_cli.filtrations.shades import shades_of
from graphmph_cli.formats.records import (
    Columns,
    Cycles,
    Floats,
    Indices,
    Input,
    Level,
    Picture,
    from_rows,
    no_faces,
    one_each,
    positions,
)

_ADVICE = "crop the image or scale it"


class Cubical(Filtration):
    name = "cubical complex"
    shape: tuple[int, ...]

    def __init__(self, given: Input, picture: Picture) -> None:
        super().__init__(given)
        self.shape = picture.channels[0].shape
        self.grid, self._absent = Grid(self.shape), picture.absent
        self.vertex_count, self.dimension = self.grid.size, self.grid.dimension
        self._channels = list(picture.channels)
        self._require(24 * len(picture.axes), "the image")
        if picture.mask is not None:
            self._channels.append(_distances(picture.mask))
        self._fine, self._fine_axes = zip(
            *map(shades_of, self._channels, picture.axes), strict=True
        )
        self.coarsening = Coarsening(self._fine_axes, self.options, self._extent)
        self.shades = list(self._fine)
        for i, ceilings in self.coarsening.ceilings.items():
            bins = np.searchsorted(ceilings[:-1], self._fine[i].grades)
            self.shades[i] = self._fine[i].moved(bins.astype(np.float64))

    def _require(self, pixel_bytes: int, job: str) -> None:
        limits.require_memory(pixel_bytes * self.grid.size, job, _ADVICE)

    def _extent(self, axis: int, bins: int) -> Extent | None:
        return extent_of(self._fine_axes[axis], self.fine_grades(axis, 0), bins)

    def fine_grades(self, axis: int, limit: int) -> Floats:
        return self._fine[axis].used(self._absent)  # type: ignore[no-any-return]

    @cached_property
    def pixels(self) -> NDArray[Any]:
        """The input's values, with the parameters last, and NaN where a pixel is absent."""
        found = np.stack(self._channels, axis=-1)
        return found if self._absent is None else np.where(self._absent[..., None], np.nan, found)

    def _present(self) -> NDArray[np.bool_]:
        return np.ones(self.shape, bool) if self._absent is None else ~self._absent

    def _grades(self, corners: Indices) -> Floats:
        found = np.empty((len(corners), len(self.shades)))
        for i, (codes, grades) in enumerate(self.shades):
            flat = codes.reshape(-1)
            highest = flat.take(corners[:, 0])
            for corner in corners.T[1:]:
                np.maximum(highest, flat.take(corner), out=highest)
            found[:, i] = grades[highest]
        return found

    def resolve(self) -> Resolved | None:
        dimension = self.grid.dimension
        if len(self.axes) > 2 or not dimension or (self.degree and self.field != 2):
            return None
        lattice = Lattice(self.grid, self.shades, self._absent)
        if self.degree == 0:
            self._require(60, "H0 of the image")
            with runtime.stage("route: components of an image"):
                return Resolved(ImageComponents(lattice, self.field), self.vertices_in_input)
        if self.degree == dimension - 1:
            self._require(40, f"H{self.degree} of the image")
            with runtime.stage("route: duality"):
                return Resolved(dual.DualResolution(ImageDual(lattice)), self.in_pixels)
        return None

    def _graph_on(self, present: NDArray[np.bool_]) -> Graph | None:
        if self.degree:
            return None
        self._require((1 + self.grid.dimension) * (28 + 8 * len(self.axes)), "the graph of pixels")
        pixels = np.flatnonzero(present).astype(np.int32)
        ends = self.grid.corners(1, self.grid.cubes(1, present))
        vertices, grades = self._grades(pixels[:, None]), self._grades(ends)
        if len(pixels) == self.grid.size:
            return Graph(vertices, grades, ends)
        return Graph(vertices, grades, positions(pixels, self.grid.size)[ends], pixels)

    def graph(self) -> Graph | None:
        return self._graph_on(self._present())

    def graph_at(self, grade: Floats) -> Graph | None:
        present = self._present()
        for (codes, grades), limit in zip(self.shades, grade, strict=True):
            present &= (grades <= limit)[codes]
        return self._graph_on(present)

    def complex(self, top: int, reduce: bool = False) -> Complex:
        self._require(2**self.grid.dimension * (50 + 16 * len(self.axes)), "the cubical complex")
        levels: list[Level] = []
        present, below = self._present(), np.empty(0, np.int32)
        for k in range(top + 1):
            cubes = self.grid.cubes(k, present)
            if k > self.grid.dimension:
                grades, boundary, signs = np.empty((0, len(self.axes))), no_faces(0), None
            else:
                grades = self._grades(self.grid.corners(k, cubes))
                boundary, signs = self._boundary(k, cubes, below)
            levels.append(Level(one_each(grades), boundary, signs))
            below = cubes
        return Complex(levels)

    def _boundary(self, k: int, cubes: Indices, below: Indices) -> tuple[Columns, Any]:
        if k == 0:
            return no_faces(len(cubes)), None
        faces = positions(below, KINDS * self.grid.size)[self.grid.faces(k, cubes)]
        order = np.argsort(faces, axis=1)
        signs = None if self.field == 2 else face_signs(k)[order].reshape(-1)
        return from_rows(np.take_along_axis(faces, order, axis=1)), signs

    def in_pixels(self, chains: Columns) -> Cycles:
        """For chains on the numbers of cubes."""
        used, places = np.unique(chains.values, return_inverse=True)
        corners = self.grid.coordinates(self.degree, used)
        return Cycles(chains.with_values(places.astype(np.int32)), corners)

    def vertices_in_input(self, chains: Columns) -> Cycles:
        return self.in_pixels(chains.with_values(chains.values * np.int32(KINDS)))

    def free_complex(self) -> FreeComplex:
        def in_input(chains: Columns) -> Cycles:
            cubes = self.grid.cubes(self.degree, self._present())
            return self.in_pixels(chains.with_values(cubes[chains.values]))

        return FreeComplex(self.complex(self.degree + 1).levels, in_input)


def _distances(mask: NDArray[np.bool_]) -> Floats:
    """From each pixel to the nearest one of the mask, in pixels."""
    volume = np.ascontiguousarray(mask, np.uint8).reshape(-1, *mask.shape[-2:])
    return np.sqrt(_native.squared_distances(volume)).reshape(mask.shape)
