"""Nodes of a k-d tree that are so large that all threads split them."""

import numpy as np
import pytest

from graphmph_cli import _native
from graphmph_cli.core import runtime


@pytest.mark.parametrize("values", [3, 10**6])
def test_a_large_cloud_on_a_line_has_the_gaps_as_its_spanning_tree(values):
    """With three values, the whole sample that brackets the median is one tie."""
    places = np.random.default_rng(values).integers(values, size=70_000) * 1.0
    order = np.argsort(places, kind="stable").astype(np.int32)
    for threads in (1, 3):
        with runtime.using(threads):
            space = _native.Space(places[:, None].copy(), "euclidean", False)
            ends, lengths = space.function_rips(order, np.inf, "tree")
        assert np.array_equal(lengths, np.sort(np.diff(places[order])))
        assert np.array_equal(lengths, np.ptp(places[ends], axis=1))
