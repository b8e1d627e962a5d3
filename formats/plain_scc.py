"""The commonest scc2020 file, read and written without numpy: two parameters, in the scanner's
clean spelling, with one grade a cell and no coefficient.

Nothing here explains a fault. Any other file is left to `scc2020.py`, which goes on from the scan.
"""

from __future__ import annotations

import os
import re
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, cast

from graphmph_cli.core import runtime
from graphmph_cli.formats._native import FileScan, Writer
from graphmph_cli.formats.ragged import Ragged, lowest_grades
from graphmph_cli.formats.text import direct
from graphmph_cli.formats.text.chunks import write_rows

if TYPE_CHECKING:
    from graphmph_cli.formats.records import Columns, Floats, Integers
    from graphmph_cli.formats.text.target import Output

_COMMENTS = rb"(?:#(?: [ -~]*)?\r?\n)*"
_START = rb"%bscc2020\r?\n%b2\r?\n%b([0-9]{1,9}(?: [0-9]{1,9}){1,8}) ?\r?\n" % ((_COMMENTS,) * 3)
_FIRST_CELL = rb"(?=%b\S+ \S+ ;[ 0-9]*\r?\n)" % _COMMENTS


class Cells(NamedTuple):
    """Those of one dimension. The arrays are memoryviews."""

    grades: Floats
    boundary: Columns


class PlainComplex(NamedTuple):
    """From dimension 0 up. Its boundaries and grades are not checked against each other."""

    levels: list[Cells]
    bottom_is_blank: bool


def read(path: str) -> PlainComplex | None:
    """The scan is kept for `scc2020.py`, until `direct.forget`."""
    with suppress(OSError, ValueError):
        if os.path.isfile(path):
            with open(path, "rb", buffering=0) as file:
                return _read(file.fileno())
    return None


def _read(descriptor: int) -> PlainComplex | None:
    if not (start := re.match(_START + _FIRST_CELL, os.pread(descriptor, 4096, 0))):
        return None
    *sizes, last = map(int, start[1].split())
    with runtime.stage("read"):
        found = direct.look(("cells", 2, False, False), descriptor, start.end(), sum(sizes) + last)
    if found.position != os.fstat(descriptor).st_size or not found.marks.is_plain(2):
        return None
    if found.marks.rows == sum(sizes) + last:
        return PlainComplex(_levels(found, [*sizes, last] if last else sizes), False)
    # A blank level takes memory that the file does not, so its size is not taken on trust.
    if found.marks.rows == sum(sizes) and len(sizes) > 1 and last <= len(found.index_view):
        bottom = Cells(lowest_grades(last), Ragged(found.index_view[:0], last, 0))
        return PlainComplex([bottom, *_levels(found, sizes)], True)
    return None


def _levels(found: FileScan, sizes: list[int]) -> list[Cells]:
    levels, row, indices = [], 0, found.index_view
    for size in sizes:
        if isinstance(widths := found.marks.widths(row, row + size), int):
            boundary = Ragged(indices[: size * widths], size, widths)
        else:
            starts = cast("Integers", memoryview(widths).cast("q"))
            boundary = Ragged(indices[: starts[-1]], size, 0, starts)
        levels.append(Cells(found.real_pairs[row : row + size], boundary))
        row, indices = row + size, indices[len(boundary.values) :]
    return levels[::-1]


def write(out: Output, generators: Floats, relations: Cells) -> None:
    out.write(f"scc2020\n2\n{len(relations.grades)} {len(generators)} 0\n".encode())
    writer = Writer(["", " ", " ; "], [[], []], ["", "", ""], " ", " ", "\n")
    write_rows(out, writer, *relations)
    write_rows(out, writer, generators)
