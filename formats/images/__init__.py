"""Pictures and volumes: a file for each container, and `channels` for what is taken from them."""

from graphmph_cli.core.lazy import defer_submodules

defer_submodules(__name__)
