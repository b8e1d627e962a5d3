"""The bytes of an input: from a path or a pipe, decompressed, and in an ASCII-based encoding.

Files are read, never mapped, so one that is cut short meanwhile cannot crash the process.
"""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from graphmph_cli.core import limits
from graphmph_cli.core.errors import InputError, OptionError, printable
from graphmph_cli.formats.text import compression


class Source(io.RawIOBase):
    """A stream that can be looked into before it is read."""

    def __init__(self, stream: Any, name: str, size: int | None = None) -> None:
        self.stream, self.name, self.size = stream, name, size
        self.position = 0
        self._ahead = memoryview(b"")

    def readable(self) -> bool:
        return True

    def peek(self, count: int) -> bytes:
        buffer = memoryview(bytearray(count))
        data = bytes(buffer[: self.fill(buffer)])
        self.position -= len(data)
        self._ahead = memoryview(data + self._ahead)
        return data

    def fill(self, buffer: memoryview) -> int:
        """Fills the buffer, unless the input ends first."""
        filled = 0
        while filled < len(buffer) and (count := self.readinto(buffer[filled:])):
            filled += count
        return filled

    def place(self) -> tuple[int, int] | None:
        """For a regular file that is read as it is: its descriptor, and the next byte's offset."""
        if self.size is None:
            return None
        return self.stream.fileno(), self.stream.tell() - len(self._ahead)

    def move_to(self, offset: int) -> None:
        """Goes on from this offset of a file that has a `place`."""
        self.position += offset - (self.stream.tell() - len(self._ahead))
        self._ahead = memoryview(b"")
        self.stream.seek(offset)

    def readinto(self, buffer: Any) -> int:
        count = min(len(buffer), len(self._ahead))
        if count:
            buffer[:count], self._ahead = self._ahead[:count], self._ahead[count:]
        else:
            count = self._produce(buffer)
        self.position += count
        return count

    def _produce(self, buffer: memoryview) -> int:
        try:
            count: int = self.stream.readinto(buffer)
        except OSError as error:
            raise InputError(f"cannot read: {error.strerror or error}", self.name) from error
        if count == 0 and self.size is not None and self.position < self.size:
            raise InputError("the file was cut short while it was being read", self.name)
        return count


class _Converted(Source):
    """A stream whose pieces come from a function."""

    def __init__(self, produce: Callable[[], bytes], name: str) -> None:
        super().__init__(None, name)
        self._next_piece = produce

    def _produce(self, buffer: memoryview) -> int:
        piece = memoryview(self._next_piece())
        count = min(len(buffer), len(piece))
        buffer[:count], self._ahead = piece[:count], piece[count:]
        return count


_COMPRESSED = re.compile(rb"\x1f\x8b|BZh[1-9](1AY&SY|\x17rE8P\x90)|\xfd7zXZ\0|\]\0\0")


def _decompressed(packed: Source) -> Source:
    magic = packed.peek(10)
    if not _COMPRESSED.match(magic):
        return packed
    stream = compression.pieces(packed, magic)

    def produce() -> bytes:
        try:
            piece = next(stream, b"")
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each codec has exceptions of its own
            cause = f"the compressed data is damaged or cut short ({error})"
            raise InputError(cause, packed.name) from error
        allowed = max(limits.EXPANSION_GRACE_BYTES, limits.EXPANSION * packed.position)
        if unpacked.position > min(allowed, limits.DECOMPRESSED_BYTES):
            cause = (
                f"the data is past the limit for decompression ({limits.DECOMPRESSED_BYTES >> 30} "
                f"GiB, or {limits.EXPANSION} times its size); if it is real, decompress it first"
            )
            raise InputError(cause, packed.name)
        return piece

    unpacked = _Converted(produce, packed.name)
    return unpacked


def _wide_encoding(start: bytes) -> str | None:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if re.match(rb"([^\0]\0){2}", start):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", start) else None


def _decoded(source: Source) -> Source:
    start = source.peek(4)
    if start.startswith(codecs.BOM_UTF8):
        source.fill(memoryview(bytearray(3)))
    encoding = _wide_encoding(start)
    if encoding is None:
        return source
    text = io.TextIOWrapper(io.BufferedReader(source), encoding, newline="")

    def produce() -> bytes:
        try:
            return text.read(1 << 20).encode()
        except UnicodeError as error:
            cause = f"the text starts as {encoding.upper()}, but is damaged or cut short"
            raise InputError(cause, source.name) from error

    return _Converted(produce, source.name)


def _remaining_size(stream: IO[bytes]) -> int | None:
    if not isinstance(getattr(stream, "raw", stream), io.FileIO):
        return None
    status = os.fstat(stream.fileno())
    return status.st_size - stream.tell() if stat.S_ISREG(status.st_mode) else None


@contextmanager
def open_source(origin: str | os.PathLike[str] | IO[Any]) -> Iterator[Source]:
    """Opens a path, "-" for standard input, or a stream."""
    with ExitStack() as stack:
        if isinstance(origin, str) and origin == "-":
            if sys.stdin is None:
                raise InputError("standard input is closed")
            name, stream = "<stdin>", sys.stdin.buffer
        elif isinstance(origin, str | os.PathLike):
            name = printable(os.fsdecode(origin))
            try:
                stream = stack.enter_context(open(origin, "rb"))
            except OSError as error:
                raise InputError(f"cannot read: {error.strerror}", name) from error
        elif hasattr(origin, "read"):
            name, reader = printable(str(getattr(origin, "name", "<stream>"))), origin

            def produce() -> bytes:
                piece = reader.read(1 << 20)
                return piece.encode() if isinstance(piece, str) else bytes(piece)

            yield _decoded(_decompressed(_Converted(produce, name)))
            return
        else:
            raise OptionError(f"expected a path or a stream, not {type(origin).__name__}")
        yield _decoded(_decompressed(Source(stream, name, _remaining_size(stream))))
