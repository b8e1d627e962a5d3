"""A matrix of numbers, as CSV with no header, or as .npy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graphmph_cli.formats.records import Floats
from graphmph_cli.formats.text.emit import Cells, emit
from graphmph_cli.formats.text.target import Output

_VALUES_AT_ONCE = 1 << 20


def with_gaps(values: Floats, present: Sequence[bool], axes: int) -> Floats:
    """Spreads the rows, or the rows and columns, over the places that are present."""
    if all(present):
        return values
    spread = np.full((len(present),) * axes + values.shape[axes:], np.nan)
    spread[np.ix_(*[present] * axes)] = values
    return spread


def write(out: Output, rows: Floats, as_array: bool) -> None:
    if as_array:
        return np.save(out, rows)
    width = rows.shape[1]
    step = _VALUES_AT_ONCE // width + 1
    for start in range(0, len(rows), step):
        emit(out, ",".join("%" * width) + "\n", Cells(rows[start : start + step], [[]] * width))
