"""Homology just below the top dimension, of a subset of the plane or of space.

By Alexander duality it is dual to H0 of the complement, and so are their minimal resolutions. Here
the complement is a graph in which each node and arc is present strictly below one grade. The
syzygies of that graph are the generators, its needed arcs the relations, and its nodes the
syzygies.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from graphmph_cli import _native
from graphmph_cli.core import runtime
from graphmph_cli.core.errors import counted
from graphmph_cli.engine.dual import OUTSIDE, by_rank
from graphmph_cli.engine.graph import Graph
from graphmph_cli.engine.syzygies import SyzygiesOnDemand
from graphmph_cli.formats.records import (
    Columns,
    Floats,
    Indices,
    from_lengths,
    from_rows,
    indices_below,
)


class ComplementResolution(SyzygiesOnDemand):
    """Over Z/2. Its chains are on regions of the complement, one for each generator."""

    def __init__(self, make_graph: Callable[[], Graph], xs: Floats) -> None:
        """The graph is made anew when it is needed, because it is larger than the answer.

        Its x is a place in `xs`, or their number for what outlasts them all, and its y is infinite
        for what outlasts that axis. Node 0 is the outside, and at the start of either axis all
        nodes are joined to it.
        """
        self._make_graph, self._xs = make_graph, xs
        nodes, _, rows, ys = self._ranked(make_graph())
        with runtime.stage("sweep") as sizes:
            self.generators, self.relations, self.matrix = _native.dual_presentation(
                len(nodes), rows, by_rank(xs), by_rank(ys)
            )
            nodes = nodes[(nodes[:, 0] < len(xs)) & (nodes[:, 1] < np.inf)]
            nodes[:, 0] = xs[nodes[:, 0].astype(np.int32)]
            self._beta_2 = nodes
            sizes += [
                counted(len(self.generators), "generator"),
                counted(len(self.relations), "relation"),
            ]

    def _ranked(self, graph: Graph) -> tuple[Floats, Indices, Indices, Floats]:
        """The nodes that do not collapse; the one that each node becomes; the arcs as the sweep
        takes them; and the finite grades of y."""
        with runtime.stage("dual graph") as sizes:
            label, survivors, _ = _native.collapse(*graph[:3])
            rows, ys = _native.ranked_arcs(graph.grades, graph.ends, label, len(self._xs))
            sizes += [counted(len(survivors), "node"), counted(len(rows), "edge")]
        return _native.take_rows(graph.vertices, survivors), label, rows, ys

    def higher_betti(self) -> list[Floats]:
        return [_native.take_rows(self._beta_2, _native.colex_order(self._beta_2))]

    def generator_chains(self) -> Columns:
        return self._regions[1]

    def regions(self) -> Columns:
        """For each generator, nodes of the graph. What surrounds them is a cycle at its grade."""
        return self._regions[0]

    @cached_property
    def _regions(self) -> tuple[Columns, Columns]:
        graph = self._make_graph()
        nodes, label, rows, _ = self._ranked(graph)
        # The kernel takes cells that have a node for each axis. These get a spare one for y, and a
        # rank there that never keeps them present.
        places = np.column_stack([label, np.full_like(label, len(nodes))])
        ranks = np.full_like(places, np.iinfo(np.int32).max)
        ranks[:, 0] = OUTSIDE + len(self._xs) - graph.vertices[:, 0]
        itself = from_rows(indices_below(len(label)).reshape(-1, 1))
        regions, sums = _native.dual_regions(
            len(nodes) + 1, rows, places, ranks, itself, len(label)
        )
        # A region that is gone by a generator's y would only add a boundary to its cycle.
        heights = np.maximum.reduceat(graph.vertices[regions.values, 1], regions.offsets()[:-1])
        owners = sums.owners()
        is_open = heights[sums.values] > self.generators[owners, 1]
        lengths = np.bincount(owners[is_open], minlength=len(sums))
        return regions, from_lengths(sums.values[is_open], lengths)
