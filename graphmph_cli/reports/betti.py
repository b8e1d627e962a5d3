"""The Betti tables."""

from __future__ import annotations

from collections.abc import Mapping

from formats import runtime
from formats.emit import (
    Cells,
    Style,
    csv_cell,
    emit,
    grade_cells,
    json_cell,
    number_cells,
    side_by_side,
)
from formats.errors import OptionError
from formats.records import Floats, Level, no_faces, one_each
from formats.target import Output
from formats.write import write_scc2020
from graphmph_cli.invariants import betti
from graphmph_cli.reports import choices
from graphmph_cli.reports.job import Job, check_format


def _counted(job: Job, grades: Floats, style: Style) -> Cells:
    distinct, counts = betti.multiplicities(grades)
    return side_by_side(grade_cells(distinct, job.axes, style), number_cells(counts))


def _write_csv(job: Job, out: Output, tables: Mapping[str, Floats]) -> None:
    out.write(f"degree,{','.join(job.coordinate_names)},multiplicity\n".encode())
    for name, grades in tables.items():
        template = name.removeprefix("beta_") + ",%" * (len(job.axes) + 1) + "\n"
        emit(out, template, _counted(job, grades, csv_cell))


def _write_json(job: Job, out: Output, tables: Mapping[str, Floats]) -> None:
    job.open_json(out)
    for name, grades in tables.items():
        out.write(f',\n"{name}": ['.encode())
        template = f'\n {{{job.json_grade}, "multiplicity": %}}'
        emit(out, template, _counted(job, grades, json_cell), separator=",")
        out.write(b"]")
    out.write(b"}\n")


def write(job: Job, out: Output, format: str, cycles: bool, every: bool) -> None:
    check_format(format, choices.BETTI)
    if format == "rivet":
        from graphmph_cli.reports import rivet

        if cycles:
            raise OptionError("RIVET's text has no place for --cycles; choose another --format")
        return rivet.write_betti(job, out)
    extra = {"cycles": job.cycles} if cycles else {}
    found = betti.tables(job.filtration, job.resolution, every)
    tables = {f"beta_{i}": grades for i, grades in enumerate(found)} | extra
    with runtime.stage("write"):
        if format == "table":
            from graphmph_cli.reports import terminal

            terminal.write_betti(job, out, tables)
        elif format == "scc2020":
            levels = [Level(one_each(grades), no_faces(len(grades))) for grades in tables.values()]
            write_scc2020(out, levels, job.axes, list(tables))
        else:
            (_write_csv if format == "csv" else _write_json)(job, out, tables)
