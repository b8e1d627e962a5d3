"""The rest of a minimal resolution, for any poset and any field, by linear algebra.

Grades are visited along a linear extension. At each one, every level gains the fewest columns
that make the complex exact there. In R^n only joins of the relations' grades can gain any.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import limits, runtime
from graphmph_cli.core.errors import LimitError
from graphmph_cli.formats.records import Floats, Level, from_lengths, one_each

if TYPE_CHECKING:
    from graphmph_cli.formats.poset import Poset

Vector = dict[int, int]


class Span:
    """A subspace in echelon form, over Z/p or, for p = 0, over Q by way of integer vectors.

    Negative keys are bookkeeping: they follow along, and are never pivots.
    """

    def __init__(self, field: int) -> None:
        self.field = field
        self.pivots: dict[int, Vector] = {}

    def _combine(self, a: int, u: Vector, b: int, v: Vector) -> Vector:
        total = {key: a * value for key, value in u.items()}
        for key, value in v.items():
            total[key] = total.get(key, 0) + b * value
        if self.field:
            return {key: rest for key, value in total.items() if (rest := value % self.field)}
        common = math.gcd(*total.values())
        return {key: value // common for key, value in total.items() if value}

    def add(self, vector: Vector) -> Vector | None:
        """Returns None if the vector is new, and otherwise its bookkeeping."""
        while vector and (pivot := max(vector)) >= 0:
            other = self.pivots.get(pivot)
            if other is None:
                self.pivots[pivot] = vector
                return None
            vector = self._combine(other[pivot], vector, -vector[pivot], other)
        return vector


class _Columns:
    def __init__(self, parameters: int, poset: Poset | None) -> None:
        self.grades: Floats = np.empty((0, parameters))
        self.vectors: list[Vector] = []
        self.poset = poset

    def below(self, grade: Floats) -> list[int]:
        if self.poset is not None:
            return np.flatnonzero(self.poset.below(self.grades[:, 0], grade)).tolist()
        return np.flatnonzero((self.grades <= grade).all(axis=1)).tolist()

    def span(self, chosen: list[int], field: int, enough: float = math.inf) -> Span:
        span = Span(field)
        for j in chosen:
            if len(span.pivots) >= enough:
                break
            span.add(self.vectors[j])
        return span

    def kernel(self, chosen: list[int], field: int) -> list[Vector]:
        span = Span(field)
        found = (span.add({**self.vectors[j], ~j: 1}) for j in chosen)
        return [{~key: value for key, value in cycle.items()} for cycle in found if cycle]

    def level(self, field: int) -> Level:
        columns = [sorted(vector.items()) for vector in self.vectors]
        rows = np.array([row for column in columns for row, _ in column], np.int32)
        values = [value for column in columns for _, value in column]
        values = [value - field if 2 * value > field else value for value in values]
        if max(map(abs, values), default=0) >= 2**63:
            raise LimitError("a coefficient is past the limit of 63 bits; give a prime --field")
        lengths = np.array([len(column) for column in columns], np.int64)
        return Level(one_each(self.grades), from_lengths(rows, lengths), np.array(values, np.int64))


def _candidates(grades: Floats, poset: Poset | None) -> Floats:
    def require(count: int) -> None:
        if count > limits.RESOLUTION_GRADES or count * len(grades) > limits.RESOLUTION_WORK:
            raise LimitError(
                f"beta_2 and beyond are past the limit for this job: {len(grades):,} relations lie "
                f"on cycles, with at least {count:,} grades to visit. The limits are "
                f"{limits.RESOLUTION_GRADES:,} grades, and {limits.RESOLUTION_WORK:,} for "
                "the product"
            )

    if poset is not None:
        require(len(poset.names) if len(grades) else 0)
        return np.arange(len(poset.names), dtype=np.float64).reshape(-1, 1)
    distinct = np.unique(grades, axis=0)
    require(len(distinct))
    joins = grades[:0]
    for grade in distinct:
        joins = np.concatenate([joins, np.maximum(joins, grade), [grade]])
        joins = joins[_native.colex_order(joins)]
        joins = joins[np.append(True, (joins[1:] != joins[:-1]).any(axis=1))]
        require(len(joins))
    return joins


def resolve(relations: Level, generators: int, poset: Poset | None, field: int) -> list[Level]:
    """The levels from 2 up, above a minimal presentation that has coefficients."""
    assert relations.coefficients is not None
    parameters = relations.grades.values.shape[1]
    cyclic = _native.entangled_columns(generators, relations.boundary)
    levels = [_Columns(parameters, poset), _Columns(parameters, poset)]
    levels[0].grades = relations.grades.values[cyclic]
    candidates = _candidates(levels[0].grades, poset)
    signs = relations.boundary.with_values(relations.coefficients)
    levels[0].vectors = [
        dict(zip(relations.boundary[j].tolist(), signs[j].tolist(), strict=True)) for j in cyclic
    ]
    for step, grade in enumerate(candidates):
        runtime.current().report(step / len(candidates))
        chosen = levels[0].below(grade)
        nullity, k = len(chosen) - len(levels[0].span(chosen, field).pivots), 1
        while nullity:
            if k == len(levels):
                levels.append(_Columns(parameters, poset))
            level, above = levels[k], levels[k].below(grade)
            span = level.span(above, field, nullity)
            if len(span.pivots) < nullity:
                new = [v for v in levels[k - 1].kernel(chosen, field) if span.add(v) is None]
                above += range(len(level.vectors), len(level.vectors) + len(new))
                level.vectors += new
                level.grades = np.concatenate([level.grades, [grade] * len(new)])
            chosen, nullity, k = above, len(above) - nullity, k + 1
    result = [level.level(field) for level in levels[1:]]
    first = result[0].boundary
    return [result[0]._replace(boundary=first.with_values(cyclic[first.values])), *result[1:]]
