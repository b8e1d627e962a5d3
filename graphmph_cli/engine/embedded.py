"""Recognises a listed complex to which duality applies, such as a grid or a triangulated ball."""

from __future__ import annotations

from graphmph_cli import _native
from graphmph_cli.engine.dual import ListedDual
from graphmph_cli.formats.records import Columns, Indices, Level, indices_below


def _is_filled(rows: int, walls: Columns, cells: int, sides: Indices) -> bool:
    """Whether in the end each cycle of walls bounds exactly one set of cells.

    That holds if a tree of walls joins every cell to the outside, and the boundaries of the other
    walls are independent. Only the quick proof of independence is tried.
    """
    roots, victims = _native.components(cells + 1, sides + 1)
    if roots.any():
        return False
    others = _native.select(walls, indices_below(len(walls))[victims < 0], indices_below(rows))
    return not len(_native.entangled_columns(rows, others))


def dual_of(rows: int, walls: Level, cells: Level) -> ListedDual | None:
    """The dual graph, if it gives the homology at the walls, whose boundaries have `rows` rows."""
    sides = _native.sides(cells.boundary, walls.size)
    if len(sides) < walls.size or not _is_filled(rows, walls.boundary, cells.size, sides):
        return None
    return ListedDual(cells.grades.values, walls.grades.values, sides)
