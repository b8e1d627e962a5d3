"""Bytes to records of arrays, and back: a file for each format."""

from graphmph_cli.core.lazy import defer_submodules

defer_submodules(__name__)
