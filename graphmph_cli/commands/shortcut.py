"""From a plain scc2020 file to its presentation, by the usual kernels, without click and numpy.

Importing those two takes as long as a graph of a million edges does. The short cut gives the bytes
of the usual route, or gives way to it before anything has been written.
"""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from graphmph_cli import _native
from graphmph_cli.commands import failures, plain_job
from graphmph_cli.commands.reporter import Reporter
from graphmph_cli.core import runtime
from graphmph_cli.core.errors import counted
from graphmph_cli.engine import general, matrices
from graphmph_cli.formats import plain_scc
from graphmph_cli.formats.minimality import seems_minimal
from graphmph_cli.formats.ragged import Ragged
from graphmph_cli.formats.text import direct, target

if TYPE_CHECKING:
    from graphmph_cli.formats.plain_scc import Cells, PlainComplex
    from graphmph_cli.formats.records import Floats


def run(program: str, arguments: Sequence[str]) -> int | None:
    """The exit status, or None if the job is left to the usual route."""
    job = None if os.environ.get("GRAPHMPH_ENGINE") else plain_job.parse(program, arguments)
    if job is None:
        return None
    try:
        with runtime.using(job.threads, Reporter(job.verbose, job.quiet)), runtime.without_numpy():
            cells = plain_scc.read(job.source)
            levels = cells and _levels(cells, job)
            if not levels:
                return None
            direct.forget()  # the views keep the scan alive
            with target.open_target(job.target) as out:
                minimal = _of_graph(*levels) if len(levels) == 2 else _of_complex(*levels)
                with runtime.stage("write"):
                    plain_scc.write(out, *minimal)
    except failures.EXPECTED as error:
        return failures.report(error, program)
    return 0


def _levels(given: PlainComplex, job: plain_job.PlainJob) -> list[Cells] | None:
    """The two levels of a graph, or the three for the general engine, if the input is valid."""
    levels = given.levels
    degree = len(levels) - 1 - (job.dim or 1) if job.degree is None else job.degree
    if not given.bottom_is_blank <= degree < len(levels) - 1 or len(levels[0].boundary.values):
        return None
    middle, top = levels[degree : degree + 2]
    if not len(middle.grades) or general.may_have_dual(top.boundary, middle.boundary):
        return None
    ends = None if len(middle.boundary.values) else _native.as_edges(top.boundary, 0)
    with runtime.stage("check"):
        if ends is None:
            bottom = levels[degree - 1] if degree else middle._replace(grades=middle.grades[:0])
            # The usual route has a note for a saved resolution that is taken for data.
            is_plain = _is_filtered_complex(levels) and not (degree and seems_minimal(levels))
            return [bottom, middle, top] if is_plain else None
        is_graph = len(levels) == top.boundary.width == 2
        if is_graph and _native.is_filtered_graph(middle.grades, top.grades, ends):
            return levels
    return None


def _is_filtered_complex(levels: Sequence[Cells]) -> bool:
    births = [Ragged(level.grades, len(level.grades), 1) for level in levels]
    boundaries = [level.boundary for level in levels]
    try:
        return all(
            _native.first_early_cell(births[k], boundaries[k], births[k - 1]) < 0
            for k in range(1, len(levels))
        ) and all(
            _native.first_open_boundary(boundaries[k], boundaries[k - 1], len(births[k - 2])) < 0
            for k in range(2, len(levels))
        )
    except ValueError:  # an index is out of range
        return False


def _of_graph(vertices: Cells, edges: Cells) -> tuple[Floats, Cells]:
    with runtime.stage("route: graph engine") as sizes:
        ends = _native.as_edges(edges.boundary, 0)
        assert ends is not None
        generators, grades, flat = _native.minimal_graph(vertices.grades, edges.grades, ends)
        sizes += counted(len(generators), "generator"), counted(len(grades), "relation")
    return generators, plain_scc.Cells(grades, Ragged(flat, len(grades), 2))


def _of_complex(bottom: Cells, middle: Cells, top: Cells) -> tuple[Floats, Cells]:
    with runtime.stage("route: general engine"):
        upper, lower = matrices.Graded(middle.grades, *top), matrices.Graded(bottom.grades, *middle)
        minimal = general.present(upper, lower).minimal
    return minimal.row_grades, plain_scc.Cells(minimal.grades, minimal.columns)
