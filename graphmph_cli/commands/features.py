"""graphmph features"""

from __future__ import annotations

from typing import Any

import click

from graphmph_cli.commands.many import Job, as_command
from graphmph_cli.commands.options import grid_option, window_option
from graphmph_cli.invariants import features, presented
from graphmph_cli.reports import arrays


def run(job: Job, kind: str, levels: int | None, grid: Any, window: Any, normalize: bool) -> bool:
    wanted = features.request(kind, levels, grid, window, normalize)
    modules, good = job.modules(with_syzygies=wanted.levels is None)
    found = features.table(modules, wanted, job.workers.map)
    if window is None:
        presented.announce(found.window)
    arrays.write(job.out, arrays.with_gaps(found.rows, good, 1), job.as_array)
    return all(good)


COMMAND = as_command(
    "features",
    "Turn each input into a vector to train on.\n\nWrites a row for each INPUT, in order, or for "
    "each graph of a TU folder. A row is one grid, or one for each level, with y running fastest.",
    "graphmph features train/*.csv -H 1 --kind landscape --normalize -o train.npy",
    [
        click.Option(
            ["--kind"],
            type=click.Choice(("hilbert", "landscape"), case_sensitive=False),
            default="hilbert",
            help="By default, the Hilbert function.",
        ),
        click.Option(
            ["--levels"], type=click.IntRange(1), metavar="K", help="Landscapes; by default 5."
        ),
        grid_option("An even grid, ends included; by default 50x50."),
        window_option("The range of the grid. By default it is fitted to all inputs, and printed."),
    ],
    run,
)
