"""The minimal presentation or resolution, as JSON. Its other formats are also inputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from graphmph_cli.formats.records import Cycles, Level
from graphmph_cli.formats.text.emit import Cells, emit, grade_cells, number_cells, side_by_side
from graphmph_cli.formats.text.target import Output
from graphmph_cli.reports import json_text
from graphmph_cli.reports.subject import Subject

if TYPE_CHECKING:
    from graphmph_cli.invariants.presentation import Origins


def _origin_cells(origins: Origins) -> list[tuple[str, Cells]]:
    """For generators and relations of H0: more of their template, and its values."""
    if origins.edge_numbers is None:
        edges = (', "edge": [%, %]', number_cells(*origins.ends.T))
    else:
        cells = number_cells(*origins.ends.T, origins.edge_numbers)
        edges = (', "edge": [%, %], "edge_index": %', cells)
    return [(', "vertex": %', number_cells(origins.vertices)), edges]


def write_json(
    out: Output,
    subject: Subject,
    levels: Sequence[Level],
    origins: Origins | None,
    cycles: Cycles | None,
) -> None:
    more = [] if origins is None else _origin_cells(origins)
    json_text.begin(out, subject)
    for k, level in enumerate(levels):
        name = ("generators", "relations", "syzygies")[k] if k < 3 else f"syzygies_{k}"
        template, cells = (
            json_text.grade_template(subject),
            grade_cells(level.grades.values, subject.axes, json_text.STYLE),
        )
        if k < len(more):
            template, cells = template + more[k][0], side_by_side(cells, more[k][1])
        out.write(f',\n"{name}": ['.encode())
        if k:
            template = f'\n {{{template}, "boundary": [*]}}'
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
        elif cycles is None:
            emit(out, f"\n {{{template}}}", cells, separator=",")
        else:
            json_text.emit_with_cycles(out, template, cells, cycles)
        out.write(b"]")
    out.write(b"}\n")
