"""Every route for images, against the cubical complex built in full."""

import io
import json
import math
import os
from collections import Counter
from functools import reduce
from itertools import pairwise, product
from operator import xor
from unittest import mock

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pictures import complex_of, cubes_of, images, presented

import graphmph_cli as mph
from graphmph_cli.filtrations.intensities import _ranked

pytestmark = pytest.mark.filterwarnings("ignore:.*(has no cells|mpfree)")


def listed(image, degree, **options):
    text = oracle.scc2020(complex_of(image), image.shape[-1])
    return mph.from_file(io.StringIO(text), homology=degree, **options)


def tables(module):
    return [table.tolist() for table in module.betti()]


@settings(max_examples=30)
@given(images(longest=(5, 3), intensities=(2, 3), channels=(1, 2)), st.integers(0, 2))
def test_ranks_are_those_of_the_definition(image, degree):
    module, whole = (
        mph.from_image(image, homology=degree),
        oracle.Homology(complex_of(image), degree),
    )
    assert oracle.as_counter(module.betti(all=True)) == whole.betti()
    ours, grades = oracle.Homology(presented(module)), list(product(*whole.axes()))
    for a, b in product(grades[::2], grades[::3]):
        assert not oracle.leq(a, b) or ours.rank(a, b) == whole.rank(a, b)


@settings(max_examples=40)
@given(images(longest=(5, 3), channels=(1, 2, 3)), st.sampled_from([2, 3]))
def test_convert_writes_the_complex_of_the_definition(image, field):
    np.save(source := io.BytesIO(), image)
    source.seek(0)
    channels = range(image.shape[-1])
    mph.convert(
        source, text := io.StringIO(), "scc2020", datatype="image", channels=channels, field=field
    )
    ours, theirs = oracle.from_scc2020(text.getvalue()), complex_of(image)
    assert [outline(ours, k) for k in range(4)] == [outline(theirs, k) for k in range(4)]
    for below, level in pairwise(ours):
        for _, boundary in level:
            twice = Counter()
            for face, sign in boundary.items():
                twice.update({row: sign * value for row, value in below[face][1].items()})
            assert not any(value % field for value in twice.values())


def outline(levels, k):
    """Each cell's grade, with those of its faces."""
    cells = levels[k] if k < len(levels) else []
    return sorted((grade, sorted(levels[k - 1][i][0] for i in faces)) for grade, faces in cells)


def in_full(image, degree, **options):
    """By the general engine, on every cube."""
    with mock.patch.dict(os.environ, GRAPHMPH_ENGINE="general"):
        return tables(mph.from_image(image, homology=degree, **options))


@settings(max_examples=150)
@given(images(longest=(40, 10), channels=(1, 2, 2, 2)))
def test_betti_tables_are_those_of_the_whole_complex(image):
    for degree in range(image.ndim):
        assert tables(mph.from_image(image, homology=degree)) == in_full(image, degree)


@pytest.mark.parametrize("shape", [(190, 230), (2, 9000), (23, 29, 31)])
def test_many_blocks_on_any_number_of_threads(shape):
    image = np.random.default_rng(0).integers(3000, size=(*shape, 2)) // [1, 200]
    for degree in range(len(shape)):
        texts = [io.BytesIO(), io.BytesIO()]
        for threads, text in zip((1, 3), texts, strict=True):
            (module := mph.from_image(image, homology=degree, threads=threads)).write(text)
        assert texts[0].getvalue() == texts[1].getvalue()
        assert tables(module) == in_full(image, degree)


@settings(max_examples=25)
@given(images(longest=(4, 3), channels=(3, 4), intensities=(2, 3)))
def test_more_channels_in_h0(image):
    found = mph.from_image(image, channels=range(image.shape[-1])).betti()
    assert [table.tolist() for table in found] == tables(listed(image, 0))


@settings(max_examples=40)
@given(images(longest=(7, 3)), st.booleans(), st.booleans(), st.integers(0, 3), st.integers(0, 1))
def test_reversed_axes_and_bins(image, xreverse, yreverse, bins, degree):
    options = {"homology": degree, "xbins": bins, "ybins": 2 * bins}
    found = mph.from_image(image, xreverse=xreverse, yreverse=yreverse, **options)
    turned = image * [-1 if xreverse else 1, -1 if yreverse else 1] + 0.0
    assert tables(found) == tables(listed(turned, degree, xbins=bins, ybins=2 * bins))


@pytest.mark.parametrize("dtype", ["?", "u1", "i1", ">u2", "i2", "u4", "i4", "i8", "f2", "f4"])
@pytest.mark.parametrize("reverse", [False, True])
def test_every_type_of_number(dtype, reverse):
    image = np.random.default_rng(0).integers(-40_000, 40_000, (8, 9, 2))
    image = (image > 0 if dtype == "?" else image / 7 if "f" in dtype else image).astype(dtype)
    exact = image.astype(float) * [-1 if reverse else 1, 1]
    assert tables(mph.from_image(image, xreverse=reverse)) == tables(listed(exact, 0))


@pytest.mark.parametrize("dtype", ["f2", ">f4", "f8", "g"])
def test_floats_are_ranked_with_ties_zeros_and_infinities(dtype):
    choices = np.array([-np.inf, -1.5, -0.0, 0.0, 1, 1, 7, np.inf], dtype)
    choices[5] += np.finfo(dtype).eps
    values = np.random.default_rng(0).choice(choices, (30, 40))[:, ::2]
    (codes, table), expected = _ranked(values), np.unique(values, return_inverse=True)
    assert np.array_equal(table, expected[0])
    assert np.array_equal(codes, expected[1].reshape(values.shape))


def test_integers_beyond_float64():
    image = 2**62 + np.array([[1, 3, 2]])
    mph.from_image(image).write(text := io.StringIO())
    assert [int(line.split()[0]) - 2**62 for line in text.getvalue().splitlines()[3:]] == [3, 1, 2]


def test_masked_values_are_absent():
    ring = np.ma.masked_equal([[0, 0, 0], [0, 9, 0], [0, 0, 1]], 9)
    assert mph.from_image(ring, homology=1).barcode().tolist() == [[1, math.inf]]


@settings(max_examples=30)
@given(images(longest=(9, 5), channels=(1,)))
def test_distance_to_a_mask(image):
    mask = np.random.default_rng(0).random(image.shape[:-1]) < 0.1
    mask.flat[-1] = True
    gaps = np.argwhere(np.ones_like(mask))[:, None] - np.argwhere(mask)
    distances = np.sqrt((gaps**2).sum(axis=-1).min(axis=1)).reshape(mask.shape)
    expected = tables(mph.from_image(np.stack([image[..., 0], distances], axis=-1)))
    assert tables(mph.from_image(image, mask=mask)) == expected
    assert tables(mph.from_image(image, distances)) == expected


@settings(max_examples=30)
@given(images(longest=(8, 4)), st.integers(0, 2))
def test_reduced_complexes_have_the_same_module(image, degree):
    np.save(source := io.BytesIO(), image)
    source.seek(0)
    mph.convert(
        source, text := io.StringIO(), "scc2020", reduce=True, datatype="image", homology=degree
    )
    found = mph.from_file(io.StringIO(text.getvalue()), homology=degree)
    assert tables(found) == in_full(image, degree)


@settings(max_examples=30)
@given(images(longest=(6, 3)))
def test_h0_names_its_pixels_and_edges(image):
    mph.from_image(image).write(text := io.StringIO(), "json")
    found, flat = json.loads(text.getvalue()), image.reshape(-1, 2)
    shape = image.shape[:-1]
    edges = sorted(
        (tuple(np.ravel_multi_index(c, shape) for c in cube) for cube in cubes_of(image)[1]),
        key=lambda ends: (ends[0], -ends[1]),
    )
    for cell in found["generators"]:
        assert flat[cell["vertex"]].tolist() == list(map(float, cell["grade"]))
    for cell in found["relations"]:
        assert flat[cell["edge"]].max(axis=0).tolist() == list(map(float, cell["grade"]))
        assert list(edges[cell["edge_index"]]) == cell["edge"]


@pytest.mark.parametrize("shape", [(40, 50), (330, 350), (1, 30), (11, 12, 13), (1, 14, 15)])
def test_barcodes_agree_with_gudhi(shape):
    gudhi = pytest.importorskip("gudhi")
    image = np.random.default_rng(0).integers(1, 40, (*shape, 2))
    modules = [mph.from_image(image, homology=degree) for degree in range(3)]
    for angle, offset in [(45, 0), (20, 3), (75, -2)]:
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        start = (0, offset / cos) if offset >= 0 else (-offset / sin, 0)
        theirs = gudhi.CubicalComplex(vertices=((image - start) / (cos, sin)).max(axis=-1))
        theirs.compute_persistence(2, 1e-9)
        for degree, module in enumerate(modules):
            bars = module.barcode(angle, offset), theirs.persistence_intervals_in_dimension(degree)
            assert sorted(bars[0].round(8).tolist()) == sorted(bars[1].round(8).tolist())


class Span:
    """Of sets, as the bits of integers."""

    def __init__(self, vectors):
        self.pivots = {}
        for vector in vectors:
            self.add(vector)

    def add(self, vector):
        """Returns whether it was new."""
        while vector.bit_length() in self.pivots:
            vector ^= self.pivots[vector.bit_length()]
        if vector:
            self.pivots[vector.bit_length()] = vector
        return bool(vector)


def check_representatives(image, degree):
    """With the right Betti tables, this shows that the presentation is one of the homology."""
    module, levels = mph.from_image(image, homology=degree), [*cubes_of(image), {}]
    cubes, bits = levels[degree], {cube: 1 << i for i, cube in enumerate(levels[degree])}
    generators, relations = presented(module)
    cycles = []
    for ([grade], _), found in zip(generators, module.representatives(), strict=True):
        chain = [tuple(map(tuple, corners)) for corners in found.tolist()]
        assert len(set(chain)) == len(chain)
        assert all(
            n % 2 == 0 for n in Counter(f for cube in chain for f in cubes[cube][1]).values()
        )
        assert tuple(np.max([cubes[cube][0] for cube in chain], axis=0)) == grade
        cycles.append(sum(bits[cube] for cube in chain))
    fillings = [(g, sum(bits[face] for face in faces)) for g, faces in levels[degree + 1].values()]
    for at in {cell[0][0] for cell in generators + relations}:
        span = Span(chain for grade, chain in fillings if oracle.leq(grade, at))
        for [grade], column in relations:
            assert grade != at or not span.add(reduce(xor, (cycles[j] for j in column)))
        born = [c for c, ([g], _) in zip(cycles, generators, strict=True) if oracle.leq(g, at)]
        assert sum(map(span.add, born)) == module.hilbert([at])[0]


@settings(max_examples=40)
@given(images(longest=(12, 5), channels=(1, 2, 2, 2)))
def test_representatives_are_cycles_that_satisfy_the_relations(image):
    for degree in range(image.ndim - 1):
        check_representatives(image, degree)


@settings(max_examples=30)
@given(images(longest=(12, 5), channels=(1, 2, 2, 2)))
def test_strips_of_one_row_join_into_the_same_dual_graph(image):
    degree = image.ndim - 2
    with mock.patch.multiple("graphmph_cli.filtrations.lattice", STRIP_PIXELS=1, STRIP_ROWS=1):
        assert tables(mph.from_image(image, homology=degree, threads=2)) == in_full(image, degree)
        check_representatives(image, degree)


@pytest.mark.parametrize("intensities", [2, 4, 9])
@pytest.mark.parametrize("shape", [(6, 7, 8), (24, 25)])
def test_representatives_in_noise_with_many_ties(intensities, shape):
    check_representatives(np.random.default_rng(0).integers(intensities, size=(*shape, 2)), 1)


def test_representatives_of_a_picture_whose_sweep_has_many_batches():
    check_representatives(np.random.default_rng(0).integers(8, size=(70, 75, 2)), 1)
