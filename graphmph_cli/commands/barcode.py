"""graphmph barcode"""

from __future__ import annotations

from typing import Any

import click

import graphmph_cli
from formats.errors import OptionError
from graphmph_cli.commands.options import Subcommand, Tuple, format_option, plot_option
from graphmph_cli.reports import choices


def run(
    source: str,
    target: str,
    options: dict[str, Any],
    format: str | None,
    line: tuple[Any, ...],
    lines: str | None,
    plot: str | None,
) -> None:
    from formats.lines import read_lines

    if not line and lines is None:
        raise OptionError("give a line with --line ANGLE,OFFSET, or a file of them with --lines")
    wanted = [*line, *(read_lines(lines) if lines is not None else ())]
    module = graphmph_cli.from_file(source, **options)
    if plot is not None:
        module.plot_barcodes(plot, lines=wanted)
    if plot is None or format or target != "-":
        module.write_barcodes(target, format or SUBCOMMAND.default_format, lines=wanted)


SUBCOMMAND = Subcommand(
    "barcode",
    "Compute barcodes along lines.\n\nINPUT is a file in any format, or - for standard input. "
    "A line is an angle from 0 to 90 degrees, and its distance from the origin, positive above "
    "or to the left.",
    "graphmph barcode points.csv --line 90,5 --line 45,0",
    [
        click.Option(
            ["--line"], type=Tuple("ANGLE,OFFSET", 2), multiple=True, help="Can be repeated."
        ),
        click.Option(
            ["--lines"],
            type=click.Path(readable=False),
            metavar="FILE",
            help="A file with 'angle offset' on each line.",
        ),
        format_option(choices.BARCODE, "By default, the text of rivet_console --barcodes."),
        plot_option("the barcodes"),
    ],
    run,
    choices.BARCODE[0],
)
