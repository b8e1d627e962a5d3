"""graphmph convert"""

from __future__ import annotations

from graphmph_cli import api
from graphmph_cli.commands.options import Subcommand, format_option, switch
from graphmph_cli.core.options import Options
from graphmph_cli.reports import choices


def run(source: str, target: str, options: Options, format: str, reduce: bool) -> None:
    api.write_filtration(source, target, format, reduce, options)


SUBCOMMAND = Subcommand(
    "convert",
    "Write the filtration in another format.\n\nINPUT is a file in any format, or - for standard "
    "input. With -H K, or for a point cloud, the cells up to dimension K + 1 are written.",
    "graphmph convert points.csv --to scc2020 --reduce -o graph.scc",
    [
        format_option(choices.CONVERSION, "The format to write.", "--to"),
        switch("--reduce", "Write a small complex with the same homology in this degree."),
    ],
    run,
    choices.CONVERSION[0],
    needed="--to firep",
)
