"""Barcodes along lines."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from formats import rivet_text
from formats.axis import Axis
from formats.emit import emit, grade_cells, json_cell, number_cells, side_by_side
from formats.errors import OptionError
from formats.numbers import float_text
from formats.target import Output
from graphmph_cli.invariants.barcodes import Line, barcode, line_of
from graphmph_cli.invariants.betti import multiplicities
from graphmph_cli.invariants.queries import require_plane
from graphmph_cli.reports import choices
from graphmph_cli.reports.job import Job, check_format


def lines_of(job: Job, given: Iterable[Any]) -> list[Line]:
    require_plane(job.filtration, "a barcode")
    try:
        return [line_of(*line) for line in given]
    except TypeError:
        raise OptionError("each line is a pair: an angle and an offset") from None


def write(job: Job, out: Output, format: str, lines: Sequence[Line]) -> None:
    check_format(format, choices.BARCODE)
    resolution = job.resolution
    if format == "csv":
        out.write(b"angle,offset,birth,death,multiplicity\n")
    elif format == "json":
        job.open_json(out)
        out.write(b',\n"barcodes": [')
    for i, line in enumerate(lines):
        bars, counts = multiplicities(barcode(job.filtration, resolution, line))
        angle, offset = map(float_text, line)
        if format == "rivet":
            rivet_text.write_barcode(out, *line, bars, counts)
        elif format == "csv":
            emit(out, f"{angle},{offset},%,%,%\n", number_cells(*bars.T, counts))
        else:
            out.write(
                f'{"," * bool(i)}\n{{"angle": {angle}, "offset": {offset}, "bars": ['.encode()
            )
            cells = side_by_side(
                grade_cells(bars, [Axis(), Axis()], json_cell), number_cells(counts)
            )
            emit(out, '\n {"birth": %, "death": %, "multiplicity": %}', cells, separator=",")
            out.write(b"]}")
    if format == "json":
        out.write(b"]}\n")
