"""Point clouds as tables: CSV and its kin, and RIVET's `points` and `points_fn`."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graphmph_cli.core import limits, runtime
from graphmph_cli.core.errors import InputError, OptionError, counted
from graphmph_cli.core.numbers import float_text
from graphmph_cli.core.options import Options, refuse_options
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import Floats, Input, Samples
from graphmph_cli.formats.text.lines import Text
from graphmph_cli.formats.text.rows import REALS, Rows
from graphmph_cli.formats.text.table import Table, find_column, judge_first_column, read_table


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


def function_line(rows: Rows, options: Options) -> tuple[Floats, tuple[Axis, ...]]:
    stop = rows.start(REALS, 1)
    axis = rows.exact_axis(plain_axis(options), 0, stop)
    return rows.reals[:stop].reshape(-1, 1).copy(), (axis,)


def check_count(rows: Rows, values: int, points: int) -> None:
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
        functions, axes = function_line(rows, options)
        check_count(rows, len(functions), len(points))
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


def read(text: Text, options: Options, word: str | None) -> Input:
    return Input(read_points(text, options), options, text.name)
