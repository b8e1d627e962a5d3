"""The input's filtration, in another format."""

from __future__ import annotations

import numpy as np

from formats import runtime
from formats.errors import InputError, OptionError
from formats.records import Level, empty_level, from_rows, no_faces, one_each
from formats.target import Output
from formats.write import write_bifiltration, write_firep, write_scc2020
from graphmph_cli.engine.graph import GraphResolution
from graphmph_cli.filtrations.base import Complex, Filtration
from graphmph_cli.filtrations.edge_list import simple_edges
from graphmph_cli.filtrations.listed import edge_ends
from graphmph_cli.filtrations.multicritical import free_levels, graph_of
from graphmph_cli.filtrations.simplicial import simplices_of
from graphmph_cli.reports import choices
from graphmph_cli.reports.job import check_format


def _cannot(filtration: Filtration, target: str, reason: str) -> InputError:
    return InputError(f"{target} cannot hold this input: {reason}", filtration.file)


def _cells(filtration: Filtration, whole: bool, reduce: bool) -> Complex:
    graph = filtration.graph() if reduce else None
    if graph is not None:
        return Complex(GraphResolution(graph, filtration.poset).presentation())
    if reduce and filtration.dimension is not None:
        raise OptionError("--reduce needs a graph or a flag complex; try `presentation` instead")
    top = max(filtration.dimension or 0, 1) if whole else filtration.degree + 1
    return filtration.complex(top, reduce)


def _free(filtration: Filtration, levels: list[Level], whole: bool) -> list[Level]:
    if not any(level.is_multi_critical for level in levels):
        return levels
    if filtration.is_planar and all(level.coefficients is None for level in levels):
        return free_levels(levels, whole)
    found = edge_ends(levels[1], filtration.field) if len(levels) == 2 and not whole else None
    if found is None or found[1] is not None:
        reason = "its multi-critical cells can be split for H0 of a graph only; give -H 0"
        raise _cannot(filtration, "a file with one grade a cell", reason)
    graph = graph_of(levels[0].grades, levels[1].grades, found[0])
    vertices = Level(one_each(graph.vertices), no_faces(len(graph.vertices)))
    return [vertices, Level(one_each(graph.grades), from_rows(graph.ends))]


def _write_simplices(filtration: Filtration, out: Output, cells: Complex, only_h0: bool) -> None:
    levels, simplices = cells
    if filtration.bottom_is_blank and len(levels) > 2:
        raise _cannot(filtration, "a bifiltration", "its last level has no grades")
    for i, axis in enumerate(filtration.axes):
        ends = [
            f(level.grades.values[:, i]) for level in levels if level.size for f in (np.min, np.max)
        ]
        if any(isinstance(axis.value(grade), float) for grade in ends):
            raise _cannot(filtration, "a bifiltration", "RIVET reads no infinite grades")
    names = filtration.vertex_names if simplices is not None else None
    if simplices is None:
        if only_h0 and (found := edge_ends(levels[1], 2)):
            # Loops and parallel edges do not show in H0.
            grades = levels[1].grades if found[1] is None else levels[1].grades.take(found[1])
            levels = [levels[0], simple_edges(Level(grades, from_rows(found[0])))]
        simplices = simplices_of(levels, filtration.file)
    named = [rows.astype(np.int64) if names is None else names[rows] for rows in simplices]
    write_bifiltration(out, named, levels, filtration.axes)


def write(filtration: Filtration, out: Output, format: str, reduce: bool) -> None:
    """With a degree, or for a flag complex, the levels up to the one above; otherwise all."""
    check_format(format, choices.CONVERSION)
    if format != "scc2020" and (not filtration.is_planar or filtration.field != 2):
        raise _cannot(filtration, format, "it has two real parameters, over Z/2; write scc2020")
    options = filtration.options
    chosen = options.homology is not None or options.dim is not None
    whole = not (chosen or reduce or format == "firep" or filtration.dimension is None)
    cells = _cells(filtration, whole, reduce)
    if format == "bifiltration":
        return _write_simplices(filtration, out, cells, not whole and len(cells.levels) == 2)
    levels = _free(filtration, cells.levels, whole)
    with runtime.stage("write"):
        if format == "firep":
            if (filtration.dimension or 0) > 1:
                runtime.note(
                    f"firep holds one degree: this is H{filtration.degree}; -H picks another"
                )
            below = [empty_level(2), *levels][-3]
            return write_firep(out, below.size, levels[-2:], filtration.axes)
        if len(levels) - 2 != filtration.degree and whole:
            dim = len(levels) - 1 - filtration.degree
            runtime.note(f"H{filtration.degree} of the result is mpfree's --dim={dim}")
        blank = filtration.bottom_is_blank and not reduce
        write_scc2020(out, levels, filtration.axes, blank_bottom=blank)
