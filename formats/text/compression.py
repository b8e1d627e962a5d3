"""gzip, bzip2, xz and lzma. Every stream of a file is read, or the file is refused."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

_PIECE = 1 << 20


def _streams(
    packed: Any, start: Callable[[], bz2.BZ2Decompressor | lzma.LZMADecompressor], padded: bool
) -> Iterator[bytes]:
    """The standard readers stop in silence at anything after a stream that is not a sound one."""
    data = packed.read(_PIECE)
    while data:
        stream = start()
        while not stream.eof:
            if stream.needs_input and not (data := data or packed.read(_PIECE)):
                raise EOFError("it ends inside a stream")
            piece, data = stream.decompress(data, _PIECE), b""
            if piece:
                yield piece
        data, zeros = stream.unused_data or packed.read(_PIECE), 0
        while padded and data.startswith(b"\0"):
            rest = data.lstrip(b"\0")
            zeros += len(data) - len(rest)
            data = rest or packed.read(_PIECE)
        if zeros % 4:
            raise ValueError("the padding after a stream is not in fours")


def pieces(packed: Any, magic: bytes) -> Iterator[bytes]:
    """The data, in pieces that are not empty. `magic` is the start of the file."""
    if magic.startswith(b"\x1f\x8b"):
        return iter(partial(gzip.GzipFile(fileobj=packed, mode="rb").read, _PIECE), b"")
    if magic.startswith(b"BZh"):
        return _streams(packed, bz2.BZ2Decompressor, padded=False)
    is_xz = magic.startswith(b"\xfd")
    kind = lzma.FORMAT_XZ if is_xz else lzma.FORMAT_ALONE
    return _streams(packed, partial(lzma.LZMADecompressor, kind), padded=is_xz)


def writer(file: IO[bytes], suffix: str) -> io.BufferedIOBase:
    if suffix == ".gz":
        return gzip.GzipFile("", "wb", 6, file, mtime=0)
    if suffix == ".bz2":
        return bz2.BZ2File(file, "wb")
    kind = lzma.FORMAT_XZ if suffix == ".xz" else lzma.FORMAT_ALONE
    return lzma.LZMAFile(file, "wb", format=kind, preset=3)
