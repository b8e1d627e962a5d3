"""From records to filtrations, which offer the engines a graph or a chain complex."""

from graphmph_cli.core.lazy import defer_submodules

defer_submodules(__name__)
