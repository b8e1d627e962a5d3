"""The cluster of each input vertex."""

from __future__ import annotations

from typing import Any

import numpy as np

from formats.emit import emit, number_cells
from formats.errors import OptionError
from formats.records import Integers
from formats.target import Output
from graphmph_cli.invariants.clusters import clusters
from graphmph_cli.invariants.queries import grades_at
from graphmph_cli.reports import choices
from graphmph_cli.reports.job import Job, check_format


def labels_at(job: Job, at: Any) -> Integers:
    grades = grades_at(job.filtration, at)
    if len(grades) != 1:
        raise OptionError("clusters are taken at one grade")
    return clusters(job.filtration, grades[0])


def write(job: Job, out: Output, format: str, at: Any) -> None:
    check_format(format, choices.CLUSTERS)
    labels = labels_at(job, at)
    names = job.filtration.vertex_names
    vertices = np.arange(len(labels)) if names is None else names
    if format == "plain":
        emit(out, "%\n", number_cells(labels))
    elif format == "csv":
        out.write(b"vertex,cluster\n")
        emit(out, "%,%\n", number_cells(vertices, labels))
    else:
        job.open_json(out)
        out.write(f',\n"clusters": {labels.max(initial=-1) + 1}'.encode())
        for name, values in (("vertices", vertices), ("labels", labels)):
            out.write(f',\n"{name}": ['.encode())
            emit(out, "%", number_cells(values), separator=", ")
            out.write(b"]")
        out.write(b"}\n")
