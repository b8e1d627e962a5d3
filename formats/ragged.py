"""Lists that lie end to end in one array. Only the methods that compute load numpy."""

from __future__ import annotations

import math
import struct
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from graphmph_cli.core.lazy import stand_in

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from graphmph_cli.formats.records import Floats, Indices, Integers
else:
    np = stand_in("numpy")

Scalar = TypeVar("Scalar", bound="np.generic")


class Ragged(Generic[Scalar]):
    """`count` lists that lie end to end in `values`: `width` items each, or split at `starts`."""

    __slots__ = ("count", "starts", "values", "width")

    def __init__(
        self, values: NDArray[Scalar], count: int, width: int, starts: Integers | None = None
    ) -> None:
        self.values, self.count, self.width, self.starts = values, count, width, starts

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, i: int) -> NDArray[Scalar]:
        if self.starts is None:
            return self.values[i * self.width : (i + 1) * self.width]
        return self.values[self.starts[i] : self.starts[i + 1]]

    def offsets(self) -> Integers:
        if self.starts is None:
            return np.arange(self.count + 1, dtype=np.int64) * self.width
        return self.starts

    def lengths(self) -> Integers:
        return np.diff(self.offsets())

    def owners(self) -> Indices:
        """For each item, the list that holds it."""
        return np.repeat(np.arange(self.count, dtype=np.int32), self.lengths())

    def with_values(self, values: NDArray[Any]) -> Ragged[Any]:
        return Ragged(values, self.count, self.width, self.starts)

    def take(self, lists: NDArray[Any]) -> Ragged[Scalar]:
        lengths = self.lengths()[lists]
        shift = self.offsets()[lists] - (np.cumsum(lengths) - lengths)
        items = np.repeat(shift, lengths) + np.arange(lengths.sum())
        return from_lengths(self.values.take(items, axis=0), lengths)

    def keep(self, items: NDArray[np.bool_]) -> Ragged[Scalar]:
        """The same lists, with only the marked items."""
        kept = np.concatenate([[0], np.cumsum(items)])
        return from_lengths(self.values[items], np.diff(kept[self.offsets()]))


def from_lengths(values: NDArray[Scalar], lengths: NDArray[Any]) -> Ragged[Scalar]:
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=starts[1:])
    return Ragged(values, len(lengths), 0, starts)


def lowest_grades(count: int) -> Floats:
    """Grades of two parameters that stand below all others, as a memoryview. `count` is not 0."""
    both = struct.pack("2d", -math.inf, -math.inf)
    return cast("Floats", memoryview(both * count).cast("d", (count, 2)))
