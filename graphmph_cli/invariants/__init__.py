"""What is read off a resolution."""

from graphmph_cli.core.lazy import defer_submodules

defer_submodules(__name__)
