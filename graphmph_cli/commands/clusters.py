"""graphmph clusters"""

from __future__ import annotations

from typing import Any

import click

from graphmph_cli import api
from graphmph_cli.commands.options import Subcommand, Tuple, format_option, plot_option
from graphmph_cli.core import runtime
from graphmph_cli.core.options import Options
from graphmph_cli.reports import choices


def run(
    source: str,
    target: str,
    options: Options,
    format: str | None,
    at: tuple[str, ...] | None,
    plot: str | None,
    **choice: Any,
) -> None:
    module, grade = api.read_module(source, options), at and [at]
    if plot is not None:
        module.plot_clusters(plot, at=grade, **choice)
    module.write_clusters(target, format or SUBCOMMAND.default_format, at=grade, **choice)
    if at is None and None in choice.values():
        runtime.note(f"picked {module.clustering(**choice).flags}")


SUBCOMMAND = Subcommand(
    "clusters",
    "Label each point or vertex with its cluster.\n\nINPUT is a file in any format, or - for "
    "standard input. A line and a number of clusters are picked from the module, and printed as "
    "flags. Noise gets -1. With --at, the labels are the components at one grade, where degree k "
    "is x = -k.",
    "graphmph clusters points.csv -o labels.txt --plot clusters.png",
    [
        click.Option(
            ["--clusters"], type=click.IntRange(1), metavar="N", help="Keep this many clusters."
        ),
        click.Option(["--line"], type=Tuple("ANGLE,OFFSET", 2), help="Cluster along this line."),
        click.Option(["--at"], type=Tuple("X,Y"), help="Take the components at this grade."),
        format_option(choices.CLUSTERS, "By default, one label a line."),
        plot_option("the clusters, and the prominences behind them,"),
    ],
    run,
    choices.CLUSTERS[0],
    text_flags=None,
)
