"""Arrays in, text or pictures out. Nothing here computes a module or an invariant."""

from graphmph_cli.core.lazy import defer_submodules

defer_submodules(__name__)
