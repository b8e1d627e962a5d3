"""Refuses levels that are not a filtered chain complex, and names the cell at fault."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core.errors import InputError, printable
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import Floats, Integers, Level

if TYPE_CHECKING:
    from graphmph_cli.formats.poset import Poset

Namer = Callable[[int, int], str]
"""What to call a cell, given its dimension and its position."""

_LARGE_PRIME = 2**31 - 1


def in_field(level: Level, field: int) -> Level:
    """Without the entries that vanish in the field; over Z/2, without coefficients."""
    if level.coefficients is None:
        return level
    kept = (level.coefficients % field if field else level.coefficients) != 0
    boundary = level.boundary if kept.all() else level.boundary.keep(kept)
    coefficients = None if field == 2 else level.coefficients[kept]
    return level._replace(boundary=boundary, coefficients=coefficients)


def _error(cause: str, file: str | None, level: Level, cell: int) -> InputError:
    return InputError(cause, file, level.lines.of(cell) if level.lines else None)


def _shown(grades: Floats, axes: Sequence[Axis]) -> str:
    """The first few grades, as the input wrote them."""

    def text(grade: Floats, axis: Axis) -> str:
        (word,) = axis.texts(grade)
        if not axis.descending or word == "0":
            return word
        return word[1:] if word[0] == "-" else "-" + word

    rows = [
        ", ".join(text(row[i : i + 1], axis) for i, axis in enumerate(axes)) for row in grades[:3]
    ]
    return printable(" ".join(f"({row})" for row in rows)) + " ..." * (len(grades) > 3)


def _first_early(level: Level, below: Level, poset: Poset | None) -> tuple[int, Floats, int] | None:
    """A cell, one of its grades, and a face that is absent there."""
    if poset is not None:
        owners, faces = level.boundary.owners(), level.boundary.values
        late = ~poset.below(below.grades.values[faces, 0], level.grades.values[owners, 0])
        if not late.any():
            return None
        cell = int(owners[late.argmax()])
        return cell, level.grades[cell][0], int(faces[late.argmax()])
    cell = _native.first_early_cell(level.grades, level.boundary, below.grades)
    if cell < 0:
        return None
    return next(
        (cell, grade, face)
        for grade in level.grades[cell]
        for face in level.boundary[cell].tolist()
        if not (below.grades[face] <= grade).all(axis=1).any()
    )


def check_grades(
    levels: Sequence[Level],
    axes: Sequence[Axis],
    poset: Poset | None,
    file: str | None,
    name: Namer,
) -> None:
    for k in range(len(levels) - 1, 0, -1):
        if found := _first_early(levels[k], levels[k - 1], poset):
            cell, grade, face = found
            below = levels[k - 1]
            place = f" (line {below.lines.of(face)})" if below.lines else ""
            cause = (
                f"{name(k, cell)} is born at {_shown(grade[None], axes)}, before its face "
                f"{name(k - 1, face)}{place}, which is born at {_shown(below.grades[face], axes)}"
            )
            raise _error(cause, file, levels[k], cell)


def _first_open_signed(upper: Level, lower: Level, rows: int, prime: int) -> int:
    def signs(level: Level) -> Integers:
        given = level.coefficients
        return np.ones(len(level.boundary.values), np.int64) if given is None else given % prime

    faces = lower.boundary.take(upper.boundary.values)
    entries = faces.owners()
    inner = lower.boundary.with_values(signs(lower)).take(upper.boundary.values).values
    keys = upper.boundary.owners()[entries].astype(np.int64) * rows + faces.values
    distinct, places = np.unique(keys, return_inverse=True)
    sums = np.zeros(len(distinct), np.int64)
    np.add.at(sums, places, signs(upper)[entries] * inner % prime)
    wrong = distinct[sums % prime != 0]
    return int(wrong[0] // rows) if len(wrong) else -1


def check_boundaries(levels: Sequence[Level], field: int, file: str | None) -> None:
    for k in range(len(levels) - 1, 1, -1):
        upper, lower, rows = levels[k], levels[k - 1], levels[k - 2].size
        if upper.coefficients is None and lower.coefficients is None:
            cell = _native.first_open_boundary(upper.boundary, lower.boundary, rows)
        else:
            cell = _first_open_signed(upper, lower, rows, field or _LARGE_PRIME)
        if cell >= 0:
            cause = "this is not a chain complex: the boundary of this cell's boundary is not zero"
            raise _error(cause, file, upper, cell)
