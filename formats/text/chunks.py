"""Writes rows a chunk at a time, on threads. Arrays are only sliced, so views will do as well."""

from __future__ import annotations

from bisect import bisect_left
from typing import TYPE_CHECKING

from graphmph_cli.core import runtime

if TYPE_CHECKING:
    from graphmph_cli.formats._native import Writer
    from graphmph_cli.formats.records import Columns, Floats, Integers
    from graphmph_cli.formats.text.target import Output

_ROWS = 1 << 13
_ENTRIES = 1 << 16
"""The text of so many rows, or of so many entries, stays in the cache of one core."""


def _bounds(count: int, entries: Columns | None) -> list[int]:
    step = min(_ENTRIES // (entries.width + 1) + 1, _ROWS) if entries else _ROWS
    cuts = {*range(0, count, step), count}
    if entries is not None and (starts := entries.starts) is not None:
        cuts.update(bisect_left(starts, mark) for mark in range(0, starts[-1], _ENTRIES))
    return sorted(cuts)


def write_rows(
    out: Output,
    writer: Writer,
    values: Floats,
    entries: Columns | None = None,
    coefficients: Integers | None = None,
    separator: bytes = b"",
) -> None:
    """The writer ends each row with `separator`, which the last one loses."""
    bounds = _bounds(len(values), entries)

    def write(i: int) -> bytes:
        first, stop = bounds[i], bounds[i + 1]
        if entries is None:
            text = writer.write_table(values[first:stop], None, 0)
        elif entries.starts is None:
            some = entries.values[first * entries.width : stop * entries.width]
            text = writer.write_table(values[first:stop], some, entries.width)
        else:
            starts = entries.starts[first : stop + 1]
            text = writer.write(values[first:stop], starts, entries.values, coefficients)
        return text.removesuffix(separator) if stop == len(values) else text

    for i, text in enumerate(runtime.ordered_map(write, range(len(bounds) - 1))):
        out.write(text)
        runtime.current().report(i / len(bounds))
