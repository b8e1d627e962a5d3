"""graphmph hilbert"""

from __future__ import annotations

from typing import Any

import click

from graphmph_cli import api
from graphmph_cli.commands.options import (
    Subcommand,
    Tuple,
    exact_if_rivet,
    format_option,
    grid_option,
    is_terminal,
    plot_option,
    switch,
    window_option,
)
from graphmph_cli.core.errors import OptionError
from graphmph_cli.core.options import Options
from graphmph_cli.reports import choices


def run(
    source: str,
    target: str | None,
    options: Options,
    *,
    format: str | None,
    at: tuple[tuple[str, ...], ...],
    grid: tuple[int, int] | None,
    window: Any,
    plot: str | None,
    clip: int | None,
    cycles: bool,
) -> None:
    if plot is None and (clip is not None or cycles):
        raise OptionError("--clip and --cycles go with --plot")
    module = api.read_module(source, exact_if_rivet(options, format))
    if plot is not None:
        module.plot_hilbert(plot, clip=clip, window=window, cycles=cycles)
    if target is not None:
        format = format or ("table" if is_terminal(target) else None)
        module.write_hilbert(target, format, at=at or None, grid=grid, window=window)


SUBCOMMAND = Subcommand(
    "hilbert",
    "Compute the Hilbert function: the dimension at each grade.\n\nINPUT is a file in any "
    "format, or - for standard input. Grades are as the output shows them: degree k is x = -k.",
    "graphmph hilbert points.csv --at -5,0.3\n"
    "graphmph hilbert cells.png --channels red,green -H 1 --plot hilbert.png",
    [
        click.Option(
            ["--at"],
            type=Tuple("X,Y"),
            multiple=True,
            help="Print the dimension at this grade. Can be repeated.",
        ),
        grid_option("Sample on an even grid."),
        window_option("The range of a grid or a plot."),
        format_option(choices.HILBERT, "By default a map on a terminal, and otherwise csv."),
        plot_option("the function and the Betti grades"),
        click.Option(
            ["--clip"],
            type=click.IntRange(1),
            metavar="N",
            help="In a plot, give N and more one colour; 5 for H0.",
        ),
        switch("--cycles", "In a plot, add the generators of H1 of the graph."),
    ],
    run,
    choices.HILBERT[0],
    text_flags=("at", "grid"),
    default_formats={"at": "plain"},
)
