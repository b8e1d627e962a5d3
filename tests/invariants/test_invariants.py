"""Hilbert functions, barcodes and clusters, and the text that they are written as."""

import csv
import io
import json

import examples
import numpy as np
import oracle
import pytest
from cli import SAMPLES, output, run
from examples import randoms, read
from hypothesis import given

FIGURE = SAMPLES / "figure1.scc"


def some_module(r):
    if r.random() < 0.4:
        levels, degree = examples.presentation(r), 0
    else:
        levels, degree = examples.simplicial(r, top=2, copies=2)[0], r.randint(0, 1)
    shifted = [[([(x - 1, y - 2) for x, y in g], b) for g, b in level] for level in levels]
    return oracle.scc2020(shifted), degree, oracle.Homology(shifted, degree)


@given(randoms)
def test_bars_count_the_ranks_along_the_line(r):
    text, degree, expected = some_module(r)
    angle, offset = r.choice([0, 90, 45, r.uniform(1, 89)]), r.choice([0, 1, r.uniform(-3, 3)])
    bars = read(text, homology=degree).barcode(angle, offset)
    for _ in range(10):
        s, t = sorted(r.uniform(-4, 8) for _ in range(2))
        ends = (examples.point_on_line(angle, offset, at) for at in (s, t))
        assert ((bars[:, 0] <= s) & (t < bars[:, 1])).sum() == expected.rank(*ends)


@given(randoms)
def test_the_hilbert_function_on_grids(r):
    text, degree, expected = some_module(r)
    flags = r.choice([[], ["--grid", "4x3"], ["--grid", "3x5", "--window", "-2.5,4,-3,1"]])
    table = output("hilbert", "-H", degree, *flags, stdin=text)
    header, *rows = csv.reader(io.StringIO(table))
    assert header == ["x", "y", "dimension"]
    assert [int(n) for *_, n in rows] == [
        expected.dimension((float(x), float(y))) for x, y, _ in rows
    ]
    values = json.loads(output("hilbert", "-H", degree, *flags, "--format", "json", stdin=text))
    assert [v["dimension"] for v in values["values"]] == [int(n) for *_, n in rows]


@given(randoms)
def test_clusters_of_listed_graphs(r):
    levels, _ = examples.simplicial(r, top=1, copies=2)
    at = r.randint(0, 3), r.randint(0, 3)
    labels = read(oracle.scc2020(levels)).clusters(at).tolist()
    born, edges = ([any(oracle.leq(g, at) for g in c[0]) for c in level] for level in levels)
    assert [label >= 0 for label in labels] == born
    assert len(set(labels) - {-1}) == oracle.Homology(levels).dimension(at)
    for present, (_, (u, v)) in zip(edges, levels[1], strict=True):
        assert not present or labels[u] == labels[v]


def test_betti_text():
    assert output("betti", FIGURE) == (
        "scc2020\n2\n1 2 2 0\n# beta_2\n5 5 ; \n"
        "# beta_1\n5 3 ; \n3 5 ; \n# beta_0\n2 1 ; \n1 3 ; \n"
    )
    assert output("betti", FIGURE, "--format", "csv", "--cycles").split()[-3:] == [
        "cycles,6,2,1",
        "cycles,5,5,1",
        "cycles,6,6,1",
    ]
    tables = json.loads(output("betti", FIGURE, "--format", "json"))
    assert tables["beta_2"] == [{"grade": [5, 5], "multiplicity": 1}]


def test_rivets_text():
    text = "--datatype bifiltration\n0 ; 0.5 0\n1 ; 0 1\n0 1 ; 0.5 2\n"
    axes = "x-grades\n0\n1/2\n\ny-grades\n0\n1\n2\n\n"
    assert output("presentation", "--format", "rivet", stdin=text) == axes + (
        "MINIMAL PRESENTATION:\nNumber of rows:2\nRow bigrades:\n| (1,0) (0,1) |\n"
        "Number of columns:1\nColumn bigrades:\n| (1,2) |\n0 1 \n"
    )
    expected = axes + (
        "Dimensions > 0:\n(0, 1, 1)\n(0, 2, 1)\n\n(1, 0, 1)\n(1, 1, 2)\n(1, 2, 1)\n\n\n"
        "Betti numbers:\nxi_0:\n(0, 1, 1)\n(1, 0, 1)\nxi_1:\n(1, 2, 1)\nxi_2:\n"
    )
    for subcommand in ("betti", "hilbert"):
        assert output(subcommand, "--format", "rivet", stdin=text) == expected


def test_rivets_text_is_refused_when_it_would_be_enormous(tmp_path):
    np.save(tmp_path / "points.npy", np.random.default_rng(0).random((900, 2)))
    outcome = run("betti", tmp_path / "points.npy", "--format", "rivet")
    assert (outcome.status, outcome.out) == (1, "") and "--xbins and --ybins" in outcome.err
    assert "xi_2" in output("betti", tmp_path / "points.npy", "--format", "rivet", "-x9", "-y9")


def test_barcode_text():
    lines = ("--line", "90,-4", "--line", "0,0")
    assert output("barcode", FIGURE, *lines) == "90 -4: 1 inf x1, 3 5 x1\n0 0: \n"
    assert output("barcode", FIGURE, *lines, "--format", "csv").split()[1:] == [
        "90,-4,1,inf,1",
        "90,-4,3,5,1",
    ]
    found = json.loads(
        output("barcode", FIGURE, "--lines", SAMPLES / "lines.txt", "--format", "json")
    )
    assert found["barcodes"][1]["bars"][0] == {"birth": 1, "death": "inf", "multiplicity": 1}


def test_cluster_text_keeps_the_names_of_vertices():
    text = "--datatype bifiltration\n70 ; 0 0\n5 ; 0 0\n9007199254740993 ; 1 1\n5 70 ; 1 0\n"
    assert output("clusters", "--at", "1,0", stdin=text) == "0\n0\n-1\n"
    table = output("clusters", "--at", "1,1", "--format", "csv", stdin=text)
    assert table == "vertex,cluster\n5,0\n70,0\n9007199254740993,1\n"
    found = json.loads(output("clusters", "--at", "0,0", "--format", "json", stdin=text))
    assert (found["clusters"], found["labels"]) == (2, [0, 1, -1])


@pytest.mark.parametrize(
    "arguments",
    [
        "hilbert --at 1",
        "hilbert --at 1,nan",
        "hilbert --at 1,2 --grid 2x2",
        "hilbert --grid 0x3",
        "hilbert --window 1,1,0,2",
        "barcode",
        "barcode --line 91,0",
        "clusters --clusters 0",
        "betti -H 0 --dim 1",
        "betti --field 4",
        "betti --metric cosine",
        "presentation --resolution --format firep",
    ],
)
def test_bad_usage(arguments):
    outcome = run(*arguments.split(), FIGURE)
    assert (outcome.status, outcome.out) == (2, "") and 1 <= len(outcome.err.splitlines()) <= 2
