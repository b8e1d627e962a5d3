"""From a two-parameter chain complex over Z/2 to a minimal presentation of its homology.

The route is that of Lesnick and Wright, and of Kerber and Rolle: cancel pairs of one grade,
find a basis of the cycles, write the boundaries in it, and make that presentation minimal.
It also runs under `runtime.without_numpy`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from graphmph_cli import _native
from graphmph_cli._native import as_edges, colex_order, identity, lexicographic_order, take
from graphmph_cli.core import runtime
from graphmph_cli.core.errors import counted
from graphmph_cli.engine.matrices import (
    Graded,
    all_but,
    kernel,
    kernel_grades,
    minimal_columns,
    minimal_cycles,
    no_columns,
)
from graphmph_cli.formats.ragged import Ragged, lowest_grades

if TYPE_CHECKING:
    from graphmph_cli.formats.records import Columns, Indices

_FEWEST_DUAL_CELLS = 1000
"""With fewer, loading the route by duality would take longer than it saves."""


class Cancelled(NamedTuple):
    """What is left of the lower map. The middle level is in colexicographic order."""

    lower: Graded
    cells: Indices
    """The middle cells that are left."""
    paired: Indices
    """Those that went with a cell below. Their boundaries are independent."""


class Presented(NamedTuple):
    minimal: Graded
    chosen: Indices | None
    """Its generators, among the elements of `kernel(left.lower)`, or else among the middle cells.
    None stands for that whole basis, in colexicographic order."""
    left: Cancelled | None
    """None if the lower map is zero."""


def may_have_dual(upper: Columns, lower: Columns) -> bool:
    """Whether to look for a dual graph first. In one, a middle cell has at most two cofaces."""
    is_sparse = len(upper.values) <= 2 * len(lower)
    return len(upper) >= _FEWEST_DUAL_CELLS and is_sparse and len(lower.values) > 0


def _cancel(upper: Graded, lower: Graded) -> tuple[Graded, Cancelled]:
    """Smaller maps with the same homology."""
    ends = as_edges(lower.columns, lower.rows)
    if ends is not None:
        # Collapsing comes first, because it shortens every column above.
        vertices = _native.stacked(lower.row_grades, lowest_grades(1))
        label, survivors, collapsed = _native.collapse(vertices, lower.grades, ends)
        upper, cells = upper.matched(collapsed, is_final=False)
        edges = Ragged(_native.take_ends(ends, cells, label), len(cells), 2)
        lower = Graded(_native.take_rows(vertices, survivors), upper.row_grades, edges)
        return upper, Cancelled(lower, cells, collapsed)
    # Here the upper map goes first, because its pairs clear columns that would reduce to zero.
    upper, cells, _ = upper.cancelled(colex_order(lower.grades), True)
    lower, _, kept = lower.take(cells).cancelled(colex_order(lower.row_grades), False)
    upper = upper.take(identity(len(upper.grades)), kept)
    return upper, Cancelled(lower, take(cells, kept), take(cells, all_but(kept, len(cells))))


def _on_cycles(upper: Graded, lower: Graded) -> Graded:
    """The columns of `upper` in the basis `kernel(lower)`."""
    by_x = lexicographic_order(upper.row_grades)
    if (ends := as_edges(lower.columns, lower.rows)) is not None:
        vertices = lower.rows + 1
        grades, matrix = _native.on_cycles(vertices, upper.row_grades, ends, by_x, upper.columns)
    else:
        _, grades, basis = kernel(lower)
        matrix = _native.coordinates(by_x, basis, upper.columns)
    return Graded(grades, upper.grades, matrix)


def _shape(matrix: Graded) -> list[str]:
    return [counted(matrix.rows, "row"), counted(len(matrix.grades), "column")]


def present(upper: Graded, lower: Graded) -> Presented:
    """The kernel of `lower`, modulo the image of `upper`."""
    left, is_free = None, False
    if len(lower.columns.values):
        with runtime.stage("cancel") as sizes:
            upper, left = _cancel(upper, lower)
            sizes += _shape(upper)
        with runtime.stage("boundaries") as sizes:
            upper = minimal_cycles(upper, left.lower)
            sizes += _shape(upper)
        with runtime.stage("cycles") as sizes:
            is_free = not len(upper.grades)
            if is_free:  # the cycles may be far longer than their grades
                upper = Graded(kernel_grades(left.lower), upper.grades, no_columns())
            else:
                upper = _on_cycles(upper, left.lower)
            sizes += _shape(upper)
    with runtime.stage("minimise") as sizes:
        upper, chosen = upper.matched(identity(0), is_final=True)
        minimal = upper if left else minimal_columns(upper)
        sizes += _shape(minimal)
    return Presented(minimal, None if is_free else chosen, left)
