"""Reads point clouds and distance matrices: RIVET's, in both versions, and Ripser's."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from formats import limits, matrices, runtime
from formats.axis import Axis
from formats.errors import InputError, OptionError, counted, quoted
from formats.header import keyword, label_options, whole_number
from formats.numbers import float_text, read_exact, shortest
from formats.options import Options, refuse_options
from formats.records import Floats, Samples
from formats.rows import REALS, Rows
from formats.tables import Table, find_column, judge_first_column, read_table
from formats.text import Text


def plain_axis(options: Options, label: str = "") -> Axis:
    return Axis(label, exact=bool(options.rational))


def check_points(points: Floats, options: Options, blame: Callable[[str, int], InputError]) -> None:
    """`blame` takes a cause and a row."""
    if points.size and not max(points.max(), -points.min()) <= limits.COORDINATE:
        row, column = np.argwhere(~(np.abs(points) <= limits.COORDINATE))[0].tolist()
        cause = (
            f"a coordinate is {float_text(points[row, column]).replace('nan', 'NaN')}; "
            f"coordinates must be finite, and within the limit of {limits.COORDINATE:g}"
        )
        raise blame(cause, row)
    if options.metric == "cosine" and len(zero := np.flatnonzero(~points.any(axis=1))):
        raise blame("the origin has no direction, so no cosine distance", int(zero[0]))


def function_columns(options: Options, names: list[str], width: int) -> list[int]:
    columns = [find_column(wanted, names, width) for wanted in options.function_column or ()]
    if len(set(columns)) < len(columns) or len(columns) >= limits.PARAMETERS:
        raise OptionError(f"--function-column takes up to {limits.PARAMETERS - 1} distinct columns")
    return columns


def _function_line(rows: Rows, options: Options) -> tuple[Floats, tuple[Axis, ...]]:
    stop = rows.start(REALS, 1)
    axis = rows.exact_axis(plain_axis(options), 0, stop)
    return rows.reals[:stop].reshape(-1, 1).copy(), (axis,)


def _check_count(rows: Rows, values: int, points: int) -> None:
    if values != points:
        cause = f"expected a function value for each of {counted(points, 'point')}"
        raise rows.error(f"{cause}, found {values:,}", 0)


def read_points(text: Text, options: Options, dimension: int | None = None) -> Samples:
    """`dimension` is the number of coordinates, if a header has said it."""
    first = int(options.datatype == "points_fn")
    if first:
        refuse_options(
            options,
            "function_column skip_column index_column skip_incomplete",
            "does not apply to points_fn",
        )
    exact = bool(options.rational and (first or options.function_column))
    table = read_table(text, options, exact, rectangular=not first)
    rows = table.rows
    rows.settle_floats()
    cells = table.rectangle(first)
    width = cells.shape[1]
    if not len(cells) and not (first and rows.size):
        count = first + len(options.function_column or ())
        axes = (plain_axis(options),) * count
        return Samples(np.empty((0, 1)), False, np.empty((0, count)), axes, plain_axis(options))
    chosen = function_columns(options, table.names, width)
    coordinates = [column for column in table.kept_columns(width) if column not in chosen]
    if dimension is not None:
        if len(coordinates) != dimension:
            cause = f"expected {dimension + len(chosen)} numbers, as the header says, found {width}"
            raise rows.error(cause, 0)
    elif not first and coordinates[:1] == [0]:
        if judge_first_column(table, cells, first, options):
            del coordinates[0]
        _note_integer_pairs(table, cells, options)
    if not coordinates:
        raise OptionError("no column is left for the points")
    if set(chosen) & table.skipped:
        raise OptionError("--function-column names a column that is skipped")
    points = cells if len(coordinates) == width else np.ascontiguousarray(cells[:, coordinates])
    check_points(points, options, lambda cause, row: rows.error(cause, first + row))
    if first:
        functions, axes = _function_line(rows, options)
        _check_count(rows, len(functions), len(points))
    else:
        labels = [table.names[column] if table.names else "" for column in chosen]
        axes = (
            rows.grade_axes([plain_axis(options, name) for name in labels], chosen, width)
            if chosen
            else ()
        )
        functions = np.ascontiguousarray(cells[:, chosen])
    return Samples(points, False, functions, axes, plain_axis(options))


def _note_integer_pairs(table: Table, cells: Floats, options: Options) -> None:
    """`1,5` alone on each line is a point, as RIVET reads it, but might be one and a half."""
    unsettled = not (table.names or options.decimal or options.datatype or table.has_point)
    if (
        unsettled
        and table.dialect.delimiter == ","
        and cells.shape[1] == 2
        and (cells[:, 1] >= 0).all()
    ):
        runtime.note(
            f"{table.rows.file}:{table.rows.lines().of(0)}: the comma was read as splitting two "
            "coordinates; give --decimal comma if it is a decimal mark, or --decimal point if not"
        )


def _distance_axis(rows: Rows, start: int, options: Options, blame: matrices.Blame) -> Axis:
    """Checks the distances from `start` on, and makes them exact in place. Zero stays zero."""
    entries = rows.reals[start:]
    matrices.check_distances(entries, blame)
    axis = rows.exact_axis(plain_axis(options), start, len(rows.reals))
    if axis.values is not None and axis.values[0] < 0:
        raise blame("a distance is negative", int(entries.argmin()))
    if axis.values is not None and axis.values[0] > 0:
        entries += 1
        axis = axis._replace(values=[shortest(0), *axis.values])
    return axis


def _matrix(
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
        shape, count = matrices.shape_of(
            lengths, entries, expected, lambda cause, row: rows.error(cause, first + row)
        )
    else:
        shape, count = flat, matrices.points_in_triangle(len(entries)) or 0
        count = 0 if expected == 0 == len(entries) else count
        if count != (expected if expected is not None else count or -1):
            wanted = "a triangle" if expected is None else counted(expected, "point")
            cause = f"the input ends after {len(entries):,} distances, which do not make {wanted}"
            raise InputError(
                cause, rows.file, rows.lines().of(rows.size - 1) if rows.size else None
            )
    return matrices.square(entries, shape, count, blame_kept), axis


def read_matrix(text: Text, options: Options) -> Samples:
    refuse_options(options, "function_column metric skip_incomplete", "applies to points only")
    table = read_table(text, options, bool(options.rational), rectangular=False)
    rows = table.rows
    rows.settle_floats()
    if options.datatype != "metric_fn":
        flat = "lower" if options.datatype == "lower-distance" else None
        matrix, axis = _matrix(table, options, 0, flat, None)
        return Samples(matrix, True, np.empty((len(matrix), 0)), (), axis)
    if table.skipped:
        raise OptionError("metric_fn has no columns to skip")
    functions, axes = _function_line(rows, options)
    matrix, axis = _matrix(table, options, min(rows.size, 1), None, len(functions))
    _check_count(rows, len(functions), len(matrix))
    return Samples(matrix, True, functions, axes, axis)


def _take_maxdist(text: Text) -> Options:
    line = text.take("the maximum distance")
    try:
        if (maxdist := read_exact(keyword(line))) >= 0:
            return Options(maxdist=maxdist)
    except ValueError:
        pass
    raise text.error(f"expected the maximum distance, found {quoted(line.text)}", line.number)


def read_old_points(text: Text, options: Options) -> tuple[Samples, Options]:
    """RIVET 1.0, after the word `points`."""
    dimension = whole_number(text, text.take("the dimension"), "the dimension", 1, 10**9)
    options = options.over(_take_maxdist(text))._replace(datatype="points", header=False)
    label = text.take("the function's label, or 'no function'")
    if keyword(label).lower() != "no function":
        options = options.over(label_options(label, "x"))._replace(function_column=("-1",))
    return read_points(text, options, dimension), options


def read_old_matrix(text: Text, options: Options) -> tuple[Samples, Options]:
    """RIVET 1.0, after the word `metric`."""
    refuse_options(options, "function_column metric skip_incomplete", "applies to points only")
    plain = Options(datatype="metric", header=False, decimal=options.decimal)
    label = text.take("the function's label, or 'no function'")
    line = text.take("the function values, or the number of points")
    axes: tuple[Axis, ...] = ()
    if keyword(label).lower() == "no function":
        functions = np.empty((whole_number(text, line, "the number of points", 0, 10**9), 0))
    else:
        options = options.over(label_options(label, "x"))
        values = read_table(text.only(line), plain, bool(options.rational), rectangular=False)
        functions, axes = _function_line(values.rows, options)
    options = options.over(Options(ylabel=text.take("the distance label").text))
    options = options.over(_take_maxdist(text))
    table = read_table(text, plain, bool(options.rational), rectangular=False)
    table.rows.settle_floats()
    matrix, axis = _matrix(table, options, 0, "upper", len(functions))
    return Samples(matrix, True, functions, axes, axis), options
