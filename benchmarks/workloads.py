"""Seeded inputs: python benchmarks/workloads.py NAME SIZE [SEED] > FILE."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from itertools import combinations, pairwise
from typing import Any, TextIO

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[Any]
Level = tuple[Array, Array]
"""The grades of some cells, and their faces."""


def annulus(size: int, random: Generator) -> Array:
    """A noisy unit circle, with a tenth of the points spread over the square around it."""
    outliers = size // 10
    angle = random.uniform(0, 2 * np.pi, size - outliers)
    radius = random.normal(1, 0.12, size - outliers)
    circle = radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return np.vstack([circle, random.uniform(-1.5, 1.5, (outliers, 2))]).round(8)


def blobs(size: int, random: Generator) -> Array:
    """Five Gaussians in space."""
    means = random.uniform(-4, 4, (5, 3))
    return np.round(means[random.integers(5, size=size)] + random.normal(size=(size, 3)), 8)


def _annulus_with_function(size: int, random: Generator) -> tuple[Array, Array]:
    points = annulus(size, random)
    return points, np.round(abs(np.hypot(*points.T) - 1) + random.normal(0, 0.02, size), 6)


def _sphere_with_function(size: int, random: Generator) -> tuple[Array, Array]:
    """The annulus one dimension up."""
    outliers = size // 10
    directions = random.normal(size=(size - outliers, 3))
    radius = random.normal(1, 0.08, (size - outliers, 1))
    shell = directions * (radius / np.linalg.norm(directions, axis=1, keepdims=True))
    points = np.vstack([shell, random.uniform(-1.5, 1.5, (outliers, 3))]).round(8)
    off = abs(np.linalg.norm(points, axis=1) - 1)
    return points, np.round(off + random.normal(0, 0.02, size), 6)


def _gaussian_with_function(size: int, random: Generator) -> tuple[Array, Array]:
    points = random.normal(size=(size, 20)).round(8)
    return points, np.linalg.norm(points, axis=1).round(6)


def _distances(points: Array) -> Array:
    return np.sqrt(np.square(points[:, None] - points).sum(axis=2))


def _vertices(grades: Array) -> Level:
    return grades, np.empty((len(grades), 0), int)


def _lower_star(below: Level, faces: Array) -> Level:
    return below[0][faces].max(axis=1), faces


def function_rips(size: int, random: Generator, top: int = 1) -> list[Level]:
    """The full complex on an annulus, under minus the number of near points."""
    lengths = _distances(annulus(size, random))
    values = -np.count_nonzero(lengths <= np.quantile(lengths, 0.2), axis=1)
    ends = np.column_stack(np.triu_indices(size, 1))
    levels = [
        _vertices(np.column_stack([values, np.zeros(size)])),
        (np.column_stack([values[ends].max(axis=1), lengths[tuple(ends.T)]]), ends),
    ]
    if top == 2:
        number = np.zeros((size, size), int)
        number[ends[:, 0], ends[:, 1]] = np.arange(len(ends))
        corners = np.array(list(combinations(range(size), 3))).T
        sides = [number[u, v] for u, v in combinations(corners, 2)]
        levels.append(_lower_star(levels[1], np.column_stack(sides)))
    return levels


def degree_rips(size: int, random: Generator) -> list[Level]:
    """The paper's graph with one grade a cell: a copy of each point for each degree."""
    lengths = _distances(annulus(size, random))
    cores, copies = np.sort(lengths), np.arange(size * size).reshape(size, size)
    degrees = copies % size
    grades = [np.column_stack([-degrees[:, :-1].ravel(), cores[:, 1:].ravel()])]
    ends = [np.column_stack([copies[:, :-1].ravel(), copies[:, 1:].ravel()])]
    for u in range(size - 1):
        later = slice(u + 1, size)
        heights = np.maximum(cores[later], cores[u]).clip(lengths[u, later, None])
        v, k = np.nonzero(np.diff(heights, append=np.inf) > 0)
        grades.append(np.column_stack([-k, heights[v, k]]))
        ends.append(np.column_stack([copies[u, k], copies[later][v, k]]))
    births = np.column_stack([-degrees.ravel(), cores.ravel()])
    return [_vertices(births), (np.vstack(grades), np.vstack(ends))]


def sparse_graph(size: int, random: Generator, parameters: int = 2) -> list[Level]:
    """Four random edges for each vertex. The grades are generic, so nothing collapses."""
    births = random.random((size, parameters)).round(7)
    ends = np.sort(random.integers(size, size=(4 * size, 2)))
    ends = ends[ends[:, 0] < ends[:, 1]]
    grades = births[ends].max(axis=1) + random.random((len(ends), parameters))
    return [_vertices(births), (grades.round(7), ends)]


def image(side: int, random: Generator, top: int = 1) -> list[Level]:
    """The lower-star cubical complex of two noisy 8-bit channels."""
    y, x = np.meshgrid(*[np.linspace(0, 12, side)] * 2, indexing="ij")
    waves = np.dstack([np.sin(y) * np.cos(x), np.cos(1.3 * y) + np.sin(0.7 * x)])
    pixels = (128 + 50 * waves + random.normal(0, 12, waves.shape)).clip(0, 255).astype(int)

    def joined(*parts: Array) -> Array:
        return np.column_stack([part.ravel() for part in parts])

    grid = np.arange(side * side).reshape(side, side)
    levels = [_vertices(pixels.reshape(-1, 2))]
    ends = np.vstack([joined(grid[:, :-1], grid[:, 1:]), joined(grid[:-1], grid[1:])])
    levels.append(_lower_star(levels[0], ends))
    if top == 2:
        flat, upright = np.split(np.arange(len(ends)), 2)
        flat, upright = flat.reshape(side, -1), upright.reshape(-1, side)
        sides = joined(flat[:-1], flat[1:], upright[:, :-1], upright[:, 1:])
        levels.append(_lower_star(levels[1], sides))
    return levels


def pixels(side: int, random: Generator, dimension: int = 2) -> Array:
    """A picture or a volume of two noisy 8-bit channels, which come last."""
    axes = np.array(np.meshgrid(*[np.linspace(0, 12, side)] * dimension, indexing="ij"))
    waves = np.stack([np.sin(axes).prod(axis=0), np.cos(1.3 * axes).mean(axis=0)], axis=-1)
    return (128 + 50 * waves + random.normal(0, 12, waves.shape)).clip(0, 255).astype(np.uint8)


def delaunay(size: int, random: Generator) -> list[Level]:
    """Up to the triangles of a Delaunay complex in a cube, as the lower star of two noisy waves.

    There are about 22 cells for each point.
    """
    from scipy.spatial import Delaunay

    points = random.random((size, 3))
    x, y, z = 9 * points.T
    values = np.column_stack([np.sin(x) * np.cos(y) + np.sin(z), np.cos(x + z) + np.sin(y)])
    tetrahedra = np.sort(Delaunay(points).simplices)

    def facets(simplices: Array) -> tuple[Array, Array]:
        width = simplices.shape[1] - 1
        every = simplices[:, list(combinations(range(width + 1), width))].reshape(-1, width)
        distinct, numbers = np.unique(every, axis=0, return_inverse=True)
        return distinct, numbers.reshape(len(simplices), -1)

    ends, sides = facets(facets(tetrahedra)[0])
    levels = [_vertices((values + random.normal(0, 0.15, values.shape)).round(6))]
    for faces in (ends, sides):
        levels.append(_lower_star(levels[-1], faces))
    return levels


def volume(side: int, random: Generator) -> list[Level]:
    """The lower-star cubical complex of two noisy waves in a cube, with all four levels."""
    x, y, z = np.meshgrid(*[np.linspace(0, 9, side)] * 3, indexing="ij")
    waves = np.stack([np.sin(x) * np.cos(y) + np.sin(z), np.cos(x + z) + np.sin(y)], axis=-1)
    levels = [_vertices((waves + random.normal(0, 0.15, waves.shape)).reshape(-1, 2).round(4))]
    # A cell is a point of the doubled grid, and is odd along the axes that it spans.
    odd = np.indices((2 * side - 1,) * 3) % 2
    dimension, number = odd.sum(axis=0).ravel(), np.zeros(odd[0].size, int)
    strides = (2 * side - 1) ** np.arange(2, -1, -1)
    for k in range(4):
        cells = np.flatnonzero(dimension == k)
        number[cells] = np.arange(len(cells))
        if k:
            steps = strides[np.nonzero(odd.reshape(3, -1).T[cells])[1]].reshape(-1, k)
            faces = number[cells[:, None] + np.hstack([-steps, steps])]
            levels.append(_lower_star(levels[-1], np.sort(faces)))
    return levels


def delayed(size: int, random: Generator) -> list[Level]:
    """A Delaunay complex in which every cell comes later than its faces, so nothing cancels."""
    levels = delaunay(size, random)
    for k in (1, 2):
        grades, faces = _lower_star(levels[k - 1], levels[k][1])
        levels[k] = (grades + random.uniform(1e-5, 0.1, grades.shape)).round(6), faces
    return levels


def presentation(size: int, random: Generator) -> list[Level]:
    """Three random entries a column, and two columns for each row: elimination fills it in."""
    births = random.random((size, 2)).round(6)
    rows = np.sort(random.integers(size, size=(2 * size, 3)))
    rows = rows[(np.diff(rows) > 0).all(axis=1)]
    grades = births[rows].max(axis=1) + random.random((len(rows), 2))
    return [_vertices(births), (grades.round(6), rows)]


def graph_cycles(size: int, random: Generator) -> list[Level]:
    """A sparse graph under an empty level, so that its H1 is asked for."""
    return [*sparse_graph(size, random), (np.empty((0, 2)), np.empty((0, 0), int))]


def shaped_graph(size: int, random: Generator, shape: str) -> list[Level]:
    """Graphs that are hard on trees, on sorting, or on ties."""
    if shape in ("path", "star"):
        leaves = np.arange(1, size)
        ends = np.column_stack([(leaves - 1) * (shape == "path"), leaves])
        grades = np.column_stack([leaves, size - leaves])
        return [_vertices(np.zeros((size, 2))), (grades, ends)]
    vertices, (grades, ends) = sparse_graph(size, random)
    if shape == "equal":
        return [_vertices(0 * vertices[0]), (0 * grades, ends)]
    order = np.lexsort(grades.T)[:: 1 if shape == "sorted" else -1]
    return [vertices, (grades[order], ends[order])]


def write_complex(levels: list[Level], out: TextIO) -> None:
    parameters = levels[0][0].shape[1]
    sizes = [len(grades) for grades, _ in reversed(levels)]
    print("scc2020", parameters, " ".join(map(str, [*sizes, 0])), sep="\n", file=out)
    for grades, faces in reversed(levels):
        row = "%.10g " * parameters + "; " + " ".join(["%d"] * faces.shape[1]) + "\n"
        for start, stop in pairwise([*range(0, len(grades), 10_000), len(grades)]):
            cells = np.hstack([grades[start:stop], faces[start:stop]]) + 0.0
            out.write(row * len(cells) % tuple(cells.ravel().tolist()))


def write_points(cloud: Array | tuple[Array, Array], out: TextIO) -> None:
    if isinstance(cloud, tuple):
        cloud, values = cloud
        print("--datatype points_fn", " ".join(map(str, values.tolist())), sep="\n", file=out)
    np.savetxt(out, cloud, "%.8f")


COMPLEXES: dict[str, Callable[[int, Generator], list[Level]]] = {
    "function-rips": function_rips,
    "function-rips-h1": partial(function_rips, top=2),
    "degree-rips": degree_rips,
    "sparse-graph": sparse_graph,
    "sparse-graph-3": partial(sparse_graph, parameters=3),
    "image": image,
    "image-h1": partial(image, top=2),
    "delaunay-h1": delaunay,
    "delayed-h1": delayed,
    "volume-h1": lambda side, random: volume(side, random)[:3],
    "volume-h2": volume,
    "presentation": presentation,
    "graph-h1": graph_cycles,
    **{s: partial(shaped_graph, shape=s) for s in ("path", "star", "equal", "sorted", "reversed")},
}
CLOUDS: dict[str, Callable[[int, Generator], Array | tuple[Array, Array]]] = {
    "annulus": annulus,
    "blobs": blobs,
    "annulus-fn": _annulus_with_function,
    "sphere-fn": _sphere_with_function,
    "gaussian-fn": _gaussian_with_function,
    "gaussian-50d": lambda size, random: (random.normal(size=(size, 50)), random.random(size)),
    "one-point": lambda size, random: (np.ones((size, 2)), random.random(size)),
    "line": lambda size, random: (np.outer(np.arange(size), [1, 2]), random.random(size)),
}
IMAGES: dict[str, Callable[[int, Generator], Array]] = {
    "pixels": pixels,
    "voxels": partial(pixels, dimension=3),
    "static": lambda side, random: random.random((side, side, 2), np.float32),
}


def write(name: str, size: int, out: TextIO, seed: int = 0) -> None:
    random = np.random.default_rng(seed)
    if name in IMAGES:
        np.save(out.buffer, IMAGES[name](size, random))
    elif name in CLOUDS:
        write_points(CLOUDS[name](size, random), out)
    else:
        write_complex(COMPLEXES[name](size, random), out)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4) or sys.argv[1] not in {*COMPLEXES, *CLOUDS, *IMAGES}:
        sys.exit(f"{__doc__}\nNAME is one of {', '.join([*COMPLEXES, *CLOUDS, *IMAGES])}.")
    write(sys.argv[1], int(sys.argv[2]), sys.stdout, *map(int, sys.argv[3:]))
