"""Guesses whether some levels are a minimal resolution. Memoryviews will do for their arrays."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from graphmph_cli.formats.records import Columns, Floats

_SAMPLE = 200


def seems_minimal(levels: Sequence[tuple[Floats, Columns]]) -> bool:
    """In a minimal resolution no cell is born with a face, and a syzygy is born with the join of
    its faces. In data, that hardly ever holds for long. Each cell has one grade."""
    for k, ((below, _), (grades, boundary)) in enumerate(pairwise(levels)):
        for cell, grade in enumerate(grades[:_SAMPLE].tolist()):
            faces = [below[i : i + 1].tolist()[0] for i in boundary[cell].tolist()]
            if not faces or grade in faces:
                return False
            if k and [max(axis) for axis in zip(*faces, strict=True)] != grade:
                return False
    return True
