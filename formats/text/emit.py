"""Writes many rows of numbers by one template, on threads."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphmph_cli.core.numbers import is_number
from graphmph_cli.formats._native import Writer
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import Floats, Integers, Level, Ragged
from graphmph_cli.formats.text.chunks import write_rows
from graphmph_cli.formats.text.target import Output


class Style(NamedTuple):
    """Turns the text of a grade into a cell of some format."""

    number: Callable[[str], str]
    name: Callable[[str], str]
    """For the elements of a poset."""
    respells_infinity: bool = False


def csv_cell(text: str) -> str:
    if re.match(r"[-+=@]", text) and not is_number(text):
        text = "'" + text  # a spreadsheet would run it as a formula
    return '"' + text.replace('"', '""') + '"' if re.search('[",]', text) else text


PLAIN, CSV = Style(str, str), Style(csv_cell, csv_cell)


class Cells(NamedTuple):
    """Rows of values. In a column that has labels, the values are positions among them."""

    values: Floats
    labels: list[list[str]]


def number_cells(*columns: NDArray[Any]) -> Cells:
    cells = Cells(np.column_stack(columns).astype(np.float64), [[] for _ in columns])
    for i, column in enumerate(columns):
        if column.dtype.kind == "i" and column.max(initial=0) >= 10**15:  # float64 loses digits
            used, cells.values[:, i] = np.unique(column, return_inverse=True)
            cells.labels[i] = [str(number) for number in used.tolist()]
    return cells


def grade_cells(grades: Floats, axes: Sequence[Axis], style: Style = PLAIN) -> Cells:
    values = grades
    labels: list[list[str]] = [[] for _ in axes]
    for i, axis in enumerate(axes):
        special = style.respells_infinity and not np.isfinite(grades[:, i]).all()
        if axis.values is not None or axis.names is not None or special:
            values = values.copy() if values is grades else values
            used, values[:, i] = np.unique(grades[:, i], return_inverse=True)
            labels[i] = list(
                map(style.number if axis.names is None else style.name, axis.texts(used))
            )
    return Cells(values, labels)


def side_by_side(*parts: Cells) -> Cells:
    labels = [column for part in parts for column in part.labels]
    return Cells(np.hstack([part.values for part in parts]), labels)


def emit(
    out: Output,
    template: str,
    cells: Cells,
    entries: Ragged[np.int32] | None = None,
    coefficients: Integers | None = None,
    *,
    entry: str = "%:%",
    between: str = " ",
    after_last: str = " ",
    separator: str = "",
) -> None:
    """Writes `template` for each row, with a value for each `%` and the entries for a `*`.

    `entry` is the template of an entry that has a coefficient. `separator` goes between rows.
    """
    head, _, ending = template.partition("*")
    writer = Writer(
        head.split("%"), cells.labels, entry.split("%"), between, after_last, ending + separator
    )
    values = np.ascontiguousarray(cells.values)
    if entries is not None and coefficients is not None:
        entries = Ragged(entries.values, entries.count, 0, entries.offsets())
    write_rows(out, writer, values, entries, coefficients, separator.encode())


def level_cells(levels: Sequence[Level], axes: Sequence[Axis]) -> list[Cells]:
    """One value has one spelling in all levels, so they are labelled together."""
    if all(axis.values is None for axis in axes) or not levels:
        return [grade_cells(level.grades.values, axes) for level in levels]
    cells = grade_cells(np.concatenate([level.grades.values for level in levels]), axes)
    cuts = np.cumsum([len(level.grades.values) for level in levels])[:-1]
    return [cells._replace(values=values) for values in np.split(cells.values, cuts)]
