"""The entry points of the `graphmph` and `mpfree` commands."""

from __future__ import annotations

import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import NoReturn


def _run(module: str) -> NoReturn:
    # numpy's BLAS would start a thread for each core, and nothing here uses it.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    gc.set_threshold(100_000)  # imports make many objects, and no garbage
    try:
        from graphmph_cli.commands.failures import stop_on_sigterm

        stop_on_sigterm()
        status: int = import_module(module).main(sys.argv[1:])
    except KeyboardInterrupt:
        status = 130
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, AttributeError, ValueError):
            stream.flush()
    # Every file is closed by now. Freeing the arrays and modules one by one would only cost time.
    os._exit(status)


def graphmph() -> NoReturn:
    _run("graphmph_cli.commands.main")


def mpfree() -> NoReturn:
    _run("graphmph_cli.commands.mpfree")


if __name__ == "__main__":
    graphmph()
