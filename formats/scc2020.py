"""Reads scc2020 and firep, which differ only in their headers."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from formats import limits
from formats.axis import Axis
from formats.errors import counted, quoted
from formats.header import axes_of, keyword, whole_number
from formats.options import Options
from formats.records import Chains, Level, no_faces, one_each
from formats.rows import INTEGERS, REALS, Rows
from formats.scan import Grammar, scan
from formats.text import Line, Text

if TYPE_CHECKING:
    from formats.poset import Poset


def _sizes(text: Text, line: Line) -> list[int]:
    words = keyword(line).split()
    if not all(re.fullmatch(r"\+?[0-9]{1,30}", word) for word in words) or not words:
        cause = f"expected the number of cells in each level, found {quoted(line.text)}"
        raise text.error(cause, line.number)
    if len(words) > limits.LEVELS + 1:
        raise text.error(f"the complex is past the limit of {limits.LEVELS} levels", line.number)
    sizes = [int(word) for word in words]
    if max(sizes) > limits.CELLS:
        cause = f"a level of {max(sizes):,} cells is past the limit of {limits.CELLS:,}"
        raise text.error(cause, line.number)
    return sizes


def _take_reversals(text: Text, axes: list[Axis]) -> None:
    while (lines := text.peek()) and lines[0].text.lower().startswith("--reverse"):
        text.skip_through(lines[0])
        for word in lines[0].text.split()[1:]:
            i = whole_number(text, lines[0]._replace(raw=word), "an axis", 1, len(axes)) - 1
            axes[i] = axes[i]._replace(descending=True)


def read_scc2020(text: Text, options: Options, poset: Poset | None) -> Chains:
    """Reads what follows the first line."""
    what = "the number of parameters"
    parameters = whole_number(text, text.take(what), what, 1, limits.PARAMETERS)
    size_line = text.take("the size line")
    axes = axes_of(options, parameters)
    _take_reversals(text, axes)
    return _read_levels(text, options, size_line, axes, poset, is_firep=False)


def read_firep(text: Text, options: Options, poset: Poset | None) -> Chains:
    """Reads what follows the labels."""
    size_line = text.take("the size line 't s r'")
    if len(_sizes(text, size_line)) != 3:
        cause = f"expected the three sizes 't s r', found {quoted(size_line.text)}"
        raise text.error(cause, size_line.number)
    return _read_levels(text, options, size_line, axes_of(options), poset, is_firep=True)


def _read_levels(
    text: Text,
    options: Options,
    size_line: Line,
    axes: list[Axis],
    poset: Poset | None,
    is_firep: bool,
) -> Chains:
    sizes = _sizes(text, size_line)
    if len(sizes) > 1 and sizes[-1] == 0:
        sizes.pop()
        may_be_blank = False
    else:
        may_be_blank = len(sizes) > 2
    grammar = Grammar("cells", len(axes), bool(options.rational), options.decimal)
    if poset is not None:
        axes = [Axis(names=poset.names)]
        grammar = Grammar("cells", 1, prepare=poset.number_cells)
    short = sum(sizes[:-1])
    expected = short if is_firep and may_be_blank else sum(sizes)
    rows = scan(text, grammar, expected)
    blank = may_be_blank and rows.size == short < sum(sizes)
    if rows.size > expected:
        cause = f"the size line (line {size_line.number}) announces only {expected:,} cells"
        raise rows.error(f"{cause}, and this is one more", expected)
    if rows.size < expected and not blank:
        cause = (
            f"expected {counted(expected, 'cell')} from the size line (line {size_line.number}: "
            f"{' '.join(map(str, sizes))}), but the input ends after {rows.size:,}"
        )
        raise text.error(cause, text.line - 1)
    if re.search(rb";[ \t]*\r?\n[^;#\r\n]*[^;#\s][ \t]*$", text.unfinished_tail):
        raise rows.error("the input ends in the middle of this cell, before its ';'", rows.size - 1)
    if found := rows.first_row(rows.runs[:, REALS] % len(axes) != 0):
        cause = f"{found[1][REALS]} coordinates do not make grades of {len(axes)} parameters"
        raise rows.error(cause, found[0])

    settled = rows.grade_axes(axes)
    levels, first = [], 0
    for size, below in zip(sizes[: -1 if blank else None], [*sizes[1:], 0], strict=False):
        levels.append(_level(rows, first, first + size, below, len(axes)))
        first += size
    if blank:
        limits.require_memory(64 * sizes[-1], f"a last level of {sizes[-1]:,} cells")
        lowest = [0.0 if axis.values or axis.names else -np.inf for axis in settled]
        levels.append(Level(one_each(np.tile(lowest, (sizes[-1], 1))), no_faces(sizes[-1])))
    return Chains(levels[::-1], settled, blank)


def _level(rows: Rows, first: int, stop: int, below: int, parameters: int) -> Level:
    boundary = rows.lists(INTEGERS, first, stop)
    if boundary.values.max(initial=-1) >= below:
        place = int(np.argmax(boundary.values >= below))
        cause = (
            f"the index {boundary.values[place]} is out of range: the next level has "
            f"{counted(below, 'cell')}, counted from 0"
        )
        raise rows.error(cause, first + int(boundary.owners()[place]))
    places = rows.coefficients[:, 0] - rows.start(INTEGERS, first)
    ours = (places >= 0) & (places < len(boundary.values))
    coefficients = None
    if ours.any():
        coefficients = np.ones(len(boundary.values), np.int64)
        coefficients[places[ours]] = rows.coefficients[ours, 1]
    grades = rows.lists(REALS, first, stop, parameters)
    return Level(grades, boundary, coefficients, rows.lines(first))
