"""The class that the API returns. Its methods are in the files of its base classes."""

from __future__ import annotations

import io
from typing import Any

from graphmph_cli.core import lazy
from graphmph_cli.core.errors import counted
from graphmph_cli.decomposing import Decomposing
from graphmph_cli.plotting import Plotting
from graphmph_cli.results import Matrix as Matrix
from graphmph_cli.viewer import page
from graphmph_cli.writing import Writing

_PICKLING = "graphmph_cli.pickling"


class Module(Writing, Plotting, Decomposing):
    """A persistence module, as `from_file` and its kin return it.

    The input has been read and checked. Each result is computed when it is first asked for.
    Grades are rows of float64 in colexicographic order, negated on a descending axis; over a
    poset, they are names. Under `rational=True` they are the nearest floats, and written output
    is exact.

    It can be pickled and copied, with its answer if that has been computed. After that, the first
    call that needs the cycles or the cells of the input computes the module again. Another release
    may then choose another basis; a summand taken before that refuses its cycles if it has changed.
    """

    def __repr__(self) -> str:
        filtration = self._filtration
        over = "over a poset" if filtration.poset else counted(self.parameters, "parameter")
        return f"<Module: H{self.homology} of a {filtration.name}, {over}>"

    def _repr_html_(self) -> str | None:
        """The view, in a notebook."""
        if not self._filtration.is_planar:
            return None
        self.write_view(text := io.StringIO())
        return page.framed(text.getvalue())

    def __getstate__(self) -> dict[str, Any]:
        with self._running():
            return dict(lazy.load(_PICKLING).state_of(self._filtration, self._answer))

    def __setstate__(self, state: dict[str, Any]) -> None:
        filtration, answer = lazy.load(_PICKLING).from_state(state)
        super().__init__(filtration)
        self._answer = answer
