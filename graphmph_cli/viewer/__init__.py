"""The interactive page. It only writes: invariants/scene.py computes what it shows."""

from graphmph_cli.core.lazy import defer_submodules

defer_submodules(__name__)
