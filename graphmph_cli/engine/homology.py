"""The homology of any two-parameter chain complex over Z/2, with a cycle for each generator."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graphmph_cli import _native
from graphmph_cli.engine.general import present
from graphmph_cli.engine.matrices import Graded, kernel
from graphmph_cli.engine.resolution import planar
from graphmph_cli.engine.syzygies import SyzygiesOnDemand
from graphmph_cli.formats.records import (
    Columns,
    Indices,
    Level,
    from_rows,
    indices_below,
    joined,
)


def _added(first: Columns, second: Columns) -> Columns:
    """The sum of two matrices of one shape."""
    both = joined(first, second)
    return _native.multiply(both, from_rows(indices_below(len(both)).reshape(2, -1).T.copy()))


def _closed(chains: Columns, lower: Graded, paired: Indices) -> Columns:
    """Each chain with the one set of paired cells that makes it a cycle again."""
    order = _native.colex_order(lower.row_grades)
    paired = paired[_native.colex_order(lower.grades[paired])]
    boundaries = lower.take(indices_below(len(lower.grades)), order).columns
    gaps = _native.multiply(boundaries, chains)
    found = _native.solve(lower.rows, boundaries.take(paired), gaps)
    return _added(chains, found.with_values(paired[found.values]))


class HomologyResolution(SyzygiesOnDemand):
    """The homology at the middle one of three levels, whose cells have one grade each."""

    def __init__(self, levels: Sequence[Level]) -> None:
        parameters = levels[1].grades.values.shape[1]
        bottom, middle, top = (planar(level.grades.values) for level in levels)
        self._lower = Graded(bottom, middle, levels[1].boundary)
        upper = Graded(middle, top, levels[2].boundary)
        minimal, self._chosen, self._left = present(upper, self._lower)
        self.generators = np.ascontiguousarray(minimal.row_grades[:, :parameters])
        self.relations = np.ascontiguousarray(minimal.grades[:, :parameters])
        self.matrix = minimal.columns

    def generator_chains(self) -> Columns:
        if self._left is None:
            assert self._chosen is not None
            return from_rows(self._chosen.reshape(-1, 1))
        basis = kernel(self._left.lower)
        chosen = _native.colex_order(basis.grades) if self._chosen is None else self._chosen
        chains = _native.select(basis.columns, chosen, self._left.cells)
        return _closed(chains, self._lower, self._left.paired)
