"""The Hilbert function, at points or on a grid."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from formats import runtime
from formats.axis import Axis
from formats.emit import (
    Cells,
    Style,
    csv_cell,
    emit,
    grade_cells,
    json_cell,
    number_cells,
    side_by_side,
)
from formats.errors import OptionError
from formats.numbers import decimal_text
from formats.records import Floats, Integers
from formats.target import Output
from graphmph_cli.invariants import hilbert, queries
from graphmph_cli.reports import choices
from graphmph_cli.reports.job import Job, check_format

_EXACT_CELLS = 1_000_000
_SAMPLES = (100, 100)


def _write_values(job: Job, out: Output, format: str, points: Cells, values: Integers) -> None:
    cells = side_by_side(points, number_cells(values))
    if format == "csv":
        out.write(f"{','.join(job.coordinate_names)},dimension\n".encode())
        emit(out, "%," * len(job.axes) + "%\n", cells)
    else:
        job.open_json(out)
        out.write(b',\n"values": [')
        emit(out, f'\n {{{job.json_grade}, "dimension": %}}', cells, separator=",")
        out.write(b"]}\n")


def _echoed(job: Job, at: Any, style: Style) -> Cells:
    rows = queries.as_rows(job.filtration, at)
    if job.filtration.poset is not None:
        return grade_cells(queries.grades_at(job.filtration, rows), job.axes, style)
    labels = [[style(decimal_text(queries.exact(value))) for value in column] for column in rows.T]
    return Cells(np.indices(rows.shape, np.float64)[0], labels)


def _write_points(job: Job, out: Output, format: str | None, at: Any) -> None:
    if format == "rivet":
        raise OptionError("RIVET's text holds the whole function, so it cannot go with --at")
    points = queries.grades_at(job.filtration, at)
    values = hilbert.at_points(job.filtration, job.resolution, points)
    if format in ("csv", "json"):
        echoed = _echoed(job, at, csv_cell if format == "csv" else json_cell)
        _write_values(job, out, format, echoed, values)
    else:
        emit(out, "%\n", number_cells(values))


def sample(job: Job, xs: Floats, ys: Floats) -> Integers:
    """On a grid of real coordinates."""
    hilbert.require_grid(len(xs), len(ys))
    across, up = (queries.on_axis(job.filtration, i, axis) for i, axis in enumerate((xs, ys)))
    return hilbert.on_grid(job.betti, across, up)


def window_of(
    job: Job, given: Sequence[float] | None, margin: float, tables: Sequence[Floats]
) -> hilbert.Window:
    return hilbert.window_of(
        queries.real_grades(job.filtration, np.concatenate(tables)), given, margin
    )


def even_grid(job: Job, shape: Sequence[int], window: Sequence[float] | None) -> list[Floats]:
    """Both ends of the window are on it; a single point is the upper end."""
    if len(shape) != 2 or not all(
        isinstance(side, int | np.integer) and side > 0 for side in shape
    ):
        raise OptionError("a grid is two whole numbers, each at least 1")
    hilbert.require_grid(*shape)
    x0, x1, y0, y1 = window_of(job, window, 0, job.betti)
    sides = zip((x0, y0), (x1, y1), shape, strict=True)
    return [
        np.linspace(low, high, count) if count > 1 else np.array([high])
        for low, high, count in sides
    ]


def _pairs(xs: Floats, ys: Floats) -> Floats:
    return np.column_stack([np.repeat(xs, len(ys)), np.tile(ys, len(xs))])


def write(
    job: Job,
    out: Output,
    format: str | None,
    at: Any,
    grid: Sequence[int] | None,
    window: Sequence[float] | None,
) -> None:
    check_format(format or "csv", choices.HILBERT)
    if at is not None:
        if grid is not None:
            raise OptionError("give --at or --grid, not both")
        return _write_points(job, out, format, at)
    queries.require_plane(job.filtration, "the Hilbert function without --at")
    if format == "rivet":
        from graphmph_cli.reports import rivet

        if grid is not None:
            raise OptionError("RIVET's text has its own grid; set it with --xbins and --ybins")
        return rivet.write_betti(job, out)
    if format == "table":
        from graphmph_cli.reports import terminal

        return terminal.write_hilbert(job, out, grid, window)
    axes: Sequence[Axis] = job.axes
    if grid is None and window is None:
        xs, ys = (np.unique(axis) for axis in np.concatenate(job.betti).T)
        if len(xs) * len(ys) > _EXACT_CELLS:
            grid = _SAMPLES
            runtime.note(
                f"the Betti grades span a grid of {len(xs):,} x {len(ys):,}, so this is a sample "
                f"of {grid[0]} x {grid[1]}; choose your own with --grid or --at"
            )
    if grid is None and window is None:
        values = hilbert.on_grid(job.betti, xs, ys)
    else:
        xs, ys = even_grid(job, _SAMPLES if grid is None else grid, window)
        values, axes = sample(job, xs, ys), [Axis(), Axis()]
    points = grade_cells(_pairs(xs, ys), axes, json_cell if format == "json" else csv_cell)
    _write_values(job, out, format or "csv", points, values.ravel())
