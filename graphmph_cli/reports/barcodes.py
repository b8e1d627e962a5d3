"""Barcodes along lines."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from graphmph_cli.core.numbers import float_text
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import Cycles, Floats, Integers
from graphmph_cli.formats.rivet import console
from graphmph_cli.formats.text.emit import emit, grade_cells, number_cells, side_by_side
from graphmph_cli.formats.text.target import Output
from graphmph_cli.reports import json_text
from graphmph_cli.reports.subject import Subject

if TYPE_CHECKING:
    from graphmph_cli.invariants.barcodes import Line
    from graphmph_cli.invariants.betti import Counted
    from graphmph_cli.invariants.representatives import LocatedBars


_BAR = '"birth": %, "death": %, "multiplicity": %'


def _write_json(
    out: Output, subject: Subject, barcodes: Iterable[tuple[Line, Floats, Integers, Cycles | None]]
) -> None:
    json_text.begin(out, subject)
    out.write(b',\n"barcodes": [')
    for i, (line, bars, counts, cycles) in enumerate(barcodes):
        angle, offset = map(float_text, line)
        out.write(f'{"," * bool(i)}\n{{"angle": {angle}, "offset": {offset}, "bars": ['.encode())
        cells = side_by_side(
            grade_cells(bars, [Axis(), Axis()], json_text.STYLE), number_cells(counts)
        )
        if cycles is None:
            emit(out, f"\n {{{_BAR}}}", cells, separator=",")
        else:
            json_text.emit_with_cycles(out, _BAR, cells, cycles)
        out.write(b"]}")
    out.write(b"]}\n")


def write(
    out: Output, subject: Subject, format: str, barcodes: Iterable[tuple[Line, Counted]]
) -> None:
    if format == "json":
        return _write_json(out, subject, ((line, *counted, None) for line, counted in barcodes))
    if format == "csv":
        out.write(b"angle,offset,birth,death,multiplicity\n")
    for line, (bars, counts) in barcodes:
        if format == "rivet":
            console.write_barcode(out, *line, bars, counts)
        else:
            emit(out, ",".join(map(float_text, line)) + ",%,%,%\n", number_cells(*bars.T, counts))


def write_located(out: Output, subject: Subject, barcodes: Iterable[LocatedBars]) -> None:
    """Equal bars have different cycles, so each is listed on its own."""
    rows = ((line, bars, np.ones(len(bars), np.int64), cycles) for line, bars, cycles in barcodes)
    _write_json(out, subject, rows)
