"""Tells a saved result from data. scc2020 holds both, with no mark."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from graphmph_cli.core.errors import GraphmphError
from graphmph_cli.core.options import ModuleOptions
from graphmph_cli.formats.minimality import seems_minimal
from graphmph_cli.formats.records import Level
from graphmph_cli.formats.text.lines import Text, keyword
from graphmph_cli.formats.text.source import open_source


def kind_of(path: str) -> str | None:
    """Gives "module" for a module file or JSON, and "levels" for scc2020 or firep with two levels.

    A pipe cannot be looked into, and faults are for the reader."""
    if path != "-" and os.path.isfile(path):
        with suppress(GraphmphError), open_source(path) as source:
            if source.peek(15).startswith((b"graphmph-module", b'{"', b"{\n", b"{\r")):
                return "module"
            if source.peek(16).lstrip()[:1].lower() in (b"s", b"f", b"#"):
                words = "\n".join(keyword(line).lower() for line in Text(source).peek(4, 1 << 16))
                two_levels = r"(scc2020\n\d+|firep(\n.*){0,2})\n\d+[ \t]+\d+[ \t]+0(\n|$)"
                return "levels" if re.match(two_levels, words) else None
    return None


def ambiguity(levels: Sequence[Level], options: ModuleOptions) -> str | None:
    """If the levels seem to be graphmph's own output, and its module is not what was asked for."""
    if options.dim is not None or len(levels) < 2:
        return None
    if len(levels) > 2 and levels[1].size and not any(len(v.boundary.values) for v in levels):
        return "no cell has a face; if these are Betti tables, they do not determine the module"
    if options.homology == 0 or (options.homology is None and len(levels) == 2):
        return None
    if not levels[0].size or any(level.is_multi_critical for level in levels):
        return None
    if not seems_minimal([(level.grades.values, level.boundary) for level in levels]):
        return None
    if len(levels) == 2:
        is_graph = np.all(levels[1].boundary.lengths() == 2)  # whose cycles may well be wanted
        advice = "this looks like a saved presentation; for its own module, leave out -H"
        return None if is_graph and levels[1].size else advice
    rank = sum((-1) ** k * level.size for k, level in enumerate(levels))
    advice = "this looks like a free resolution, with no higher homology; for its module, give -H 0"
    return advice if rank >= 0 else None
