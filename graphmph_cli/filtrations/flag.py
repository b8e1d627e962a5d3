"""The flag complex of a filtered graph, built once it is known to fit."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import limits, runtime
from graphmph_cli.core.errors import LimitError, OptionError, counted
from graphmph_cli.engine.resolution import ranks_of
from graphmph_cli.filtrations.base import Complex
from graphmph_cli.formats.records import (
    Floats,
    GradeLists,
    Indices,
    Level,
    from_rows,
    indices_below,
    is_multi_critical,
    no_faces,
    one_each,
)

ADVICE = "--maxdist, --xbins and --ybins make it smaller"
BYTES_PER_GRADE = 120
"""What one copy of a simplex costs, on its way through the engine."""
_MATRIX_CELLS_PER_EDGE = 10


def common_grades(faces: GradeLists, facets: Indices) -> GradeLists:
    """For each row of facets, where they are all present."""
    if not is_multi_critical(faces):
        grades = faces.values.take(facets[:, 0], axis=0)
        for column in facets.T[1:3]:
            np.maximum(grades, faces.values.take(column, axis=0), out=grades)
        return one_each(grades)
    # Any three facets hold all the edges between them.
    return _native.common_grades(faces, np.ascontiguousarray(facets[:, :3]), np.empty((0, 2)))


def _without_dominated(
    vertices: int, ends: Indices, grades: GradeLists
) -> tuple[Indices, GradeLists]:
    with runtime.stage("domination") as sizes:
        before = len(grades.values)
        if not is_multi_critical(grades) and vertices**2 <= _MATRIX_CELLS_PER_EDGE * before:
            left = _native.undominated_edges(vertices, ends, ranks_of(grades.values))
        else:
            grades = _native.remove_dominated(vertices, ends, grades)
            left = np.flatnonzero(grades.lengths()).astype(np.int32)
        grades = grades.take(left)
        sizes.append(f"{len(grades.values):,} of {counted(before, 'edge grade')} left")
    return ends[left], grades


def flag_complex(
    vertices: GradeLists, ends: Indices, grades: GradeLists, top: int, reduce: bool
) -> Complex:
    """The edges are distinct and in lexicographic order, each with ascending ends."""
    if top > 1 and vertices.values.shape[1] != 2:
        raise OptionError("-H 1 and above need two parameters, and so a single function")
    if reduce and top > 1:
        ends, grades = _without_dominated(vertices.count, ends, grades)
    levels = [Level(vertices, no_faces(vertices.count)), Level(grades, from_rows(ends))]
    simplices = [indices_below(vertices.count).reshape(-1, 1), ends]
    for k in range(2, top + 1):
        with runtime.stage(f"{k}-simplices") as sizes:
            below = levels[-1].grades
            copies = max(1.0, len(below.values) / max(below.count, 1))
            available = limits.available_memory()
            most = int(min(available / ((BYTES_PER_GRADE + 8 * k) * copies), limits.CELLS / copies))
            found = _native.cofaces(simplices[-1], most)
            if found is None:
                raise LimitError(
                    f"the complex has more than {most:,} simplices of dimension {k}, which do not "
                    f"fit in the {limits.describe_bytes(available)} of memory available; {ADVICE}"
                )
            facets = found.reshape(-1, k + 1)
            last = simplices[-1][facets[:, 0], -1]
            simplices.append(np.column_stack([simplices[-1][facets[:, -1]], last]))
            ordered = np.ascontiguousarray(facets[:, ::-1])
            levels.append(Level(common_grades(below, facets), from_rows(ordered)))
            sizes.append(f"{len(facets):,}")
    return Complex(levels[: top + 1], simplices[: top + 1])


def subcomplex(vertices: Floats, simplices: list[Indices], edges: Floats) -> Complex:
    """Simplices from dimension 1 up that have all their faces, graded by their edges."""
    levels = [
        Level(one_each(vertices), no_faces(len(vertices))),
        Level(one_each(edges), from_rows(simplices[0])),
    ]
    for lower, upper in pairwise(simplices):
        facets = _native.locate(upper, lower).reshape(upper.shape)
        levels.append(
            Level(common_grades(levels[-1].grades, facets), from_rows(np.sort(facets, axis=1)))
        )
    return Complex(levels, [indices_below(len(vertices)).reshape(-1, 1), *simplices])
