"""Everything that graphmph raises or warns of on purpose."""

from __future__ import annotations


class GraphmphError(Exception):
    """The base of graphmph's exceptions."""


class InputError(GraphmphError, ValueError):
    """The data is invalid or ambiguous. `file` and `line` are None where there is none."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class OptionError(GraphmphError, ValueError):
    """An argument is invalid, or does not apply to this input."""


class LimitError(GraphmphError):
    """The job is past a stated limit, or would not fit in memory."""


class InputWarning(UserWarning):
    """Part of the input was skipped, or read in one of several possible ways."""


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def quoted(text: str) -> str:
    """A piece of the input, short enough for a message."""
    return f"'{printable(text if len(text) <= 40 else text[:37] + '...')}'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
