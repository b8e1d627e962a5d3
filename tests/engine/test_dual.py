"""Duality on a plain dual graph, against the homology of the complex itself."""

from collections import Counter
from itertools import combinations

import numpy as np
import oracle
from hypothesis import given, settings
from hypothesis import strategies as st

from graphmph_cli.engine.dual import DualResolution, ListedDual


def triangulation(random, points):
    """Of a triangle, by putting each further point inside one."""
    triangles = [(0, 1, 2)]
    for point in range(3, points):
        old = triangles.pop(random.integers(len(triangles)))
        triangles += [(*edge, point) for edge in combinations(old, 2)]
    return sorted({edge for t in triangles for edge in combinations(t, 2)}), triangles


@settings(max_examples=60)
@given(st.integers(3, 9), st.integers(1, 2), st.integers(0, 2**32))
def test_a_triangulated_disc_with_holes(points, parameters, seed):
    random = np.random.default_rng(seed)
    edges, triangles = triangulation(random, points)
    faces = [[edges.index(edge) for edge in combinations(t, 2)] for t in triangles]
    walls = random.integers(4, size=(len(edges), parameters)).astype(float)
    cells = walls[faces].max(axis=1) + random.integers(2, size=(len(faces), parameters))
    cells[random.random(len(cells)) < 0.15] = np.nan
    sides = [[*(t for t, own in enumerate(faces) if e in own), -1][:2] for e in range(len(edges))]
    found = DualResolution(ListedDual(cells, walls, np.array(sides, np.int32)))

    levels = oracle.graph(np.zeros((points, parameters)), edges, walls.tolist())
    filled = [(g, own) for g, own in zip(cells.tolist(), faces, strict=True) if g[0] >= 0]
    whole = oracle.Homology([*levels, [([tuple(g)], dict.fromkeys(f, 1)) for g, f in filled]], 1)
    assert oracle.as_counter([found.generators, found.relations]) == whole.betti()

    chains = found.generator_chains()
    for j, grade in enumerate(found.generators):
        assert (walls[chains[j]].max(axis=0) == grade).all()
        assert not (np.bincount(np.ravel([edges[e] for e in chains[j]])) % 2).any()
    for r, grade in enumerate(found.relations.tolist()):
        total = Counter(e for j in found.matrix[r] for e in chains[j].tolist())
        boundaries = whole.boundaries(tuple(grade))
        assert oracle.rank([*boundaries, total]) == oracle.rank(boundaries)
    assert oracle.rank(dict.fromkeys(chains[j].tolist(), 1) for j in range(len(chains))) == len(
        chains
    )
