"""The optional dependencies."""

from __future__ import annotations

import importlib

from formats.errors import GraphmphError


def require_extra(module: str, extra: str, purpose: str) -> None:
    try:
        importlib.import_module(module)
    except ImportError:
        raise GraphmphError(
            f"{purpose} needs {module}, from the extra [{extra}]. In graphmph's source folder, "
            f"run: pip install '.[{extra}]'"
        ) from None
