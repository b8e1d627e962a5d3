"""All that the viewer shows of a module. viewer/scene.js describes the same records."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graphmph_cli.core import limits
from graphmph_cli.core.errors import LimitError
from graphmph_cli.filtrations.base import Filtration, Resolved
from graphmph_cli.formats.records import Columns, Cycles, Floats, Indices
from graphmph_cli.invariants import barcodes, hilbert, representatives, scene_data
from graphmph_cli.invariants.fitting import fitted


class Drawn(NamedTuple):
    """The cycle of each generator, on cells that are rows of the points or pixels shown."""

    chains: Columns
    cells: Indices
    corners: int


class Scene(NamedTuple):
    kind: str
    tables: list[Floats]
    matrix: Columns
    full_size: list[int]
    """The generators and the relations, before any coarsening."""
    grid: list[Floats] | None
    window: hilbert.Window
    line: barcodes.Line | None
    cloud: scene_data.Cloud | None
    picture: scene_data.Picture | None
    cycles: Drawn | None
    notices: list[str]


def _cycles(
    filtration: Filtration, resolved: Resolved, kept: Indices, notices: list[str]
) -> Cycles | None:
    if scene_data.is_top_degree(filtration):
        return None
    try:
        chains, cells = representatives.of_generators(filtration, resolved)
    except (LimitError, MemoryError):
        notices.append("Cycles are left out: there was too little memory to compute them.")
        return None
    chains = chains.take(kept)
    if len(chains.values) > limits.VIEW_CYCLE_CELLS:
        notices.append(f"Cycles are left out: they have over {limits.VIEW_CYCLE_CELLS:,} cells.")
        return None
    used, places = np.unique(chains.values, return_inverse=True)
    return Cycles(chains.with_values(places.astype(np.int32)), cells[used]) if len(used) else None


def scene_of(
    filtration: Filtration,
    resolved: Resolved,
    line: barcodes.Line | None,
    window: Sequence[float] | None,
) -> Scene:
    found = resolved.resolution
    module = fitted(filtration, found)
    full_size = [len(found.generators), len(found.relations)]
    notices = []
    if module.grid is not None:
        notices.append(
            f"Coarsened to a grid of {len(module.grid[0]):,} by {len(module.grid[1]):,}: the "
            f"presentation has {sum(full_size):,} cells, and the page holds {limits.VIEW_CELLS:,}. "
            "Each grade has moved up to the grid, so nothing is drawn below its first lines. "
            "The command at the foot of the page gives the exact barcode."
        )
    cloud = picture = drawn = None
    if scene_data.has_cloud(filtration) or scene_data.has_picture(filtration):
        cycles = _cycles(filtration, resolved, module.kept, notices)
        cells = np.empty((0, 1), np.int64) if cycles is None else cycles.cells
        if scene_data.has_cloud(filtration):
            cloud, corners = scene_data.cloud_of(filtration, found, module, cells, notices)
        else:
            picture, corners = scene_data.picture_of(filtration, cells, notices)
        if cycles is not None:
            drawn = Drawn(cycles.chains, corners, corners.shape[1])
    box = hilbert.window_of(filtration, [found.generators, found.relations], window, 0.06)
    parts = (module.tables, module.matrix, full_size, module.grid, box, line, cloud, picture, drawn)
    return Scene(filtration.name, *parts, notices)
