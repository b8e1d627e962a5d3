"""Every route for images, against the cubical complex built in full."""

import io
from collections import Counter
from functools import reduce
from itertools import product
from operator import xor

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pictures import complex_of, cubes_of, images

import graphmph_cli as mph

pytestmark = pytest.mark.filterwarnings("ignore:.*has no cells")


def listed(image, degree, **options):
    text = oracle.scc2020(complex_of(image), image.shape[-1])
    return mph.from_file(io.StringIO(text), homology=degree, **options)


def tables(module):
    return [table.tolist() for table in module.betti()]


def presented(module):
    """The module's own matrix, in the form that `oracle` takes."""
    (matrix,), grades = module.matrices(), tables(module)
    columns = np.split(matrix.indices, matrix.indptr[1:-1])
    assert all((np.diff(column) > 0).all() for column in columns)
    return [
        [([tuple(g)], {}) for g in grades[0]],
        [
            ([tuple(g)], dict.fromkeys(c.tolist(), 1))
            for g, c in zip(grades[1], columns, strict=False)
        ],
    ]


@settings(max_examples=30)
@given(images(longest=(5, 3), shades=(2, 3), channels=(1, 2)), st.integers(0, 2))
def test_ranks_are_those_of_the_definition(image, degree):
    module, whole = (
        mph.from_image(image, homology=degree),
        oracle.Homology(complex_of(image), degree),
    )
    assert oracle.as_counter(module.betti(all=True)) == whole.betti()
    ours, grades = oracle.Homology(presented(module)), list(product(*whole.axes()))
    for a, b in product(grades[::2], grades[::3]):
        assert not oracle.leq(a, b) or ours.rank(a, b) == whole.rank(a, b)


@settings(max_examples=60)
@given(images(longest=(14, 6), channels=(1, 2, 2, 2)))
def test_betti_tables_are_those_of_the_listed_complex(image):
    for degree in range(image.ndim):
        assert tables(mph.from_image(image, homology=degree)) == tables(listed(image, degree))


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


@settings(max_examples=60)
@given(images(longest=(11, 5), channels=(1, 2, 2, 2)))
def test_representatives_are_cycles_that_satisfy_the_relations(image):
    for degree in range(image.ndim - 1):
        check_representatives(image, degree)
