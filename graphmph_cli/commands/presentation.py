"""graphmph presentation"""

from __future__ import annotations

from typing import TYPE_CHECKING

from graphmph_cli.commands.options import Subcommand, exact_if_rivet, format_option, switch
from graphmph_cli.core.lazy import stand_in
from graphmph_cli.core.options import Options
from graphmph_cli.reports import choices

if TYPE_CHECKING:
    from graphmph_cli import api
else:
    api = stand_in("graphmph_cli.api")


def run(
    source: str,
    target: str,
    options: Options,
    format: str | None,
    resolution: bool,
    representatives: bool,
) -> None:
    module = api.read_module(source, exact_if_rivet(options, format))
    format = format or ("json" if representatives else SUBCOMMAND.default_format)
    module.write(target, format, resolution=resolution, representatives=representatives)


SUBCOMMAND = Subcommand(
    "presentation",
    "Compute a minimal presentation.\n\nINPUT is a file in any format, or - for standard input.",
    "graphmph presentation complex.scc -o minimal.scc\n"
    "graphmph presentation points.csv -H 1 --representatives -o cycles.json",
    [
        switch("--resolution", "Add the syzygies: the minimal free resolution."),
        switch("--representatives", "Give each generator a cycle in the input, as JSON."),
        format_option(choices.PRESENTATION, "By default, scc2020 as mpfree writes it."),
    ],
    run,
    choices.PRESENTATION[0],
    default_formats={"representatives": "json"},
)
