"""graphmph clusters"""

from __future__ import annotations

import click

from graphmph_cli import api
from graphmph_cli.commands.options import Subcommand, Tuple, format_option
from graphmph_cli.core.options import Options
from graphmph_cli.reports import choices


def run(
    source: str, target: str, options: Options, format: str | None, at: tuple[str, ...]
) -> None:
    module = api.read_module(source, options)
    module.write_clusters(target, format or SUBCOMMAND.default_format, at=[at])


SUBCOMMAND = Subcommand(
    "clusters",
    "Label each point or vertex with its component.\n\nINPUT is a file in any format, or - for "
    "standard input. A point that is not born yet gets -1. Degree k is x = -k.",
    "graphmph clusters points.csv --at -5,0.3",
    [
        click.Option(["--at"], type=Tuple("X,Y"), required=True, help="The grade."),
        format_option(choices.CLUSTERS, "By default, one label a line."),
    ],
    run,
    choices.CLUSTERS[0],
    needed="--at -5,0.3",
)
