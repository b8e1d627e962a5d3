"""The input's filtration, in another format."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from graphmph_cli.core import runtime
from graphmph_cli.formats import firep, scc2020
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.records import empty_level
from graphmph_cli.formats.rivet import bifiltration
from graphmph_cli.formats.text.target import Output

if TYPE_CHECKING:
    from graphmph_cli.filtrations.export import Export


def write(out: Output, format: str, cells: Export, axes: Sequence[Axis]) -> None:
    with runtime.stage("write"):
        if format == "bifiltration":
            bifiltration.write(out, cells.simplices, cells.levels, axes)
        elif format == "firep":
            firep.write(out, [empty_level(2), *cells.levels][-3].size, cells.levels[-2:], axes)
        else:
            scc2020.write(out, cells.levels, axes, blank_bottom=cells.bottom_is_blank)
