"""The entry points of the `graphmph` and `mpfree` commands."""

from __future__ import annotations

import gc
import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from graphmph_cli.core.errors import Terminated
from graphmph_cli.core.lazy import load


def _stop_on_sigterm() -> None:
    def stop(*_: object) -> NoReturn:
        raise Terminated

    signal.signal(signal.SIGTERM, stop)


def _run(module: str) -> NoReturn:
    # numpy's BLAS would start a thread for each core, and nothing here uses it.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    gc.set_threshold(100_000)  # imports make many objects, and no garbage
    try:
        _stop_on_sigterm()
        status: int = load(module).main(sys.argv[1:])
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
