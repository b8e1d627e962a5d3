"""graphmph barcode"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

from graphmph_cli import api
from graphmph_cli.commands.options import (
    Subcommand,
    Tuple,
    format_option,
    grid_option,
    plot_option,
    switch,
    window_option,
)
from graphmph_cli.core.errors import OptionError
from graphmph_cli.core.options import Options
from graphmph_cli.formats.rivet import lines
from graphmph_cli.reports import choices


def _with_line_file(own: dict[str, Any]) -> dict[str, Any]:
    own = dict(own)
    if (path := own.pop("lines")) is not None:
        own["line"] = [*own["line"], *lines.read(path)]
    if own["signed"]:
        if own["line"]:
            raise OptionError("--signed takes in every line, so it goes with no --line or --lines")
        if own["representatives"]:
            raise OptionError(
                "a rectangle of --signed has no cycle; --representatives goes with --line"
            )
    elif own["grid"] or own["window"]:
        raise OptionError("--grid and --window go with --signed")
    return own


def run(
    source: str,
    target: str | None,
    options: Options,
    format: str | None,
    line: Sequence[Sequence[Any]],
    plot: str | None,
    signed: bool,
    representatives: bool,
    **mesh: Any,
) -> None:
    module = api.read_module(source, options)
    if signed:
        if plot is not None:
            module.plot_signed_barcode(plot, **mesh)
        if target is not None:
            module.write_signed_barcode(target, format or choices.SIGNED[0], **mesh)
        return
    if not line and module.parameters != 1:
        raise OptionError(
            "give a line with --line ANGLE,OFFSET, or a file of them with --lines; or --signed"
        )
    if plot is not None:
        module.plot_barcodes(plot, lines=line, representatives=representatives)
    if target is not None:
        format = format or ("json" if representatives else SUBCOMMAND.default_format)
        module.write_barcodes(target, format, lines=line, representatives=representatives)


SUBCOMMAND = Subcommand(
    "barcode",
    "Compute barcodes along lines, or the signed barcode.\n\nINPUT is a file in any format, or "
    "- for standard input. A line is an angle from 0 to 90 degrees, and its distance from the "
    "origin, positive above or to the left. One parameter needs no line.",
    "graphmph barcode points.csv --line 90,5 --line 45,0\n"
    "graphmph barcode points.csv -H 1 --line 90,5 --representatives --plot loops.png\n"
    "graphmph barcode points.csv -H 1 --signed --grid 50x50",
    [
        click.Option(
            ["--line"],
            type=Tuple("ANGLE,OFFSET", 2),
            multiple=True,
            help="A line; or repeat it.",
        ),
        click.Option(
            ["--lines"],
            type=click.Path(readable=False),
            metavar="FILE",
            help="A file with 'angle offset' on each line.",
        ),
        switch("--representatives", "Give each bar a cycle: as JSON, or drawn on the cloud."),
        switch("--signed", "Give the rank invariant, as rectangles with signs."),
        grid_option("With --signed, an even grid; by default, that of the Betti grades."),
        window_option("The range of that grid."),
        format_option(
            choices.BARCODE, "By default the text of rivet_console --barcodes; with --signed, csv."
        ),
        plot_option("the barcodes"),
    ],
    run,
    choices.BARCODE[0],
    prepare=_with_line_file,
    default_formats={"signed": choices.SIGNED[0], "representatives": "json"},
    needed="--line 45,0",
)
