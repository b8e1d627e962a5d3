"""Function-Rips: a point is born at its function value, and an edge when it is short enough."""

from __future__ import annotations

import numpy as np

from graphmph_cli import _native
from graphmph_cli.engine.graph import Graph
from graphmph_cli.filtrations import flag, loops
from graphmph_cli.filtrations.base import Complex
from graphmph_cli.filtrations.functions import function_values
from graphmph_cli.filtrations.rips import Rips
from graphmph_cli.filtrations.space import Distances
from graphmph_cli.formats.records import Floats, GradeLists, Input, one_each


class FunctionRips(Rips):
    name = "function-Rips"

    def __init__(self, given: Input, space: Distances) -> None:
        self._values, axes = function_values(space, given.options, given.file)
        super().__init__(given, space, axes)

    def _function_grades(self, axis: int) -> Floats:
        return np.unique(self._values[:, axis])

    def _births(self) -> GradeLists:
        return one_each(np.column_stack([self._values, np.zeros(self.space.size)]))

    def _sparse_graph(self) -> Graph:
        values = self._values
        if values.shape[1] == 1:
            order = _native.colex_order(values)
            ends, lengths = self.space.spanning_edges(order)
        else:
            ends, lengths = self.space.multi_spanning_edges(values)
        grades = _native.edge_grades(np.ascontiguousarray(values), ends, lengths)
        return Graph(self._births().values, grades, ends)

    def complex(self, top: int, reduce: bool = False) -> Complex:
        if not (reduce and top - 1 in loops.DEGREES and self.is_planar and self.space.size):
            return super().complex(top, reduce)
        births = self.coarsening(self._births().values)
        simplices, lengths = loops.function_simplices(self.space, births[:, 0], top - 1)
        x = self._values[simplices[0], 0].max(axis=1)
        return flag.subcomplex(births, simplices, self.coarsening(np.column_stack([x, lengths])))
