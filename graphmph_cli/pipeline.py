"""Picks the route: from a record to a filtration, and from a filtration to its resolution."""

from __future__ import annotations

import os

from graphmph_cli.core import runtime
from graphmph_cli.core.errors import InputError, OptionError
from graphmph_cli.core.options import Options, refuse_options
from graphmph_cli.engine import homology
from graphmph_cli.engine.graph import GraphResolution
from graphmph_cli.filtrations import (
    cubical,
    degree_rips,
    edge_list,
    function_rips,
    listed,
    network,
    saved,
    simplicial,
    space,
    sparse,
)
from graphmph_cli.filtrations.base import Filtration, Resolved
from graphmph_cli.formats.records import (
    Chains,
    EdgeList,
    Input,
    Network,
    Picture,
    Samples,
    Saved,
    Simplices,
    empty_level,
)

_TABLE_OPTIONS = "header index_column skip_rows skip_column skip_incomplete"


def _ignore(options: Options, names: str, subject: str) -> None:
    """RIVET passes over flags that do not apply, and files rely on that; so we only say it."""
    for name in names.split():
        if getattr(options, name) is not None:
            runtime.note(f"--{name.replace('_', '-')} has no effect on {subject}")


def _rips(given: Input, samples: Samples) -> Filtration:
    options = given.options
    has_function = bool(options.function or samples.function_axes)
    metric: space.Distances
    if samples.ends is None:
        metric = space.MetricSpace(samples, options)
    else:
        metric = sparse.SparseDistances(samples, options, samples.ends)
    if (options.bifil or ("function" if has_function else "degree")) == "degree":
        _ignore(options, "function xreverse yreverse", "degree-Rips")
        return degree_rips.DegreeRips(given, metric)
    refuse_options(options, "max_degree", "applies to degree-Rips only; add --bifil degree")
    if len(samples.function_axes) < 2:
        _ignore(options, "yreverse", "the scale of function-Rips")
    return function_rips.FunctionRips(given, metric)


def filtration_of(given: Input) -> Filtration:
    record, options = given.record, given.options
    if not isinstance(record, Chains):
        refuse_options(options, "dim", "counts the levels of scc2020 and firep files; give -H")
    if not isinstance(record, Network):
        refuse_options(options, "vertex_function vertex_attributes", "needs --datatype graph")
    if not isinstance(record, Picture):
        refuse_options(options, "channels second_image mask", "needs an image, or --datatype image")
    if isinstance(record, Samples):
        return _rips(given, record)
    refuse_options(options, "function_column metric max_degree", "applies to point clouds only")
    if isinstance(record, Picture):
        refuse_options(options, "poset", "applies to scc2020 and firep files only")
        _ignore(options, f"bifil function maxdist {_TABLE_OPTIONS}", "an image")
        return cubical.Cubical(given, record)
    _ignore(options, "bifil function maxdist", "an input that lists its cells")
    if isinstance(record, Network):
        return network.from_network(given, record)
    if isinstance(record, EdgeList):
        return edge_list.from_edges(given, record)
    _ignore(options, _TABLE_OPTIONS, "an input that is not a table")
    if isinstance(record, Simplices):
        return simplicial.from_simplices(given, record)
    if isinstance(record, Saved):
        return saved.SavedModule(given, record)
    return listed.from_chains(given, record)


def require_general_engine(filtration: Filtration, job: str) -> None:
    if len(filtration.axes) > 2 or filtration.poset is not None:
        cause = f"{job}, and anything else is computed for one or two real parameters only"
        raise InputError(cause, filtration.file)
    if filtration.field != 2:
        raise OptionError(f"--field {filtration.field}: {job}, so only Z/2 is supported")


def _forces_general_engine() -> bool:
    name = os.environ.get("GRAPHMPH_ENGINE") or "automatic"
    if name not in ("automatic", "general"):
        raise OptionError("GRAPHMPH_ENGINE must be automatic or general")
    return name == "general"


def resolve(filtration: Filtration) -> Resolved:
    automatic = not _forces_general_engine()
    if automatic and (found := filtration.resolve()) is not None:
        return found
    if automatic and (graph := filtration.graph()) is not None:
        with runtime.stage("route: graph engine"):
            resolution = GraphResolution(graph, filtration.poset, filtration.field)
            return Resolved(resolution, filtration.vertices_in_input)
    require_general_engine(filtration, "this job is not H0 of a graph")
    with runtime.stage("route: general engine"):
        levels, in_input = filtration.free_complex()
        nothing = empty_level(len(filtration.axes))
        return Resolved(homology.HomologyResolution([nothing, *levels][-3:]), in_input)
