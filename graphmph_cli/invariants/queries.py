"""Takes the grades that a user asks about to the grades that the engine holds."""

from __future__ import annotations

import math
import numbers
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphmph_cli.core.errors import OptionError, counted, quoted
from graphmph_cli.core.numbers import Exact, decimal_text, read_exact, shortest
from graphmph_cli.filtrations.base import Filtration
from graphmph_cli.formats.records import Floats


def exact(value: Any) -> Exact:
    """A float stands for the decimal that it prints as. Text may be a fraction, like 1/3."""
    try:
        if isinstance(value, numbers.Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if isinstance(value, numbers.Real) and not math.isnan(value):
            return shortest(float(value))
        return read_exact(str(value))
    except ValueError as error:
        raise OptionError(str(error)) from None


def on_axis(filtration: Filtration, i: int, values: Any) -> Floats:
    axis, poset = filtration.axes[i], filtration.poset
    if poset is not None:
        if unknown := [str(name) for name in values if str(name) not in poset.numbers]:
            raise OptionError(f"{quoted(unknown[0])} is not a name in the poset")
        return np.array([poset.numbers[str(name)] for name in values], np.float64)
    plain = isinstance(values, np.ndarray) and values.dtype.kind in "fiu" and axis.values is None
    if plain and not np.isnan(values).any():
        return np.array(values, np.float64)
    return np.array([axis.locate(exact(value)) for value in values], np.float64)


def as_rows(filtration: Filtration, points: Any) -> NDArray[Any]:
    """One grade or many, as a row each."""
    rows = points if isinstance(points, np.ndarray) else np.array(points, object)
    count = len(filtration.axes)
    if rows.ndim == 2 and rows.shape[1] == count:
        return rows
    flat = rows.ndim < 2 and not any(isinstance(x, list | tuple | np.ndarray) for x in rows.flat)
    if flat and (count == 1 or rows.size in (0, count)):
        return rows.reshape(-1, count)
    raise OptionError(f"a grade of this module has {counted(count, 'coordinate')}")


def grades_at(filtration: Filtration, points: Any) -> Floats:
    rows = as_rows(filtration, points)
    return np.column_stack([on_axis(filtration, i, column) for i, column in enumerate(rows.T)])


def present(filtration: Filtration, grades: Floats, at: Floats) -> NDArray[np.bool_]:
    if filtration.poset is not None:
        return filtration.poset.below(grades[:, 0], at)
    below: NDArray[np.bool_] = grades[:, 0] <= at[0]
    for i in range(1, len(at)):
        below &= grades[:, i] <= at[i]
    return below


def real_grades(filtration: Filtration, grades: Floats) -> Floats:
    """As float64, whatever the axes hold."""
    columns: Sequence[Floats] = [
        axis.floats(grades[:, i]) for i, axis in enumerate(filtration.axes)
    ]
    return np.column_stack(columns)


def require_plane(filtration: Filtration, what: str) -> None:
    if not filtration.is_planar:
        raise OptionError(f"{what} needs two real parameters")


def spelled(filtration: Filtration, points: Any) -> list[list[str]]:
    """For each axis, the text of these coordinates, with all the digits that they were given."""
    columns = as_rows(filtration, points).T
    if filtration.poset is not None:
        return [[str(name) for name in column] for column in columns]
    return [[decimal_text(exact(value)) for value in column] for column in columns]
