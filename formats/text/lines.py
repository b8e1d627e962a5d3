"""An input as lines: a few at a time for its header, then in blocks for the scanner."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

from graphmph_cli.core import limits, runtime
from graphmph_cli.core.errors import InputError, quoted
from graphmph_cli.core.numbers import ERROR_CELL
from graphmph_cli.formats.text.source import Source

BLOCK_BYTES = 1 << 20
_PIECE_BYTES = 1 << 19
_BLANK_LINES = re.compile(rb"[ \t\n]*\n")


class Line(NamedTuple):
    number: int
    raw: str
    """The line as it stands, comment and all."""
    end: int

    @property
    def text(self) -> str:
        if "#" in self.raw and re.match(rf"\s*{ERROR_CELL}\s*([,;\t]|[-+.\d]|$)", self.raw):
            return self.raw.strip()  # a row of a table, whose first cell is missing
        return self.raw.partition("#")[0].strip()


class LineFault(Exception):
    """A fault in a block, on a line counted from 0, before its place in the file is known."""

    def __init__(self, line: int, cause: str) -> None:
        self.line, self.cause = line, cause


def decode(raw: bytes | bytearray) -> str:
    """Only labels and names hold other than ASCII, so a legacy code page does no harm."""
    try:
        return str(raw, "utf-8")
    except UnicodeDecodeError:
        return str(raw, "cp1252", "replace")


def _line_break(data: bytearray, start: int) -> tuple[int, int]:
    """Where the next line break starts and ends; both are the length if there is none."""
    for begin in range(start, len(data), 1 << 12):
        stop = begin + (1 << 12)
        if found := [
            i for i in (data.find(b"\n", begin, stop), data.find(b"\r", begin, stop)) if i >= 0
        ]:
            first = min(found)
            return first, first + 1 + data.startswith(b"\r\n", first)
    return len(data), len(data)


def _long_line() -> str:
    return f"the line is past the limit of {limits.LINE_BYTES >> 20} MiB"


class Text:
    def __init__(self, source: Source) -> None:
        self.source, self.name = source, source.name
        self.line = 1
        """The number of the first line that has not been taken."""
        self.unfinished_tail = b""
        """The last bytes of the input, once it is known not to end in a line break."""
        self._pending = bytearray()
        """Never pass on a view of it. A profiler, such as a Dask worker's, keeps a function's
        arguments alive after it returns, and a bytearray that has a view cannot be resized."""
        self._ended = False
        self._long = Line(0, "", 0)
        """The last very long line that was seen, with its length in bytes for its end."""

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.name, line)

    def note(self, message: str, line: int | None = None) -> None:
        runtime.note(str(self.error(message, line)))

    def _read_more(self) -> None:
        piece = memoryview(bytearray(max(1 << 16, min(len(self._pending), _PIECE_BYTES))))
        count = self.source.fill(piece)
        self._pending += piece[:count]
        self._ended = count < len(piece)

    def peek(self, count: int = 1, most_bytes: int = limits.LINE_BYTES) -> list[Line]:
        """The next lines that hold more than a comment; fewer once they pass `most_bytes`."""
        found: list[Line] = []
        start, number, searched = 0, self.line, 0
        while len(found) < count and (start < most_bytes or len(found) < 3):
            if number == self._long.number:  # a header is looked at many times
                found.append(self._long._replace(end=start + self._long.end))
                start, number = found[-1].end, number + 1
                continue
            stop, end = _line_break(self._pending, start + searched)
            if not self._ended and end == len(self._pending):
                if len(self._pending) - start > limits.LINE_BYTES:
                    raise self.error(_long_line(), number)
                searched = max(len(self._pending) - start - 2, 0)
                if not found:
                    del self._pending[:start]
                    start, self.line = 0, number
                self._read_more()
                continue
            if start == len(self._pending):
                break
            line = Line(number, decode(self._pending[start:stop]), end)
            if line.text:
                found.append(line)
                if end - start > _PIECE_BYTES:
                    self._long = line._replace(end=end - start)
            elif blank := _BLANK_LINES.match(self._pending, end):
                number += blank[0].count(b"\n")
                end = blank.end()
            start, number, searched = end, number + 1, 0
        return found

    def start(self, count: int) -> bytes:
        """The next whole lines, of `count` bytes or more, which are not taken. The last ends in
        a line feed, and has the offsets that it will have in `next_block`."""
        self.peek(3)
        while len(self._pending) < count and not self._ended:
            self._read_more()
        data = self._pending
        if self._ended:
            return bytes(data) + b"\n" * (not data.endswith(b"\n"))
        cut = data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1
        return bytes(data[: max(cut - 1, 0)]) + b"\n"

    def skip_through(self, line: Line) -> None:
        """Takes the lines up to one that the last `peek` returned."""
        del self._pending[: line.end]
        self.line = line.number + 1

    def take(self, expected: str) -> Line:
        lines = self.peek()
        if not lines:
            raise self.error(f"the input ends where {expected} was expected", self.line)
        self.skip_through(lines[0])
        return lines[0]

    def only(self, line: Line) -> Text:
        """A text that holds just this line, under its own number."""
        text = Text(Source(io.BytesIO(line.raw.encode()), self.name))
        text.line = line.number
        return text

    def place(self) -> tuple[int, int] | None:
        """Like the source's, for the first line that has not been taken."""
        found = None if self._ended else self.source.place()
        return found and (found[0], found[1] - len(self._pending))

    def move_to(self, offset: int) -> None:
        self.source.move_to(offset)
        self._long = Line(0, "", 0)
        self._pending = bytearray()

    def next_block(self, buffer: bytearray) -> memoryview | None:
        """Whole lines, ending in a line feed, in `buffer` if they fit. None at the end."""
        self._long = Line(0, "", 0)
        while True:
            held = len(self._pending)
            if len(buffer) <= held + 1:
                buffer = bytearray(held + max(min(held, 32 << 20), BLOCK_BYTES))
            view = memoryview(buffer)
            view[:held] = self._pending
            size = held + (0 if self._ended else self.source.fill(view[held:-1]))
            self._ended = size < len(buffer) - 1 or self._ended
            if self._ended:
                self._pending = bytearray()
                if size and buffer[size - 1] != ord("\n"):
                    self.unfinished_tail = bytes(view[max(0, size - 4096) : size])
                    buffer[size] = ord("\n")
                    size += 1
                return view[:size] if size else None
            cut = buffer.rfind(b"\n", 0, size) + 1 or buffer.rfind(b"\r", 0, size - 1) + 1
            self._pending = buffer[cut:size]
            if cut:
                buffer[cut - 1] = ord("\n")
                return view[:cut]
            if size > limits.LINE_BYTES:
                raise LineFault(0, _long_line())

    def lines(self) -> Iterator[Line]:
        """Takes all that is left, a line at a time."""
        while batch := self.peek(4096, BLOCK_BYTES):
            self.skip_through(batch[-1])
            yield from batch


def keyword(line: Line) -> str:
    """The line without the quotes and the padding that a spreadsheet adds."""
    return line.text.rstrip(",;\t ").strip('"').strip()


def whole_number(text: Text, line: Line, what: str, least: int, most: int) -> int:
    word = keyword(line)
    if not re.fullmatch(r"\+?[0-9]{1,18}", word) or not least <= int(word) <= most:
        cause = f"expected {what}, from {least} to {most:,}, found {quoted(word)}"
        raise text.error(cause, line.number)
    return int(word)
