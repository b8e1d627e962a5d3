"""The sweep of a large graph: its collapse, its counting sort, its bands and its pieces."""

import numpy as np
import pytest

from graphmph_cli import _native
from graphmph_cli.core import runtime


def merge_heights(edges):
    """For each edge (u, v, x), the least height at which the earlier ones join its ends, or x if
    that is more; None if they do not. This keeps a minimum spanning forest, as parent pointers."""
    arcs, heights = {}, []

    def climb(v):
        path = [v]
        while path[-1] in arcs:
            path.append(arcs[path[-1]][0])
        return path

    def make_root(v):
        for w in climb(v)[-2::-1]:
            parent, x = arcs.pop(w)
            arcs[parent] = w, x

    for u, v, x in edges:
        make_root(u)
        *path, root = climb(v)
        top = max(path, key=lambda w: arcs[w][1], default=None)
        height = None if root != u else x if top is None else max(x, arcs[top][1])
        heights.append(height)
        if height is None or height > x:
            if height is not None:
                del arcs[top]
            arcs[u] = v, x
    return heights


def by_bands(edges, cuts):
    """What the threads do: each drops the edges above its band, and raises those below it.
    It may skip those that a lower band has settled, as here it does with every other one."""
    heights = [None] * len(edges)
    for low, high in zip([-1, *cuts], [*cuts, np.inf], strict=True):
        own = [i for i, edge in enumerate(edges) if edge[2] <= high]
        own = [i for i in own if heights[i] is None or i % 2]
        raised = [(*edges[i][:2], max(edges[i][2], low)) for i in own]
        for i, height in zip(own, merge_heights(raised), strict=True):
            if height is not None and height > low:
                heights[i] = height
    return heights


@pytest.mark.parametrize("cuts", [[4], [0, 3, 3, 8]])
def test_bands_find_the_same_heights(cuts):
    edges = np.random.default_rng(0).integers([60, 60, 10], size=(400, 3)).tolist()
    assert by_bands(edges, cuts) == merge_heights(edges)


def by_pieces(edges, size):
    """Each piece of `size` vertices climbs on its own, up to the separators, which come last."""
    separators = {max(u, v) for u, v, _ in edges if u // size != v // size}
    heights, passed = [None] * len(edges), []

    def climb(arcs, i, u, v, x, stops):
        while u != v:
            u, v = sorted((u, v), key=lambda w: (w in separators, w * 37 % 101))
            if u in stops:
                return passed.append((i, u, v, x))
            if u not in arcs:
                return arcs.update({u: (x, v)})
            height, parent = arcs[u]
            arcs[u] = min((height, parent), (x, v))
            u, x = parent, max(x, height)
        heights[i] = x

    for piece in {min(u, v) // size for u, v, _ in edges}:
        arcs = {}
        for i, (u, v, x) in enumerate(edges):
            if min(u, v) // size == piece:
                climb(arcs, i, u, v, x, separators)
    arcs = {}
    for edge in sorted(passed):
        climb(arcs, *edge, stops=())
    return heights


@pytest.mark.parametrize("size", [1, 12, 30, 100])
def test_pieces_find_the_same_heights(size):
    u, step, x = np.random.default_rng(size).integers([90, 5, 10], size=(300, 3)).T
    edges = np.column_stack([u, u + step + 1, x]).tolist()
    assert by_pieces(edges, size) == merge_heights(edges)


def axis(random, values, size):
    """With both zeros and both infinities, and with some values only in the last rows."""
    special = np.array([-np.inf, np.inf, 0.0, -0.0])
    pool = np.concatenate([special, random.normal(size=max(values - 3, 0))])
    found = random.choice(pool[: len(pool) // 2 + 2], size) if values > 1 else np.full(size, 2.0)
    if values > 1:
        found[-len(pool) :] = pool[-size:]
    return found


@pytest.mark.parametrize(
    ("xs", "ys"), [(1, 9), (3, 256), (256, 257), (257, 1), (30_000, 30_000), (256, 256)]
)
def test_the_sweep_is_that_of_a_spanning_forest(xs, ys):
    random, count, group = np.random.default_rng(xs), 70_000, 7
    vertices = count // 2
    first = random.integers(vertices // group, size=(count, 1)) * group
    ends = (first + random.integers(group, size=(count, 2))).astype(np.int32)
    check_sweep(np.column_stack([axis(random, xs, count), axis(random, ys, count)]), ends, vertices)


@pytest.mark.parametrize(
    ("xs", "width", "length", "is_shuffled"), [(256, 5, 60, 0), (4, 20, 3000, 0), (40, 5, 30, 1)]
)
def test_cycles_run_through_several_pieces(xs, width, length, is_shuffled):
    """The graph is rings of this width and length. Shuffled, it has no small separators."""
    random, count, vertices = np.random.default_rng(xs), 34_000, 3000
    first = random.integers(vertices, size=count)
    second = first - first % length + (first + random.choice([1, width - 1, width], count)) % length
    ends = np.column_stack([first, second])
    ends = (random.permutation(vertices)[ends] if is_shuffled else ends).astype(np.int32)
    grades = np.column_stack([axis(random, xs, count), axis(random, 200, count)])
    check_sweep(grades, random.permuted(ends, axis=1), vertices)


def check_sweep(grades, ends, vertices):
    order = np.lexsort(grades.T)
    x, y = grades[order].T
    edges = zip(*ends[order].T.tolist(), x.tolist(), strict=True)
    heights = np.array(merge_heights(edges), float)
    needed, closing = order[~(heights <= x)], heights > x
    expected = needed, grades[needed], np.sort(ends[needed]), np.c_[heights, y][closing]
    for threads in (1, 2, 5):
        with runtime.using(threads):
            found = _native.sweep(grades, ends, np.arange(vertices, dtype=np.int32), vertices)
        assert all(map(np.array_equal, found, expected))


@pytest.mark.parametrize(("xs", "ys"), [(5, 256), (256, 257), (257, 256), (50_000, 1)])
def test_generators_come_in_stable_order(xs, ys):
    random, size = np.random.default_rng(xs), 140_000
    births = np.column_stack([axis(random, xs, size), axis(random, ys, size)])
    order = np.lexsort(births.T)
    for threads in (1, 3):
        with runtime.using(threads):
            found = _native.generators(births, births[:0], np.empty((0, 2), np.int32))
        assert all(map(np.array_equal, found, (births[order], order, np.argsort(order), [])))


def collapse(births, grades, ends):
    """In the order of the edges. The end that is born with one goes, and of two the later."""
    parents, collapsed = list(range(len(births))), []

    def root(v):
        while parents[v] != v:
            parents[v] = parents[parents[v]]
            v = parents[v]
        return v

    for e, (grade, pair) in enumerate(zip(grades, ends, strict=True)):
        low, high = sorted(map(root, pair))
        if low != high and grade in (births[low], births[high]):
            young, old = (high, low) if grade == births[high] else (low, high)
            parents[young] = old
            collapsed.append(e)
    return list(map(root, range(len(births)))), collapsed


@pytest.mark.parametrize(("parameters", "values"), [(1, 5), (2, 1), (2, 4), (3, 4)])
def test_plateaus_drain_in_the_order_of_the_edges(parameters, values):
    random, size, count = np.random.default_rng(values), 70_000, 50_000
    births = np.column_stack([axis(random, values, size) for _ in range(parameters)])
    ends = random.integers(size - 20_000, size, size=(count, 2)).astype(np.int32)
    ends[::9, 0] -= 50_000
    grades = births[ends].max(axis=1)
    expected = collapse(births.tolist(), grades.tolist(), ends.tolist())
    for threads in (1, 2, 5):
        with runtime.using(threads):
            label, survivors, collapsed = _native.collapse(births, grades, ends)
        assert (survivors[label].tolist(), collapsed.tolist()) == expected
