"""Where a class is: a cycle in the input for each generator, or for each bar along a line."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from graphmph_cli.core import runtime
from graphmph_cli.formats.records import Cycles, Integers

if TYPE_CHECKING:
    from graphmph_cli.filtrations.base import Filtration, Resolved


def of_generators(filtration: Filtration, resolved: Resolved) -> Cycles:
    with runtime.stage("representatives"):
        cycles = resolved.in_input(resolved.resolution.generator_chains())
        chains, cells = filtration.shortened(cycles, resolved.resolution.generators)
    used, places = np.unique(chains.values, return_inverse=True)
    return Cycles(chains.with_values(places.astype(np.int32)), cells[used])


def as_arrays(cycles: Cycles) -> list[Integers]:
    return [cycles.cells[cycles.chains[i]] for i in range(len(cycles.chains))]
