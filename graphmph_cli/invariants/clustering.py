"""Clusters with no tuning: the classes before the largest gap in prominence (Rolle and Scoccola).

Several lines vote on the number of clusters, and the one with the clearest gap gives the labels.
The labels depend only on that line and that number, so the two repeat a run.

A gap is the logarithm of the ratio of two successive prominences, after a floor is added to each.
The number of clusters, from 2 to a third of the vertices, has the greatest sum of squared gaps
over the lines. The functions named `_candidates` give those lines, and noise.py finds the noise.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import runtime
from graphmph_cli.core.errors import OptionError, counted
from graphmph_cli.core.numbers import float_text
from graphmph_cli.engine.resolution import Resolution
from graphmph_cli.filtrations.base import DegreeCores, Filtration
from graphmph_cli.formats.records import Floats, Integers
from graphmph_cli.invariants import barcodes, hilbert, merges, noise, queries
from graphmph_cli.invariants.barcodes import Line
from graphmph_cli.invariants.merges import DegreeLines, Merges

_FLOOR = 0.01
"""This share of the greatest prominence is added to all, so that no gap among specks counts."""
_LONE = 0.05
"""If the second prominence is below this share of the first, there is one cluster."""
_DEGREES = (40, 128)
_CORES = 1 << 26
"""So many distances to neighbours are held at most, which lowers the degrees of a huge cloud."""
_SCALES, _LONG_SCALES = (1, 2, 4), (16, 64)
_NEEDS_H0 = "clusters need H0 of a graph; give -H 0"


class Clustering(NamedTuple):
    """A label for each vertex, and the choices behind them. `prominences` descend."""

    labels: Integers
    line: Line | None
    """None unless there are two parameters."""
    clusters: int
    prominences: Floats

    @property
    def flags(self) -> str:
        line = [] if self.line is None else [f"--line {','.join(map(float_text, self.line))}"]
        return " ".join([*line, f"--clusters {max(self.clusters, 1)}"])


def line_through(start: tuple[float, float], stop: tuple[float, float]) -> Line:
    """With the fewest digits that keep it within a thousandth of the way between the two."""
    width, height = stop[0] - start[0], stop[1] - start[1]
    if not width or not height:
        return Line(0.0, start[1]) if width else Line(90.0, 0.0 - start[0])
    for digits in range(3, 18):
        angle = float(f"{math.degrees(math.atan2(height, width)):.{digits}g}")
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        offsets = [y * cos - x * sin for x, y in (start, stop)]
        offset = float(f"{offsets[0]:.{digits}g}")
        if max(abs(offset - each) for each in offsets) <= 1e-3 * width * sin:
            break
    return Line(angle, offset)


def _degree_candidates(source: DegreeLines, long: bool) -> list[Line]:
    """From degree k at scale 0, to degree 0 at a multiple of the usual distance to neighbour k.
    Only `long` lines reach far enough to join clusters that stand well apart."""
    space = source.space
    usual = float(np.median(space.neighbour_counts))
    top = int(min(np.clip(1.25 * space.size**0.5, *_DEGREES), max(space.size / 4, 2), usual))
    top, found = min(top, source.top, max(_CORES // space.size, 20)), []
    for degree in sorted({max(top // part, min(top, 5)) for part in (1, 2, 4)} if top else ()):
        scales = source.real(
            1, source.cores(range(min(max(top + 1, noise.NEIGHBOUR), source.top) + 1))[:, degree]
        )
        if np.median(scales) == 0:  # most points are repeated, so go by the gaps between them
            lengths = space.spanning_edges(np.arange(space.size, dtype=np.int32))[1]
            scales = source.real(1, lengths)
        if len(scales := scales[(scales > 0) & (scales < 1e300)]):
            heights = np.multiply(_SCALES + _LONG_SCALES * long, np.median(scales))
            found += [line_through((-degree, 0), (0, height)) for height in heights.tolist()]
    return found or [Line(90.0, 0.0)]


def _box_candidates(grades: Floats) -> list[Line]:
    """A fan from the lower corner of the grades' box, and some lines along its axes."""
    x0, x1, y0, y1 = hilbert.fitted_window(grades, 0)
    xs, ys = ([a + (b - a) * t for t in (0.25, 0.5)] for a, b in ((x0, x1), (y0, y1)))
    fan = [(x1, y1), *product([x1], ys), *product(xs, [y1])]
    return [
        *(line_through((x0, y0), stop) for stop in fan),
        *(Line(0.0, y) for y in (ys[1], y1)),
        *(Line(90.0, 0.0 - x) for x in (xs[1], x1)),
    ]


def _scale_candidates(filtration: Filtration, values: Floats) -> list[Line]:
    """Along the function, at a few fixed scales; and along the scale, if the function is flat."""
    size = filtration.vertex_count
    ranks = sorted({min(k, max(size // 8, 1)) for k in (10, 20, 40)})
    if size > 2 and np.median(values) < values.max():
        found = np.unique(filtration.neighbour_scales(ranks)).tolist()
        if lines := [Line(0.0, float(f"{y:.3g}")) for y in found if 0 < y < 1e300]:
            return lines
    return [Line(90.0, 0.0 - float(values.max(where=values < 1e300, initial=-1e300)))]


def _prominences(bars: Floats, end: float | None) -> Floats:
    """Classes are cut off at `end`, or else a little after the last event. One that was always
    there counts as born a little before the first."""
    times = bars[bars[:, 0] < bars[:, 1]]
    times = times[np.abs(times) < 1e300]
    first, last = (float(times.min()), float(times.max())) if len(times) else (0.0, 0.0)
    margin = (last - first) / 10 or max(abs(last), 1)
    cut = bars.clip(first - margin, last + margin if end is None or end <= first else end)
    return np.asarray(cut[:, 1] - cut[:, 0])


def _ranked(prominences: Floats) -> Floats:
    return -np.sort(-prominences[prominences > 0])


def choose(ranked: Sequence[Floats], count: int | None, vertices: int) -> tuple[int, int]:
    """The number of a line, and of clusters, from each line's descending prominences.

    Where each vertex is a class, the gap after the last means nothing, so it is out of reach.
    """
    most = max(map(len, ranked))
    gaps = np.zeros((len(ranked), most + 1))
    for row, prominences in zip(gaps, ranked, strict=True):
        if len(prominences):
            shares = prominences / prominences[0]
            # Many that tie for last are one step of the input's grades, and have no gap below.
            is_step = shares[-1] < 0.5 and np.isclose(shares, shares[-1]).sum() > 2
            raised = np.append(shares, shares[-1] * is_step) + _FLOOR
            row[1 : len(raised)] = np.log(raised[:-1] / raised[1:])
    if count is not None or most < 2:
        count = min(count or 1, most)
        has_enough = np.array([len(each) >= count for each in ranked])
        return int((gaps[:, count] + has_enough).argmax()), count
    count = 2 + int((gaps[:, 2 : max(vertices // 3, 2) + 1] ** 2).sum(axis=0).argmax())
    best = int(gaps[:, count].argmax())
    if len(ranked[best]) < 2 or ranked[best][1] < _LONE * ranked[best][0]:
        return int(gaps[:, 1].argmax()), 1
    return best, count


def _owners(tree: Merges, prominences: Floats, count: int, end: float = math.inf) -> Integers:
    """For each node, the kept class that its own is first merged into, as in ToMATo; or -1."""
    kept = np.zeros(len(prominences), bool)
    kept[np.argsort(-prominences, kind="stable")[:count]] = True
    kept &= prominences > 0
    roots = _native.components(len(kept), tree.ends[~kept[tree.victims] & (tree.times <= end)])[0]
    return np.where(kept[roots], roots, -1).astype(np.int64)


def _labels(size: int, tree: Merges, owners: Integers) -> Integers:
    """They count from 0, in order of first appearance. A vertex goes with its eldest node."""
    labels = np.full(size, -1, np.int64)
    vertices, eldest = np.unique(tree.vertices, return_index=True)
    labels[vertices] = owners[eldest]
    _, firsts, places = np.unique(labels[labels >= 0], return_index=True, return_inverse=True)
    labels[labels >= 0] = np.argsort(np.argsort(firsts))[places]
    return labels


def _degree_zero(tree: Merges, line: Line) -> float | None:
    """When the line ends: past degree 0, only outliers would gain. None if it starts there."""
    return 0.0 if line.angle < 90 and line.offset > 0 > tree.births.min(initial=0) else None


def _by_degree(
    filtration: Filtration, cores: DegreeCores, count: int | None, line: Line | None
) -> Clustering:
    source, tried = DegreeLines(filtration, cores), []
    lines = [line] if line else _degree_candidates(source, count is not None)
    for i, each in enumerate(lines):
        with runtime.using(listener=runtime.Listener()):
            tree = source.merges(each)
        tried.append((each, tree, _prominences(tree.bars(), _degree_zero(tree, each))))
        runtime.current().report((i + 1) / len(lines))
    best, count = choose(
        [_ranked(prominences) for _, _, prominences in tried], count, filtration.vertex_count
    )
    line, tree, prominences = tried[best]
    owners = _owners(tree, prominences, count, math.inf if _degree_zero(tree, line) is None else 0)
    owners[noise.among(source, tree, owners, line)] = -1
    labels = _labels(filtration.vertex_count, tree, owners)
    return Clustering(labels, line, count, _ranked(prominences))


def _diagonal_times(grades: Floats, box: Floats) -> Floats:
    """With other than two parameters, the line is the diagonal of the box around the grades."""
    if grades.shape[1] == 1:
        return grades[:, 0]
    finite = np.abs(box) < 1e300
    low = np.nan_to_num(box.min(axis=0, where=finite, initial=np.inf), posinf=0)
    width = box.max(axis=0, where=finite, initial=-np.inf) - low
    return np.asarray(((grades - low) / np.where(width > 0, width, 1)).max(axis=1))


def _by_graph(
    filtration: Filtration, resolve: Callable[[], Resolution], count: int | None, line: Line | None
) -> Clustering:
    if (graph := filtration.graph()) is None:
        raise OptionError(_NEEDS_H0)
    vertices, grades = (queries.real_grades(filtration, each) for each in graph[:2])
    has_scale = filtration.has_scale

    def along(line: Line | None) -> tuple[Merges, Floats]:
        if line is None:
            box = np.concatenate([vertices, grades])
            births, times = _diagonal_times(vertices, box), _diagonal_times(grades, box)
        else:
            births, times = barcodes.push(vertices, line), barcodes.push(grades, line)
        tree = merges.of_graph(births, graph.ends, times, grades[:, -1] if has_scale else None)
        if graph.vertex_origins is not None:
            tree = tree._replace(vertices=graph.vertex_origins[tree.vertices])
        # At a fixed scale, the last tenth of a cloud are outliers that would never die.
        is_flat = has_scale and line is not None and line.angle == 0 and len(tree.births) > 0
        end = float(tree.births[len(tree.births) * 9 // 10]) if is_flat else None
        return tree, _prominences(tree.bars(), end)

    if filtration.is_planar and line is None:
        if has_scale and len(vertices):
            lines = _scale_candidates(filtration, vertices[:, 0])
            ranked = [_ranked(along(each)[1]) for each in lines]
        else:
            found = resolve()
            betti = np.concatenate([found.generators, found.relations])
            lines = _box_candidates(queries.real_grades(filtration, betti))
            bars = map(barcodes.Barcodes(filtration, found).along, lines)
            ranked = [_ranked(_prominences(each, None)) for each in bars]
        best, picked = choose(ranked, count, filtration.vertex_count)
        line, count = lines[best], count or picked
    tree, prominences = along(line)
    count = choose([_ranked(prominences)], count, filtration.vertex_count)[1]
    labels = _labels(filtration.vertex_count, tree, _owners(tree, prominences, count))
    return Clustering(labels, line, count, _ranked(prominences))


def clustering(
    filtration: Filtration, resolve: Callable[[], Resolution], count: Any, line: Any
) -> Clustering:
    if count is not None and not (isinstance(count, int | np.integer) and count >= 1):
        raise OptionError("--clusters must be a whole number, at least 1")
    count = None if count is None else int(count)
    if filtration.poset is not None:
        raise OptionError("a poset has no lines, so clusters need a grade; give --at")
    if line is not None:
        queries.require_plane(filtration, "--line")
        (line,) = barcodes.lines_of(filtration, [line])
    with runtime.stage("clusters"):
        cores = filtration.degree_cores()
        if cores and filtration.vertex_count and not filtration.degree:
            found = _by_degree(filtration, cores, count, line)
        else:
            found = _by_graph(filtration, resolve, count, line)
    if count is not None and found.clusters < count and filtration.vertex_count:
        where = "this line" if line else "any line that was tried"
        runtime.note(f"there are only {counted(found.clusters, 'cluster')} along {where}")
    return found._replace(clusters=int(found.clusters))
