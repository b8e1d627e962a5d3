"""For routes that find a minimal presentation, but not the map of its syzygies."""

from __future__ import annotations

from functools import cached_property

from graphmph_cli.engine import homology
from graphmph_cli.engine.matrices import Graded
from graphmph_cli.engine.resolution import Resolution, planar
from graphmph_cli.formats.records import Level


class SyzygiesOnDemand(Resolution):
    """Over Z/2, in one or two parameters, where they are the kernel of the presentation."""

    def syzygies(self) -> list[Level]:
        return [self._syzygies]

    @cached_property
    def _syzygies(self) -> Level:
        minimal = Graded(planar(self.generators), planar(self.relations), self.matrix)
        return homology.syzygies_of(minimal, self.parameters)
