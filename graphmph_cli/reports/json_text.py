"""What every report in JSON shares."""

from __future__ import annotations

import io
import json

from graphmph_cli.core.numbers import is_number
from graphmph_cli.formats.records import Cycles
from graphmph_cli.formats.text.emit import Cells, Style, emit
from graphmph_cli.formats.text.target import Output
from graphmph_cli.reports.subject import Subject


def _number(text: str) -> str:
    """JSON has no infinities, so those are strings, like the names of a poset."""
    return text if is_number(text) and "inf" not in text else json.dumps(text)


STYLE = Style(_number, json.dumps, respells_infinity=True)


def grade_template(subject: Subject) -> str:
    return f'"grade": [{", ".join("%" * len(subject.axes))}]'


def begin(out: Output, subject: Subject) -> None:
    """Writes the start of an object, with the members that every report has."""
    axes = [{"label": axis.label, "descending": axis.descending} for axis in subject.axes]
    members = {
        "format_version": 1,
        "homology": subject.degree,
        "field": subject.field,
        "parameters": len(axes),
        "axes": axes,
    }
    out.write(json.dumps(members).removesuffix("}").encode())


def emit_with_cycles(out: Output, members: str, cells: Cells, cycles: Cycles) -> None:
    """An object for each row of `cells`: these members, and its `cycle`."""
    rows = io.BytesIO()
    emit(rows, members + "\n", cells)
    texts = [str(cell).encode() for cell in cycles.cells.tolist()]
    for i, row in enumerate(rows.getvalue().splitlines()):
        cycle = b", ".join([texts[cell] for cell in cycles.chains[i].tolist()])
        out.write(b'%s\n {%s, "cycle": [%s]}' % (b"," * bool(i), row, cycle))
