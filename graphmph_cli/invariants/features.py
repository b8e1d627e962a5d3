"""A vector for each module, on one grid: its Hilbert function, Vipond's landscapes, or the
Hilbert signed measure of Loiseaux, Scoccola, Carrière, Botnan and Oudot, smoothed."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import limits, runtime
from graphmph_cli.core.errors import LimitError, OptionError, quoted
from graphmph_cli.engine.graph import Graph, GraphResolution
from graphmph_cli.formats.records import Floats
from graphmph_cli.invariants import hilbert, presented
from graphmph_cli.invariants.presented import Mapper, Matrix, Presented, Window

KINDS = ("hilbert", "landscape", "measure")
_SIDE = 50
_LEVELS = 5
_TASKS = 64
_MANY_EDGES = 1000
_LANDSCAPE_STEPS = 300
"""About the work of landscapes on a fine grid, for each entry of the matrix."""
_BANDWIDTH = 0.05
"""By default, this share of the window's side."""


class Features(NamedTuple):
    """A row for each module, and the window that they share."""

    rows: Floats
    window: Window


class Request(NamedTuple):
    kind: str
    levels: int | None
    """None unless it is for landscapes."""
    shape: Sequence[int] | None
    window: Window | None
    normalize: bool
    bandwidth: float | None

    @property
    def needs_syzygies(self) -> bool:
        return self.kind != "landscape"


def request(
    kind: str, levels: Any, grid: Any, window: Any, normalize: bool, bandwidth: Any = None
) -> Request:
    """Checks the arguments, before any module is computed."""
    if kind not in KINDS:
        raise OptionError(f"the kind {quoted(str(kind))} is none of {', '.join(KINDS)}")
    if levels is not None and kind != "landscape":
        raise OptionError("--levels goes with --kind landscape")
    if bandwidth is not None and kind != "measure":
        raise OptionError("--bandwidth goes with --kind measure")
    is_width = isinstance(bandwidth, numbers.Real) and 1e-100 <= float(bandwidth) <= 1e100
    if bandwidth is not None and not is_width:
        raise OptionError("--bandwidth must be a positive number, from 1e-100 to 1e100")
    if levels is not None and not (isinstance(levels, int | np.integer) and levels >= 1):
        raise OptionError("--levels must be a whole number, at least 1")
    if grid is not None:
        hilbert.check_shape(grid)
    width, height = (_SIDE, _SIDE) if grid is None else grid
    if levels is not None and int(levels) * int(width * height) > limits.GRID_CELLS:
        raise LimitError(f"a row is past the limit of {limits.GRID_CELLS:,} values")
    return Request(
        kind,
        int(levels or _LEVELS) if kind == "landscape" else None,
        None if grid is None else (int(width), int(height)),
        None if window is None else hilbert.given_window(window),
        bool(normalize),
        None if bandwidth is None else float(bandwidth),
    )


def settled(modules: Sequence[Presented], wanted: Request) -> Request:
    """With the grid and the window that these modules get."""
    presented.require_comparable(modules, "features")
    is_flat = bool(modules) and len(modules[0].frame.descending) == 1
    shape = (_SIDE, 1 if is_flat else _SIDE) if wanted.shape is None else wanted.shape
    return wanted._replace(shape=shape, window=presented.shared_window(modules, wanted.window))


def _contracted(matrix: Matrix, points: Floats) -> Matrix:
    """A smaller graph with the same landscapes at these points, if most edges lie below them all.

    A value is a matter of ranks into grades above its point. So a coordinate of an edge that no
    point is below may sink to that of its ends, and the graph engine then cancels most such edges.
    """
    ends = _native.as_edges(matrix.columns, -1) if len(matrix.relations) >= _MANY_EDGES else None
    if ends is None or ends.min() < 0:
        return matrix
    # At the other points, the landscapes are zero.
    least = [axis.min() for axis in matrix.generators.T]
    lowest = points[(points > least).all(axis=1)].min(axis=0, initial=np.inf)
    grades, sunk = matrix.relations.copy(), 0
    for axis, births, bound in zip(grades.T, matrix.generators.T, lowest, strict=True):
        is_below = axis <= bound
        if 2 * np.count_nonzero(is_below) > len(axis):
            np.copyto(axis, np.maximum(births[ends[:, 0]], births[ends[:, 1]]), where=is_below)
            sunk += 1
    if not sunk:
        return matrix
    with runtime.using(listener=runtime.Listener()):
        found = GraphResolution(Graph(matrix.generators, grades, ends))
    return Matrix(found.generators, found.relations, found.matrix)


def landscapes(matrix: Matrix, points: Floats, levels: int) -> Floats:
    """Entry [k, i] is level k + 1 at point i. The cap is the longer side of the box around the
    points and the grades, which only a class that was always there, and never dies, can pass."""
    matrix = matrix.bounded().in_blocks(min(len(points), _LANDSCAPE_STEPS))
    every = np.concatenate([*matrix[:2], points])
    box = np.array([[side.min(), side.max()] for side in (c[c > -np.inf] for c in every.T)])
    if np.abs(box).max() > 1e307:
        raise LimitError("landscapes need grades of at most 1e307")
    cap = np.ptp(box, axis=1).max()
    if every.min() == -np.inf:
        matrix = matrix.regraded(lambda grades: np.maximum(grades, box[:, 0] - 2 * cap))
    matrix = _contracted(matrix, points)
    order = np.argsort(points[:, 0] - points[:, 1], kind="stable")
    values = np.empty((levels, len(points)))
    values[:, order] = _native.landscapes(matrix, points[order], levels).reshape(levels, -1)
    return np.asarray(np.minimum(values, cap))


def _measure(module: Presented, grid: Sequence[Floats], wanted: Request) -> Floats:
    """The density of the Betti grades, each with the sign of its degree, under a Gaussian.

    A Gaussian is a product over the axes, so the sum over the grades is a product of matrices.
    """
    assert wanted.window is not None
    tables = [*module.matrix[:2], module.syzygies]
    grades, signs = np.concatenate(tables), np.repeat([1.0, -1.0, 1.0], list(map(len, tables)))
    sides = np.subtract(wanted.window[1::2], wanted.window[::2])
    units = sides if wanted.normalize else np.ones(2)
    widths = sides * _BANDWIDTH if wanted.bandwidth is None else units * wanted.bandwidth

    def bells(axis: int, part: slice) -> Floats:
        if axis == len(module.frame.descending):
            return np.ones((len(grid[axis]), len(signs[part])))
        with np.errstate(over="ignore"):
            heights = np.exp(
                -(((grid[axis][:, None] - grades[part, axis]) / widths[axis]) ** 2) / 2
            )
        return np.asarray(heights * (units[axis] / widths[axis] / math.sqrt(2 * math.pi)))

    found, step = np.zeros((len(grid[0]), len(grid[1]))), (1 << 20) // max(map(len, grid)) + 1
    for part in (slice(i, i + step) for i in range(0, len(grades), step)):
        # Unlike a product by BLAS, this adds in one order on any number of threads.
        found += np.einsum("ik,jk->ij", bells(0, part) * signs[part], bells(1, part))
    return found


def _rows(modules: Sequence[Presented], wanted: Request) -> list[Floats]:
    assert wanted.shape is not None and wanted.window is not None
    xs, ys = hilbert.even_grid(wanted.shape, wanted.window)
    if wanted.kind == "measure":
        return [_measure(module, (xs, ys), wanted).ravel() for module in modules]
    if wanted.levels is None:
        tables = ([*module.matrix[:2], module.syzygies] for module in modules)
        return [hilbert.on_grid(each, xs, ys).ravel().astype(np.float64) for each in tables]
    points = np.column_stack([np.repeat(xs, len(ys)), np.tile(ys, len(xs))])
    matrices = [module.matrix for module in modules]
    if wanted.normalize:
        points = presented.in_unit_square(points, wanted.window)
        matrices = [matrix.in_unit_square(wanted.window) for matrix in matrices]
    return [landscapes(matrix, points, wanted.levels).ravel() for matrix in matrices]


def table(modules: Sequence[Presented], wanted: Request, mapper: Mapper) -> Features:
    wanted = settled(modules, wanted)
    shape, window = wanted.shape, wanted.window
    assert shape is not None and window is not None
    width = shape[0] * shape[1] * (wanted.levels or 1)
    job = f"{len(modules):,} rows of {width:,} values"
    limits.require_memory(16 * len(modules) * width, job, "choose a smaller --grid")
    step = len(modules) // _TASKS + 1
    groups = [modules[i : i + step] for i in range(0, len(modules), step)]
    with runtime.stage("features"):
        found = mapper(partial(_rows, wanted=wanted), groups)
    return Features(np.array([row for rows in found for row in rows]).reshape(-1, width), window)
