"""A point cloud or a distance matrix, and what depends on all its distances at once."""

from __future__ import annotations

import math
import os
import sys

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import limits
from graphmph_cli.core.errors import OptionError
from graphmph_cli.core.numbers import to_float
from graphmph_cli.core.options import Options
from graphmph_cli.filtrations.coarsening import Extent
from graphmph_cli.formats.records import Floats, Indices, Samples

_ROUTES = ("automatic", "tree", "all-pairs")
_TALLIES = 1 << 22


def route() -> str:
    """The route that GRAPHMPH_ROUTE forces, for comparing them. All give the same module."""
    name = os.environ.get("GRAPHMPH_ROUTE") or _ROUTES[0]
    if name not in _ROUTES:
        raise OptionError(f"GRAPHMPH_ROUTE must be one of {', '.join(_ROUTES)}")
    return name


def directions(points: Floats) -> Floats:
    scaled = points / np.abs(points).max(axis=1, keepdims=True, initial=0)
    return np.asarray(scaled / np.sqrt((scaled * scaled).sum(axis=1, keepdims=True)))


class MetricSpace:
    def __init__(self, samples: Samples, options: Options) -> None:
        self.samples, self.size = samples, len(samples.data)
        self.axis = samples.distance_axis._replace(label=options.ylabel or "distance")
        metric = "matrix" if samples.is_matrix else options.metric or "euclidean"
        if not samples.is_matrix:
            limits.require_memory(
                2 * samples.data.nbytes + 500 * self.size, f"a cloud of {self.size:,} points"
            )
        data = directions(samples.data) if metric == "cosine" else samples.data
        self.kernel = _native.Space(data, metric, bool(options.rational))
        self.radius = math.inf if options.maxdist is None else self.axis.floor(options.maxdist)
        """The grade of the longest edge allowed."""

    def with_real_distances(self) -> _native.Space:
        """For arithmetic on distances, which an exact matrix may hold as ranks."""
        if self.axis.values is None:
            return self.kernel
        values = np.array([to_float(value) for value in self.axis.values])
        return _native.Space(values[self.samples.data.astype(np.int64)], "matrix", False)

    def neighbour_counts(self) -> Indices:
        """How many other points each point has within the radius."""
        if self.radius == math.inf:
            return np.full(self.size, self.size - 1, np.int32)
        return self.kernel.count_within(self.radius) - 1

    def cores(self, ranks: list[int], radius: float) -> Floats:
        """A row for each point: the distance to its k-th neighbour, or NaN beyond the radius."""
        positive = np.array([k for k in ranks if k], np.int32)
        by_tree = {"tree": True, "all-pairs": False}.get(route(), max(ranks) * 32 <= self.size)
        found = self.kernel.core_distances(positive, radius, by_tree).reshape(
            self.size, len(positive)
        )
        return np.column_stack([np.zeros((self.size, len(ranks) - len(positive))), found])

    def distinct_distances(self, limit: int, radius: float | None = None) -> Floats | None:
        """Those within the radius, with 0, or None if there are more than `limit`."""
        found = self.kernel.census(0, self.radius if radius is None else radius, limit)
        return None if found is None else np.union1d(found[1][:, 0], [0.0][: self.size])

    def extent(self, bins: int) -> Extent | None:
        finite = min(self.radius, self.axis.floor(sys.float_info.max), sys.float_info.max)
        distinct = self.distinct_distances(bins, finite)
        if distinct is not None and len(distinct) <= bins:
            return None
        longest = self.kernel.largest_within(self.radius)
        if longest <= finite:
            return Extent(0.0, longest, [])
        return Extent(0.0, self.kernel.largest_within(finite), [longest])

    def default_bandwidth(self) -> float:
        """RIVET's: the 20th percentile of all distances and one extra zero, as a grade.

        A sample brackets it, and as a rule one pass then tallies the distances in the bracket.
        """
        pairs = self.size * (self.size - 1) // 2
        rank = int((pairs + 1) * 0.2) - 1
        if rank < 0:
            return 0.0
        sample = np.sort(self.kernel.sample_distances(min(pairs // 64 + 16, 1 << 21)))
        centre, spread = len(sample) // 5, 2 * math.isqrt(len(sample)) + 1
        least, most = 0.0, math.inf  # the answer is known to lie between these
        low = float(sample[centre - spread]) if centre >= spread else least
        high = float(sample[centre + spread]) if centre + spread < len(sample) else most
        while True:
            found = self.kernel.census(low, high, _TALLIES)
            if found is None:
                least, most = self._bisect(rank, least, most, _halfway(low, high))
                low, high = (max(low, least), min(high, most))
                continue
            nearer, tallies = found
            place = int(np.searchsorted(nearer + np.cumsum(tallies[:, 1]), rank, "right"))
            if rank < nearer:
                most = low
            elif place < len(tallies):
                return float(tallies[place, 0])
            else:
                least = high
            low, high = least, most

    def _bisect(self, rank: int, least: float, most: float, middle: float) -> tuple[float, float]:
        within = (int(self.kernel.count_within(middle).sum(dtype=np.int64)) - self.size) // 2
        return (least, middle) if rank < within else (middle, most)


def _halfway(low: float, high: float) -> float:
    """Halfway by the count of floats in between, which also works up to infinity."""
    bits = np.array([low, high]).view(np.int64)
    return float((bits[:1] + (bits[1] - bits[0]) // 2).view(np.float64)[0])
