"""The `mpfree` command: the original's arguments and files, on graphmph's engines."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from graphmph_cli import __version__
from graphmph_cli.commands import failures
from graphmph_cli.commands.plain_job import openmp_threads
from graphmph_cli.commands.reporter import Reporter
from graphmph_cli.core import runtime
from graphmph_cli.core.lazy import stand_in

if TYPE_CHECKING:
    from graphmph_cli import api
else:
    api = stand_in("graphmph_cli.api")

_LABELS: dict[str, Any] = {"xlabel": "first parameter", "ylabel": "second parameter"}
_TUNING = "Accepted, and has no effect."


def _run(
    input: str,
    output: str | None,
    dim: int,
    resolution: bool,
    firep: bool,
    check: bool,
    verbose: bool,
) -> None:
    # With this datatype, an scc2020 or firep file is read and anything else is refused.
    module = api.from_file(input, dim=dim, datatype="firep", threads=openmp_threads(), **_LABELS)
    if check:
        click.echo("The input is a valid chain complex")
        return
    if verbose or output is None:
        rows, columns = module.matrices()[0].shape
        if verbose:
            click.echo(f"Resulting minimal presentation has {columns} columns and {rows} rows")
    if output is not None:
        module.write(
            output, "firep" if firep and not resolution else "scc2020", resolution=resolution
        )
        if verbose:
            click.echo(f'Writing to file "{output}"...done')


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("input", type=click.Path(allow_dash=True, readable=False))
@click.argument("output", type=click.Path(allow_dash=True, readable=False), required=False)
@click.option(
    "--dim",
    type=click.IntRange(1),
    default=1,
    metavar="P",
    help="The homology at level P+1 from the top; 1 by default.",
)
@click.option("--resolution", is_flag=True, help="Write the free resolution, as scc2020.")
@click.option("--rivet-format", "firep", is_flag=True, help="Write firep.")
@click.option("-c", "check", is_flag=True, help="Check the input, and exit.")
@click.option("-v", "verbose", is_flag=True, help="Print status lines.")
@click.option("--no-chunk", is_flag=True, expose_value=False, help=_TUNING)
@click.option("--clearing", is_flag=True, expose_value=False, help=_TUNING)
@click.option("--bit_tree_pivot_column", is_flag=True, expose_value=False, help=_TUNING)
@click.version_option(__version__, message="mpfree is graphmph %(version)s")
def program(**arguments: Any) -> int:
    """Compute the minimal presentation of an scc2020 or firep file over Z/2.

    This is graphmph, standing in for Kerber and Rolle's mpfree. Without OUTPUT, nothing is written.
    """
    try:
        with runtime.using(listener=Reporter(verbose=False, quiet=False)):
            _run(**arguments)
    except failures.EXPECTED as error:
        return failures.report(error, "mpfree")
    return 0


def main(arguments: Sequence[str]) -> int:
    return failures.run_program(program, arguments, "mpfree")
