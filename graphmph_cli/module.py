"""The result object of the Python API."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from formats import runtime
from formats.errors import OptionError
from formats.records import Floats, Indices, Integers
from formats.target import Output, Target, open_target
from graphmph_cli.reports import presentation
from graphmph_cli.reports.job import Job


class Matrix(NamedTuple):
    """A sparse matrix by columns, laid out as `scipy.sparse.csc_array` takes it."""

    data: Integers
    indices: Indices
    indptr: Integers
    shape: tuple[int, int]

    def toarray(self) -> Integers:
        dense = np.zeros(self.shape, np.int64)
        dense[self.indices, np.repeat(np.arange(self.shape[1]), np.diff(self.indptr))] = self.data
        return dense


class Module:
    """A persistence module, as `from_file` and its kin return it.

    The input has been read and checked. Each result is computed when it is first asked for.
    Grades are rows of float64, negated on a descending axis; over a poset, they are names.
    """

    def __init__(self, job: Job) -> None:
        self._job, self._filtration = job, job.filtration

    def __repr__(self) -> str:
        return (
            f"<Module: H{self.homology} of a {self._filtration.name}, {self.parameters} parameters>"
        )

    @contextmanager
    def _running(self) -> Iterator[Job]:
        with runtime.using(self._filtration.options.threads):
            yield self._job

    @contextmanager
    def _writing(self, target: Target) -> Iterator[tuple[Job, Output]]:
        with open_target(target) as out, self._running() as job:
            yield job, out

    def _public(self, grades: Floats) -> NDArray[Any]:
        from graphmph_cli.invariants.queries import real_grades

        if (poset := self._filtration.poset) is not None:
            return np.array(poset.names, str)[grades[:, 0].astype(np.int64)]
        return real_grades(self._filtration, grades)

    @property
    def parameters(self) -> int:
        return len(self._job.axes)

    @property
    def homology(self) -> int:
        return self._filtration.degree

    def betti(self, *, all: bool = False) -> list[NDArray[Any]]:
        """The grades of beta_0, beta_1 and, in the plane, beta_2; with `all`, of every table."""
        from graphmph_cli.invariants.betti import tables

        with self._running() as job:
            return [self._public(table) for table in tables(job.filtration, job.resolution, all)]

    def cycles(self) -> NDArray[Any]:
        """The grades of the generators of H1 of the graph itself."""
        with self._running() as job:
            return self._public(job.cycles)

    def matrices(self, *, resolution: bool = False) -> list[Matrix]:
        """The presentation matrix and, with `resolution`, the syzygy matrices after it.

        The rows of matrix i are the grades of beta_i, and its columns those of the next table.
        """
        with self._running() as job:
            levels = presentation.levels_of(job, resolution)
        found = []
        for below, level in pairwise(levels):
            rows, signs = level.boundary.values.copy(), level.coefficients
            data = np.ones(len(rows), np.int64) if signs is None else signs.copy()
            found.append(
                Matrix(data, rows, level.boundary.offsets().copy(), (below.size, level.size))
            )
        return found

    def hilbert(self, at: ArrayLike) -> Integers:
        """The dimension at each grade, given as a row each."""
        from graphmph_cli.invariants.hilbert import at_points
        from graphmph_cli.invariants.queries import grades_at

        with self._running() as job:
            grades = grades_at(job.filtration, at)
            return at_points(job.filtration, job.resolution, grades)

    def hilbert_grid(self, xs: ArrayLike, ys: ArrayLike) -> Integers:
        """Entry [i, j] is the dimension at (xs[i], ys[j])."""
        from graphmph_cli.invariants.queries import require_plane
        from graphmph_cli.reports.hilbert import sample

        require_plane(self._filtration, "a grid")
        axes = [v if isinstance(v, np.ndarray) else np.array(v, object) for v in (xs, ys)]
        if any(axis.ndim != 1 for axis in axes):
            raise OptionError("the coordinates of a grid are two flat arrays")
        with self._running() as job:
            return sample(job, *axes)

    def barcode(self, angle: float, offset: float) -> Floats:
        """Rows of birth and death along a line, in RIVET's parametrisation, longest first."""
        from graphmph_cli.invariants.barcodes import barcode
        from graphmph_cli.reports.barcodes import lines_of

        with self._running() as job:
            (line,) = lines_of(job, [(angle, offset)])
            return barcode(job.filtration, job.resolution, line)

    def clusters(self, at: ArrayLike) -> Integers:
        """The component of each input vertex at one grade, or -1 if it is not born yet."""
        from graphmph_cli.reports.clusters import labels_at

        with self._running() as job:
            return labels_at(job, at)

    def write(self, target: Target, format: str = "scc2020", *, resolution: bool = False) -> None:
        """Writes what `graphmph presentation` does: to a path, "-" or a stream."""
        with self._writing(target) as (job, out):
            presentation.write(job, out, format, resolution)

    def write_betti(
        self, target: Target, format: str = "scc2020", *, cycles: bool = False, all: bool = False
    ) -> None:
        from graphmph_cli.reports import betti

        with self._writing(target) as (job, out):
            betti.write(job, out, format, cycles, all)

    def write_hilbert(
        self,
        target: Target,
        format: str | None = None,
        *,
        at: ArrayLike | None = None,
        grid: Sequence[int] | None = None,
        window: Sequence[float] | None = None,
    ) -> None:
        from graphmph_cli.reports import hilbert

        with self._writing(target) as (job, out):
            hilbert.write(job, out, format, at, grid, window)

    def write_barcodes(
        self, target: Target, format: str = "rivet", *, lines: Iterable[Sequence[float]]
    ) -> None:
        from graphmph_cli.reports import barcodes

        with self._writing(target) as (job, out):
            barcodes.write(job, out, format, barcodes.lines_of(job, lines))

    def write_clusters(self, target: Target, format: str = "plain", *, at: ArrayLike) -> None:
        from graphmph_cli.reports import clusters

        with self._writing(target) as (job, out):
            clusters.write(job, out, format, at)

    def plot_hilbert(
        self,
        path: str | os.PathLike[str],
        *,
        clip: int | None = None,
        window: Sequence[float] | None = None,
        cycles: bool = False,
    ) -> None:
        """Draws the Hilbert function under the Betti grades, as .png, .svg or .pdf."""
        from graphmph_cli.reports import plots

        with self._running() as job:
            plots.plot_hilbert(job, path, clip, window, cycles)

    def plot_barcodes(
        self, path: str | os.PathLike[str], *, lines: Iterable[Sequence[float]]
    ) -> None:
        from graphmph_cli.reports import barcodes, plots

        with self._running() as job:
            plots.plot_barcodes(job, path, barcodes.lines_of(job, lines))
