"""A vector for each module, on one grid: its Hilbert function, or Vipond's landscapes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import limits, runtime
from graphmph_cli.core.errors import LimitError, OptionError, quoted
from graphmph_cli.formats.records import Floats
from graphmph_cli.invariants import hilbert, presented
from graphmph_cli.invariants.presented import Mapper, Matrix, Presented, Window

_SIDE = 50
_LEVELS = 5
_TASKS = 64


class Features(NamedTuple):
    """A row for each module, and the window that they share."""

    rows: Floats
    window: Window


class Request(NamedTuple):
    levels: int | None
    """None for the Hilbert function."""
    shape: Sequence[int] | None
    window: Window | None
    normalize: bool


def request(kind: str, levels: Any, grid: Any, window: Any, normalize: bool) -> Request:
    """Checks the arguments, before any module is computed."""
    if kind not in ("hilbert", "landscape"):
        raise OptionError(f"the kind {quoted(str(kind))} is neither hilbert nor landscape")
    if levels is not None and kind == "hilbert":
        raise OptionError("--levels goes with --kind landscape")
    if levels is not None and not (isinstance(levels, int | np.integer) and levels >= 1):
        raise OptionError("--levels must be a whole number, at least 1")
    if grid is not None:
        hilbert.check_shape(grid)
    width, height = (_SIDE, _SIDE) if grid is None else grid
    if levels is not None and int(levels) * int(width * height) > limits.GRID_CELLS:
        raise LimitError(f"a row is past the limit of {limits.GRID_CELLS:,} values")
    return Request(
        None if kind == "hilbert" else int(levels or _LEVELS),
        grid,
        None if window is None else hilbert.given_window(window),
        bool(normalize),
    )


def landscapes(matrix: Matrix, points: Floats, levels: int) -> Floats:
    """Entry [k, i] is level k + 1 at point i. The cap is the longer side of the box around the
    points and the grades, which only a class that was always there, and never dies, can pass."""
    matrix = matrix.bounded()
    every = np.concatenate([*matrix[:2], points])
    box = np.array([[side.min(), side.max()] for side in (c[c > -np.inf] for c in every.T)])
    if np.abs(box).max() > 1e307:
        raise LimitError("landscapes need grades of at most 1e307")
    cap = np.ptp(box, axis=1).max()
    matrix = matrix.regraded(lambda grades: np.maximum(grades, box[:, 0] - 2 * cap))
    order = np.argsort(points[:, 0] - points[:, 1], kind="stable")
    values = np.empty((levels, len(points)))
    values[:, order] = _native.landscapes(matrix, points[order], levels).reshape(levels, -1)
    return np.asarray(np.minimum(values, cap))


def _rows(modules: Sequence[Presented], wanted: Request) -> list[Floats]:
    assert wanted.shape is not None and wanted.window is not None
    xs, ys = hilbert.even_grid(wanted.shape, wanted.window)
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
    presented.require_comparable(modules, "features")
    is_flat = bool(modules) and len(modules[0].frame.descending) == 1
    shape = (_SIDE, 1 if is_flat else _SIDE) if wanted.shape is None else wanted.shape
    window = presented.shared_window(modules, wanted.window)
    width = shape[0] * shape[1] * (wanted.levels or 1)
    job = f"{len(modules):,} rows of {width:,} values"
    limits.require_memory(16 * len(modules) * width, job, "choose a smaller --grid")
    step = len(modules) // _TASKS + 1
    groups = [modules[i : i + step] for i in range(0, len(modules), step)]
    with runtime.stage("features"):
        found = mapper(partial(_rows, wanted=wanted._replace(shape=shape, window=window)), groups)
    return Features(np.array([row for rows in found for row in rows]).reshape(-1, width), window)
