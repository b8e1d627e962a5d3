"""What every report in JSON shares."""

from __future__ import annotations

import json

from graphmph_cli.core.numbers import is_number
from graphmph_cli.formats.text.emit import Style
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
