"""Rips filtrations built in full, from their definitions."""

import math
from contextlib import contextmanager
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

METRICS = ["euclidean", "euclidean", "manhattan", "chebyshev", "cosine"]


def cloud(r, most):
    """Lattices, repeated points and generic ones, in a few dimensions."""
    random = np.random.default_rng(r.getrandbits(32))
    shape = r.randint(0, most), r.choice([1, 2, 2, 3, 9])
    kind = r.choice(["lattice", "tenths", "generic", "repeats", "scales"])
    if kind in ("lattice", "tenths"):
        points = random.integers(1, r.choice([3, 5, 12]), size=shape) * 1.0
        return points * 0.1 if kind == "tenths" else points
    points = random.normal(size=shape)
    if kind == "scales":
        return points * 10.0 ** random.integers(-4, 4, size=(shape[0], 1))
    return points[random.integers(len(points), size=len(points))] if kind == "repeats" else points


def cut(distance):
    """RIVET's rounding, to seven digits."""
    if distance == 0:
        return 0.0
    scale = 10 ** max(0, 6 - math.floor(math.log10(distance)))
    return float(Fraction(math.floor(distance * scale), scale))


def distances(points, metric="euclidean", rational=False):
    """Coordinates are added in order, so that equal distances tie as they do in the product."""
    if metric == "cosine":
        points = points / np.abs(points).max(axis=1, keepdims=True, initial=0)
        points = points / np.sqrt((points * points).sum(axis=1, keepdims=True))
    total = np.zeros((len(points),) * 2)
    for column in points.T:
        gaps = np.abs(column[:, None] - column)
        if metric == "chebyshev":
            total = np.maximum(total, gaps)
        else:
            total += gaps if metric == "manhattan" else gaps * gaps
    total = {"euclidean": np.sqrt(total), "cosine": total / 2}.get(metric, total)
    return np.vectorize(cut, [float])(total) if rational else total


def function_graph(d, values, maxdist=math.inf):
    values = np.reshape(values, (len(d), -1 if len(d) else 1))
    ends = np.argwhere(np.triu(d <= maxdist, 1))
    grades = np.column_stack([values[ends].max(axis=1), d[tuple(ends.T)]])
    return np.column_stack([values, np.zeros(len(d))]), ends, grades


def degree_graph(d, maxdist=math.inf, max_degree=None):
    """A copy of the whole graph for each degree, and of each point an edge to its next copy."""
    count = len(d)
    cores = np.sort(d, axis=1).T[: None if max_degree is None else max_degree + 1]
    born = cores <= maxdist
    number = np.cumsum(born).reshape(born.shape) - 1
    k, v = np.nonzero(born)
    vertices = np.column_stack([-k, cores[born]])
    ends = [np.column_stack([number[k, v], number[k - 1, v]])[k > 0]]
    grades = [(vertices + np.array([1, 0]))[k > 0]]
    for degree, core in enumerate(cores):
        heights = np.maximum(d, np.maximum.outer(core, core))
        pairs = np.argwhere(np.triu(heights <= maxdist, 1)) if count else np.empty((0, 2), int)
        ends.append(number[degree][pairs])
        grades.append(np.column_stack([np.full(len(pairs), -degree), heights[tuple(pairs.T)]]))
    return vertices, np.vstack(ends), np.vstack(grades)


def flag_levels(d, births, top, maxdist=math.inf):
    """The complex for `oracle`. `births[v]` maps each x to the scale at which v is born there."""
    levels, number = [], {}
    for size in range(1, top + 2):
        level = []
        for simplex in combinations(range(len(d)), size):
            length = max(d[u, v] for u in simplex for v in simplex)
            grades = [
                (x, y)
                for x in sorted({x for v in simplex for x in births[v]})
                if all(x in births[v] for v in simplex)
                and (y := max(length, *(births[v][x] for v in simplex))) <= maxdist
            ]
            if grades:
                number[simplex] = len(level)
                faces = combinations(simplex, size - 1) if size > 1 else ()
                level.append((grades, {number[face]: 1 for face in faces}))
        levels.append(level)
    return levels


def binned(grades, every, bins):
    """Moves each grade up to the next of RIVET's evenly spaced values."""
    distinct = sorted({Fraction(repr(x)) for x in np.unique(every).tolist()})
    if not 0 < bins < len(distinct):
        return grades
    low, step = distinct[0], (distinct[-1] - distinct[0]) / bins
    values, which = np.unique(grades, return_inverse=True)
    places = (math.ceil((Fraction(repr(x)) - low) / step) for x in values.tolist())
    return np.array([float(low + step * max(place, 1)) for place in places])[which]


@contextmanager
def on_route(route):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRAPHMPH_ROUTE", route)
        yield


def setting(r, most):
    """Points, their distances, options, and the maximum distance."""
    points = cloud(r, most)
    options = {"metric": r.choice(METRICS), "rational": r.random() < 0.5}
    d = distances(points, **options)
    if d.size and r.random() < 0.4:
        options["maxdist"] = float(r.choice(d.ravel()))
    return points, d, options, options.get("maxdist", math.inf)


def some_values(r, count, columns=1):
    top = r.choice([1, 4, 1000])
    return np.array([float(r.randrange(top)) for _ in range(count * columns)]).reshape(-1, columns)


class Sparse:
    """What `from_distances` needs of a SciPy sparse matrix. NaN marks a pair that is left out."""

    def __init__(self, d):
        self.shape = d.shape
        self.row, self.col = np.nonzero(np.triu(~np.isnan(d), 1))
        self.data = d[self.row, self.col]

    def tocoo(self):
        return self
