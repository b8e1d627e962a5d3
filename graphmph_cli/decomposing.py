"""The summands of a module: as modules, as a file and as a picture."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast, overload

import numpy as np
from numpy.typing import NDArray

from graphmph_cli.core import runtime
from graphmph_cli.core.errors import InputError, counted
from graphmph_cli.core.keywords import public
from graphmph_cli.engine import decomposition, stored
from graphmph_cli.engine.resolution import Resolution
from graphmph_cli.filtrations import summand
from graphmph_cli.formats import scc2020sum
from graphmph_cli.formats.records import Cycles, Floats, Indices
from graphmph_cli.formats.text.target import Target, open_target
from graphmph_cli.invariants import hilbert, representatives, summands
from graphmph_cli.reports import canvas, choices, summand_plot, summand_table
from graphmph_cli.reports import summands as summand_report
from graphmph_cli.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from graphmph_cli.module import Module


class Summands(Sequence["Module"]):
    """The summands of a module, largest first. Each is made into a `Module` when it is asked for.

    A slice is another such sequence. Its properties have an entry for each summand.
    """

    def __init__(self, whole: Decomposing, ranking: summands.Ranking, numbers: Indices) -> None:
        self._whole, self._ranking, self._numbers = whole, ranking, numbers

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> Module: ...

    @overload
    def __getitem__(self, index: slice) -> Summands: ...

    def __getitem__(self, index: int | slice) -> Module | Summands:
        if isinstance(index, slice):
            return Summands(self._whole, self._ranking, self._numbers[index])
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no summand {index} among {len(self):,}")
        return self._whole._summand(self._ranking.found, int(self._numbers[operator.index(index)]))

    def __iter__(self) -> Iterator[Module]:
        return (self._whole._summand(self._ranking.found, i) for i in self._numbers.tolist())

    def __repr__(self) -> str:
        undecided = int(np.count_nonzero(self.kinds == "undecided"))
        more = f", and {counted(undecided, 'undecided block')}" if undecided else ""
        return f"<{counted(len(self) - undecided, 'summand')}{more}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # A later release may number the summands in another way, but it ranks them alike.
        places = np.argsort(self._ranking.order)[self._numbers]
        return _summands_again, (self._whole, self._ranking.window, places.tolist())

    @cached_property
    def _table(self) -> summands.Table:
        return self._ranking.table(self._numbers)

    @property
    def kinds(self) -> NDArray[np.str_]:
        """Each is free, cyclic, interval or other; or undecided, if it may split further.

        Returns
        -------
        array of str

        Examples
        --------
        >>> gm.from_file("sample_data/figure1.scc").summands().kinds.tolist()
        ['other']
        """
        return np.array(decomposition.KINDS)[self._ranking.found.kinds[self._numbers]]

    @property
    def sizes(self) -> Floats:
        """The integral of each one's Hilbert function over the window.

        Returns
        -------
        array

        Examples
        --------
        >>> module = gm.from_presentation([[0, 0], [1, 1]], [[2, 1]], [[0, 1]])
        >>> module.summands(window=(0, 4, 0, 4)).sizes.tolist()
        [16.0, 3.0]
        """
        return self._ranking.sizes[self._numbers]

    @property
    def boxes(self) -> Floats:
        """The smallest box around each one's support.

        Returns
        -------
        array of shape (n, 4)
            Rows of x0, y0, x1, y1.

        Examples
        --------
        >>> gm.from_presentation([[1, 1]], [[2, 1]], [[0]]).summands().boxes.tolist()
        [[1.0, 1.0, 2.0, inf]]
        """
        return self._table.real_boxes.copy()


def _summands_again(whole: Decomposing, window: Sequence[float], places: list[int]) -> Summands:
    """Pickles name this function."""
    ranking = whole._ranking(window)
    return Summands(whole, ranking, ranking.order[np.array(places, np.int64)])


class Decomposing(Results):
    """The part of `Module` that decomposes."""

    _decomposed: tuple[Resolution, decomposition.Decomposition] | None = None

    def _decomposition(self, for_cycles: bool) -> decomposition.Decomposition:
        """Cycles are in the basis that is computed here, and a pickle may hold another."""
        summands.require_decomposable(self._filtration)
        module = self._resolved.resolution if for_cycles else self._resolution
        if self._decomposed is not None and self._decomposed[0].has_basis_of(module):
            found = self._decomposed[1]
        else:
            with self._running():
                found = decomposition.Decomposition(
                    module.generators, module.relations, module.matrix
                )
            summands.note_undecided(found)
        self._decomposed = module, found
        return found

    def _ranking(
        self, window: Sequence[float] | None, for_cycles: bool = False
    ) -> summands.Ranking:
        checked = None if window is None else hilbert.given_window(window)
        return summands.Ranking(self._decomposition(for_cycles), self._filtration.axes, checked)

    def _summand(self, found: decomposition.Decomposition, number: int) -> Module:
        answer = stored.StoredMatrix(*found.presentation(number), None)
        kind = decomposition.KINDS[found.kinds[number]]
        module = type(self)(summand.Summand(self, number, kind, answer))
        module._answer = answer
        return cast("Module", module)

    def _cycles_of_summand(self, number: int, presented: Resolution) -> Cycles:
        found = self._decomposition(for_cycles=True)
        if number >= len(found.kinds) or not presented.has_basis_of(
            stored.StoredMatrix(*found.presentation(number), None)
        ):
            raise InputError(
                "this summand comes from a pickle with another basis, so its cycles are unknown; "
                "compute the module from its input, and take the summands of that"
            )
        with self._running():
            return summands.cycles_of(found, found.generators[number], self._representatives)

    @public
    def summands(self, *, window: Sequence[float] | None = None) -> Summands:
        """Decomposes the module into indecomposable summands.

        It needs two parameters, and the field Z/2. If the search reaches its limit on a block, it
        warns, and that block's kind is "undecided".

        Parameters
        ----------
        window : (x0, x1, y0, y1), optional
            The region in which sizes are taken. By default, around the Betti grades.

        Returns
        -------
        Summands
            A sequence of modules, largest first, which also has their `kinds`, `sizes` and `boxes`.

        Examples
        --------
        >>> module = gm.from_file("sample_data/rings.csv", homology=1, function="knn[5]")
        >>> parts = module.summands()
        >>> sum(len(part.betti()[0]) for part in parts) == len(module.betti()[0])
        True
        """
        ranking = self._ranking(window)
        return Summands(self, ranking, ranking.order)

    @public
    def write_summands(
        self,
        target: Target,
        format: str = "csv",
        *,
        top: int | None = None,
        window: Sequence[float] | None = None,
        representatives: bool = False,
    ) -> None:
        """Writes the summands, largest first, as `graphmph decompose` does.

        Parameters
        ----------
        target : path or stream
            Where to write, or "-" for standard output. A file appears only once it is whole.
        format : str, default "csv"
            One of csv, table, json and scc2020sum.
        top : int, optional
            Write only this many.
        window : (x0, x1, y0, y1), optional
            The region in which sizes are taken. By default, around the Betti grades.
        representatives : bool, default False
            In JSON, add the cycle of each generator.

        Returns
        -------
        None

        Examples
        --------
        >>> module = gm.from_presentation([[0, 0], [1, 1]], [[2, 1]], [[0, 1]])
        >>> module.write_summands(sys.stdout, window=(0, 4, 0, 4))
        kind,generators,relations,x0,y0,x1,y1,size
        free,1,0,0,0,inf,inf,16
        cyclic,1,1,1,1,2,inf,3
        """
        with open_target(target) as out, self._running():
            choices.check_format(format, choices.SUMMANDS)
            summands.check_top(top)
            if representatives:
                choices.check_holds_cycles(format)
            ranking, subject = self._ranking(window, for_cycles=representatives), self._subject
            if format == "table":
                every = ranking.table(ranking.order)
                return summand_table.write(out, subject, every, ranking.window, top)
            chosen, total = ranking.order[:top], len(ranking.order)
            table = ranking.table(chosen)
            cycles = self._tidy_cycles(ranking.found, chosen) if representatives else None
            with runtime.stage("write"):
                if format == "csv":
                    return summand_report.write_csv(out, subject, table)
                levels = summands.levels_of(ranking.found, chosen)
                if format == "json":
                    return summand_report.write_json(
                        out, subject, table, total, ranking.window, levels, cycles
                    )
                parts = scc2020sum.Summands(table.kinds, table.generators, table.relations, levels)
                scc2020sum.write(out, parts, subject.axes)

    def _tidy_cycles(self, found: decomposition.Decomposition, chosen: Indices) -> Cycles:
        generators = found.generators.take(chosen).values
        cycles = summands.cycles_of(found, generators, self._representatives)
        return representatives.tidied(self._filtration, cycles, found.generator_grades[generators])

    @public
    def plot_summands(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        ax: Axes | Sequence[Axes] | None = None,
        top: int | None = None,
        window: Sequence[float] | None = None,
    ) -> Axes:
        """Draws the largest summands, each as its region in a panel of its own.

        Parameters
        ----------
        path : path, optional
            A .png, .svg or .pdf file to save the figure in.
        ax : Axes or list of Axes, optional
            Where to draw: one for each panel, or one that is divided among them.
        top : int, optional
            How many, up to 24. By default 6, or as many as there are Axes in a list.
        window : (x0, x1, y0, y1), optional
            The region. By default, around the Betti grades.

        Returns
        -------
        Axes
            The one that was given, or else the first.

        Examples
        --------
        >>> module = gm.from_presentation([[0, 0], [1, 1]], [[2, 1]], [[0, 1]])
        >>> module.plot_summands("summands.png", window=(0, 4, 0, 4)).get_title()
        '1: free, 1 generator, size 16'
        """
        summands.check_top(top)
        given = np.size(np.array(ax, object))
        top = top or (given if given > 1 else summand_plot.DEFAULT)
        with canvas.opened(path, ax, summand_plot.size(top)) as sheet:
            ranking = self._ranking(window)
            chosen = ranking.order[:top]
            if not sheet.given:
                sheet.figure.set_size_inches(summand_plot.size(len(chosen)))
            table, regions = ranking.table(chosen), ranking.regions(chosen)
            summand_plot.draw(sheet, self._subject, table, regions, ranking.window)
        return sheet.main
