"""Distance matrices as text: RIVET's `metric` and `metric_fn`, and Ripser's triangle."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from graphmph_cli.core import limits, runtime
from graphmph_cli.core.errors import InputError, OptionError, counted
from graphmph_cli.core.numbers import float_text, shortest
from graphmph_cli.core.options import Options, refuse_options
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import Floats, Input, Integers, Samples
from graphmph_cli.formats.tables import check_count, function_line, plain_axis
from graphmph_cli.formats.text.lines import Text
from graphmph_cli.formats.text.rows import REALS, Rows
from graphmph_cli.formats.text.table import Table, read_table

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


def _distance_axis(rows: Rows, start: int, options: Options, blame: Blame) -> Axis:
    """Checks the distances from `start` on, and makes them exact in place. Zero stays zero."""
    entries = rows.reals[start:]
    check_distances(entries, blame)
    axis = rows.exact_axis(plain_axis(options), start, len(rows.reals))
    if axis.values is not None and axis.values[0] < 0:
        raise blame("a distance is negative", int(entries.argmin()))
    if axis.values is not None and axis.values[0] > 0:
        entries += 1
        axis = axis._replace(values=[shortest(0), *axis.values])
    return axis


def matrix_of(
    table: Table, options: Options, first: int, flat: str | None, expected: int | None
) -> tuple[Floats, Axis]:
    """The matrix from row `first` on. If `flat` names a triangle, line breaks mean nothing."""
    rows = table.rows
    start = rows.start(REALS, first)
    lengths = rows.lengths()[first:]
    keep = np.ones(len(rows.reals) - start, bool) if table.skipped else None
    if keep is not None:
        for column in table.skipped:
            keep[(np.cumsum(lengths) - lengths + column)[lengths > column]] = False
        rows.reals[start:][~keep] = 0
        lengths = np.add.reduceat(keep, np.cumsum(lengths) - lengths) if len(lengths) else lengths

    def blame(cause: str, place: int) -> InputError:
        if "negative" in cause and not first and place < lengths[0]:
            cause += "; if this line holds function values, give --datatype metric_fn"
        return InputError(cause, rows.file, rows.line_of_real(start + place))

    def blame_kept(cause: str, place: int) -> InputError:
        return blame(cause, place if keep is None else int(np.flatnonzero(keep)[place]))

    axis = _distance_axis(rows, start, options, blame)
    entries = rows.reals[start:] if keep is None else rows.reals[start:][keep]
    if flat is None:
        shape, count = shape_of(
            lengths, entries, expected, lambda cause, row: rows.error(cause, first + row)
        )
    else:
        shape, count = flat, points_in_triangle(len(entries)) or 0
        count = 0 if expected == 0 == len(entries) else count
        if count != (expected if expected is not None else count or -1):
            wanted = "a triangle" if expected is None else counted(expected, "point")
            cause = f"the input ends after {len(entries):,} distances, which do not make {wanted}"
            raise InputError(
                cause, rows.file, rows.lines().of(rows.size - 1) if rows.size else None
            )
    return square(entries, shape, count, blame_kept), axis


def _read_samples(text: Text, options: Options) -> Samples:
    refuse_options(options, "function_column metric skip_incomplete", "applies to points only")
    table = read_table(text, options, bool(options.rational), rectangular=False)
    rows = table.rows
    rows.settle_floats()
    if options.datatype != "metric_fn":
        flat = "lower" if options.datatype == "lower-distance" else None
        matrix, axis = matrix_of(table, options, 0, flat, None)
        return Samples(matrix, True, np.empty((len(matrix), 0)), (), axis)
    if table.skipped:
        raise OptionError("metric_fn has no columns to skip")
    functions, axes = function_line(rows, options)
    matrix, axis = matrix_of(table, options, min(rows.size, 1), None, len(functions))
    check_count(rows, len(functions), len(matrix))
    return Samples(matrix, True, functions, axes, axis)


def read(text: Text, options: Options, word: str | None) -> Input:
    return Input(_read_samples(text, options), options, text.name)
