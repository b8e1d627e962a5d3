"""The entry points of the `graphmph`, `mpfree` and `rivet_console` commands."""

from __future__ import annotations

import ctypes
import gc
import os
import signal
import sys
from contextlib import suppress
from itertools import pairwise
from typing import NoReturn

from graphmph_cli.core.errors import Terminated
from graphmph_cli.core.lazy import load
from graphmph_cli.formats.text import direct

_LARGE_BYTES = 2 << 20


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


def _read_ahead(arguments: list[str]) -> None:
    """Starts on what seems to be the one input, if it is large. Nothing rests on this guess."""
    words = [word for argument in arguments for word in argument.split("=", 1)]
    threads = os.environ.get("OMP_NUM_THREADS")
    files = []
    for before, word in pairwise(["", *words]):
        if before.startswith("--") and before.endswith("threads"):
            threads = word
        elif before not in ("-o", "--output"):
            with suppress(OSError, ValueError):
                files += [word] * (os.path.getsize(word) >= _LARGE_BYTES)
    if files:
        with suppress(OSError, ValueError):
            direct.start_early(files[0], "--rational" in words, int(threads or 0))


def _return_freed_arrays() -> None:
    """Left to itself, glibc keeps freed arrays of up to 32 MB, and the peak grows by a third."""
    trim_threshold, mmap_threshold = -1, -3
    with suppress(OSError, AttributeError):
        tune = ctypes.CDLL(None).mallopt
        tune(mmap_threshold, 1 << 20)
        tune(trim_threshold, 4 << 20)


def _status(program: str, module: str, arguments: list[str]) -> int:
    status = None
    if program == "mpfree" or (program, *arguments[:1]) == ("graphmph", "presentation"):
        status = load("graphmph_cli.commands.shortcut").run(program, arguments)
    return int(
        load(f"graphmph_cli.commands.{module}").main(arguments) if status is None else status
    )


def _run(program: str, module: str, has_one_input: bool) -> NoReturn:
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
        if has_one_input:
            _read_ahead(sys.argv[1:])
        _return_freed_arrays()
        status = _status(program, module, sys.argv[1:])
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


# CPython maps its frames in chunks of 16 KB, and unmaps each when it is left. Nested imports cross
# that line thousands of times, and a frame of 128 KB gets a chunk with as much to spare. That saves
# a tenth of start-up on 3.11. On the others from 3.10 to 3.15 it saves at most 3%.
if sys.implementation.name == "cpython" and sys.version_info[:2] == (3, 11):
    _run.__code__ = _run.__code__.replace(co_stacksize=1 << 14)


def graphmph() -> NoReturn:
    takes_many = {"batch", "compare", "distance", "features"} & {*sys.argv[1:2]}
    _run("graphmph", "main", not takes_many)


def mpfree() -> NoReturn:
    _run("mpfree", "mpfree", True)


def rivet_console() -> NoReturn:
    _run("rivet_console", "rivet_console", False)


if __name__ == "__main__":
    graphmph()
