"""Data inside a Markdown code fence, as it is pasted from an issue or a chat."""

from __future__ import annotations

import io
import re

from graphmph_cli.core import limits, runtime
from graphmph_cli.core.errors import InputError, quoted
from graphmph_cli.formats.text.lines import decode
from graphmph_cli.formats.text.source import Source

_FENCE = rb"\s*(`{3,}|~{3,})[ \t]*[\w.+-]*\s*"
_DATA = rb"\s*(--[a-z]|[-+\[]*\.?\d[-+\d.eE]*\s*([,;]|\s[-+.\d]|$))"


def _is_fence(line: bytes) -> bool:
    return (b"```" in line or b"~~~" in line) and re.fullmatch(_FENCE, line) is not None


def _opening(start: bytes) -> int | None:
    """The line of a fence that has no data above it."""
    if b"```" in start or b"~~~" in start:
        for i, line in enumerate(start.splitlines()):
            if _is_fence(line):
                return i
            if re.match(_DATA, line):
                break
    return None


def unfenced(source: Source) -> Source:
    """The source with the fence, and the prose around it, blanked. Lines keep their numbers."""
    first = _opening(source.peek(4096))
    if first is None:
        return source
    data = bytearray()
    while piece := source.read(1 << 20):
        data += piece
        limits.require_memory(16 * len(data), "reading the input")
    lines = bytes(data).splitlines(keepends=True)
    last = next((i for i in range(first + 1, len(lines)) if _is_fence(lines[i])), len(lines))
    for i, line in enumerate(lines[last + 1 :], last + 2):
        if _is_fence(line) or re.match(_DATA, line):
            cause = f"{quoted(decode(line).strip())} follows the code fence that holds the data"
            raise InputError(f"{cause}; keep one block, or remove the fences", source.name, i)
    what = "a code fence" + ", which is never closed" * (last == len(lines))
    prose = any(line.strip() for line in lines[:first] + lines[last + 1 :])
    runtime.note(f"{source.name}:{first + 1}: skipped {what}{', and the text outside it' * prose}")
    return Source(io.BytesIO(b"\n" * (first + 1) + b"".join(lines[first + 1 : last])), source.name)
