"""The one result that every answer is read from."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from graphmph_cli import _native
from graphmph_cli.formats.records import (
    Columns,
    Floats,
    Indices,
    Integers,
    Level,
    no_faces,
    one_each,
)


def planar(grades: Floats) -> Floats:
    """Grades of one or two parameters, as the two that the kernels take."""
    return grades if grades.shape[1] == 2 else np.column_stack([grades, np.zeros(len(grades))])


def distinct(values: Floats) -> Floats:
    """Ascending, and without NaN. `np.unique` would cost an import."""
    values = np.sort(values)
    is_new = values == values
    is_new[1:] &= values[1:] != values[:-1]
    return values.compress(is_new)


def ranks_of(grades: Floats) -> Indices:
    """Each coordinate as its place among the distinct values on its axis."""
    grades = np.ascontiguousarray(grades)
    return np.column_stack(
        [_native.places_among(distinct(axis), grades, k) for k, axis in enumerate(grades.T)]
    )


class Vertices(NamedTuple):
    """Those of a graph whose H0 was taken."""

    births: Floats
    origins: Indices | None
    """The input vertex that each one is a copy of, if not itself."""
    generators: Indices
    """A generator that each one is connected to from its birth."""


class Resolution(ABC):
    """A minimal presentation, and on demand the rest of a minimal free resolution.

    Every level is in colexicographic order, and every column ascends.
    """

    generators: Floats
    relations: Floats
    matrix: Columns
    ends: Indices | None = None
    """If the presentation is a graph, the two generators of each relation."""

    @property
    def parameters(self) -> int:
        return int(self.generators.shape[1])

    def has_basis_of(self, other: Resolution) -> bool:
        """Whether the two presentations are equal, entry for entry."""
        return self is other or (
            np.array_equal(self.generators, other.generators)
            and np.array_equal(self.relations, other.relations)
            and np.array_equal(self.matrix.offsets(), other.matrix.offsets())
            and np.array_equal(self.matrix.values, other.matrix.values)
        )

    def presentation(self) -> list[Level]:
        return [
            Level(one_each(self.generators), no_faces(len(self.generators))),
            Level(one_each(self.relations), self.matrix),
        ]

    @abstractmethod
    def syzygies(self) -> list[Level]:
        """The levels from 2 up. There is at least one, even if it is empty."""

    @abstractmethod
    def generator_chains(self) -> Columns:
        """Each generator as a cycle on the cells that it was computed from.

        The relations hold among these, up to boundaries.
        """

    def higher_betti(self) -> list[Floats]:
        """The grades of `syzygies`, which may be known for less."""
        return [level.grades.values for level in self.syzygies()]

    def signs(self) -> Integers | None:
        """The coefficients beside `matrix`, unless the field can only be Z/2."""
        return None

    def origins(self) -> tuple[Indices, Indices, Indices] | None:
        """For H0 of a graph: the input vertex of each generator, and the ends and the number of
        each relation's edge."""
        return None

    def graph_vertices(self) -> Vertices | None:
        return None
