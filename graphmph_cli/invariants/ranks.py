"""The rank invariant, as a signed barcode of rectangles (Botnan, Oppermann and Oudot)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import runtime
from graphmph_cli.engine.matrices import Graded, minimal_columns
from graphmph_cli.engine.resolution import Resolution, distinct
from graphmph_cli.filtrations.base import Filtration
from graphmph_cli.formats.records import Floats
from graphmph_cli.invariants import hilbert, queries
from graphmph_cli.invariants.presented import Matrix

_SWEEP_STEPS = 12
"""About the work of one sweep for hooks, for each entry of the matrix."""


def _added_up(rows: Floats) -> Floats:
    """Rows of four coordinates and a count, as distinct ones in order, none of which counts 0."""
    rows = _native.take_rows(rows, _native.colex_order(np.ascontiguousarray(rows[:, 3::-1])))
    is_new = np.ones(len(rows), bool)
    is_new[1:] = (rows[1:, :4] != rows[:-1, :4]).any(axis=1)
    counts = np.bincount(np.cumsum(is_new) - 1, rows[:, 4])
    return np.column_stack([rows[is_new, :4], counts]).compress(counts != 0, axis=0)


def _hooks(matrix: Matrix) -> Floats:
    """The kernel sweeps each block once for each x of its generators, so small blocks pay."""
    matrix = Matrix(*minimal_columns(Graded(*matrix)))
    sweeps = len(distinct(matrix.generators[:, 0]))
    return _native.hooks(matrix.in_blocks(_SWEEP_STEPS * sweeps))


def rectangles(matrix: Matrix) -> Floats:
    """Distinct rows x0, y0, x1, y1, multiplicity, in order. The grades are places on a grid, and
    both levels must ascend in y.

    A generator is a quadrant. A hook takes from one the part that lies above (x1, y1): that is
    the quadrant, less the strips below x1 and below y1, plus the rectangle that those share.
    """
    if _native.as_edges(matrix.columns, -1) is not None:
        # A grid makes many edges redundant, and they are quicker to find than to carry along.
        matrix = Matrix(*minimal_columns(Graded(*matrix)))
    apart, generators, relations, columns = _native.split_hooks(matrix)
    apart = _added_up(apart)
    hooks = np.concatenate(
        [apart[apart[:, 2] < np.inf], _hooks(Matrix(generators, relations, columns))]
    )
    hooks = _added_up(hooks)
    free = np.concatenate([apart, np.column_stack([generators, np.ones((len(generators), 3))])])
    free[:, 2:4] = np.inf
    parts = [free]
    for opened, sign in (([2, 3], -1), ([2], 1), ([3], 1), ([], -1)):
        parts.append(hooks * [1, 1, 1, 1, sign])
        parts[-1][:, opened] = np.inf
    rows = np.concatenate(parts)
    return _added_up(rows[(rows[:, :2] < rows[:, 2:4]).all(axis=1)])


def signed_barcode(
    filtration: Filtration,
    resolution: Resolution,
    shape: Sequence[int] | None,
    window: Sequence[float] | None,
) -> Floats:
    """On the grid that `hilbert` would take. A rectangle that reaches its edge ends at inf."""
    tables = [resolution.generators, resolution.relations]
    mesh = hilbert.mesh_of(filtration, tables, shape, window)
    sides = mesh.coordinates
    if mesh.is_whole:
        sides = [axis.floats(side) for axis, side in zip(filtration.axes, sides, strict=True)]
    places = [np.append(np.where(s < np.inf, np.arange(len(s)), np.inf), np.inf) for s in sides]

    def snapped(grades: Floats) -> Floats:
        pairs = zip(places, mesh.grades, grades.T, strict=True)
        return np.column_stack([at[np.searchsorted(side, column)] for at, side, column in pairs])

    with runtime.stage("signed barcode"):
        rows = rectangles(
            Matrix(tables[0], tables[1], resolution.matrix).regraded(snapped).bounded()
        )
    for i in range(4):
        side = np.append(sides[i % 2], np.inf)
        rows[:, i] = side[rows[:, i].clip(max=len(side) - 1).astype(np.int64)]
    return rows


def require_grid(filtration: Filtration, shape: Sequence[int] | None) -> None:
    queries.require_plane(filtration, "a signed barcode")
    if shape is not None:
        hilbert.check_shape(shape)
