"""The matching distance, against dense samples of lines and against known values."""

import math

import examples
import numpy as np
import oracle
import pytest
import slices
from hypothesis import given, settings

import graphmph_cli
from graphmph_cli import from_graph, from_points


def module_of(levels, **options):
    return examples.read(oracle.scc2020(levels), **options)


def regraded(levels, change):
    return [[([change(*grade)], faces) for (grade,), faces in level] for level in levels]


def torsion(r, draw, count):
    """A presentation with one class that never dies, so that any two are at a finite distance."""
    rows = [([draw()], {}) for _ in range(count)]
    columns = [[g, *r.sample(range(g), min(g, r.randint(0, 2)))] for g in range(1, count)]
    columns += [r.sample(range(1, count), min(count - 1, 2)) for _ in range(count // 2)]
    grades = [examples.join(draw(), *(rows[i][0][0] for i in column)) for column in columns]
    cells = [([g], dict.fromkeys(c, 1)) for g, c in zip(grades, columns, strict=True)]
    # Generator 0 is in no relation unless another one is, too.
    return [rows, [cell for cell in cells if set(cell[1]) - {0}][: None if count > 1 else 0]]


def assert_near_the_sample(a, b, found, size, steps, tolerance, distance=slices.bottleneck):
    """No line is more than the tolerance above; and the sample is within its own mesh below."""
    slopes, offsets = np.linspace(1e-9, 1, steps + 1), np.linspace(-size, size, 2 * steps + 1)
    sampled = slices.sampled_distance(a, b, slices.lines(slopes, offsets), distance)
    assert sampled <= found * (1 + tolerance) + 1e-9
    assert found <= sampled + size / steps


@settings(max_examples=40)
@given(examples.randoms)
def test_no_line_is_beyond_the_guarantee(r):
    whole = r.random() < 0.5

    def draw():
        return tuple(r.randint(0, 4) if whole else r.uniform(0, 4) for _ in "xy")

    a, b = (torsion(r, draw, r.randint(1, 4)) for _ in "ab")
    tolerance = r.choice([0.001, 0.01, 0.2])
    found = module_of(a).distance(module_of(b), tolerance=tolerance)
    assert found == module_of(b).distance(module_of(a), tolerance=tolerance)
    assert_near_the_sample(a, b, found, 4, 8, tolerance)


@settings(max_examples=60)
@given(examples.randoms)
def test_infinite_grades_and_distances(r):
    a = examples.presentation(r)
    b = (
        examples.presentation(r)
        if r.random() < 0.5
        else regraded(a, lambda x, y: (x * x * x / 16, y))
    )
    found = module_of(a).distance(module_of(b))
    offsets = [-1e6, *range(-9, 10), 1e6]
    sampled = slices.sampled_distance(a, b, slices.lines([1e-9, 0.5, 1], offsets))
    assert (found == math.inf) == (sampled > 1e5)
    assert found == math.inf or found - 1.5 <= sampled <= found * 1.01 + 1e-9


def test_clouds_agree_with_gudhi():
    gudhi = pytest.importorskip("gudhi")
    random = np.random.default_rng(3)
    for degree in (0, 1):
        a, b = (
            from_points(random.random((40, 2)), random.random(40), homology=degree) for _ in "ab"
        )
        levels = [oracle.from_scc2020(examples.written(module)) for module in (a, b)]

        def distance(*barcodes):
            return gudhi.bottleneck_distance(*(np.reshape(bars, (-1, 2)) for bars in barcodes))

        assert_near_the_sample(*levels, a.distance(b), 1, 15, 0.01, distance)


@pytest.fixture(scope="module")
def cloud():
    random = np.random.default_rng(4)
    return random.random((90, 2)), random.random(90)


@pytest.mark.parametrize("shift", [1e-9, 1e-4, 0.03, 5])
@pytest.mark.parametrize("degree", [0, 1])
def test_a_shift_is_at_most_its_length(cloud, shift, degree):
    levels = oracle.from_scc2020(examples.written(from_points(*cloud, homology=degree)))
    moved = regraded(levels, lambda x, y: (x + shift, y + shift))
    found = module_of(levels).distance(module_of(moved))
    assert 0 < found <= shift + 1e-12
    if degree == 0 or shift < 0.01:
        assert found == pytest.approx(shift, rel=1e-5)


@pytest.mark.parametrize("noise", [1e-9, 1e-5, 1e-3])
def test_a_distance_near_zero_ends(cloud, noise):
    points, values = cloud
    moved = points + np.random.default_rng(5).uniform(-noise, noise, points.shape)
    found = from_points(points, values).distance(from_points(moved, values))
    assert noise / 2 < found <= 2 * math.sqrt(2) * noise


def test_one_module_in_two_bases_is_at_zero(cloud):
    rows, columns = oracle.from_scc2020(examples.written(from_points(*cloud)))
    changed = list(columns)
    for j, ((grade,), faces) in enumerate(columns):
        below = [cell for cell in columns[:j] if oracle.leq(cell[0][0], grade)]
        if below:
            changed[j] = ([grade], dict.fromkeys(set(faces) ^ set(below[-1][1]), 1))
    assert changed != columns
    assert module_of([rows, columns]).distance(module_of([rows, changed])) == 0


def test_equal_betti_grades_do_not_make_equal_modules():
    rows = [([(0, 1)], {}), ([(1, 0)], {})]
    a, b = (module_of([rows, [([(3, 3)], {killed: 1})]]) for killed in (0, 1))
    assert 0.99 <= a.distance(b) <= 1


@pytest.mark.parametrize("noise", [1, 0.01])
def test_many_endless_bars(noise):
    random = np.random.default_rng(7)
    a = random.random((300, 2))
    b = (a + random.uniform(-noise, noise, a.shape)) % 1
    levels = [oracle.graph(grades.tolist(), [], []) for grades in (a, b)]

    def in_order(*barcodes):
        return np.abs(np.subtract(*(np.sort([bar[0] for bar in bars]) for bars in barcodes))).max()

    found = from_graph(a, [], []).distance(from_graph(b, [], []))
    assert_near_the_sample(*levels, found, 1, 10, 0.01, in_order)
    assert from_graph(a, [], []).distance(from_graph(b[1:], [], [])) == math.inf


def test_known_values():
    def free(*grades):
        return from_graph(np.reshape(grades, (-1, 2)), [], [])

    assert free([0, 0]).distance(free([3, 1])) == 3
    assert free([0, 0]).distance(free([3, 1]), normalize=True) == 1
    assert free([0, 0]).distance(free([3, 1]), normalize=True, window=(0, 30, 0, 2)) == 0.5
    assert free([0, 0]).distance(free()) == free([0, 0]).distance(free([-np.inf, 0])) == math.inf
    assert free().distance(free([np.inf, 0])) == 0
    assert free([1e200, 0]).distance(free([3e200, 0])) == 2e200
    assert free([1e-200, 0]).distance(free([3e-200, 0])) == 2e-200
    assert from_graph([0, 1], [[0, 1]], [4]).distance(from_graph([0.25], [], [])) == 1.5


def test_the_matrix_holds_each_pair_on_any_threads():
    random = np.random.default_rng(6)
    clouds = [(random.random((n, 2)), random.random(n)) for n in [150, 150, *[3] * 16]]
    matrix = graphmph_cli.distances(from_points(*each) for each in clouds)
    for i, j, threads in [(0, 1, 1), (1, 0, 5), (2, 3, 1), (17, 4, 2), (16, 17, 2), (5, 5, 1)]:
        a, b = (from_points(*clouds[k], threads=threads) for k in (i, j))
        assert matrix[i, j] == a.distance(b)
