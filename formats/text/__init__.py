"""What the text formats share: compression, encodings, spellings, scanning and output."""

from graphmph_cli.core.lazy import defer_submodules

defer_submodules(__name__)
