"""The barcode of a module along a line, from its presentation."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import runtime
from graphmph_cli.core.errors import OptionError
from graphmph_cli.core.numbers import to_float
from graphmph_cli.engine import decomposition
from graphmph_cli.engine.resolution import Resolution, planar
from graphmph_cli.filtrations.base import Filtration
from graphmph_cli.formats.records import Columns, Floats, Indices, Integers, positions
from graphmph_cli.invariants.queries import exact, real_grades, require_plane

T = TypeVar("T")

_NOISE = 1e-14
"""Two grades that a slanted line meets in one point may be pushed this share apart."""
_TRIALS = 3
"""The lines on which the work of a presentation is counted."""
_CELLS_AT_ONCE = 1 << 18


class Line(NamedTuple):
    """As in RIVET: degrees from the x axis, and the distance from the origin, positive above
    or to the left. Lengths along it count from where it meets a non-negative half-axis."""

    angle: float
    offset: float


def line_of(angle: Any, offset: Any) -> Line:
    if type(angle) is type(offset) is float and 0 < angle <= 90 and math.isfinite(offset):
        return Line(angle, offset)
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
        require_plane(filtration, "a barcode on a line")
        return lines
    if any(line != (0, 0) for line in lines):
        raise OptionError("this input has one parameter, so its barcode needs no line")
    return lines or [Line(0.0, 0.0)]


def _ray(line: Line) -> tuple[float, float, float, float]:
    """The point from which lengths count, and the direction."""
    if line.angle == 0:
        return 0.0, line.offset, 1.0, 0.0
    if line.angle == 90:
        return -line.offset, 0.0, 0.0, 1.0
    cos, sin = math.cos(math.radians(line.angle)), max(math.sin(math.radians(line.angle)), 1e-300)
    x0, y0 = (0.0, line.offset / cos) if line.offset >= 0 else (-line.offset / sin, 0.0)
    if not math.isfinite(x0 + y0):
        raise OptionError("this line meets the axes beyond the range of float64")
    return x0, y0, cos, sin


def push(grades: Floats, line: Line) -> Floats:
    """Where the line first lies above each grade; infinity if it never does."""
    x, y = grades.T
    if line.angle == 0:
        return np.where(y <= line.offset, x, np.inf)
    if line.angle == 90:
        return np.where(x <= -line.offset, y, np.inf)
    x0, y0, cos, sin = _ray(line)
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


def _along(kernel: _native.Barcodes, line: Line) -> tuple[Floats, int]:
    """Rows of birth, death and multiplicity, and the steps of work that they took."""
    noise = _NOISE if 0 < line.angle < 90 else 0.0
    return kernel.along(*_ray(line), noise, noise * abs(line.offset))


class Barcodes:
    """Those of one module, along any lines.

    Once enough lines have been asked for, at once or one by one, the presentation is split into
    blocks, most of which need little or no reduction. The bars are the same either way.
    """

    def __init__(self, filtration: Filtration, resolution: Resolution) -> None:
        tables = [resolution.generators, resolution.relations]
        born, related = (np.ascontiguousarray(planar(real_grades(filtration, t))) for t in tables)
        self._given = born, related, resolution.matrix
        self._kernel = _native.Barcodes(self._given)
        self._steps = 0
        """The work of all the lines so far, of which some is estimated."""
        self._next_attempt: float = 0

    def _expect(self, steps: int, trials: Sequence[Line], trial_steps: int) -> None:
        """Counts some work, and tries to split if that has grown fourfold since the last try."""
        self._steps += steps
        if self._steps < self._next_attempt:
            return
        self._next_attempt = 4 * self._steps
        if (matrix := decomposition.separated(*self._given, self._steps)) is not None:
            self._next_attempt = math.inf
            # A large block that remains may be harder to reduce than the whole was.
            kernel = _native.Barcodes((*self._given[:2], matrix))
            if sum(_along(kernel, line)[1] for line in trials) < trial_steps:
                self._kernel = kernel

    def along(self, line: Line) -> Floats:
        """Rows of birth and death: the longest first, and then by birth."""
        rows, steps = _along(self._kernel, line)
        if self._steps:
            self._expect(steps, [line], steps)
        else:
            self._steps = steps  # one line is no sign of more
        return np.repeat(rows[:, :2], rows[:, 2].astype(np.int64), axis=0)

    def map(
        self, function: Callable[[Line, Floats], T], lines: Sequence[Line]
    ) -> Generator[T, None, None]:
        """Calls the function, on threads, with each line and its distinct bars in the same order:
        rows of birth, death and multiplicity. Close the result, which ends the threads."""
        if len(lines) > 4 * _TRIALS and self._next_attempt < math.inf:
            trials = [lines[(2 * i + 1) * len(lines) // (2 * _TRIALS)] for i in range(_TRIALS)]
            steps = sum(_along(self._kernel, line)[1] for line in trials)
            self._expect(steps * len(lines) // _TRIALS, trials, steps)
        step = _CELLS_AT_ONCE // (len(self._given[0]) + len(self._given[1]) + 100) + 1

        def some(first: int) -> list[T]:
            with runtime.using(1, runtime.Silence()):
                part = lines[first : first + step]
                return [function(line, _along(self._kernel, line)[0]) for line in part]

        for i, found in enumerate(runtime.ordered_map(some, range(0, len(lines), step))):
            yield from found
            runtime.current().report(i * step / len(lines))


def real_bars(births: Floats, deaths: Floats, line: Line) -> tuple[Floats, Integers]:
    """The pairs that have some length, longest first, and which those are."""
    kept = np.flatnonzero(births < deaths)
    with np.errstate(over="ignore"):
        if 0 < line.angle < 90:
            kept = kept[
                ~np.isclose(births[kept], deaths[kept], rtol=_NOISE, atol=_NOISE * abs(line.offset))
            ]
        lengths = (deaths[kept] - births[kept]).round(8)
    kept = kept[np.lexsort((deaths[kept], births[kept], -lengths))]
    return np.column_stack([births[kept], deaths[kept]]) + 0.0, kept
