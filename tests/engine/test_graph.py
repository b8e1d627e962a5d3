"""H0 of a graph in two parameters, against the paper's algorithms and against brute force."""

import json
from collections import Counter

import examples
import numpy as np
import oracle
import paper
import pytest
from cli import SAMPLES, output
from examples import assert_resolves, betti, randoms, read, written
from hypothesis import given

from graphmph_cli import from_file, from_graph


def rows(table):
    return sorted(map(tuple, np.asarray(table).tolist()))


@pytest.mark.parametrize("rational", [False, True])
def test_figure_1(rational):
    tables = from_file(SAMPLES / "figure1.scc", rational=rational).betti()
    assert list(map(rows, tables)) == [[(1, 3), (2, 1)], [(3, 5), (5, 3)], [(5, 5)]]


@given(randoms)
def test_the_resolution_is_that_of_the_definition(r):
    levels = oracle.graph(*examples.graph(r))
    module = read(oracle.scc2020(levels), rational=r.random() < 0.5)
    assert_resolves(module, oracle.Homology(levels))


@given(randoms)
def test_the_papers_algorithms_agree_with_the_definition(r):
    graph = examples.graph(r)
    *tables, cycles = paper.algorithm_4(*paper.graph(*graph))
    levels = oracle.graph(*graph)
    assert Counter((i, g) for i in range(3) for g in tables[i]) == oracle.Homology(levels).betti()
    assert Counter((0, g) for g in cycles) == oracle.Homology(levels, 1).betti()
    assert list(map(sorted, paper.algorithm_3(*paper.graph(*graph)))) == list(
        map(sorted, tables[:2])
    )


@given(randoms)
def test_tables_and_cycles_are_those_of_algorithm_4(r):
    graph = examples.graph(r, most=40)
    module = from_graph(*graph)
    expected = paper.algorithm_4(*paper.graph(*graph))
    assert list(map(rows, [*module.betti(), module.cycles()])) == list(map(sorted, expected))


def large_graph(seed, vertices, edges, values):
    random = np.random.default_rng(seed)
    births = random.integers(values, size=(vertices, 2)) // 2
    ends = random.integers(vertices, size=(edges, 2))
    grades = np.maximum(births[ends].max(axis=1), random.integers(values, size=(edges, 2)))
    # Powers spread the grades as unevenly as a distribution sort can meet them.
    scale = (lambda g: 1.01 ** (g * 60_000 / values)) if seed % 2 else (lambda g: g / 7)
    return scale(births), ends, scale(grades)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "shape", [(30, 20_000, 10**6), (60, 9_000, 12), (150, 6_000, 300), (700, 1_500, 10**6)]
)
def test_the_sieve_and_the_sort_lose_nothing(seed, shape):
    graph = large_graph(seed, *shape)
    expected = paper.algorithm_4(*paper.graph(*(array.tolist() for array in graph)))
    assert list(map(rows, from_graph(*graph).betti())) == list(map(sorted, expected[:3]))


@pytest.mark.parametrize(
    "shape", [(30_000, 150_000, 10**6), (30_000, 150_000, 40), (999, 10**5, 999)]
)
def test_every_thread_count_writes_the_same_bytes(shape):
    graph = large_graph(0, *shape)
    assert len({written(from_graph(*graph, threads=threads)) for threads in (1, 2, 3, 7)}) == 1
    # A third, constant parameter takes the same graph through the other kernel.
    padded = [np.column_stack([grades, 0 * grades[:, 0]]) for grades in graph[::2]]
    searched = from_graph(padded[0], graph[1], padded[1], threads=3).betti()
    for table, other in zip(from_graph(*graph, threads=3).betti(), searched, strict=False):
        assert np.array_equal(table, other[:, :2])


@given(randoms)
def test_multi_critical_graphs(r):
    levels, simplices = examples.simplicial(r, top=1, copies=3)
    expected = oracle.Homology(levels)
    assert_resolves(read(oracle.scc2020(levels)), expected)
    module = read(examples.bifiltration_text(levels, simplices))
    assert_resolves(module, expected)
    cycles = oracle.Homology(levels, 1).betti()
    assert rows(module.cycles()) == sorted(g for i, g in cycles.elements() if i == 0)


@given(randoms)
def test_a_descending_axis_is_negated(r):
    levels, simplices = examples.simplicial(r, top=1, copies=2)
    mirrored = [[([(-x, y) for x, y in grades], b) for grades, b in level] for level in levels]
    expected = oracle.Homology(levels).betti()
    assert betti(read("--xreverse\n" + examples.bifiltration_text(mirrored, simplices))) == expected
    lines = oracle.scc2020(mirrored).splitlines()
    assert betti(read("\n".join([*lines[:3], "--reverse 1", *lines[3:], ""]))) == expected


@given(randoms)
def test_json_names_the_cells_behind_the_presentation(r):
    vertices, ends, grades = examples.graph(r)
    found = json.loads(written(from_graph(vertices, ends, grades), "json"))
    for generator in found["generators"]:
        assert vertices[generator["vertex"]] == tuple(map(float, generator["grade"]))
    for relation in found["relations"]:
        assert sorted(ends[relation["edge_index"]]) == relation["edge"]
        assert grades[relation["edge_index"]] == tuple(map(float, relation["grade"]))


def test_rational_tells_apart_what_float64_cannot():
    near = "1.00000000000000000001"
    text = f"scc2020\n2\n1 2 0\n{near} 0 ; 0 1\n1 0 ;\n1 0 ;\n"
    assert output("presentation", stdin=text) == "scc2020\n2\n0 1 0\n1 0 ; \n"
    exact = output("presentation", "--rational", stdin=text)
    assert exact == f"scc2020\n2\n1 2 0\n{near} 0 ; 0 1 \n1 0 ; \n1 0 ; \n"
    assert (
        output("hilbert", "--rational", "--at", "1,0", "--at", f"{near},0", stdin=text) == "2\n1\n"
    )
