"""From a graph or a chain complex to its minimal resolution."""

from graphmph_cli.core.lazy import defer_submodules

defer_submodules(__name__)
