"""Hilbert rows and landscapes, against ranks by linear algebra."""

from itertools import product

import examples
import numpy as np
import oracle
import pytest
import slices
from hypothesis import given, settings

import graphmph_cli
from graphmph_cli import features


@settings(max_examples=40)
@given(examples.randoms)
def test_rows_follow_the_definitions(r):
    levels = examples.presentation(r)
    module = examples.read(oracle.scc2020(levels))
    grid = {"grid": (3, 5), "window": (1, 4, -0.5, 3.5)}
    points = list(product([1, 2.5, 4], np.arange(-0.5, 4)))
    (row,), _ = features([module], **grid)
    assert row.tolist() == [oracle.Homology(levels).dimension(p) for p in points]
    (row,), _ = features([module], "landscape", levels=3, **grid)
    steps = np.arange(0.5, 5, 0.5).tolist()  # up to the cap, the longer side around it all
    expected = [slices.landscape(levels, p, k, steps) for k in (1, 2, 3) for p in points]
    assert np.isfinite(row).all() and row.clip(max=4).tolist() == np.clip(expected, 0, 4).tolist()


@pytest.mark.parametrize("options", [{"max_degree": 9}, {"homology": 1, "function": "knn[3]"}])
def test_normalized_landscapes_are_those_of_each_diagonal(options):
    points = np.random.default_rng(2).random((120 if "max_degree" in options else 70, 2))
    module = graphmph_cli.from_points(points, **options)
    (row,), (x0, x1, y0, y1) = features(
        [module], "landscape", levels=4, grid=(9, 7), normalize=True
    )
    levels, expected = oracle.from_scc2020(examples.written(module)), []
    for point in product(np.linspace(x0, x1, 9), np.linspace(y0, y1, 7)):
        bars = slices.barcode(levels, point, (x1 - x0, y1 - y0))
        expected.append(sorted([0] * 4 + [min(-birth, death) for birth, death in bars])[::-1][:4])
    assert row.any()
    np.testing.assert_allclose(row.reshape(4, -1).T, expected, atol=1e-12)


def test_the_window_holds_every_module():
    first, second = (graphmph_cli.from_graph([grade], [], []) for grade in ([0, 5], [2, 1]))
    rows, window = features([first, second], grid=(2, 2))
    assert window == (0, 2, 1, 5) and rows.tolist() == [[0, 1, 0, 1], [0, 0, 1, 1]]
    assert features([second], grid=(2, 2), window=window).rows.tolist() == [[0, 0, 1, 1]]
    assert features([], grid=(2, 3)).rows.shape == (0, 6)


def test_one_parameter_gives_the_ordinary_landscape():
    module = graphmph_cli.from_graph([0, 1], [[0, 1]], [4])
    rows, _ = features([module], "landscape", levels=2, grid=(5, 1))
    assert rows.tolist() == [[0, 1, 2, 3, 4, 0, 0, 1, 1, 0]]
    assert features([module]).rows.tolist() == [[1] * 13 + [2] * 36 + [1]]


@pytest.mark.parametrize(
    "arguments",
    [
        {"kind": "image"},
        {"levels": 2},
        {"kind": "landscape", "levels": 0},
        {"grid": 5},
        {"window": (0, 0, 1, 2)},
        {"modules": ["a.csv"]},
    ],
)
def test_bad_arguments(arguments):
    with pytest.raises(graphmph_cli.OptionError):
        features(**{"modules": [], **arguments})
