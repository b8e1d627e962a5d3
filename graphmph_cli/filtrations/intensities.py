"""The values of one channel as small whole numbers in the same order, which the kernels take."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphmph_cli import _native
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import Floats


class Intensities(NamedTuple):
    codes: NDArray[Any]
    """For each pixel, a place in `grades`. That of an absent pixel means nothing."""
    grades: Floats
    """Distinct and ascending. Some may belong to no pixel."""

    def used(self, absent: NDArray[np.bool_] | None) -> Floats:
        seen = np.zeros(len(self.grades), bool)
        seen[self.codes if absent is None else self.codes[~absent]] = True
        return self.grades[seen]

    def moved(self, grades: Floats) -> Intensities:
        """After a monotone map, whose values on `self.grades` are given."""
        distinct, places = np.unique(grades, return_inverse=True)
        return Intensities(places.astype(self.codes.dtype)[self.codes], distinct)


def _ascending(values: NDArray[Any]) -> NDArray[Any]:
    """An order that sorts them. Ours is the quicker sort, but it takes only float64."""
    is_exact = values.itemsize <= (8 if values.dtype.kind == "f" else 4)
    if is_exact and len(values) < 2**31:
        return _native.colex_order(np.ascontiguousarray(values, np.float64).reshape(-1, 1))
    return values.argsort()


def _ranked(values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each pixel's place in an ascending table of values."""
    if values.dtype.kind == "b":
        return values.astype(np.uint8), np.arange(2)
    if values.dtype.kind == "u" and values.itemsize <= 2:
        return values, np.arange(int(values.max()) + 1)
    if values.dtype.kind in "iu" and int(values.max()) - int(low := values.min()) < 1 << 16:
        # The difference may wrap round, which leaves its low bits right.
        codes = (values - low).astype(np.uint8 if values.itemsize == 1 else np.uint16)
        return codes, np.arange(int(codes.max()) + 1).astype(values.dtype) + low
    flat = values.reshape(-1)
    order = _ascending(flat)
    ordered = flat.take(order)
    is_new = np.concatenate([[True], ordered[1:] != ordered[:-1]])
    codes = np.empty(len(flat), np.int32)
    codes[order] = np.cumsum(is_new, dtype=np.int32) - 1
    return codes.reshape(values.shape), ordered.compress(is_new)


def intensities_of(values: NDArray[Any], axis: Axis) -> tuple[Intensities, Axis]:
    """On a descending axis the grades are the values' negatives."""
    if values.dtype.kind == "f":
        values = np.where(np.isnan(values), np.float16(0), values)
    codes, table = _ranked(values)
    if axis.descending:
        codes, table = np.array(len(table) - 1, codes.dtype) - codes, table[::-1]
    sign = -1 if axis.descending else 1
    if table.dtype.kind in "iu" and max(abs(int(table[0])), abs(int(table[-1]))) > 2**53:
        exact = [Fraction(sign * value) for value in table.tolist()]
        return Intensities(codes, np.arange(float(len(table)))), axis._replace(
            values=exact, exact=True
        )
    return Intensities(codes, sign * table.astype(np.float64) + 0.0), axis
