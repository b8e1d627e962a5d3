"""The viewer's third panel: the points or the pixels, and what gives their clusters."""

from __future__ import annotations

import copy
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphmph_cli.core import limits, runtime
from graphmph_cli.engine.graph import GraphResolution
from graphmph_cli.engine.resolution import Resolution
from graphmph_cli.filtrations import cubical, degree_rips, rips, space
from graphmph_cli.filtrations.base import Filtration
from graphmph_cli.formats.records import Floats, Indices, Integers
from graphmph_cli.invariants.fitting import Fitted, fitted
from graphmph_cli.invariants.projection import projected
from graphmph_cli.invariants.queries import real_grades

_LAYERS = 16


class Forest(NamedTuple):
    """H0 as a graph on its generators, with the birth and the generator of each point shown."""

    x: float | None
    """For a single degree of degree-Rips, its grade."""
    births: Floats
    owners: Indices
    size: int
    grades: Floats
    ends: Indices
    grid: list[Floats] | None


class Bins(NamedTuple):
    values: Floats
    ceilings: Floats


class Neighbours(NamedTuple):
    """Degree-Rips, by its definition. Forests for all its degrees would be quadratic in size."""

    coordinates: Floats
    metric: str
    rounded: bool
    radius: float | None
    top: int
    bins: list[Bins | None]


class Cloud(NamedTuple):
    places: Floats
    numbers: Indices | None
    """If only some points are shown, their positions in the input."""
    total: int
    dimension: int
    share: float | None
    """If the places are a projection, the part of the variance that it keeps."""
    forests: list[Forest]
    neighbours: Neighbours | None


class Picture(NamedTuple):
    shape: list[int]
    stride: int
    ranks: list[NDArray[Any]]
    """For each parameter, the position of each pixel's grade in `values`; past it if absent."""
    values: list[Floats]
    holes: bool
    """Whether the page finds each bar's cycle from the pixels, as the outline of a hole."""


def has_cloud(filtration: Filtration) -> bool:
    if not isinstance(filtration, rips.Rips):
        return False
    return filtration.vertex_count > 0 and not filtration.space.samples.is_matrix


def has_picture(filtration: Filtration) -> bool:
    return filtration.shape is not None and filtration.vertex_count > 0


def is_top_degree(filtration: Filtration) -> bool:
    """Of an image. Its generators' cycles would be far larger than the image is."""
    return filtration.shape is not None and 0 < filtration.degree == len(filtration.shape) - 1


def _forest(
    filtration: Filtration, found: GraphResolution, small: Fitted, shown: Indices, x: float | None
) -> Forest:
    graph, count = found.graph, filtration.vertex_count
    points = slice(None) if graph.vertex_origins is None else graph.vertex_origins
    births, owners = np.full((count, 2), np.inf), np.zeros(count, np.int32)
    births[points] = real_grades(filtration, graph.vertices)
    owners[points] = small.images[found.generator_of_vertices()]
    joins = (len(small.tables[0]), small.tables[1], small.matrix.values, small.grid)
    return Forest(x, births[shown], owners[shown], *joins)


def _degrees(filtration: Filtration) -> Floats:
    """The grades on the x axis of degree-Rips."""
    bins = filtration.coarsening.ceilings.get(0)
    grades = filtration.fine_grades(0, limits.CELLS) if bins is None else np.arange(len(bins))
    return np.asarray(grades, np.float64)


def _some_degrees(h0: Filtration, shown: Indices) -> list[Forest]:
    """Low degrees differ most from one another, so they get the most forests."""
    grades = _degrees(h0)
    count = max(2, min(_LAYERS, 2 * limits.VIEW_POINTS // len(shown)))
    if len(grades) > count:
        grades = grades[-np.unique(np.geomspace(1, len(grades), count).round()).astype(int)[::-1]]
    forests = []
    for grade, x in zip(grades.tolist(), h0.axes[0].floats(grades).tolist(), strict=True):
        graph = h0.graph_at(np.array([grade, np.inf]))
        assert graph is not None
        found = GraphResolution(graph)
        forests.append(_forest(h0, found, fitted(h0, found), shown, x))
    return forests


def _neighbours(filtration: rips.Rips) -> Neighbours:
    options, points = filtration.options, filtration.space.samples.data
    bins: list[Bins | None] = [None, None]
    for i, ceilings in filtration.coarsening.ceilings.items():
        bins[i] = Bins(filtration.axes[i].floats(np.arange(float(len(ceilings)))), ceilings)
    degrees = filtration.fine_grades(0, limits.CELLS)
    assert degrees is not None
    return Neighbours(
        space.directions(points) if options.metric == "cosine" else points,
        options.metric or "euclidean",
        bool(options.rational),
        None if filtration.space.radius == math.inf else filtration.space.radius,
        len(degrees) - 1,
        bins,
    )


def cloud_of(
    filtration: Filtration, found: Resolution, small: Fitted, cells: Integers, notices: list[str]
) -> tuple[Cloud, Indices]:
    """Also the cells, in terms of the points shown."""
    assert isinstance(filtration, rips.Rips)
    points, count = filtration.space.samples.data, filtration.vertex_count
    places, share = projected(points)
    shown = np.arange(count, dtype=np.int32)
    if is_sample := count > limits.VIEW_POINTS:
        sample = np.random.default_rng(0).choice(count, limits.VIEW_POINTS, replace=False)
        shown = np.union1d(sample, cells).astype(np.int32)
        places = places[shown]
        notices.append(
            f"{len(shown):,} of the {count:,} points are drawn. Their clusters are those in the "
            "whole cloud."
        )
    h0 = copy.copy(filtration)
    h0.degree = 0
    forests, neighbours = [], None
    with runtime.stage("clusters"), runtime.using(listener=runtime.Listener()):
        if not isinstance(filtration, degree_rips.DegreeRips):
            if filtration.degree or not isinstance(found, GraphResolution):
                graph = h0.graph()
                assert graph is not None
                found = GraphResolution(graph)
                small = fitted(h0, found)
            forests = [_forest(h0, found, small, shown, None)]
        elif not is_sample and points.size <= limits.VIEW_COORDINATES:
            neighbours = _neighbours(filtration)
        else:
            forests = _some_degrees(h0, shown)
    if any(forest.grid is not None for forest in forests):
        notices.append("Clusters are held on a grid, and a click moves onto it.")
    if forests and forests[0].x is not None and len(forests) < len(_degrees(h0)):
        notices.append(f"Clusters are held for {len(forests)} degrees, and a click moves to one.")
    numbers = shown if is_sample else None
    cloud = Cloud(places, numbers, count, points.shape[1], share, forests, neighbours)
    return cloud, np.searchsorted(shown, cells).astype(np.int32)


def picture_of(
    filtration: Filtration, cells: Integers, notices: list[str]
) -> tuple[Picture, Indices]:
    """Also the cells, with each corner as the position of a pixel shown."""
    assert isinstance(filtration, cubical.Cubical)
    stride = 1
    while math.prod(math.ceil(side / stride) for side in filtration.shape) > limits.VIEW_PIXELS:
        stride += 1
    if stride > 1:
        notices.append(
            f"The picture is coarsened to one pixel in {stride} each way, and the clusters are "
            f"those of the pixels shown.{' Cycles are left out.' * is_top_degree(filtration)}"
        )
    shown = (slice(None, None, stride),) * len(filtration.shape)
    present = ~np.isnan(filtration.pixels[shown][..., 0])
    ranks, values = [], []
    for axis, (codes, grades) in zip(filtration.axes, filtration.shades, strict=True):
        used, places = np.unique(codes[shown][present], return_inverse=True)
        ranks.append(np.full(present.shape, len(used), np.min_scalar_type(len(used))))
        ranks[-1][present] = places
        values.append(axis.floats(grades[used]))
    corners = cells
    if len(cells):
        corners = np.ravel_multi_index(tuple(np.moveaxis(cells // stride, -1, 0)), present.shape)
    holes = stride == 1 and is_top_degree(filtration)
    return Picture(list(present.shape), stride, ranks, values, holes), np.asarray(corners, np.int32)
