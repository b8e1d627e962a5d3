"""Other numbers of parameters, finite posets, and other fields."""

import io
from collections import Counter
from itertools import combinations

import examples
import numpy as np
import oracle
import paper
import pytest
from cli import SAMPLES, output, run
from examples import assert_resolves, randoms, read
from hypothesis import given, settings

from graphmph_cli import from_file, from_graph


def build(vertices, ends, grades, parameters, **options):
    shaped = (np.reshape(array, (-1, parameters)) for array in (vertices, grades))
    return from_graph(next(shaped), ends, next(shaped), **options)


@pytest.mark.parametrize("parameters", [1, 2, 3, 4])
@settings(max_examples=settings().max_examples // 2)
@given(randoms)
def test_every_table_over_any_field(parameters, r):
    graph, field = examples.graph(r, parameters, most=5), r.choice([0, 2, 3, 7])
    module, levels = build(*graph, parameters, field=field), oracle.graph(*graph)
    assert_resolves(module, oracle.Homology(levels, field=field))
    cycles = oracle.Homology(levels, 1, field).betti()
    # Beyond the plane H1 is not free, and only its generators are asked for.
    expected = sorted(g for i, g in cycles.elements() if i == 0)
    assert sorted(map(tuple, module.cycles().tolist())) == expected


@pytest.mark.parametrize("parameters", [1, 3, 4])
@settings(max_examples=settings().max_examples // 3)
@given(randoms)
def test_multi_critical_cells(parameters, r):
    levels, _ = examples.simplicial(r, top=1, parameters=parameters, copies=4)
    assert_resolves(read(oracle.scc2020(levels, parameters)), oracle.Homology(levels))


@pytest.mark.parametrize("parameters", [3, 5, 64])
@pytest.mark.parametrize("vertices", [12, 200])
def test_the_search_is_algorithm_3(parameters, vertices):
    random = np.random.default_rng(parameters)
    spread = random.integers(3, size=parameters)  # keeps many pairs of grades comparable
    births = random.integers(10, size=(vertices, 3))[:, spread]
    ends = random.integers(vertices, size=(900, 2))
    grades = np.maximum(births[ends].max(axis=1), random.integers(30, size=(900, 3))[:, spread])
    expected = paper.algorithm_3(*paper.graph(births.tolist(), ends.tolist(), grades.tolist()))
    found = from_graph(births, ends, grades).betti()
    assert [sorted(map(tuple, table.tolist())) for table in found] == list(map(sorted, expected))


@pytest.mark.parametrize(
    ("field", "totals"), [(5, [2, 10, 15, 6]), (0, [2, 10, 15, 6]), (2, [2, 10, 15, 7, 1])]
)
def test_the_projective_plane_depends_on_the_field(field, totals):
    module = from_file(SAMPLES / "projective_plane.scc", field=field)
    assert [len(table) for table in module.betti(all=True)] == totals


@given(randoms)
def test_posets(r):
    names = [f"p{i}" for i in range(r.randint(1, 11))]
    r.shuffle(names)
    pairs = [pair for pair in combinations(names, 2) if r.random() < 0.35]
    below = {name: {name} for name in names}
    for a, b in pairs:
        below[b] |= below[a]
    vertices, ends, grades = r.choices(names[:4], k=r.randint(1, 6)), [], []
    for _ in range(12):
        u, v = r.choices(range(len(vertices)), k=2)
        if bounds := [name for name in names if {vertices[u], vertices[v]} <= below[name]]:
            ends.append((u, v))
            grades.append(r.choice(bounds))
    field = r.choice([2, 3])
    module = from_graph(vertices, ends, grades, order=[*pairs, *zip(names)], field=field)

    def order(a, b):
        return a[0] in below[b[0]]

    graph = list(zip(vertices)), ends, list(zip(grades))
    expected = paper.algorithm_3(*paper.graph(*graph), order)
    assert [sorted(zip(table.tolist())) for table in module.betti()] == list(map(sorted, expected))
    homology = oracle.Homology(oracle.graph(*graph), order=order)
    dimensions = [homology.dimension((name,)) for name in names]
    assert module.hilbert(names).tolist() == dimensions

    # The resolution is exact and minimal at every element.
    tables = module.betti(all=True)
    matrices = [matrix.toarray() for matrix in module.matrices(resolution=True)]
    for name, dimension in zip(names, dimensions, strict=True):
        born = [np.isin(table, list(below[name])) for table in tables]
        parts = [matrix[:, columns] for matrix, columns in zip(matrices, born[1:], strict=False)]
        ranks = [oracle.rank([dict(enumerate(c)) for c in p.T.tolist()], field) for p in parts]
        sizes = [int(mask.sum()) for mask in born]
        assert sizes == [a + b for a, b in zip([dimension, *ranks], [*ranks, 0], strict=True)]
    for matrix, rows, columns in zip(matrices, tables, tables[1:], strict=False):
        assert all(rows[i] in below[columns[j]] - {columns[j]} for i, j in np.argwhere(matrix))


def test_a_poset_on_the_command_line():
    text = output(
        "betti",
        SAMPLES / "diamond.scc",
        "--poset",
        SAMPLES / "diamond.poset",
        "--all",
        "--format",
        "csv",
    )
    assert Counter(text.split()) == Counter(
        ["degree,grade,multiplicity", "0,bottom,2", "1,left,1", "1,right,1", "2,top,1"]
    )


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ("a < b\nb < c\nc < a\n", "order:3: the order has a cycle"),
        ("bottom < left\n", "diamond.scc:5: 'right' is not a name in the poset"),
        ("a > b\n", "order:1: expected 'a < b'"),
        ("left < bottom < right < top\n", "diamond.scc:4: cell 0 is born at (left), before"),
    ],
)
def test_bad_posets(tmp_path, order, message):
    (tmp_path / "order").write_text(order)
    outcome = run("betti", SAMPLES / "diamond.scc", "--poset", tmp_path / "order")
    assert outcome.status == 1 and message in outcome.err


def test_coordinates_are_numbered_beyond_the_plane():
    text = output("betti", SAMPLES / "three_parameters.scc", "--format", "csv")
    assert text.startswith("degree,x1,x2,x3,multiplicity\n0,0,0,0,2\n")


def test_signed_output_reads_back():
    text = io.StringIO()
    from_file(SAMPLES / "projective_plane.scc", field=5).write(text, resolution=True)
    tables = read(text.getvalue(), field=5, homology=0).betti(all=True)
    assert [len(table) for table in tables] == [2, 10, 15, 6]


def test_other_fields_are_refused_beyond_graphs():
    outcome = run("betti", SAMPLES / "square.firep", "--field", "3")
    assert outcome.status == 2 and "only Z/2" in outcome.err
