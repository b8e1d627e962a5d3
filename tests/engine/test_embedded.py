"""Listed complexes that take the route by duality, and those that only look as if they could."""

from itertools import combinations

import examples
import oracle
import pytest
from examples import assert_resolves, randoms, read
from hypothesis import given

from graphmph_cli.engine import embedded, general

pytestmark = pytest.mark.filterwarnings("ignore:.*looks like a free resolution")


@pytest.fixture(autouse=True, scope="module")
def _however_small():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(general, "_FEWEST_DUAL_CELLS", 0)
        yield


def has_dual(levels):
    below, walls, cells = read(oracle.scc2020(levels))._filtration.complex(len(levels) - 1)[0][-3:]
    return embedded.dual_of(below.size, walls, cells) is not None


def assert_presents(levels, degree, parameters=2):
    module = read(oracle.scc2020(levels, parameters), homology=degree)
    homology = oracle.Homology(levels, degree)
    assert_resolves(module, homology)
    cycles = [dict.fromkeys(cycle.tolist(), 1) for cycle in module.representatives()]
    grades = list(map(tuple, module.betti()[0].tolist()))
    for at in grades:
        born = [c for g, c in zip(grades, cycles, strict=True) if oracle.leq(g, at)]
        assert all(oracle.leq(homology.cells[j][0][0], at) for cycle in born for j in cycle)
        boundaries = homology.boundaries(at)
        assert oracle.rank(boundaries + born) - oracle.rank(boundaries) == homology.dimension(at)


@given(randoms)
def test_grids(r):
    levels = examples.cubical(r)
    assert has_dual(levels)
    assert_presents(levels, len(levels) - 2)


@given(randoms)
def test_a_grid_with_a_hole_is_left_to_the_general_engine(r):
    levels = examples.cubical(r)
    levels[-1].pop(r.randrange(len(levels[-1])))
    assert not has_dual(levels)
    assert_presents(levels, len(levels) - 2)


@given(randoms)
def test_any_simplicial_complex(r):
    parameters = r.choice([1, 2])
    levels, _ = examples.simplicial(r, parameters=parameters)
    assert_presents(levels, r.choice([1, 2]), parameters)


@pytest.mark.parametrize(
    "triangles",
    [
        "012 013 023 123",  # a sphere
        "012 123 234 034 014",  # a Moebius band
        "012 023 034 045 015 124 235 134 245 135",  # the projective plane
        "012 013 014",  # three pages on one spine
    ],
)
def test_surfaces_that_are_no_disc(triangles):
    triangles = [tuple(map(int, word)) for word in triangles.split()]
    edges = sorted({edge for t in triangles for edge in combinations(t, 2)})
    levels = oracle.graph([(0, 0)] * 6, edges, [(u, 5 - v) for u, v in edges])
    faces = [dict.fromkeys(map(edges.index, combinations(t, 2)), 1) for t in triangles]
    levels = [*levels, [([(5 + i, 20 - i)], own) for i, own in enumerate(faces)]]
    assert not has_dual(levels)
    assert_presents(levels, 1)


def test_a_wall_named_twice_cancels():
    text = "scc2020\n2\n1 2 2 0\n2 2 ; 0 0 1 1\n1 0 ; 0 1\n0 1 ; 0 1\n0 0 ;\n0 0 ;\n"
    assert [table.tolist() for table in read(text).betti()] == [[[1, 1]], [], []]
