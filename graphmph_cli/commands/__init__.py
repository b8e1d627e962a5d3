"""The command line: one file a subcommand."""

from graphmph_cli.core.lazy import defer_submodules

defer_submodules(__name__)
