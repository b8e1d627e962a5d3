"""Distance matrices: their shapes, and what makes one invalid."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from formats import limits, runtime
from formats.errors import InputError, counted
from formats.numbers import float_text
from formats.records import Floats, Integers

Blame = Callable[[str, int], InputError]
"""Makes the error for a cause and a position among the distances."""


def points_in_triangle(entries: int) -> int | None:
    count = (1 + math.isqrt(1 + 8 * entries)) // 2
    return count if count * (count - 1) // 2 == entries else None


def shape_of(
    lengths: Integers,
    entries: Floats,
    expected: int | None,
    blame: Callable[[str, int], InputError],
) -> tuple[str, int]:
    """The shape and the number of points, from the lengths of rows. `blame` takes a row."""
    rows = len(lengths)
    if rows == 0:
        return "upper", min(expected or 0, 1)
    first = int(lengths[0])
    if rows == first == 1:
        return ("full", 1) if expected == 1 or (not expected and not entries[0]) else ("upper", 2)
    steps = np.arange(max(rows, first))
    if rows > 1 and lengths[1] == first:
        shape, wanted = "full", np.full(first, first)
    elif first == 1:
        shape, wanted = "lower", steps + 1
    else:
        shape, wanted = "upper", first - steps[:first]
    what = "a full matrix" if shape == "full" else f"a{'n' * (shape == 'upper')} {shape} triangle"
    common = min(rows, len(wanted))
    if len(wrong := np.flatnonzero(lengths[:common] != wanted[:common])):
        row = int(wrong[0])
        cause = f"this row has {counted(lengths[row], 'distance')}; {what} needs {wanted[row]}"
        raise blame(cause, row)
    if rows != len(wanted):
        cause = f"expected {counted(len(wanted), 'row')} for {what} like this, found {rows:,}"
        hint = "; for a lower triangle on one line give --datatype lower-distance" * (rows == 1)
        raise blame(cause + hint, min(rows - 1, len(wanted)))
    if shape == "full":
        return shape, rows
    diagonal = np.cumsum(lengths) - (1 if shape == "lower" else lengths)
    if expected == rows or (expected is None and not entries[diagonal].any()):
        if expected is None:
            runtime.note("the zeros along the triangle's edge were read as its diagonal")
        return f"{shape} with diagonal", rows
    return shape, rows + 1


def check_distances(entries: Floats, blame: Blame) -> None:
    if len(entries) and not entries.min() >= 0:
        place = int(np.argmax(~(entries >= 0)))
        what = "NaN" if np.isnan(entries[place]) else f"negative: {float_text(entries[place])}"
        raise blame(f"a distance is {what}", place)


def square(entries: Floats, shape: str, count: int, blame: Blame) -> Floats:
    """The full matrix. It may share memory with `entries`."""
    if shape == "full":
        matrix = entries.reshape(count, count)
        _check_square(matrix, blame)
        return matrix
    limits.require_memory(8 * count * count, f"a matrix of {count:,} points")
    matrix = np.zeros((count, count))
    own, start = shape.endswith("diagonal"), 0
    for i in range(count):
        row = slice(i + 1 - own, count) if shape.startswith("upper") else slice(0, i + own)
        matrix[i, row] = matrix[row, i] = entries[start : start + row.stop - row.start]
        if matrix[i, i]:
            raise blame(f"the distance from point {i} to itself is not 0", start)
        start += row.stop - row.start
    return matrix


def _check_square(matrix: Floats, blame: Blame) -> None:
    count = len(matrix)
    if len(wrong := np.flatnonzero(matrix.diagonal())):
        i = int(wrong[0])
        raise blame(f"the distance from point {i} to itself is not 0", i * count + i)
    for top in range(0, count, 256):
        stop = top + 256
        if len(places := np.argwhere(matrix[top:stop, :stop] != matrix[:stop, top:stop].T)):
            i, j = min((max(top + a, b), min(top + a, b)) for a, b in places[:65536].tolist())
            cause = (
                f"the matrix is not symmetric: entry ({i}, {j}) is {float_text(matrix[i, j])}, "
                f"and entry ({j}, {i}) is {float_text(matrix[j, i])}"
            )
            raise blame(cause, i * count + j)
