"""Cycles for generators and bars, checked in the complex built in full."""

import json
from itertools import combinations

import examples
import numpy as np
import oracle
import rips
from cli import SAMPLES, output, run
from examples import randoms, read, written
from hypothesis import given, settings

from graphmph_cli import from_points


def chain_of(cells, number):
    assert len({str(cell) for cell in cells}) == len(cells)
    return {number(cell): 1 for cell in cells}


def added(chains):
    odd = set()
    for chain in chains:
        odd ^= set(chain)
    return dict.fromkeys(odd, 1)


def assert_represents(module, homology, number):
    found = json.loads(written(module, "json", representatives=True))
    grades = [tuple(map(float, generator["grade"])) for generator in found["generators"]]
    cycles = [chain_of(generator["cycle"], number) for generator in found["generators"]]
    assert [c.tolist() for c in module.representatives()] == [
        g["cycle"] for g in found["generators"]
    ]

    def is_present(cycle, at):
        return all(any(oracle.leq(g, at) for g in homology.cells[j][0]) for j in cycle)

    def rank(chains, at):
        boundaries = homology.boundaries(at)
        return oracle.rank(boundaries + chains) - oracle.rank(boundaries)

    for grade, cycle in zip(grades, cycles, strict=True):
        assert not added(homology.cells[j][1] for j in cycle)
        assert is_present(cycle, grade)
        for i, axis in enumerate(homology.axes()):
            for lower in [x for x in axis if x < grade[i]][-1:]:
                assert not is_present(cycle, (*grade[:i], lower, *grade[i + 1 :]))
        born = [c for g, c in zip(grades, cycles, strict=True) if oracle.leq(g, grade)]
        assert rank(born, grade) == homology.dimension(grade)
    for relation in found["relations"]:
        total = added(cycles[i] for i in relation["boundary"])
        assert rank([total], tuple(map(float, relation["grade"]))) == 0

    # On a vertical line, the cycles of the bars that are alive are a basis, and the others are 0.
    for x in [x for x in {grade[0] for grade in grades} if np.isfinite(x)][:3]:
        bars = module.barcode(90, -x).tolist()
        chains = [chain_of(c.tolist(), number) for c in module.representatives((90, -x))]
        for y in {y for bar in bars for y in bar} - {np.inf}:
            alive = [c for (a, b), c in zip(bars, chains, strict=True) if a <= y < b]
            assert all(is_present(cycle, (x, y)) for cycle in alive)
            assert rank(alive, (x, y)) == len(alive) == homology.dimension((x, y))
            assert rank([c for (_, b), c in zip(bars, chains, strict=True) if b <= y], (x, y)) == 0


@given(randoms)
def test_listed_complexes(r):
    levels, _ = examples.simplicial(r, copies=r.choice([1, 3]))
    degree = r.randint(0, min(2, len(levels) - 1))
    homology = oracle.Homology(levels, degree)
    assert_represents(read(oracle.scc2020(levels), homology=degree), homology, int)


@given(randoms)
def test_bifiltrations_name_their_own_vertices(r):
    levels, simplices = examples.simplicial(r, copies=r.choice([1, 3]), infinite=False)
    degree = r.randint(0, min(2, len(levels) - 1))
    named = [[tuple(7 * v + 3 for v in simplex) for simplex in level] for level in simplices]
    module = read(examples.bifiltration_text(levels, named), homology=degree)
    assert_represents(
        module, oracle.Homology(levels, degree), lambda s: named[degree].index(tuple(s))
    )


@settings(max_examples=settings().max_examples * 2 // 3)
@given(randoms)
def test_rips(r):
    degree = r.choice([0, 1, 1, 2])
    points, _, options, _ = rips.setting(r, 10 - degree)
    if r.random() < 0.6:
        random = np.random.default_rng(r.getrandbits(32))
        corners = np.vstack([np.eye(3), -np.eye(3), np.ones((2, 3))])
        ring = np.exp(2j * np.pi * np.arange(10) / 9).view(float).reshape(-1, 2)
        points = corners if degree == 2 else ring
        points = points + random.normal(0, r.choice([0, 0.15]), points.shape)
    d = rips.distances(points, options["metric"], options["rational"])
    values = rips.some_values(r, len(points)).ravel() if r.random() < 0.5 else None
    if values is None:
        births = [{0.0 - k: c for k, c in enumerate(sorted(row))} for row in d.tolist()]
    else:
        births = [{x: 0.0 for x in values.tolist() if x >= value} for value in values]
    options.pop("maxdist", None)
    simplices = list(combinations(range(len(d)), degree + 1))
    homology = oracle.Homology(rips.flag_levels(d, births, degree + 1), degree)
    with rips.on_route(r.choice(["tree", "all-pairs"])):
        module = from_points(points, values, homology=degree, **options)
        assert_represents(module, homology, lambda s: simplices.index(tuple(s)))


def test_a_loop_is_pulled_tight():
    """The gap at which a dense ring closes is as long as a sixth of it."""
    ring = np.exp(1j * np.linspace(0, 5 * np.pi / 3, 200)).view(float).reshape(-1, 2)
    (cycle,) = from_points(ring, np.zeros(200), homology=1).representatives()
    assert [0, 199] in cycle.tolist() and len(cycle) <= 12


def test_the_flags(tmp_path):
    source = [SAMPLES / "square.firep", "--representatives"]
    generators = json.loads(output("presentation", *source))["generators"]
    assert [generator["cycle"] for generator in generators] == [[0, 1, 2, 3], [0, 1, 4]]
    (barcode,) = json.loads(output("barcode", *source, "--line", "45,0"))["barcodes"]
    assert barcode["bars"] and all(len(bar["cycle"]) >= 3 for bar in barcode["bars"])
    assert "--format json" in run("presentation", *source, "--format", "firep").err
    assert run("barcode", *source, "--signed").status == 2
    drawn = run("barcode", *source, "--line", "45,0", "--plot", tmp_path / "a.png")
    assert "point clouds only" in drawn.err and (tmp_path / "a.png").exists()
