"""graphmph betti"""

from __future__ import annotations

from graphmph_cli import api
from graphmph_cli.commands.options import (
    Subcommand,
    exact_if_rivet,
    format_option,
    is_terminal,
    switch,
)
from graphmph_cli.core.options import Options
from graphmph_cli.reports import choices


def run(
    source: str, target: str, options: Options, format: str | None, cycles: bool, all: bool
) -> None:
    module = api.read_module(source, exact_if_rivet(options, format))
    format = format or ("table" if is_terminal(target) else SUBCOMMAND.default_format)
    module.write_betti(target, format, cycles=cycles, all=all)


SUBCOMMAND = Subcommand(
    "betti",
    "Compute the Betti tables: where classes are born and die.\n\nINPUT is a file in any "
    "format, or - for standard input.",
    "graphmph betti points.csv --max-degree 20 --format csv",
    [
        format_option(choices.BETTI, "By default a table on a terminal, and otherwise scc2020."),
        switch("--cycles", "Add the generators of H1 of the graph itself."),
        switch("--all", "Give every table, not only beta_0 and beta_1, beyond two parameters."),
    ],
    run,
    choices.BETTI[0],
)
