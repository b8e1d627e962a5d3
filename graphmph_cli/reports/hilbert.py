"""The Hilbert function, at points or on a grid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from graphmph_cli.formats.records import Integers
from graphmph_cli.formats.text.emit import (
    CSV,
    Cells,
    Style,
    emit,
    grade_cells,
    number_cells,
    side_by_side,
)
from graphmph_cli.formats.text.target import Output
from graphmph_cli.reports import json_text
from graphmph_cli.reports.subject import Subject

if TYPE_CHECKING:
    from graphmph_cli.invariants.hilbert import Grid


def _write_values(
    out: Output, subject: Subject, format: str, points: Cells, values: Integers
) -> None:
    cells = side_by_side(points, number_cells(values))
    if format == "csv":
        out.write(f"{','.join(subject.coordinate_names)},dimension\n".encode())
        emit(out, "%," * len(subject.axes) + "%\n", cells)
    else:
        json_text.begin(out, subject)
        out.write(b',\n"values": [')
        emit(
            out, f'\n {{{json_text.grade_template(subject)}, "dimension": %}}', cells, separator=","
        )
        out.write(b"]}\n")


def _style(format: str) -> Style:
    return CSV if format == "csv" else json_text.STYLE


def write_dimensions(out: Output, values: Integers) -> None:
    emit(out, "%\n", number_cells(values))


def write_points(
    out: Output, subject: Subject, format: str, points: Sequence[Sequence[str]], values: Integers
) -> None:
    """`points` has the text of the coordinates, for each axis."""
    style = _style(format)
    spell = style.number if subject.axes[0].names is None else style.name
    places = np.indices((len(values), len(points)), np.float64)[0]
    cells = Cells(places, [list(map(spell, column)) for column in points])
    _write_values(out, subject, format, cells, values)


def write_grid(out: Output, subject: Subject, format: str, grid: Grid) -> None:
    pairs = np.column_stack([np.repeat(grid.xs, len(grid.ys)), np.tile(grid.ys, len(grid.xs))])
    points = grade_cells(pairs, grid.axes, _style(format))
    _write_values(out, subject, format, points, grid.values.ravel())
