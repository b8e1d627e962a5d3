"""The ways into the Python API. Keyword options are the command line's flags."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike

from formats import runtime
from formats.options import parse_options, refuse_options
from formats.read import Input, read
from formats.target import Target, open_target
from graphmph_cli._module import Module
from graphmph_cli.filtrations.base import Filtration
from graphmph_cli.pipeline import filtration_of
from graphmph_cli.reports.job import Job


def _read(source: Target, options: dict[str, Any]) -> Filtration:
    parsed = parse_options(options)
    with runtime.using(parsed.threads), runtime.stage("read"):
        given = read(source, parsed)
    with runtime.using(given.options.threads), runtime.stage("check") as sizes:
        filtration = filtration_of(given)
        sizes.append(f"H{filtration.degree} of a {filtration.name}")
        return filtration


def _from_arrays(given: Input) -> Module:
    refuse_options(given.options, "poset", "applies to graphs only")
    with runtime.using(given.options.threads):
        return Module(Job(filtration_of(given)))


def from_file(source: Target, **options: Any) -> Module:
    """Reads a path, "-" for standard input, or a stream, in any format that the commands read."""
    return Module(Job(_read(source, options)))


def from_graph(
    vertex_grades: ArrayLike,
    edges: ArrayLike,
    edge_grades: ArrayLike,
    *,
    order: Iterable[Sequence[Any]] | None = None,
    **options: Any,
) -> Module:
    """A filtered graph, from arrays of shapes (n, p), (m, 2) and (m, p).

    Over a poset the grades are names, and `order` holds pairs (a, b) with a < b.
    """
    from formats.graphs import graph_from_arrays

    parsed = parse_options(options)
    chains, poset = graph_from_arrays(vertex_grades, edges, edge_grades, order, parsed)
    with runtime.using(parsed.threads):
        return Module(Job(filtration_of(Input(chains, parsed, None, poset))))


def from_points(points: ArrayLike, values: ArrayLike | None = None, **options: Any) -> Module:
    """A Rips filtration of points of shape (n, d). `values` has shape (n,) or (n, k)."""
    from formats.arrays import points_from_array, with_values

    parsed = parse_options(options)
    return _from_arrays(Input(with_values(points_from_array(points, parsed), values), parsed))


def from_distances(distances: ArrayLike, values: ArrayLike | None = None, **options: Any) -> Module:
    """A Rips filtration of a square matrix, or of the flat triangle that scipy's pdist gives."""
    from formats.arrays import matrix_from_array, with_values

    parsed = parse_options(options)
    return _from_arrays(Input(with_values(matrix_from_array(distances, parsed), values), parsed))


def convert(
    source: Target, target: Target, to: str, *, reduce: bool = False, **options: Any
) -> None:
    """Writes the filtration in `source` as scc2020, firep or bifiltration."""
    from graphmph_cli.reports import conversion

    filtration = _read(source, options)
    with open_target(target) as out, runtime.using(filtration.options.threads):
        conversion.write(filtration, out, to, reduce)
