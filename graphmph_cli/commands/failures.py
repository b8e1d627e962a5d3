"""How a command ends when something goes wrong: a plain message, and an exit status."""

from __future__ import annotations

import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import click

from formats.errors import GraphmphError, InputError, OptionError, printable


class Terminated(KeyboardInterrupt):
    """SIGTERM, which cleans up as Ctrl-C does."""


EXPECTED = (GraphmphError, OSError, MemoryError, KeyboardInterrupt)


def stop_on_sigterm() -> None:
    def stop(*_: object) -> NoReturn:
        raise Terminated

    signal.signal(signal.SIGTERM, stop)


def say(message: str) -> None:
    with suppress(OSError):
        if sys.stderr is not None:
            print(message, file=sys.stderr, flush=True)


def describe(error: BaseException, program: str = "graphmph") -> tuple[str, int]:
    """The message, which may be empty, and the exit status."""
    if isinstance(error, KeyboardInterrupt):
        stopped = isinstance(error, Terminated)
        return f"{program}: {'terminated' if stopped else 'interrupted'}", 143 if stopped else 130
    if isinstance(error, MemoryError):
        advice = "for a Rips filtration, --maxdist, --max-degree, --xbins and --ybins need less"
        return f"{program}: out of memory; {advice}", 1
    if isinstance(error, OSError):
        if isinstance(error, BrokenPipeError) and error.filename in (None, "/dev/stdout"):
            return "", 0  # the reader, such as `head`, has all that it wants
        place = printable(str(error.filename or "standard output"))
        return f"{place}: cannot write: {error.strerror or error}", 1
    if isinstance(error, InputError) and error.file is not None:
        return str(error), 1
    return f"{program}: {error}", 2 if isinstance(error, OptionError) else 1


def report(error: BaseException, program: str = "graphmph") -> int:
    message, status = describe(error, program)
    if message:
        say(message)
    return status


def run_program(program: click.Command, arguments: Sequence[str], name: str) -> int:
    """Runs a click command, and returns its exit status."""
    try:
        return int(program.main(arguments, name, standalone_mode=False) or 0)
    except click.ClickException as error:
        message = error.format_message()
        if not message.startswith("Usage:"):
            context = getattr(error, "ctx", None)
            path = context.command_path if context else name
            message = f"{name}: {printable(' '.join(message.split()))}\nSee '{path} --help'."
        say(message)
        return error.exit_code
    except click.Abort:
        return report(KeyboardInterrupt(), name)
    except SystemExit as stop:  # shell completion ends this way
        return int(stop.code or 0)
    except EXPECTED as error:
        return report(error, name)
