"""gzip, bzip2 and xz."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
from typing import IO, Any


def reader(packed: Any, magic: bytes) -> io.BufferedIOBase:
    """`magic` is the start of the stream."""
    if magic.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=packed, mode="rb")
    if magic.startswith(b"BZh"):
        return bz2.BZ2File(packed)
    return lzma.LZMAFile(io.BufferedReader(packed))


def writer(file: IO[bytes], suffix: str) -> io.BufferedIOBase:
    if suffix == ".gz":
        return gzip.GzipFile("", "wb", 6, file, mtime=0)
    return bz2.BZ2File(file, "wb") if suffix == ".bz2" else lzma.LZMAFile(file, "wb", preset=3)
