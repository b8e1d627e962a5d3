"""The entry points of the `graphmph`, `mpfree` and `rivet_console` commands."""

from __future__ import annotations

import gc
import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from graphmph_cli.core.errors import Terminated
from graphmph_cli.core.lazy import load


def _catch_signals(received: list[int]) -> None:
    """Makes each an exception, so that the job cleans up. One that is ignored stays so."""

    def stop(number: int, _: object) -> NoReturn:
        received.append(number)
        raise KeyboardInterrupt if number == signal.SIGINT else Terminated

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)


def _die_by(number: int) -> NoReturn:
    """A shell ends its loop after a command that a signal killed, but not one that exits 130."""
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # the first process of a container outlives its own signals


def _run(module: str) -> NoReturn:
    # numpy's BLAS would start a thread for each core, and nothing here uses it.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Plots only go to files. A notebook passes on a backend that may not be installed here.
    os.environ["MPLBACKEND"] = "agg"
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    gc.set_threshold(100_000)  # imports make many objects, and no garbage
    received: list[int] = []
    status = 130
    try:
        _catch_signals(received)
        status = load(module).main(sys.argv[1:])
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, AttributeError, ValueError):
                if not received:
                    stream.flush()
    except KeyboardInterrupt:
        pass
    finally:
        if received:  # also if a library turned the exception into one of its own
            _die_by(received[0])
    # Every file is closed by now. Freeing the arrays and modules one by one would only cost time.
    os._exit(status)


def graphmph() -> NoReturn:
    _run("graphmph_cli.commands.main")


def mpfree() -> NoReturn:
    _run("graphmph_cli.commands.mpfree")


def rivet_console() -> NoReturn:
    _run("graphmph_cli.commands.rivet_console")


if __name__ == "__main__":
    graphmph()
