"""How a command ends when something goes wrong: a plain message, and an exit status."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from graphmph_cli.core.errors import GraphmphError, describe, printable
from graphmph_cli.core.lazy import stand_in

if TYPE_CHECKING:
    import click
else:
    click = stand_in("click")

EXPECTED = (GraphmphError, OSError, MemoryError, KeyboardInterrupt)


def say(message: str) -> None:
    with suppress(OSError):
        if sys.stderr is not None:
            print(message, file=sys.stderr, flush=True)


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
