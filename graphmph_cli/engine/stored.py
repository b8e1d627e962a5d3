"""A minimal presentation that is given, and taken as it is. Its cells are its own generators."""

from __future__ import annotations

from typing import TYPE_CHECKING

from graphmph_cli.engine.graph import GraphPresentation
from graphmph_cli.engine.resolution import Resolution
from graphmph_cli.engine.syzygies import SyzygiesOnDemand
from graphmph_cli.formats.records import Columns, Floats, from_rows, indices_below

if TYPE_CHECKING:
    from graphmph_cli.formats.poset import Poset


class _Stored(Resolution):
    def __init__(
        self, generators: Floats, relations: Floats, matrix: Columns, higher: list[Floats] | None
    ) -> None:
        """`higher` are the later Betti tables, if they are known."""
        self.generators, self.relations, self.matrix = generators, relations, matrix
        self._higher = higher

    def generator_chains(self) -> Columns:
        return from_rows(indices_below(len(self.generators)).reshape(-1, 1))

    def higher_betti(self) -> list[Floats]:
        return super().higher_betti() if self._higher is None else self._higher


class StoredMatrix(_Stored, SyzygiesOnDemand):
    """Over Z/2, in one or two parameters."""


class StoredGraph(_Stored, GraphPresentation):
    def __init__(self, matrix: StoredMatrix, poset: Poset | None, field: int) -> None:
        """Each column of the matrix has two entries."""
        super().__init__(matrix.generators, matrix.relations, matrix.matrix, matrix._higher)
        self.ends, self.poset, self.field = self.matrix.values.reshape(-1, 2), poset, field
