"""The general engine, against brute force."""

import examples
import numpy as np
import oracle
import pytest
from examples import assert_resolves, betti, randoms, read, written
from hypothesis import given, settings


@given(randoms)
def test_simplicial_complexes(r):
    levels, _ = examples.simplicial(r)
    degree = r.randint(0, 3)
    module = read(oracle.scc2020(levels), homology=degree)
    assert_resolves(module, oracle.Homology(levels, degree))


@settings(max_examples=settings().max_examples // 2)
@given(randoms)
def test_cubical_complexes(r):
    levels = examples.cubical(r)
    dim = r.randint(1, len(levels) - 1)
    module = read(oracle.scc2020(levels), dim=dim)
    assert_resolves(module, oracle.Homology(levels, len(levels) - 1 - dim))


@given(randoms)
def test_presentations(r):
    levels = examples.presentation(r)
    assert_resolves(read(oracle.scc2020(levels)), oracle.Homology(levels))


@given(randoms)
def test_multi_critical_complexes(r):
    levels, simplices = examples.simplicial(r, copies=3)
    degree = r.randint(1, 3)
    expected = oracle.Homology(levels, degree)
    assert_resolves(read(examples.bifiltration_text(levels, simplices), homology=degree), expected)
    assert betti(read(oracle.scc2020(levels), homology=degree)) == expected.betti()


@given(randoms)
def test_one_parameter(r):
    levels, _ = examples.simplicial(r, parameters=1, copies=2)
    assert_resolves(read(oracle.scc2020(levels, 1), homology=1), oracle.Homology(levels, 1))


@given(randoms)
def test_the_general_engine_takes_graphs_too(r):
    levels = oracle.graph(*examples.graph(r))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRAPHMPH_ENGINE", "general")
        assert_resolves(read(oracle.scc2020(levels)), oracle.Homology(levels))


def full_complex(seed, count, values):
    """Every triangle on some vertices, with late edges and late triangles."""
    random = np.random.default_rng(seed)
    births = random.integers(values, size=(count, 2)) // 3
    ends = np.column_stack(np.triu_indices(count, 1))
    grades = np.maximum(births[ends].max(axis=1), random.integers(values, size=(len(ends), 2)))
    number = np.zeros((count, count), int)
    number[tuple(ends.T)] = range(len(ends))
    a, b, c = np.indices((count,) * 3).reshape(3, -1)
    sides = np.column_stack([number[a, b], number[a, c], number[b, c]])[(a < b) & (b < c)]
    fills = grades[sides].max(axis=1) + (random.random((len(sides), 2)) < 0.1)
    parts = (births, np.empty((count, 0), int)), (grades, ends), (fills, sides)
    return [
        [
            ([tuple(g)], dict.fromkeys(f, 1))
            for g, f in zip(at.tolist(), faces.tolist(), strict=True)
        ]
        for at, faces in parts
    ]


@pytest.mark.parametrize("seed", range(3))
def test_larger_complexes(seed):
    levels = full_complex(seed, 15, 6)
    assert_resolves(read(oracle.scc2020(levels)), oracle.Homology(levels, 1))


def test_threads_and_the_order_of_cells_change_nothing():
    levels = full_complex(0, 60, 200)
    modules = [read(oracle.scc2020(levels), threads=threads) for threads in (1, 2, 5)]
    assert len({written(module, resolution=True) for module in modules}) == 1
    assert betti(read(oracle.scc2020([*levels[:2], levels[2][::-1]]))) == betti(modules[0])
    grade = (90, 120)
    edges, triangles = ([b for (g,), b in level if oracle.leq(g, grade)] for level in levels[1:])
    expected = len(edges) - oracle.rank(edges) - oracle.rank(triangles)
    assert modules[0].hilbert([grade]).tolist() == [expected]


def test_long_chains_of_cancellations():
    """Each generator cancels against the two before it, and brings one that stays."""
    count = 150
    rows = [([(i // 2, 0)], {}) for i in range(2 * count)]
    columns = [
        ([(i, 0)], dict.fromkeys([2 * i + 1, 2 * i, 2 * i - 1, 2 * i - 3][: i + 2], 1))
        for i in range(count)
    ]
    late = [([(count, 1)], {2 * i + 1: 1, 0: 1, 2: 1}) for i in range(100, count, 7)]
    levels = [rows, columns + late]
    module, expected = read(oracle.scc2020(levels)), oracle.Homology(levels)
    found = oracle.Homology(oracle.from_scc2020(written(module)))
    assert [len(table) for table in module.betti()] == [count, len(late), 0]
    for x in range(0, count, 10):
        assert found.rank((x, 0), (count, 1)) == expected.rank((x, 0), (count, 1))


def test_substitutes_too_long_to_store():
    """Generator 2i + 1 cancels to the sum of i + 1 others, which fill up to 120 blocks of rows."""
    count, chosen = 120 * 64, [10, 3000, 3200, 7000, 120 * 64 - 1]
    rows = [([(i // 2, 0)], {}) for i in range(2 * count)]
    chain = [
        ([(i, 0)], dict.fromkeys(range(max(2 * i - 1, 0), 2 * i + 2), 1)) for i in range(count)
    ]
    late = [([(count, 1)], {2 * i + 1: 1}) for i in chosen]
    generators, relations = oracle.from_scc2020(written(read(oracle.scc2020([rows, chain + late]))))
    assert len(generators) == count
    assert [list(faces) for _, faces in relations] == [list(range(i + 1)) for i in chosen]
