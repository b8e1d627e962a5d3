"""For routes that find a minimal presentation, but not its syzygies."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import runtime
from graphmph_cli.engine import matrices
from graphmph_cli.engine.resolution import Resolution, planar
from graphmph_cli.formats.records import Floats, Level, one_each


class SyzygiesOnDemand(Resolution):
    """Over Z/2, in one or two parameters, where they are the kernel of the presentation."""

    def syzygies(self) -> list[Level]:
        return [self._syzygies]

    def higher_betti(self) -> list[Floats]:
        return [self._syzygy_grades]

    def _graded(self) -> matrices.Graded:
        return matrices.Graded(planar(self.generators), planar(self.relations), self.matrix)

    @cached_property
    def _syzygies(self) -> Level:
        with runtime.stage("syzygies"):
            _, grades, basis = matrices.kernel(self._graded()).in_order()
        return Level(one_each(np.ascontiguousarray(grades[:, : self.parameters])), basis)

    @cached_property
    def _syzygy_grades(self) -> Floats:
        with runtime.stage("syzygies"):
            grades = matrices.kernel_grades(self._graded())
        return np.ascontiguousarray(grades[_native.colex_order(grades), : self.parameters])
