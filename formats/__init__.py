"""Text to records of arrays, and back. Internal: the public API is `graphmph_cli`."""
