"""Reads a table of numbers as people save it: titles, a header, an index column.

Whatever is skipped is reported, and whatever could be read in two ways names its flag.
"""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from graphmph_cli.core import runtime
from graphmph_cli.core.errors import OptionError, counted, quoted
from graphmph_cli.core.numbers import is_missing
from graphmph_cli.core.options import Options
from graphmph_cli.formats.records import Floats
from graphmph_cli.formats.text.dialect import Dialect, Mender, sniff
from graphmph_cli.formats.text.lines import Line, Text
from graphmph_cli.formats.text.rows import REALS, Rows
from graphmph_cli.formats.text.scan import Grammar, scan

_SAMPLE_LINES, _SAMPLE_CHARACTERS = 100, 1 << 16
_INDEX_NAME = r"|unnamed: ?0|\.\.\.1|row\.?_?names?"
_COUNTER_NAME = r"(row|point|sample)?[ _.]?(index|idx|id|no\.?|nr\.?|number|row)"


class Table(NamedTuple):
    rows: Rows
    dialect: Dialect
    names: list[str]
    """From the header; empty if there is none."""
    skipped: set[int]
    has_point: bool
    """Whether a decimal point shows that commas split numbers."""

    def rectangle(self, first: int) -> Floats:
        """The rows from `first` on, which must be equally long. Skipped columns are still in."""
        rows = self.rows
        if rows.size <= first:
            return np.empty((0, max(len(self.names), 1)))
        width = int(rows.runs[np.searchsorted(rows.runs[:, 0], first, "right") - 1, REALS])
        if found := rows.first_row(rows.runs[:, REALS] != width, first):
            cause = (
                f"this row has {counted(found[1][REALS], 'number')}, but the one on line "
                f"{rows.lines().of(first)} has {width}"
            )
            if self.dialect.delimiter != " " and found[1][REALS] < width:
                cause += "; --skip-incomplete leaves out rows with an empty cell"
            raise rows.error(cause, found[0])
        return rows.reals[rows.start(REALS, first) :].reshape(-1, width)

    def kept_columns(self, width: int) -> list[int]:
        return [column for column in range(width) if column not in self.skipped]


def find_column(wanted: str, names: list[str], width: int) -> int:
    """A column by its name, or else by its index, which counts from 0, or back from -1."""
    for candidates in (names, [name.lower() for name in names]):
        key = wanted if candidates is names else wanted.lower()
        if candidates.count(key) > 1:
            raise OptionError(f"several columns are named {quoted(wanted)}; give an index")
        if key in candidates:
            return candidates.index(key)
    if re.fullmatch(r"-?[0-9]{1,9}", wanted) and -width <= int(wanted) < width:
        return int(wanted) % width
    known = f"are {', '.join(map(quoted, names[:12]))}" if names else "have no names"
    raise OptionError(
        f"there is no column {quoted(wanted)}: the {width} columns count from 0, and {known}"
    )


def _counts_up(cells: list[str]) -> bool:
    return len(cells) > 0 and cells == [str(i) for i in range(len(cells))]


def _preamble(rows: list[list[str]], dialect: Dialect, options: Options) -> int:
    """How many of these first rows come before the data."""
    if options.header is False:
        return 0
    count = 0
    for i, cells in enumerate(rows):
        numeric = [dialect.number(cell) is not None or is_missing(cell) for cell in cells if cell]
        unnamed_index = len(cells) > 1 and not cells[0] and _counts_up(cells[1:])
        if not any(numeric) or unnamed_index:
            count = i + 1
        elif all(numeric) or len(cells) == len(rows[-1]):
            break
    return count or int(bool(options.header and rows))


def _header(titles: list[list[str]], data: list[list[str]], quoted_rows: bool) -> list[str]:
    if not titles or not data:
        return titles[-1] if titles else []
    names, width = titles[-1], max(map(len, data))
    # R's write.table gives the column of row names no heading.
    firsts = [cells[0] for cells in data]
    labelled = quoted_rows or _counts_up(firsts) or _counts_up(["0", *firsts])
    if len(names) == width - 1 and labelled:
        return ["", *names]
    return names if len(names) >= width else []


def _sample(text: Text, options: Options) -> list[Line]:
    for _ in range(options.skip_rows or 0):
        text.take("a row to skip")
    lines = text.peek(_SAMPLE_LINES, _SAMPLE_CHARACTERS * 16)
    return [line for line in lines if line.text.strip(',;" \t')]


def read_table(text: Text, options: Options, exact: bool, rectangular: bool = True) -> Table:
    lines = _sample(text, options)
    starts = [line.raw[:_SAMPLE_CHARACTERS] for line in lines]
    # The last row of a triangle may have one cell, and so no delimiter to see.
    telling = [] if rectangular else [s for s in starts if re.search(r"\d\W*[,; \t]\W*\d", s)]
    last = starts.index(telling[-1]) + 1 if telling else len(starts)
    dialect = sniff(starts[:last], options.decimal)
    rows = [dialect.filled_cells(start) for start in starts]
    count = _preamble(rows, dialect, options)
    if lines and count == len(lines) and not (options.datatype or options.header):
        cause = f"{quoted(lines[0].text)} starts no format that graphmph reads, nor a table"
        raise text.error(cause + " of numbers", lines[0].number)
    data = rows[count:]
    names = _header(rows[:count], data, bool(data) and starts[count].lstrip().startswith('"'))
    for i, line in enumerate(lines[:count]):
        what = "header" if names and i == count - 1 else "title"
        runtime.note(f"{text.name}:{line.number}: skipped the {what} {quoted(line.text)}")
    if count:
        text.skip_through(lines[count - 1])
    elif data and rectangular and options.header is None:
        _refuse_numbered_header(text, lines[0], data, dialect)

    width = len(names) or max(map(len, data[:1]), default=0)
    skipped = {find_column(wanted, names, width) for wanted in options.skip_column or ()}
    indexed = bool(names) and re.fullmatch(_INDEX_NAME, names[0].lower()) is not None
    if options.index_column or (indexed and options.index_column is None):
        skipped.add(0)
        if not options.index_column and data:
            runtime.note(f"{text.name}:{lines[count].number}: skipped the index column")
    padded = data and all(dialect.cells(start)[width:] for start in starts[count:])
    if rectangular and padded:
        runtime.note(f"{text.name}:{lines[count].number}: skipped the empty last column")
    drop = bool(options.skip_incomplete) and rectangular
    mend = Mender(dialect, names, skipped, width if rectangular else 0, drop)
    always = drop or dialect.decimal == "comma" or (dialect.delimiter == "\t" and bool(skipped))
    grammar = Grammar("table", 0, exact, "point" if always else options.decimal, mend)
    scanned = scan(text, grammar._replace(prepare=mend) if always else grammar)
    table = Table(scanned, dialect, names, skipped, any("." in start for start in starts))
    if dropped := sum(mend.dropped):
        runtime.note(f"{text.name}: skipped {counted(dropped, 'row')} with an empty cell")
    if names and rectangular and table.rows.size and table.rectangle(0).shape[1] != len(names):
        if dialect.delimiter == " ":
            return table._replace(names=[])  # those were the words of a title
        cause = f"the header names {len(names)} columns, and this row has a different number"
        raise table.rows.error(f"{cause}; a cell is empty, or --decimal comma is needed", 0)
    return table


def _refuse_numbered_header(
    text: Text, line: Line, data: list[list[str]], dialect: Dialect
) -> None:
    """pandas names columns 0, 1, ... unless told otherwise."""
    others = [cell for cells in data[1:] for cell in cells]
    fractional = len(data) > 2 and all(re.search("[.,eE]", cell) for cell in others)
    if dialect.delimiter != " " and len(data[0]) > 1 and _counts_up(data[0]) and fractional:
        cause = f"{quoted(line.text)} may be a header or a row; give --header or --no-header"
        raise text.error(cause, line.number)


def judge_first_column(table: Table, cells: Floats, first: int, options: Options) -> bool:
    """Whether the first column of these points, from row `first` on, only counts the rows."""
    if options.index_column is not None or cells.shape[1] < 2 or not len(cells):
        return False
    column, rows = cells[:, 0], table.rows
    counts = column[0] in (0, 1) and np.array_equal(column, column[0] + np.arange(len(column)))
    name = table.names[0].lower() if table.names else None
    place = f"{rows.file}:{rows.lines().of(first)}"
    advice = "give --index-column to skip it, or --no-index-column to keep it as a coordinate"
    if name is not None and re.fullmatch(_COUNTER_NAME, name):
        if not counts:
            raise rows.error(f"the column {quoted(table.names[0])} may name rows; {advice}", first)
        runtime.note(f"{place}: skipped the index column {quoted(table.names[0])}")
        return True
    if not counts or len(cells) < 4 or (cells[:, 1:] == cells[0, 1:]).all():
        return False
    cause = f"the first column counts the rows, like an index; {advice}"
    plain = table.dialect.delimiter == " " or re.fullmatch(r"[xt]_?\d?|time", name or "")
    if plain or (cells == np.floor(cells)).all():
        runtime.note(f"{place}: read as a coordinate, although {cause}")
        return False
    raise rows.error(cause, first)
