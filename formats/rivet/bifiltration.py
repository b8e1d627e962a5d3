"""Reads RIVET bifiltrations and edge lists."""

from __future__ import annotations

import numpy as np

from formats.errors import counted
from formats.header import axes_of
from formats.options import Options
from formats.records import EdgeList, Simplices
from formats.rows import INTEGERS, REALS
from formats.scan import Grammar, scan
from formats.tables import read_table
from formats.text import Text


def read_bifiltration(text: Text, options: Options) -> Simplices:
    rows = scan(text, Grammar("simplices", 2, bool(options.rational), options.decimal))
    given = rows.runs[:, REALS]
    if found := rows.first_row((given == 0) | (given % 2 == 1)):
        cause = f"expected grades 'x y' after the ';', found {counted(found[1][REALS], 'number')}"
        raise rows.error(cause, found[0])
    axes = rows.grade_axes(axes_of(options))
    vertices, grades = rows.lists(INTEGERS, 0, rows.size), rows.lists(REALS, 0, rows.size, 2)
    return Simplices(vertices, grades, axes, rows.lines())


def read_edges(text: Text, options: Options) -> EdgeList:
    table = read_table(text, options, bool(options.rational))
    rows = table.rows
    cells = table.rectangle(0) if rows.size else np.empty((0, 4))
    columns = table.kept_columns(cells.shape[1]) if rows.size else [0, 1, 2, 3]
    if len(columns) != 4:
        raise rows.error(f"expected 'u v x y', found {counted(len(columns), 'number')}", 0)
    rows.settle_floats()
    ends = cells[:, columns[:2]]
    wrong = ((ends < 0) | (ends >= 2**53) | (ends != np.floor(ends))).any(axis=1)
    if wrong.any():
        raise rows.error("a vertex must be a whole number from 0 to 2^53 - 1", int(wrong.argmax()))
    axes = rows.grade_axes(axes_of(options), columns[2:], cells.shape[1])
    grades = np.ascontiguousarray(cells[:, columns[2:]])
    return EdgeList(ends.astype(np.int64), grades, axes, rows.lines())
