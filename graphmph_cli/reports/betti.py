"""The Betti tables."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from graphmph_cli.formats import scc2020
from graphmph_cli.formats.records import Floats, Level, no_faces, one_each
from graphmph_cli.formats.text.emit import (
    CSV,
    Cells,
    Style,
    emit,
    grade_cells,
    number_cells,
    side_by_side,
)
from graphmph_cli.formats.text.target import Output
from graphmph_cli.reports import json_text, terminal
from graphmph_cli.reports.subject import Subject

if TYPE_CHECKING:
    from graphmph_cli.invariants.betti import Counted


def _counted(subject: Subject, table: Counted, style: Style) -> Cells:
    return side_by_side(grade_cells(table.rows, subject.axes, style), number_cells(table.counts))


def _write_csv(out: Output, subject: Subject, tables: Mapping[str, Counted]) -> None:
    out.write(f"degree,{','.join(subject.coordinate_names)},multiplicity\n".encode())
    for name, table in tables.items():
        template = name.removeprefix("beta_") + ",%" * (len(subject.axes) + 1) + "\n"
        emit(out, template, _counted(subject, table, CSV))


def _write_json(out: Output, subject: Subject, tables: Mapping[str, Counted]) -> None:
    json_text.begin(out, subject)
    for name, table in tables.items():
        out.write(f',\n"{name}": ['.encode())
        template = f'\n {{{json_text.grade_template(subject)}, "multiplicity": %}}'
        emit(out, template, _counted(subject, table, json_text.STYLE), separator=",")
        out.write(b"]")
    out.write(b"}\n")


def write_grades(out: Output, subject: Subject, tables: Mapping[str, Floats]) -> None:
    """As scc2020, where a grade is repeated and not counted."""
    levels = [Level(one_each(grades), no_faces(len(grades))) for grades in tables.values()]
    scc2020.write(out, levels, subject.axes, list(tables))


def write(out: Output, subject: Subject, format: str, tables: Mapping[str, Counted]) -> None:
    if format == "table":
        terminal.write_betti(out, subject, tables)
    else:
        (_write_csv if format == "csv" else _write_json)(out, subject, tables)
