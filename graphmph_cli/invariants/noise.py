"""Which points of a cloud's clusters are too sparse to belong to them.

Each cluster is its own yardstick, so a thin one beside a dense one loses nothing.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from graphmph_cli.formats.records import Floats, Integers
from graphmph_cli.invariants.barcodes import Line
from graphmph_cli.invariants.merges import DegreeLines, Merges

NEIGHBOUR = 10
_SPARSE = 4
_BACKGROUND = 0.03
"""The tails of Gaussian clusters in the plane make at most about 2% of the points sparse."""


def _quartiles(values: Floats, owners: Integers) -> list[Floats]:
    """For each node, the three of its cluster."""
    order, sizes = np.lexsort((values, owners)), np.bincount(owners + 1)
    starts = np.cumsum(sizes) - sizes
    return [values[order[(starts + sizes * q // 4)[owners + 1]]] for q in (1, 2, 3)]


def _far_out(tree: Merges, owners: Integers, line: Line) -> NDArray[np.bool_]:
    """Those that first join another at a scale beyond Tukey's outer fence, on logarithms. The
    fence is at least 1.5 times the upper quartile, for the sake of a lattice's rim."""
    joined = np.full(len(owners), np.inf)
    np.minimum.at(joined, tree.ends.ravel(), np.repeat(tree.times, 2))
    cos, sin = math.cos(math.radians(line.angle)), math.sin(math.radians(line.angle))
    scales = joined * sin + (max(line.offset, 0) / cos if line.angle < 90 else 0)
    lower, _, upper = _quartiles(scales, owners)
    beyond = scales > upper * np.maximum((upper / lower) ** 3, 1.5)
    return np.asarray(beyond & (lower > 1e-9 * upper))


def _background(source: DegreeLines, tree: Merges, owners: Integers) -> NDArray[np.bool_]:
    """Those whose neighbours are far for their cluster, if they are too many to be its tail."""
    cores = source.cores(range(min(NEIGHBOUR, source.top) + 1))
    reach = source.real(1, cores[tree.vertices, -1])
    usual = _quartiles(reach, owners)[1]
    sparse = (owners < 0) | ((reach > _SPARSE * usual) & (usual > 0))
    return np.asarray(sparse & (np.count_nonzero(sparse) > _BACKGROUND * len(sparse)))


def among(source: DegreeLines, tree: Merges, owners: Integers, line: Line) -> NDArray[np.bool_]:
    """The node that a cluster is named for is never noise."""
    with np.errstate(all="ignore"):
        found = _background(source, tree, owners) | _far_out(tree, owners, line)
    return np.asarray(found & (owners != np.arange(len(owners))))
