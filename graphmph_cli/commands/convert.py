"""graphmph convert"""

from __future__ import annotations

from typing import Any

import graphmph_cli
from graphmph_cli.commands.options import Subcommand, format_option, switch
from graphmph_cli.reports import choices


def run(source: str, target: str, options: dict[str, Any], format: str, reduce: bool) -> None:
    graphmph_cli.convert(source, target, format, reduce=reduce, **options)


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
)
