"""Barcodes along lines."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from graphmph_cli.core.numbers import float_text
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.rivet import console
from graphmph_cli.formats.text.emit import emit, grade_cells, number_cells, side_by_side
from graphmph_cli.formats.text.target import Output
from graphmph_cli.reports import json_text
from graphmph_cli.reports.subject import Subject

if TYPE_CHECKING:
    from graphmph_cli.invariants.barcodes import Line
    from graphmph_cli.invariants.betti import Counted


def write(
    out: Output, subject: Subject, format: str, barcodes: Iterable[tuple[Line, Counted]]
) -> None:
    if format == "csv":
        out.write(b"angle,offset,birth,death,multiplicity\n")
    elif format == "json":
        json_text.begin(out, subject)
        out.write(b',\n"barcodes": [')
    for i, (line, (bars, counts)) in enumerate(barcodes):
        angle, offset = map(float_text, line)
        if format == "rivet":
            console.write_barcode(out, *line, bars, counts)
        elif format == "csv":
            emit(out, f"{angle},{offset},%,%,%\n", number_cells(*bars.T, counts))
        else:
            out.write(
                f'{"," * bool(i)}\n{{"angle": {angle}, "offset": {offset}, "bars": ['.encode()
            )
            cells = side_by_side(
                grade_cells(bars, [Axis(), Axis()], json_text.STYLE), number_cells(counts)
            )
            emit(out, '\n {"birth": %, "death": %, "multiplicity": %}', cells, separator=",")
            out.write(b"]}")
    if format == "json":
        out.write(b"]}\n")
