"""Tells a saved presentation from data, by its first lines."""

from __future__ import annotations

import os
import re
from contextlib import suppress

from graphmph_cli.core.errors import GraphmphError
from graphmph_cli.formats.text.lines import Text, keyword
from graphmph_cli.formats.text.source import open_source


def kind_of(path: str) -> str | None:
    """Gives "module" for a module file, and "levels" for scc2020 or firep with two levels.

    A pipe cannot be looked into, and faults are for the reader."""
    if path != "-" and os.path.isfile(path):
        with suppress(GraphmphError), open_source(path) as source:
            if source.peek(15) == b"graphmph-module":
                return "module"
            if source.peek(16).lstrip()[:1].lower() in (b"s", b"f", b"#"):
                words = "\n".join(keyword(line).lower() for line in Text(source).peek(4, 1 << 16))
                two_levels = r"(scc2020\n\d+|firep(\n.*){0,2})\n\d+[ \t]+\d+[ \t]+0(\n|$)"
                return "levels" if re.match(two_levels, words) else None
    return None
