"""Where output goes. A file is replaced only once its new content is whole."""

from __future__ import annotations

import errno
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import IO, Any, Protocol

from graphmph_cli.core.errors import OptionError
from graphmph_cli.formats.text import compression


class Output(Protocol):
    def write(self, data: bytes, /) -> object: ...


Target = str | os.PathLike[str] | IO[Any]


class _TextOutput:
    def __init__(self, stream: IO[str]) -> None:
        self.stream = stream

    def write(self, data: bytes) -> None:
        self.stream.write(data.decode())


def _unnamed_file(folder: str) -> int | None:
    """A file that vanishes with the process, even a killed one, where the system has those."""
    with suppress(AttributeError, OSError):
        if os.path.isdir("/proc/self/fd"):
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None


@contextmanager
def _replacing(path: str, old: os.stat_result | None) -> Iterator[IO[bytes]]:
    if old is not None and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    folder = os.path.dirname(path)
    temporary = os.path.join(folder, f".graphmph-{os.urandom(8).hex()}.tmp")
    try:
        unnamed = _unnamed_file(folder)
        with open(temporary, "xb") if unnamed is None else open(unnamed, "wb") as file:
            if old is not None:
                with suppress(OSError):  # some file systems keep no permissions
                    os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
            yield file
            file.flush()
            if unnamed is not None:
                # Naming a directory makes Python call linkat, which can follow the link.
                os.link(f"/proc/self/fd/{unnamed}", temporary, src_dir_fd=unnamed)
        os.replace(temporary, path)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise


@contextmanager
def _opened(path: str) -> Iterator[IO[bytes]]:
    # The shell may have opened these for appending, so they are never opened anew.
    numbered = {"/dev/stdout": "/dev/fd/1", "/dev/stderr": "/dev/fd/2"}.get(path, path)
    if match := re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})", numbered):
        with open(int(match[1]), "wb", closefd=False) as file:
            yield file
        return
    try:
        old = os.stat(path)
    except FileNotFoundError:
        if not os.path.basename(path):
            raise
        old = None
    special = old is not None and not stat.S_ISREG(old.st_mode)
    with open(path, "wb") if special else _replacing(os.path.realpath(path), old) as file:
        yield file


@contextmanager
def open_target(target: Target | Output) -> Iterator[Output]:
    """Opens a path, "-" for standard output, or a stream. An OSError names the path."""
    if isinstance(target, str) and target == "-":
        if sys.stdout is None:
            raise OSError(errno.EBADF, "standard output is closed")
        sys.stdout.flush()
        yield sys.stdout.buffer if hasattr(sys.stdout, "buffer") else _TextOutput(sys.stdout)
        sys.stdout.flush()
    elif isinstance(target, str | os.PathLike):
        path = os.fsdecode(target)
        try:
            suffix = os.path.splitext(path)[1].lower()
            with _opened(path) as file:
                packed = suffix in (".gz", ".bz2", ".xz", ".lzma")
                with compression.writer(file, suffix) if packed else nullcontext(file) as output:
                    yield output
        except OSError as error:
            raise OSError(error.errno, error.strerror or str(error), path) from error
    elif hasattr(target, "encoding"):
        yield _TextOutput(target)  # type: ignore[arg-type]
    elif hasattr(target, "write"):
        yield target
    else:
        raise OptionError(f"expected a path or a stream, not {type(target).__name__}")
