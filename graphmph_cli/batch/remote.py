"""What runs on a worker of a cluster, and how it travels there.

A task is `pickle.loads` and some bytes. So the scheduler needs no graphmph, and a worker that
lacks this one fails inside the task, where the cause can be sent back.
"""

from __future__ import annotations

import hashlib
import os
import pickle
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from graphmph_cli import __version__
from graphmph_cli.core.errors import GraphmphError, describe, printable


class Failure(NamedTuple):
    """Stands for the result of an item that has none."""

    cause: str


@cache
def identity() -> str:
    """The version, and a hash of the Python source: builds between releases share a version."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    walk = os.walk(root, followlinks=True)
    names = (Path(folder, name) for folder, _, files in walk for name in files)
    for path in sorted(path for path in names if path.suffix == ".py"):
        digest.update(path.read_bytes())
    return f"{__version__} ({digest.hexdigest()[:8]})"


def _call(wanted: str, function: bytes | None, item: bytes) -> bytes:
    """Raises only if this is another graphmph. Every release must keep this name and check."""
    if wanted != identity():
        raise RuntimeError(f"it has graphmph {identity()}")
    if function is None:
        return b""
    try:
        return pickle.dumps(pickle.loads(function)(pickle.loads(item)))
    except (GraphmphError, OSError, MemoryError) as error:
        return pickle.dumps(Failure(describe(error)[0].removeprefix("graphmph: ")))
    except Exception as error:
        return pickle.dumps(Failure(printable(f"{type(error).__name__}: {error}")))


class _Deferred:
    def __init__(self, *arguments: Any) -> None:
        self._arguments = arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return _call, self._arguments


def parcel(function: bytes | None = None, item: Any = None) -> bytes:
    """Bytes that load as the pickle of function(item). With no function, they only check."""
    return pickle.dumps(_Deferred(identity(), function, pickle.dumps(item)), protocol=4)
