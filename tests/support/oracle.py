"""Invariants of a module straight from their definitions, by ranks at each grade.

Nothing here is shared with the product. A complex is a list of levels, dimension 0 first. A level
is a list of cells, and a cell is (grades, boundary): the list of grades at which it is born, and a
dict from faces to coefficients.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, product


def leq(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True))


def _eliminate(vectors, field):
    """The rank, and a basis of the linear relations among the vectors. Field 0 is Q."""
    clean = (lambda c: c % field) if field else Fraction
    pivots, relations = {}, []
    for j, vector in enumerate(vectors):
        v, used = {i: clean(c) for i, c in vector.items() if clean(c)}, {j: clean(1)}
        while v and max(v) in pivots:
            top = max(v)
            other, other_used = pivots[top]
            factor = v[top] * (pow(other[top], -1, field) if field else 1 / other[top])
            for target, source in ((v, other), (used, other_used)):
                for i, c in source.items():
                    target[i] = clean(target.get(i, 0) - factor * c)
                    if not target[i]:
                        del target[i]
        if v:
            pivots[max(v)] = v, used
        else:
            relations.append(used)
    return len(pivots), relations


def rank(vectors, field=2):
    return _eliminate(vectors, field)[0]


class Homology:
    """One homology module of a complex. `order` compares grades."""

    def __init__(self, levels, degree=0, field=2, order=leq):
        self.cells, self.cofaces = [*levels[degree:], [], []][:2]
        self.field, self.order = field, order
        self.cycles, self.boundaries = cache(self._cycles), cache(self._boundaries)

    def _born(self, cells, grade):
        return [j for j, cell in enumerate(cells) if any(self.order(g, grade) for g in cell[0])]

    def _cycles(self, grade):
        born = self._born(self.cells, grade)
        relations = _eliminate([self.cells[j][1] for j in born], self.field)[1]
        return [{born[j]: c for j, c in relation.items()} for relation in relations]

    def _boundaries(self, grade):
        return [self.cofaces[j][1] for j in self._born(self.cofaces, grade)]

    def rank(self, a, b):
        """The rank of the map from grade a to grade b."""
        boundaries = self.boundaries(b)
        return rank(boundaries + self.cycles(a), self.field) - rank(boundaries, self.field)

    def dimension(self, grade):
        return self.rank(grade, grade)

    def axes(self):
        grades = [g for grades, _ in self.cells + self.cofaces for g in grades]
        return [sorted(set(axis)) for axis in zip(*grades, strict=True)]

    def betti(self):
        """Counter({(i, grade): beta_i}) in R^n, as the homology of the Koszul complex."""
        axes, table = self.axes(), Counter()
        before = [{b: a for a, b in pairwise(axis)} for axis in axes]
        for grade in product(*axes) if axes else ():
            free = [k for k, x in enumerate(grade) if x in before[k]]
            sizes, ranks = [], []
            for i in range(len(free) + 1):
                size, images, zeros = 0, [], []
                for step in combinations(free, i):
                    at = tuple(before[k][x] if k in step else x for k, x in enumerate(grade))
                    size += self.dimension(at)
                    faces = [step[:j] + step[j + 1 :] for j in range(i)]
                    images += [
                        {(f, k): (-1) ** j * c for j, f in enumerate(faces) for k, c in z.items()}
                        for z in self.cycles(at)
                    ]
                for face in combinations(free, i - 1) if i else ():
                    at = tuple(before[k][x] if k in face else x for k, x in enumerate(grade))
                    zeros += [{(face, k): c for k, c in b.items()} for b in self.boundaries(at)]
                sizes.append(size)
                ranks.append(rank(zeros + images, self.field) - rank(zeros, self.field))
            for i, size in enumerate(sizes):
                table[i, grade] = size - ranks[i] - [*ranks, 0][i + 1]
        return +table


def graph(vertices, ends, grades):
    """The complex of a graph whose cells have one grade each."""
    edges = zip(ends, grades, strict=True)
    return [
        [([tuple(g)], {}) for g in vertices],
        [([tuple(g)], {u: -1, v: 1} if u != v else {}) for (u, v), g in edges],
    ]


def as_counter(tables):
    """What `Module.betti` returns, in the form of `Homology.betti`."""
    return Counter((i, tuple(g)) for i, table in enumerate(tables) for g in table.tolist())


def independent(columns):
    """Whether each column lies outside the span of those before it."""
    pivots, found = {}, []
    for column in columns:
        while column and column.bit_length() in pivots:
            column ^= pivots[column.bit_length()]
        if column:
            pivots[column.bit_length()] = column
        found.append(column != 0)
    return found


def scc2020(levels, parameters=2):
    """The text of a complex over Z/2."""
    lines = ["scc2020", str(parameters), " ".join(str(len(c)) for c in levels[::-1]) + " 0"]
    for level in levels[::-1]:
        for grades, boundary in level:
            faces = [str(i) for i, c in boundary.items() if c % 2]
            lines.append(" ".join([*(str(x) for g in grades for x in g), ";", *faces]))
    return "\n".join(lines) + "\n"


def from_scc2020(text):
    """The complex in a clean scc2020 text."""
    lines = [bare for line in text.splitlines() if (bare := line.partition("#")[0].strip())]
    n, body, levels = int(lines[1]), iter(lines[3:]), []
    for size in [int(word) for word in lines[2].split()][:-1]:
        levels.insert(0, [])
        for _ in range(size):
            left, right = next(body).split(";")
            numbers = [float(word) for word in left.split()]
            entries = [word.partition(":") for word in right.split()]
            grades = [tuple(numbers[i : i + n]) for i in range(0, len(numbers), n)]
            levels[0].append((grades, {int(i): int(c or 1) for i, _, c in entries}))
    return levels
