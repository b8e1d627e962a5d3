"""The cluster of each input vertex."""

from __future__ import annotations

import numpy as np

from graphmph_cli.formats.records import Integers
from graphmph_cli.formats.text.emit import emit, number_cells
from graphmph_cli.formats.text.target import Output
from graphmph_cli.reports import json_text
from graphmph_cli.reports.subject import Subject


def write(
    out: Output, subject: Subject, format: str, labels: Integers, names: Integers | None
) -> None:
    """`names` are those of the vertices, if not their positions."""
    vertices = np.arange(len(labels)) if names is None else names
    if format == "plain":
        emit(out, "%\n", number_cells(labels))
    elif format == "csv":
        out.write(b"vertex,cluster\n")
        emit(out, "%,%\n", number_cells(vertices, labels))
    else:
        json_text.begin(out, subject)
        out.write(f',\n"clusters": {labels.max(initial=-1) + 1}'.encode())
        for name, values in (("vertices", vertices), ("labels", labels)):
            out.write(f',\n"{name}": ['.encode())
            emit(out, "%", number_cells(values), separator=", ")
            out.write(b"]")
        out.write(b"}\n")
