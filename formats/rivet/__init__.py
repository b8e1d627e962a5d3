"""RIVET's own formats. Its point clouds and matrices are in `tables` and `distances`."""

from graphmph_cli.core.lazy import defer_submodules

defer_submodules(__name__)
