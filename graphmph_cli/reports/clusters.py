"""The cluster of each input vertex."""

from __future__ import annotations

import json

import numpy as np

from graphmph_cli.formats.records import Integers
from graphmph_cli.formats.text.emit import csv_cell, emit, number_cells, side_by_side
from graphmph_cli.formats.text.target import Output
from graphmph_cli.reports import json_text
from graphmph_cli.reports.subject import Subject


def write(
    out: Output, subject: Subject, format: str, labels: Integers, names: Integers | list[str] | None
) -> None:
    """`names` are those of the vertices, if not their positions."""
    vertices = number_cells(names if isinstance(names, np.ndarray) else np.arange(len(labels)))
    if isinstance(names, list):
        vertices = vertices._replace(
            labels=[[*map(csv_cell if format == "csv" else json.dumps, names)]]
        )
    if format == "plain":
        emit(out, "%\n", number_cells(labels))
    elif format == "csv":
        out.write(b"vertex,cluster\n")
        emit(out, "%,%\n", side_by_side(vertices, number_cells(labels)))
    else:
        json_text.begin(out, subject)
        out.write(f',\n"clusters": {labels.max(initial=-1) + 1}'.encode())
        for name, cells in (("vertices", vertices), ("labels", number_cells(labels))):
            out.write(f',\n"{name}": ['.encode())
            emit(out, "%", cells, separator=", ")
            out.write(b"]")
        out.write(b"}\n")
