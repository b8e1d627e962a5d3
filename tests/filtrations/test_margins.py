"""The geometric tests of the tree, at the edge of what they may rule out (docs/proofs.md)."""

import math
from itertools import combinations, product

import numpy as np
import pytest
import rips
from examples import betti
from rips import on_route

from graphmph_cli import _native, from_distances, from_points


def grazing(tilt, depth):
    """A loop b, u, a, w that only the edge ab fills, although u is nearly its apex.

    The point a is a corner of a leaf's box, whose centre is on the line bu but for `tilt`. The
    ball around the box nearly touches the cone of 150 degrees at a, and w is the tip of the lune.
    """
    b, u, centre = np.array([-1, tilt]), np.zeros(2), np.array([2, 0])
    half = (1 - depth) * np.array([1, -math.sqrt(3)]) / 2
    a = centre - half
    w = (a + b) / 2 + (a - b)[::-1] * [-1, 1] * (math.sqrt(3) / 2 - depth / 10)
    leaf = [centre + half + [0, i / 1000] for i in range(31)]
    return np.array([b, u, a, w, *leaf, *([-20 - i, 0] for i in range(29))])


@pytest.mark.parametrize("tilt", [1e-9, 5e-9, 2e-8, 1e-7])
@pytest.mark.parametrize("depth", [1e-10, 1e-11])
@pytest.mark.parametrize(("route", "dimension"), [("tree", 2), ("tree", 3), ("all-pairs", 2)])
def test_a_box_that_grazes_the_cone_of_an_apex(tilt, depth, route, dimension):
    points = grazing(tilt, depth) @ np.eye(2, dimension)
    b, _, a, w = points[:4]
    with on_route(route):
        module = from_points(points, np.eye(len(points))[0], homology=1)
        ((birth, death),) = module.barcode(90, -1).tolist()
    assert birth == pytest.approx(max(math.dist(a, w), math.dist(b, w)), rel=0, abs=1e-14)
    assert death == pytest.approx(math.dist(a, b), rel=0, abs=1e-14)


def halves(a, b, u):
    """The test of sides.hpp, in whole numbers: the halves of the lune of ab that u serves."""
    (x, y), (s, t) = np.subtract(a, b).tolist(), np.subtract(u, b).tolist()
    depth, turn = s * x + t * y - s * s - t * t, x * t - y * s
    return {side for side in (1, -1) if depth > 0 and (side * turn >= 0 or depth**2 > 3 * turn**2)}


@pytest.mark.parametrize("a", [(10, 0), (7, 7), (6, 8), (1, 9)])
def test_a_point_in_the_disc_is_joined_to_the_halves_that_it_serves(a):
    def square(u, v):
        return (u[0] - v[0]) ** 2 + (u[1] - v[1]) ** 2

    b, grid = (0, 0), list(product(range(-10, 11), repeat=2))
    lune = [w for w in grid if max(square(w, a), square(w, b)) <= square(a, b)]
    served = {u: sides for u in lune if (sides := halves(a, b, u))}
    assert {1, -1} in served.values()
    assert all(square(u, v) < square(a, b) for u, v in combinations(served, 2))
    for u, sides in served.items():
        own = (w for w in lune if any(side * (a[0] * w[1] - a[1] * w[0]) >= 0 for side in sides))
        assert all(square(u, w) < square(a, b) for w in own)


@pytest.mark.parametrize(
    ("scale", "offset"), [(1, 0), (0.1, 0), (0.1, 1e6), (1e-7, 1), (1e-145, 0), (1e140, 0)]
)
@pytest.mark.parametrize("shear", [0, 0.5])
@pytest.mark.parametrize("degree", [1, 2])
def test_lattices_in_the_plane_whose_right_angles_are_rounded(scale, offset, shear, degree):
    """Many points lie on a disc's rim, or at the tip of a lune, but for the last bit."""
    random = np.random.default_rng(degree)
    grid = random.permutation(list(product(range(15), repeat=2)))
    grid = grid[np.abs(grid - 7).max(axis=1) > 2][: 130 // degree]
    points = grid @ [[1, 0], [shear, math.sqrt(1 - shear**2)]] * scale + offset
    values = random.integers(12, size=len(points))
    expected = from_distances(rips.Sparse(rips.distances(points)), values, homology=degree)
    with on_route("tree"):
        assert betti(from_points(points, values, homology=degree)) == betti(expected)


def test_a_tree_of_three_steps():
    random = np.random.default_rng(0)
    points, values = random.random((33_000, 2)), random.random(33_000)
    expected = betti(from_points(points, values, homology=1, maxdist=0.004))
    with on_route("tree"):
        assert betti(from_points(points, values, homology=1, maxdist=0.004)) == expected


def test_the_kernels_refuse_an_unknown_metric():
    with pytest.raises(ValueError, match="unknown metric: minkowski"):
        _native.Space(np.zeros((2, 2)), "minkowski", False)
