"""The barcode of a module along a line, from its presentation."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core.errors import OptionError
from graphmph_cli.core.numbers import to_float
from graphmph_cli.engine.matrices import as_edges
from graphmph_cli.engine.resolution import Resolution, planar
from graphmph_cli.filtrations.base import Filtration
from graphmph_cli.formats.records import Columns, Floats, Indices, Integers, positions
from graphmph_cli.invariants.queries import exact, real_grades, require_plane


class Line(NamedTuple):
    """As in RIVET: degrees from the x axis, and the distance from the origin, positive above
    or to the left. Lengths along it count from where it meets a non-negative half-axis."""

    angle: float
    offset: float


def line_of(angle: Any, offset: Any) -> Line:
    line = Line(to_float(exact(angle)), to_float(exact(offset)))
    if not (0 <= line.angle <= 90 and math.isfinite(line.offset)):
        raise OptionError("a line needs an angle from 0 to 90, and a finite offset")
    # An exact number has no -0, which RIVET's text repeats.
    return line._replace(offset=float(offset)) if isinstance(offset, float) else line


def lines_of(filtration: Filtration, given: Iterable[Any]) -> list[Line]:
    """One parameter has one line, its axis, which need not be given."""
    try:
        lines = [line_of(*line) for line in given]
    except TypeError:
        raise OptionError("each line is a pair: an angle and an offset") from None
    if not filtration.is_linear:
        require_plane(filtration, "a barcode")
        return lines
    if any(line != (0, 0) for line in lines):
        raise OptionError("this input has one parameter, so its barcode needs no line")
    return lines or [Line(0.0, 0.0)]


def push(grades: Floats, line: Line) -> Floats:
    """Where the line first lies above each grade; infinity if it never does."""
    x, y = grades.T
    if line.angle == 0:
        return np.where(y <= line.offset, x, np.inf)
    if line.angle == 90:
        return np.where(x <= -line.offset, y, np.inf)
    cos, sin = math.cos(math.radians(line.angle)), max(math.sin(math.radians(line.angle)), 1e-300)
    x0, y0 = (0, line.offset / cos) if line.offset >= 0 else (-line.offset / sin, 0)
    if not math.isfinite(x0 + y0):
        raise OptionError("this line meets the axes beyond the range of float64")
    with np.errstate(over="ignore"):
        return np.asarray(np.maximum((x - x0) / cos, (y - y0) / sin))


class Restriction(NamedTuple):
    """A presentation along a line, with its rows and columns in the order of their arrival."""

    generators: Indices
    births: Floats
    times: Floats
    matrix: Columns


def restrictions(
    filtration: Filtration, resolution: Resolution, lines: list[Line]
) -> Iterator[Restriction]:
    """Exact grades are turned into floats once, which costs more than a line does."""
    tables = [resolution.generators, resolution.relations]
    born, related = (planar(real_grades(filtration, grades)) for grades in tables)
    for line in lines:
        births, times = push(born, line), push(related, line)
        rows, order = (_native.colex_order(values.reshape(-1, 1)) for values in (births, times))
        order = order[times[order] < np.inf]
        matrix = _native.select(resolution.matrix, order, positions(rows, len(rows)))
        yield Restriction(rows, births[rows], times[order], matrix)


def along(filtration: Filtration, resolution: Resolution, lines: list[Line]) -> Iterator[Floats]:
    return map(_bars, restrictions(filtration, resolution, lines), lines)


def barcode(filtration: Filtration, resolution: Resolution, line: Line) -> Floats:
    """Rows of birth and death: the longest first, and then by birth."""
    return next(along(filtration, resolution, [line]))


def _bars(restriction: Restriction, line: Line) -> Floats:
    _, births, times, matrix = restriction
    deaths = np.full(len(births), np.inf)
    if (ends := as_edges(matrix, -1)) is not None:
        victims = _native.components(len(births) + 1, ends + 1)[1]  # the ground is the eldest
        deaths[victims[victims > 0] - 1] = times[victims > 0]
    else:
        grades = np.column_stack([times, np.zeros(len(times))])
        killers = _native.reduce(len(births), grades, matrix, False)[1]
        deaths[killers >= 0] = times[killers[killers >= 0]]
    return real_bars(births, deaths, line)[0]


def real_bars(births: Floats, deaths: Floats, line: Line) -> tuple[Floats, Integers]:
    """The pairs that have some length, longest first, and which those are."""
    kept = np.flatnonzero(births < deaths)
    with np.errstate(over="ignore"):
        if 0 < line.angle < 90:
            # Two grades that the line meets in one point may be pushed a rounding error apart.
            kept = kept[
                ~np.isclose(births[kept], deaths[kept], rtol=1e-14, atol=1e-14 * abs(line.offset))
            ]
        lengths = (deaths[kept] - births[kept]).round(8)
    kept = kept[np.lexsort((deaths[kept], births[kept], -lengths))]
    return np.column_stack([births[kept], deaths[kept]]) + 0.0, kept
