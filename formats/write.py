"""Writes chain complexes and bifiltrations. Levels are given from dimension 0 up."""

from __future__ import annotations

import io
from collections.abc import Sequence

import numpy as np

from formats.axis import Axis
from formats.emit import Cells, emit, grade_cells, number_cells, side_by_side
from formats.errors import printable
from formats.records import Integers, Level, Ragged
from formats.target import Output


def _level_cells(levels: Sequence[Level], axes: Sequence[Axis]) -> list[Cells]:
    """One value has one spelling in all levels, so they are labelled together."""
    if all(axis.values is None for axis in axes) or not levels:
        return [grade_cells(level.grades.values, axes) for level in levels]
    cells = grade_cells(np.concatenate([level.grades.values for level in levels]), axes)
    cuts = np.cumsum([len(level.grades.values) for level in levels])[:-1]
    return [cells._replace(values=values) for values in np.split(cells.values, cuts)]


def _label(axis: Axis, default: str) -> str:
    """A label that reads back as one: not a comment, nor a mark that the axis descends."""
    label = printable(axis.label).replace("#", "").removeprefix("[-]").strip()
    return (f"-({label})" if axis.descending else label) if label else default


def _write_cells(
    out: Output, levels: Sequence[Level], axes: Sequence[Axis], titles: Sequence[str] = ()
) -> None:
    for k, cells in reversed(list(enumerate(_level_cells(levels, axes)))):
        if titles:
            out.write(f"# {titles[k]}\n".encode())
        emit(out, "% " * len(axes) + "; *\n", cells, levels[k].boundary, levels[k].coefficients)


def write_scc2020(
    out: Output,
    levels: Sequence[Level],
    axes: Sequence[Axis],
    titles: Sequence[str] = (),
    blank_bottom: bool = False,
) -> None:
    """The cells must have one grade each. With `blank_bottom`, level 0 has only its size."""
    sizes = [level.size for level in reversed(levels)] + [0] * (not blank_bottom)
    out.write(f"scc2020\n{len(axes)}\n{' '.join(map(str, sizes))}\n".encode())
    _write_cells(out, levels[blank_bottom:], axes, titles)


def write_firep(out: Output, bottom: int, levels: Sequence[Level], axes: Sequence[Axis]) -> None:
    """Two levels, over one of which only the size is written."""
    x, y = _label(axes[0], "first parameter"), _label(axes[1], "second parameter")
    out.write(f"firep\n{x}\n{y}\n{levels[1].size} {levels[0].size} {bottom}\n".encode())
    _write_cells(out, levels, axes)


def _texts(template: str, cells: Cells) -> list[bytes]:
    buffer = io.BytesIO()
    emit(buffer, template + "\n", cells)
    return buffer.getvalue().splitlines()


def _write_staircases(
    out: Output, vertices: Integers, grades: Ragged[np.float64], cells: Cells
) -> None:
    offsets, step = grades.offsets(), 1 << 14
    for first in range(0, len(vertices), step):
        names = [
            " ".join(map(str, row)).encode() for row in vertices[first : first + step].tolist()
        ]
        starts = offsets[first : first + step + 1]
        corners = _texts(" % %", cells._replace(values=cells.values[starts[0] : starts[-1]]))
        bounds = (starts - starts[0]).tolist()
        rows = zip(names, bounds, bounds[1:], strict=False)
        out.write(b"".join(b"%s ;%s\n" % (name, b"".join(corners[a:b])) for name, a, b in rows))


def write_bifiltration(
    out: Output, simplices: Sequence[Integers], levels: Sequence[Level], axes: Sequence[Axis]
) -> None:
    """`simplices[k]` has a row of vertices for each cell of `levels[k]`."""
    x, y = _label(axes[0], "x"), _label(axes[1], "y")
    out.write(f"--datatype bifiltration\n--xlabel {x}\n--ylabel {y}\n\n".encode())
    for vertices, level, cells in zip(simplices, levels, _level_cells(levels, axes), strict=True):
        if level.is_multi_critical:
            _write_staircases(out, vertices, level.grades, cells)
        else:
            both = side_by_side(number_cells(*vertices.T), cells)
            emit(out, "% " * vertices.shape[1] + "; % %\n", both)
