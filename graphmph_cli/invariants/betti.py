"""Betti tables, as lists of grades."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graphmph_cli import _native, pipeline
from graphmph_cli.core.errors import OptionError
from graphmph_cli.engine import homology
from graphmph_cli.engine.graph import Graph, GraphResolution
from graphmph_cli.engine.resolution import Resolution
from graphmph_cli.filtrations.base import Filtration
from graphmph_cli.filtrations.listed import edge_ends
from graphmph_cli.filtrations.multicritical import free_levels
from graphmph_cli.formats.records import Floats, Integers, empty_level, no_faces


def tables(filtration: Filtration, resolution: Resolution, every: bool = False) -> list[Floats]:
    """Three tables for two parameters. Otherwise two, or with `every` all that are not empty."""
    found = [resolution.generators, resolution.relations]
    if filtration.is_planar:
        return found + resolution.higher_betti()
    return found + [table for table in resolution.higher_betti() if len(table)] if every else found


class Counted(NamedTuple):
    """Distinct rows, and how often each occurs."""

    rows: Floats
    counts: Integers


def multiplicities(grades: Floats) -> Counted:
    """Of rows that are in order."""
    new = np.ones(len(grades), bool)
    new[1:] = (grades[1:] != grades[:-1]).any(axis=1)
    starts = np.flatnonzero(new)
    return Counted(grades[starts], np.diff(np.append(starts, len(grades))))


def cycles(filtration: Filtration) -> Floats:
    """The generators of H1 of the graph itself, from its real edges: shortcuts keep only H0."""
    degree = filtration.degree
    found = None
    if filtration.dimension is not None or degree == 0:
        vertices, edges = filtration.complex(degree + 1).levels[degree:]
        found = None if len(vertices.boundary.values) else edge_ends(edges, filtration.field)
    if found is None:
        raise OptionError("--cycles applies to H0 of a graph only")
    if vertices.is_multi_critical or edges.is_multi_critical:
        pipeline.require_general_engine(filtration, "--cycles of a multi-critical graph is not H0")
        levels = [vertices._replace(boundary=no_faces(vertices.size)), edges]
        return homology.HomologyResolution(free_levels([*levels, empty_level(2)])).generators
    ends, which = found
    real = np.ones(edges.size, bool) if which is None else np.isin(np.arange(edges.size), which)
    graph = Graph(vertices.grades.values, edges.grades.values[real], ends)
    grades = GraphResolution(graph, filtration.poset, filtration.field).cycles()
    grades = np.concatenate([grades, edges.grades.values[~real]])
    return grades[_native.colex_order(grades)]
