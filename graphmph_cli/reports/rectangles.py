"""A signed barcode: rows of x0, y0, x1, y1 and multiplicity."""

from __future__ import annotations

from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import Floats
from graphmph_cli.formats.text.emit import emit, grade_cells, number_cells
from graphmph_cli.formats.text.target import Output
from graphmph_cli.reports import json_text
from graphmph_cli.reports.subject import Subject


def write(out: Output, subject: Subject, format: str, rows: Floats) -> None:
    if format == "csv":
        out.write(b"x0,y0,x1,y1,multiplicity\n")
        return emit(out, "%,%,%,%,%\n", number_cells(*rows.T))
    json_text.begin(out, subject)
    out.write(b',\n"rectangles": [')
    template = '\n {"x0": %, "y0": %, "x1": %, "y1": %, "multiplicity": %}'
    emit(out, template, grade_cells(rows, [Axis()] * 5, json_text.STYLE), separator=",")
    out.write(b"]}\n")
