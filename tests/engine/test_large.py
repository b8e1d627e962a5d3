"""The paths that only large inputs take, against numpy, SciPy and closed formulas."""

import numpy as np
import oracle
import pytest
from examples import betti, read, written
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from graphmph_cli import _native, convert, from_file, from_graph, from_points
from graphmph_cli.core import runtime
from graphmph_cli.engine.matrices import Graded, minimal_cycles
from graphmph_cli.engine.resolution import ranks_of
from graphmph_cli.formats.records import from_rows
from graphmph_cli.formats.text import direct


@pytest.mark.parametrize("parameters", [1, 2, 3])
@pytest.mark.parametrize("values", [1, 3, 500, 10**9])
def test_the_sort_is_stable(parameters, values):
    random = np.random.default_rng(values)
    grades = random.integers(values, size=(150_000, parameters)) ** 2.0
    grades[random.random(grades.shape) < 0.01] = np.inf
    grades[random.random(grades.shape) < 0.01] = -np.inf
    for threads in (1, 3):
        with runtime.using(threads):
            assert np.array_equal(_native.colex_order(grades), np.lexsort(grades.T))


@pytest.mark.parametrize("values", [12, 10**6])
def test_landmarks_delete_just_the_deletable_edges(values):
    random, size = np.random.default_rng(values), 6000
    ends = random.integers(size, size=(10 * size, 2))
    grades = 1.0 + random.integers(values, size=(len(ends), 3))
    order = np.lexsort(grades.T)
    ends, grades = ends[order].astype(np.int32), grades[order]
    found = []
    for threads in (1, 3):
        with runtime.using(threads):
            found.append(_native.search_product(size, ends, grades[:, :2].astype(np.int32)))
    assert np.array_equal(*found)
    for e in random.integers(len(ends), size=300):
        u, v = ends[:e][(grades[:e] <= grades[e]).all(axis=1)].T
        labels = connected_components(coo_array((np.ones(len(u)), (u, v)), (size, size)))[1]
        assert (labels[ends[e, 0]] != labels[ends[e, 1]]) == (e in found[0])


def generators(grades, entries):
    """The columns, given in colexicographic order, outside the span of earlier and lower ones."""
    columns, found = [sum(1 << row for row in column) for column in entries.tolist()], []
    for x in np.unique(grades[:, 0]):
        below = np.flatnonzero(grades[:, 0] <= x)
        needed = below[oracle.independent(columns[j] for j in below)]
        found += needed[grades[needed, 0] == x].tolist()
    return sorted(found)


@pytest.mark.parametrize("heights", [2, 10**6])
def test_a_long_reduction_finds_the_generators(heights):
    random, rows, count = np.random.default_rng(heights), 1500, 6000
    grades = np.column_stack([random.integers(top, size=count) for top in (5, heights)])
    grades = grades[np.lexsort(grades.T)].astype(float)
    entries = np.cumsum(random.integers(1, 8, size=(count, 3)), axis=1)
    entries = (entries + random.integers(rows - 24, size=(count, 1))).astype(np.int32)
    expected = generators(grades, entries)
    assert _native.reduce(rows, grades, from_rows(entries), False)[0].tolist() == expected


@pytest.mark.parametrize("heights", [1, 3, 10**6])
@pytest.mark.parametrize(("vertices", "reach"), [(1500, 6), (40, 39)])
def test_stretches_of_the_row_space_find_the_needed_cycles(heights, vertices, reach):
    """Triangles of nearby vertices, many of them twice, among parallel edges and loops."""
    random, count = np.random.default_rng(heights), 13_000
    first = random.integers(vertices - reach, size=(count, 1))
    corners = first + np.sort(random.random((count, reach + 1)).argsort()[:, :3])
    pairs = corners[:, [[0, 1], [0, 2], [1, 2]]].reshape(-1, 2)
    copies = np.column_stack([pairs, random.random(len(pairs)) < 0.05])
    edges, sides = np.unique(copies, axis=0, return_inverse=True)
    ends = np.vstack([edges[:, :2], [[0, 0]]]).astype(np.int32)
    entries = np.sort(sides.reshape(-1, 3)).astype(np.int32)
    grades = np.column_stack([random.integers(top, size=count) for top in (5, heights)]) * 1.0
    grades[grades == 4] = np.inf
    graph = Graded(np.zeros((vertices, 2)), -random.random((len(ends), 2)), from_rows(ends))
    order = np.lexsort(grades.T)
    expected = order[generators(grades[order], entries[order])]
    assert 0 < len(expected) < count
    for threads in (1, 2, 5):
        with runtime.using(threads):
            found = minimal_cycles(Graded(graph.grades, grades, from_rows(entries)), graph)
        assert np.array_equal(found.grades, grades[expected])
        assert np.array_equal(found.columns.values, entries[expected].ravel())


def test_sums_of_rows_that_lie_far_apart():
    random, rows = np.random.default_rng(0), 2_000_000
    used = np.sort(random.choice(rows, 40, replace=False)).astype(np.int32)
    entries = np.sort([random.choice(used, 4, replace=False) for _ in range(60)])
    reduced = _native.echelon(rows, from_rows(entries))
    expected = oracle.independent(
        sum(1 << i for i in np.searchsorted(used, c).tolist()) for c in entries
    )
    assert (reduced.lengths() > 0).tolist() == expected
    both = [dict.fromkeys(c.tolist(), 1) for c in [*entries, *(reduced[j] for j in range(60))]]
    assert oracle.rank(both) == sum(expected)


def test_free_homology_has_the_cycles_of_its_graph():
    random = np.random.default_rng(0)
    births = random.integers(50, size=(300, 2))
    ends = random.integers(300, size=(1500, 2))
    grades = births[ends].max(axis=1) + random.integers(50, size=(1500, 2))
    text = oracle.scc2020(oracle.graph(births.tolist(), ends.tolist(), grades.tolist()))
    module = read(text, homology=1)
    expected = from_graph(births, ends, grades).cycles()
    assert sorted(module.betti()[0].tolist()) == sorted(expected.tolist())
    assert written(module).splitlines()[2] == f"0 {len(expected)} 0"
    for grade, cycle in zip(module.betti()[0], module.representatives(), strict=True):
        assert (grades[cycle].max(axis=0) == grade).all()
        assert not (np.bincount(ends[cycle].ravel()) % 2).any()


@pytest.mark.parametrize("threads", [1, 4])
def test_lines_of_many_blocks_are_scanned_in_place(tmp_path, monkeypatch, threads):
    monkeypatch.setattr(direct, "BLOCK_BYTES", 256)
    random, path = np.random.default_rng(0), tmp_path / "input"
    rows = [random.integers(100, size=n) for n in [5000, *random.choice([1, 2, 90, 700], 200)]]
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    with open(path, "rb") as file, runtime.using(threads):
        found = direct.scan(("table", 0, False, False), file.fileno(), 0, 10**9)
    reals, size = found.take_reals()
    assert np.array_equal(reals[:size], np.concatenate(rows))
    assert (found.position, found.marks.lines) == (path.stat().st_size, len(rows))


def test_repeated_points_add_no_relation():
    """No copy is born before its original."""
    random = np.random.default_rng(0)
    points, values = random.normal(size=(9000, 2)), random.random(9000)
    copies = random.integers(9000, size=80_000)
    later = np.concatenate([values[copies] + random.integers(2, size=len(copies)), values])
    crowd = [from_points(np.vstack([points[copies], points]), later, threads=n) for n in (1, 4)]
    assert written(crowd[0]) == written(crowd[1])
    assert betti(crowd[0]) == betti(from_points(points, values))


def test_edges_in_order_are_swept_where_they_lie():
    random = np.random.default_rng(0)
    births = random.integers(40, size=(20_000, 2))
    ends = random.integers(20_000, size=(70_000, 2))
    grades = births[ends].max(axis=1) + random.integers(3, size=(70_000, 2))
    order = np.lexsort(grades.T)
    ordered = [from_graph(births, ends[order], grades[order], threads=n) for n in (1, 4)]
    assert written(ordered[0]) == written(ordered[1])
    assert betti(ordered[0]) == betti(from_graph(births, ends, grades))


def test_ranks_on_each_axis():
    grades = np.random.default_rng(0).choice([-np.inf, -1, -0.0, 0, 5e-324, 7, np.inf], (200, 3))
    expected = [np.unique(axis, return_inverse=True)[1] for axis in grades.T]
    assert np.array_equal(ranks_of(grades).T, expected)
    assert ranks_of(grades[:0]).shape == (0, 3)


def test_a_dense_graph_collapses_batch_by_batch():
    random, size, count = np.random.default_rng(0), 20_000, 700_000
    births = random.integers(6, size=(size, 2)) * 1.0
    ends = random.integers(size, size=(count, 2)).astype(np.int32)
    grades = births[ends].max(axis=1) + (random.random((count, 1)) < 0.9)
    parents, expected = list(range(size)), []

    def root(v):
        while parents[v] != v:
            parents[v] = parents[parents[v]]
            v = parents[v]
        return v

    for e in np.flatnonzero((grades[:, None] == births[ends]).all(axis=2).any(axis=1)).tolist():
        low, high = sorted(map(root, ends[e].tolist()))
        for young, old in ((high, low), (low, high)):
            if young != old and (births[young] == grades[e]).all():
                parents[young] = old
                expected.append(e)
                break
    label, survivors, collapsed = _native.collapse(births, grades, ends)
    assert collapsed.tolist() == expected and expected[-1] > 2 << 18
    assert survivors[label].tolist() == [root(v) for v in range(size)]


def test_a_listed_flag_complex_has_the_loops_of_its_points(tmp_path):
    """Its triangles are rewritten on bit sets of several words."""
    random = np.random.default_rng(0)
    cloud = tmp_path / "cloud.npy"
    np.save(cloud, random.normal(size=(80, 6)))
    flags = {"homology": 1, "function": "eccentricity[1]"}
    convert(cloud, tmp_path / "listed", "scc2020", **flags)
    expected = from_file(cloud, **flags)
    assert len(expected.betti()[0]) > 64
    assert betti(from_file(tmp_path / "listed")) == betti(expected)
