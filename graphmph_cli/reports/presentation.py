"""The minimal presentation or resolution."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from formats import runtime
from formats.emit import Cells, emit, grade_cells, json_cell, number_cells, side_by_side
from formats.errors import OptionError
from formats.records import Level
from formats.target import Output
from formats.write import write_firep, write_scc2020
from graphmph_cli.engine.graph import GraphResolution
from graphmph_cli.reports import choices
from graphmph_cli.reports.job import Job, check_format


def levels_of(job: Job, whole: bool) -> list[Level]:
    """From the generators up. They have coefficients just when a field was asked for."""
    found = job.resolution
    levels = found.presentation() + (found.syzygies() if whole else [])
    if job.filtration.options.field is None:
        return [level._replace(coefficients=None) for level in levels]
    if isinstance(found, GraphResolution):
        levels[1] = levels[1]._replace(coefficients=found.signs())
    return [
        level._replace(coefficients=np.ones(len(level.boundary.values), np.int64))
        if level.coefficients is None
        else level
        for level in levels
    ]


def _origins(job: Job) -> list[tuple[str, Cells]]:
    """For generators and relations of H0: more of their template, and its values."""
    found, filtration = job.resolution, job.filtration
    if not isinstance(found, GraphResolution):
        return []
    vertices, ends, numbers = found.origins()
    names = filtration.vertex_names
    named = [vertices, *ends.T] if names is None else [names[vertices], *names[ends].T]
    if filtration.dimension is None:
        edges = (', "edge": [%, %]', number_cells(*named[1:]))
    else:
        edges = (', "edge": [%, %], "edge_index": %', number_cells(*named[1:], numbers))
    return [(', "vertex": %', number_cells(named[0])), edges]


def _write_json(job: Job, out: Output, levels: Sequence[Level]) -> None:
    origins = _origins(job)
    job.open_json(out)
    for k, level in enumerate(levels):
        name = ("generators", "relations", "syzygies")[k] if k < 3 else f"syzygies_{k}"
        template, cells = job.json_grade, grade_cells(level.grades.values, job.axes, json_cell)
        if k < len(origins):
            template, cells = template + origins[k][0], side_by_side(cells, origins[k][1])
        template = f'\n {{{template}, "boundary": [*]}}' if k else f"\n {{{template}}}"
        out.write(f',\n"{name}": ['.encode())
        emit(
            out,
            template,
            cells,
            level.boundary,
            level.coefficients,
            entry="[%, %]",
            between=", ",
            after_last="",
            separator=",",
        )
        out.write(b"]")
    out.write(b"}\n")


def write(job: Job, out: Output, format: str, whole: bool) -> None:
    check_format(format, choices.PRESENTATION)
    if format in ("firep", "rivet"):
        if whole:
            raise OptionError(f"{format} cannot hold a resolution; write scc2020 or json")
        if not job.filtration.is_planar or job.filtration.field != 2:
            raise OptionError(f"{format} holds two real parameters over Z/2 only; write scc2020")
    if format == "rivet":
        from graphmph_cli.reports import rivet

        return rivet.write_presentation(job, out)
    levels = levels_of(job, whole)
    with runtime.stage("write"):
        if format == "json":
            _write_json(job, out, levels)
        elif format == "firep":
            write_firep(out, 0, job.resolution.presentation(), job.axes)
        else:
            write_scc2020(out, levels, job.axes)
