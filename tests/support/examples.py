"""Small random filtrations, rich in ties, and the checks that tests share."""

import io
import math
import random
from itertools import combinations, pairwise, product

import oracle
from hypothesis import strategies as st

import graphmph_cli

randoms = st.integers(0, 2**32).map(random.Random)


def join(*grades):
    return tuple(map(max, zip(*grades, strict=True)))


def grade_source(r, parameters=2, infinite=True):
    """A function that draws grades from a few values on each axis."""
    values = list(range(r.choice([2, 3, 5] if parameters <= 2 else [2, 3])))
    if infinite and r.random() < 0.25:
        values[0], values[-1] = -math.inf, math.inf
    return lambda: tuple(float(r.choice(values)) for _ in range(parameters))


def graph(r, parameters=2, most=7):
    """Vertex grades, ends and edge grades, with loops and parallel edges. It may be empty."""
    draw = grade_source(r, parameters)
    vertices = [tuple(map(min, draw(), draw())) for _ in range(r.randint(0, most))]
    count = r.randint(0, 2 * most) if vertices else 0
    ends = [tuple(r.choices(range(len(vertices)), k=2)) for _ in range(count)]
    late = [[draw()] if r.random() < 0.8 else [] for _ in ends]
    grades = [
        join(vertices[u], vertices[v], *more) for (u, v), more in zip(ends, late, strict=True)
    ]
    return vertices, ends, grades


def _graded(r, cells, facets, parameters, copies, infinite):
    """Levels for cells that are listed by dimension."""
    draw, levels, number = grade_source(r, parameters, infinite), [], {}
    for dimension in cells:
        level = []
        for cell in dimension:
            faces = [number[face] for face in facets(cell)]
            grades = [
                join(tuple(map(min, draw(), draw())), *(r.choice(levels[-1][i][0]) for i in faces))
                for _ in range(r.randint(1, copies))
            ]
            number[cell] = len(level)
            level.append((grades, {face: (-1) ** i for i, face in enumerate(faces)}))
        levels.append(level)
    return levels


def _facets(simplex):
    return [simplex[:i] + simplex[i + 1 :] for i in range(len(simplex))] if simplex[1:] else []


def simplicial(r, top=3, parameters=2, copies=1, infinite=True):
    """Levels, and the simplices that they stand for."""
    count = r.randint(0, 6)
    cells = [[(v,) for v in range(count)]]
    for k in range(1, top + 1):
        whole = [s for s in combinations(range(count), k + 1) if set(_facets(s)) <= set(cells[-1])]
        cells.append([simplex for simplex in whole if r.random() < 0.85])
    return _graded(r, cells, _facets, parameters, copies, infinite), cells


def cubical(r):
    """A cell is a point of the half-integer grid, doubled."""
    sides = r.choice([(3, 3), (4, 2), (2, 2, 2), (3, 2, 2)])
    every = list(product(*(range(2 * side - 1) for side in sides)))
    cells = [[c for c in every if sum(x % 2 for x in c) == k] for k in range(len(sides) + 1)]

    def facets(c):
        return [(*c[:i], x + d, *c[i + 1 :]) for i, x in enumerate(c) if x % 2 for d in (-1, 1)]

    return _graded(r, cells, facets, 2, 1, True)


def presentation(r):
    """Two levels, whose columns have any number of entries."""
    draw = grade_source(r)
    rows = [([draw()], {}) for _ in range(r.randint(0, 6))]
    longest = min(r.choice([1, 2, 6]), len(rows))
    columns = [r.sample(range(len(rows)), r.randint(0, longest)) for _ in range(r.randint(0, 9))]
    grades = [join(draw(), *(rows[i][0][0] for i in column)) for column in columns]
    return [rows, [([g], dict.fromkeys(c, 1)) for g, c in zip(grades, columns, strict=True)]]


def bifiltration_text(levels, simplices):
    lines = [
        " ".join(map(str, [*simplex, ";", *(x for grade in grades for x in grade)]))
        for level, dimension in zip(levels, simplices, strict=True)
        for (grades, _), simplex in zip(level, dimension, strict=True)
    ]
    return "\n".join(["--datatype bifiltration", *lines, ""])


def point_on_line(angle, offset, t):
    """RIVET's parametrisation."""
    if angle in (0, 90):
        return (-offset, t) if angle else (t, offset)
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    x, y = (0, offset / cos) if offset >= 0 else (-offset / sin, 0)
    return x + t * cos, y + t * sin


def read(text, **options):
    return graphmph_cli.from_file(io.StringIO(text), **options)


def written(module, *arguments, **options):
    text = io.StringIO()
    module.write(text, *arguments, **options)
    return text.getvalue()


def betti(module, **options):
    return oracle.as_counter(module.betti(**options))


def assert_resolves(module, expected):
    """The written resolution is minimal and exact, and presents the expected ranks."""
    assert betti(module, all=True) == expected.betti()
    levels, field = oracle.from_scc2020(written(module, resolution=True)), expected.field
    listed = [(i, grades[0]) for i, level in enumerate(levels) for grades, _ in level]
    assert sorted(listed) == sorted(expected.betti().elements())
    for below, level in pairwise(levels):
        for (grade,), boundary in level:
            assert all(oracle.leq(below[i][0][0], grade) for i in boundary)
            twice = {}
            for i, c in boundary.items():
                for j, d in below[i][1].items():
                    twice[j] = twice.get(j, 0) + c * d
            assert oracle.rank([twice], field) == 0
    found = [oracle.Homology(levels, k, field) for k in range(len(levels))]
    grid = list(product(*expected.axes())) if expected.axes() else []
    r = random.Random(0)
    for a in r.sample(grid, min(len(grid), 25)):
        assert not any(homology.dimension(a) for homology in found[1:])
        b = join(a, r.choice(grid))
        assert found[0].rank(a, b) == expected.rank(a, b)
    if grid:
        assert module.hilbert(grid).tolist() == [expected.dimension(a) for a in grid]
