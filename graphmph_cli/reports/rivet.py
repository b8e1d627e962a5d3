"""RIVET's text, which lists every value on both axes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from formats import limits, rivet_text
from formats.errors import LimitError, OptionError
from formats.numbers import Exact
from formats.records import Floats, Integers
from formats.target import Output
from graphmph_cli.invariants import hilbert
from graphmph_cli.invariants.queries import require_plane
from graphmph_cli.reports.job import Job


def _axis_grades(job: Job, most_cells: float) -> list[Floats]:
    """Refuses before anything is computed."""
    filtration = job.filtration
    require_plane(filtration, "--format rivet")
    if not filtration.options.rational:
        raise OptionError("the format 'rivet' needs rational=True")
    found: list[Floats] = []
    for i in (0, 1):
        limit = int(min(limits.AXIS_VALUES, most_cells / max(len(found[0]) if i else 1, 1)))
        bins = filtration.coarsening.ceilings.get(i)
        grades = filtration.fine_grades(i, limit) if bins is None else np.arange(float(len(bins)))
        if grades is None or len(grades) > limit:
            grid = f"a grid of {len(found[0]):,} by more than {limit:,}" if i else f"over {limit:,}"
            raise LimitError(
                f"RIVET's text would list {grid} grades; coarsen with --xbins and --ybins, "
                "or choose another --format"
            )
        found.append(grades)
    return found


def _values(job: Job, axes: list[Floats]) -> list[Iterator[Exact]]:
    return [map(axis.value, grades.tolist()) for axis, grades in zip(job.axes, axes, strict=True)]


def _places(grades: Floats, axes: list[Floats]) -> Integers:
    return np.column_stack([np.searchsorted(axis, grades[:, i]) for i, axis in enumerate(axes)])


def write_betti(job: Job, out: Output) -> None:
    axes = _axis_grades(job, limits.GRID_CELLS)
    places = [_places(table, axes) for table in job.betti]
    rivet_text.write_betti(out, _values(job, axes), hilbert.columns(job.betti, *axes), places)


def write_presentation(job: Job, out: Output) -> None:
    axes = _axis_grades(job, np.inf)
    found = job.resolution
    generators, relations = _places(found.generators, axes), _places(found.relations, axes)
    rivet_text.write_presentation(out, _values(job, axes), generators, relations, found.matrix)
