"""Duality on a plain dual graph, against the homology of the complex itself."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import oracle
from hypothesis import given, settings
from hypothesis import strategies as st

from graphmph_cli import _native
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


def paths_from(start, arcs):
    """For each node that the named arcs join to `start`, the names on one way there."""
    paths = {start: set()}
    for _, (name, (u, v, _, _)) in product(arcs, arcs.items()):
        if (u in paths) != (v in paths):
            paths[v if u in paths else u] = paths[u if u in paths else v] | {name}
    return paths


def literal_sweep(arcs):
    """As `native/dual/presentation.hpp`, with the least node as the hub: the ranks of the relations
    of H0, and its syzygies. The forest gives the height of a cycle, which may then go by any
    earlier relations that are no higher."""
    forest, relations, syzygies = {}, {}, []
    for u, v, x, y in sorted(arcs, key=lambda arc: arc[:1:-1]):
        low = {name: arc for name, arc in forest.items() if arc[2] <= x}
        u, v = min(paths_from(u, low)), min(paths_from(v, low))
        if u == v:
            continue
        if path := paths_from(u, forest).get(v):
            highest = max(path, key=lambda name: (forest[name][2], -name))
            height = forest.pop(highest)[2]
            usable = {name: arc for name, arc in relations.items() if arc[2] <= height}
            syzygies.append(((height, y), paths_from(u, usable)[v] | {len(relations)}))
        forest[len(relations)] = relations[len(relations)] = u, v, x, y
    return [arc[2:] for arc in relations.values()], syzygies


@settings(max_examples=40)
@given(st.integers(2, 7), st.integers(0, 20), st.integers(0, 2**32))
def test_the_sweep_and_its_literal_version_present_one_module(nodes, count, seed):
    random = np.random.default_rng(seed)
    arcs = np.hstack([random.integers(nodes, size=(count, 2)), random.integers(2, 6, (count, 2))])
    relations, syzygies = literal_sweep(arcs.tolist())
    literal = [
        [([(-x, -y)], {}) for (x, y), _ in syzygies],
        [
            ([(-x, -y)], {j: 1 for j, (_, cycle) in enumerate(syzygies) if name in cycle})
            for name, (x, y) in enumerate(relations)
        ],
    ]
    table = -np.arange(6.0)
    born, killed, matrix = _native.dual_presentation(nodes, arcs.astype(np.int32), table, table)
    found = [
        [([tuple(grade)], {}) for grade in born.tolist()],
        [([tuple(g)], dict.fromkeys(matrix[r].tolist(), 1)) for r, g in enumerate(killed.tolist())],
    ]
    for ours, theirs in zip(found, literal, strict=True):
        assert sorted(cell[0] for cell in ours) == sorted(cell[0] for cell in theirs)
    ours, theirs = oracle.Homology(found), oracle.Homology(literal)
    for a, b in product(product(table[2:], repeat=2), repeat=2):
        assert not oracle.leq(a, b) or ours.rank(a, b) == theirs.rank(a, b)
