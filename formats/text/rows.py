"""Scanned rows of numbers, before a reader gives them meaning."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphmph_cli.core import runtime
from graphmph_cli.core.errors import InputError
from graphmph_cli.core.numbers import Exact, read_exact
from graphmph_cli.formats.axis import Axis, ranked
from graphmph_cli.formats.records import Floats, Integers, Lines, Ragged, from_lengths

REALS, INTEGERS = 2, 3


class Rows(NamedTuple):
    file: str
    size: int
    reals: Floats
    integers: NDArray[Any]
    runs: Integers
    """Rows of one shape on consecutive lines: first row, its line, reals, integers."""
    coefficients: Integers
    """Pairs: a position in `integers`, and the coefficient written after it."""
    rounded: Integers
    """The positions in `reals` of numbers that float64 does not hold."""
    rounded_text: bytes

    def lines(self, first: int = 0) -> Lines:
        return Lines(self.runs[:, 0] - first, self.runs[:, 1])

    def error(self, cause: str, row: int) -> InputError:
        return InputError(cause, self.file, self.lines().of(row) if self.size else None)

    def note(self, message: str, row: int) -> None:
        runtime.note(str(self.error(message, row)))

    def head(self, count: int) -> Rows:
        """The first rows of a table."""
        stop = self.start(REALS, count)
        kept = int(np.searchsorted(self.rounded, stop))
        return self._replace(
            size=count,
            reals=self.reals[:stop],
            runs=self.runs[self.runs[:, 0] < count],
            rounded=self.rounded[:kept],
            rounded_text=" ".join(self.rounded_words()[:kept]).encode(),
        )

    def _repeats(self, first: int, stop: int) -> Integers:
        return np.diff(np.append(self.runs[:, 0], self.size).clip(first, stop))

    def lengths(self, kind: int = REALS) -> Integers:
        return np.repeat(self.runs[:, kind], self._repeats(0, self.size))

    def start(self, kind: int, row: int) -> int:
        return int(self._repeats(0, row) @ self.runs[:, kind])

    def first_row(self, wrong: NDArray[np.bool_], first: int = 0) -> tuple[int, Integers] | None:
        """The first row from `first` on in a run marked as wrong, with that run."""
        found = np.flatnonzero(wrong & (self._repeats(first, self.size) > 0))
        if not len(found):
            return None
        return max(first, int(self.runs[found[0], 0])), self.runs[found[0]]

    def lists(self, kind: int, first: int, stop: int, group: int | None = None) -> Ragged[Any]:
        """The reals or integers of these rows. With `group`, an item is that many of them."""
        values = self.reals if kind == REALS else self.integers
        values = values[self.start(kind, first) : self.start(kind, stop)]
        repeats = self._repeats(first, stop)
        widths = self.runs[:, kind] // (group or 1)
        if group:
            values = values.reshape(-1, group)
        used = widths[repeats > 0] if stop > first else np.ones(1, np.int64)
        if used.min() == used.max() and (not group or used[0] == 1):
            return Ragged(values, stop - first, int(used[0]))
        return from_lengths(values, np.repeat(widths, repeats))

    def line_of_real(self, place: int) -> int:
        return self.lines().of(int(np.searchsorted(np.cumsum(self.lengths()), place, "right")))

    def rounded_words(self) -> list[str]:
        return self.rounded_text.decode().split()

    def settle_floats(self) -> None:
        """For numbers that are float64 in every mode: rounds those that are out of its range."""
        lost = np.flatnonzero(self.reals[self.rounded] == 0)
        words = self.rounded_words() if len(lost) else []
        for i in lost.tolist():
            self.reals[self.rounded[i]] = float(words[i]) + 0.0

    def exact_axis(self, axis: Axis, start: int, stop: int, step: int = 1) -> Axis:
        """Makes `reals[start:stop:step]` exact grades, in place, and returns their axis."""
        if not axis.exact or not len(self.rounded):
            return axis
        places = self.rounded - start
        ours = np.flatnonzero((places >= 0) & (self.rounded < stop) & (places % step == 0))
        if not len(ours):
            return axis
        words = self.rounded_words()
        known: dict[str, Exact] = {}
        for i in ours.tolist():
            if words[i] not in known:
                try:
                    known[words[i]] = read_exact(words[i])
                except ValueError as error:
                    line = self.line_of_real(self.rounded[i])
                    raise InputError(str(error), self.file, line) from None
        values = [known[words[i]] for i in ours.tolist()]
        table = ranked(self.reals[start:stop:step], places[ours] // step, values)
        return axis._replace(values=table)

    def grade_axes(
        self, axes: list[Axis], starts: list[int] | None = None, step: int | None = None
    ) -> tuple[Axis, ...]:
        """Makes each `reals[start::step]` the grades of an axis, in place: exact if the axis is,
        and negated if it descends. By default the reals are whole grades, one after another.
        """
        step = step or len(axes)
        settled = []
        for start, wanted in zip(starts or range(step), axes, strict=True):
            axis = self.exact_axis(wanted._replace(descending=False), start, len(self.reals), step)
            settled.append(axis.reversed(self.reals[start::step]) if wanted.descending else axis)
        return tuple(settled)
