"""Bigraded matrices over Z/2. One with at most two entries a column is treated as a graph.

Arrays are only passed between kernels here, so that this also runs under `runtime.without_numpy`.
The kernel of a graph is the exception.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from graphmph_cli import _native
from graphmph_cli._native import as_edges, identity, lexicographic_order, take, without
from graphmph_cli.formats.ragged import Ragged

if TYPE_CHECKING:
    from graphmph_cli.formats.records import Columns, Floats, Indices

_MOST_COLUMNS_A_ROW = 4
"""With more, as in a flag complex, few rows are left, and sums of them are quicker as bit sets."""


class Graded(NamedTuple):
    """A map of free modules."""

    row_grades: Floats
    grades: Floats
    columns: Columns

    @property
    def rows(self) -> int:
        return len(self.row_grades)

    def take(self, columns: Indices, rows: Indices | None = None) -> Graded:
        """These columns, on these rows, in the order given. Each column ascends."""
        renamed = identity(self.rows) if rows is None else _native.positions(rows, self.rows)
        row_grades = self.row_grades if rows is None else _native.take_rows(self.row_grades, rows)
        matrix = _native.select(self.columns, columns, renamed)
        return Graded(row_grades, _native.take_rows(self.grades, columns), matrix)

    def only(self, columns: Indices) -> Graded:
        """These columns as they are, in the order given."""
        matrix = _native.take_columns(self.columns, columns)
        return Graded(self.row_grades, _native.take_rows(self.grades, columns), matrix)

    def in_order(self) -> Graded:
        return self.take(_native.colex_order(self.grades))

    def cancelled(self, rows: Indices, generators_only: bool) -> tuple[Graded, Indices, Indices]:
        """The map on `rows`, which are in colexicographic order, without pairs of one grade.

        Also returns which rows and columns are left.
        """
        rows, kept, matrix = _native.cancel(self.row_grades, rows, *self[1:], generators_only)
        left = Graded(
            _native.take_rows(self.row_grades, rows), _native.take_rows(self.grades, kept), matrix
        )
        return left, rows, kept

    def matched(self, dropped: Indices, is_final: bool) -> tuple[Graded, Indices]:
        """Like `cancelled` for columns that stand for their span, on all rows but `dropped`.

        The rows that are left come in colexicographic order. Unless `is_final`, a few pairs may be
        left too, and a column need not ascend.
        """
        if len(self.grades) > _MOST_COLUMNS_A_ROW * self.rows:
            rows = all_but(dropped, self.rows)
            order = _native.colex_order(_native.take_rows(self.row_grades, rows))
            return self.cancelled(take(rows, order), True)[:2]
        rows, missed, left = self._morse(dropped)
        order = _native.colex_order(left.row_grades)
        if missed > (0 if is_final else len(left.grades) // 16):
            left, order, _ = left.cancelled(order, True)
        elif is_final:
            left = left.take(identity(len(left.grades)), order)
        else:
            matrix = left.columns.with_values(_native.places_in(order, left.columns.values))
            left = Graded(_native.take_rows(left.row_grades, order), left.grades, matrix)
        return left, take(rows, order)

    def _morse(self, dropped: Indices) -> tuple[Indices, int, Graded]:
        rows, kept, matrix, missed = _native.morse(self.row_grades, dropped, *self[1:])
        if matrix is None:
            return rows, missed, self
        left = Graded(
            _native.take_rows(self.row_grades, rows), _native.take_rows(self.grades, kept), matrix
        )
        return rows, missed, left


def all_but(dropped: Indices, count: int) -> Indices:
    """The other numbers below `count`, ascending."""
    return without(identity(count), dropped, count)


def no_columns() -> Columns:
    return Ragged(identity(0), 0, 0)


def kernel(matrix: Graded) -> Graded:
    """A basis of the kernel. The columns must be in colexicographic order."""
    ends = as_edges(matrix.columns, matrix.rows)
    if ends is not None:
        grades, walks = _native.cycle_basis(matrix.rows + 1, matrix.grades, ends)
        return Graded(matrix.grades, grades, walks.with_values(walks.values ^ (walks.values >> 31)))
    entangled = _native.entangled_columns(matrix.rows, matrix.columns)
    grades, basis = _native.reduce(matrix.rows, *matrix.take(entangled)[1:], True)[2:]
    return Graded(matrix.grades, grades, basis.with_values(take(entangled, basis.values)))


def kernel_grades(matrix: Graded) -> Floats:
    """The grades of `kernel`, in any order. They cost far less than the kernel does."""
    ends = as_edges(matrix.columns, matrix.rows)
    if ends is None:
        matrix = matrix.only(_native.entangled_columns(matrix.rows, matrix.columns))
        needed, syzygies = _needed(matrix, 0, None)
    else:
        vertices = matrix.rows + 1
        needed, _, _, syzygies = _native.sweep(matrix.grades, ends, identity(vertices), vertices)
    needless = _native.take_rows(matrix.grades, all_but(needed, len(matrix.grades)))
    return _native.stacked(needless, syzygies)


def minimal_columns(matrix: Graded) -> Graded:
    """A minimal set of columns with the same span, in colexicographic order."""
    ends = as_edges(matrix.columns, matrix.rows)
    if ends is not None:
        vertices = matrix.rows + 1
        return matrix.take(_native.sweep(matrix.grades, ends, identity(vertices), vertices)[0])
    order, count = _native.colex_order(matrix.grades), len(matrix.grades)
    free = all_but(_native.entangled_columns(matrix.rows, matrix.columns), count)
    undecided = without(order, free, count)
    needed = take(undecided, _needed(matrix.only(undecided), 0, None)[0])
    return matrix.take(without(order, without(undecided, needed, count), count))


def _needed(matrix: Graded, vertices: int, ends: Indices | None) -> tuple[Indices, Floats]:
    """The needed columns, and the grades of their syzygies. With `ends`, the columns are cycles of
    that graph. It is quickest if the rows are in colexicographic order."""
    ends = as_edges(no_columns(), 0) if ends is None else ends
    assert ends is not None
    by_x = lexicographic_order(matrix.row_grades), lexicographic_order(matrix.grades)
    by_y = identity(matrix.rows), _native.colex_order(matrix.grades)
    return _native.needed_columns(vertices, ends, *matrix[1:], *by_x, *by_y)


def minimal_cycles(cycles: Graded, lower: Graded) -> Graded:
    """`minimal_columns` of a matrix whose columns are in the kernel of `lower`, except that a
    column need not ascend."""
    ends = as_edges(lower.columns, lower.rows)
    if ends is None or as_edges(cycles.columns, cycles.rows) is not None:
        return minimal_columns(cycles)
    return cycles.only(_needed(cycles, lower.rows + 1, ends)[0])
