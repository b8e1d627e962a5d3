"""Minimal presentations, Betti tables and Hilbert functions of persistent homology.

The names in `__all__` are the public API. They load on first use, which keeps the commands'
start-up short.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"
__all__ = [
    "GraphmphError",
    "InputError",
    "InputWarning",
    "LimitError",
    "Matrix",
    "Module",
    "OptionError",
    "convert",
    "distances",
    "features",
    "from_distances",
    "from_edges",
    "from_file",
    "from_graph",
    "from_image",
    "from_points",
    "from_tu",
]

if TYPE_CHECKING:
    from graphmph_cli.api import (
        convert,
        distances,
        features,
        from_distances,
        from_edges,
        from_file,
        from_graph,
        from_image,
        from_points,
        from_tu,
    )
    from graphmph_cli.core.errors import (
        GraphmphError,
        InputError,
        InputWarning,
        LimitError,
        OptionError,
    )
    from graphmph_cli.module import Matrix, Module
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = "graphmph_cli.module" if name in ("Matrix", "Module") else "graphmph_cli.api"
        home = "graphmph_cli.core.errors" if name.endswith(("Error", "Warning")) else home
        return getattr(import_module(home), name)

    def __dir__():
        return [*__all__, "__version__"]
