"""The signed barcode, against ranks by linear algebra."""

import csv
import io
import json
from itertools import product

import examples
import numpy as np
import oracle
import pytest
from cli import SAMPLES, output, run
from hypothesis import given, settings

import graphmph_cli


def rank_from(rows, a, b):
    inside = (rows[:, :2] <= a).all(axis=1) & (b < rows[:, 2:4]).all(axis=1)
    return rows[inside, 4].sum()


@settings(max_examples=60)
@given(examples.randoms)
def test_rectangles_add_up_to_every_rank(r):
    degree = r.choice([0, 0, 1])
    levels = examples.simplicial(r, 2, copies=2)[0] if degree else examples.presentation(r)
    module = examples.read(oracle.scc2020(levels), homology=degree)
    expected = oracle.Homology(levels, degree)
    shape, window = (
        (r.randint(1, 5), r.randint(1, 5)),
        (r.choice([-1, 0, 1]), 4, 0, r.randint(1, 5)),
    )
    sides = [np.linspace(*window[2 * i :][:2], n) for i, n in enumerate(shape)]
    sides = [side if len(side) > 1 else [window[2 * i + 1]] for i, side in enumerate(sides)]
    whole = [[x for x in axis if x < np.inf] for axis in expected.axes()] or [[], []]
    for rows, axes in (
        (module.signed_barcode(shape, window), sides),
        (module.signed_barcode(), whole),
    ):
        assert len(np.unique(rows[:, :4], axis=0)) == len(rows)
        assert rows[:, 4].all() and (rows[:, :2] < rows[:, 2:4]).all()
        assert all(np.isin(rows[:, i], [*axes[i % 2], np.inf]).all() for i in range(4))
        for a, b in product(product(*axes), repeat=2):
            if oracle.leq(a, b):
                assert rank_from(rows, a, b) == expected.rank(a, b)


@pytest.mark.parametrize("options", [{}, {"homology": 1}, {"rational": True, "ybins": 9}])
def test_a_cloud_has_the_ranks_of_its_barcodes_on_any_threads(options):
    points = np.random.default_rng(1).random((60, 2))
    module = graphmph_cli.from_points(points, function="gaussian[0.2]", threads=3, **options)
    rows = module.signed_barcode()
    alone = graphmph_cli.from_points(points, function="gaussian[0.2]", threads=1, **options)
    assert np.array_equal(rows, alone.signed_barcode())
    for x in np.unique(rows[:, 0])[::5] + 1e-12:
        bars = module.barcode(90, -x)
        for low, high in [(0.05, 0.05), (0.1, 0.2), (0.2, 0.25), (0.3, 2)]:
            spanning = np.count_nonzero((bars[:, 0] <= low) & (high < bars[:, 1]))
            assert rank_from(rows, (x, low), np.array([x, high])) == spanning


def test_the_grid_is_that_of_hilbert():
    flags = [SAMPLES / "points.csv", "--grid", "7x5"]
    rows = np.loadtxt(io.StringIO(output("barcode", *flags, "--signed")), delimiter=",", skiprows=1)
    values = np.loadtxt(io.StringIO(output("hilbert", *flags)), delimiter=",", skiprows=1)
    assert [rank_from(rows, p[:2], p[:2]) for p in values] == values[:, 2].tolist()


def test_formats(tmp_path):
    flags = ["barcode", SAMPLES / "figure1.scc", "--signed"]
    rows = list(csv.DictReader(io.StringIO(output(*flags, "--format", "csv"))))
    assert list(rows[0]) == ["x0", "y0", "x1", "y1", "multiplicity"]
    listed = json.loads(output(*flags, "--format", "json"))["rectangles"]
    assert [{key: str(value) for key, value in row.items()} for row in listed] == rows
    assert output("batch", *flags, "--out-dir", tmp_path) == ""
    assert (tmp_path / "figure1.csv").read_text() == output(*flags)
    pytest.importorskip("matplotlib")
    assert output(*flags, "--plot", tmp_path / "a.svg") == ""
    assert (
        f"negative ({sum(int(row['multiplicity']) < 0 for row in rows)})"
        in (tmp_path / "a.svg").read_text()
    )
    empty = ["barcode", SAMPLES / "triangle.bif", "-H", "3", "--signed"]
    assert (
        json.loads(output(*empty, "--format=json", "--plot", tmp_path / "b.png"))["rectangles"]
        == []
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("figure1.scc --signed --line 45,0", "no --line"),
        ("figure1.scc --grid 3x3 --line 45,0", "go with --signed"),
        ("figure1.scc --signed --format rivet", "none of csv, json"),
        ("three_parameters.scc --signed", "two real parameters"),
    ],
)
def test_refusals(flags, message):
    name, *rest = flags.split()
    status, out, err = run("barcode", SAMPLES / name, *rest)
    assert (status, out) == (2, "") and message in err
