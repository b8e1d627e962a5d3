"""Every option that says how to read an input, declared once.

The command line, the header of a RIVET file and the Python API all parse with `FLAGS`.
"""

from __future__ import annotations

import math
import operator
import os
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from graphmph_cli.core import limits
from graphmph_cli.core.errors import OptionError, quoted
from graphmph_cli.core.numbers import Exact, read_exact, to_float


class Function(NamedTuple):
    name: str
    parameter: float | None = None


class Options(NamedTuple):
    """None means that the option was not given."""

    homology: int | None = None
    dim: int | None = None
    rational: bool | None = None
    field: int | None = None
    poset: str | None = None
    threads: int | None = None
    datatype: str | None = None
    bifil: str | None = None
    function: Function | None = None
    function_column: tuple[str, ...] | None = None
    vertex_function: tuple[Function, ...] | None = None
    vertex_attributes: str | None = None
    graph: int | None = None
    metric: str | None = None
    maxdist: Exact | None = None
    max_degree: int | None = None
    xbins: int | None = None
    ybins: int | None = None
    xreverse: bool | None = None
    yreverse: bool | None = None
    xlabel: str | None = None
    ylabel: str | None = None
    header: bool | None = None
    index_column: bool | None = None
    decimal: str | None = None
    skip_rows: int | None = None
    skip_column: tuple[str, ...] | None = None
    skip_incomplete: bool | None = None
    channels: tuple[str, ...] | None = None
    second_image: str | None = None
    mask: str | None = None
    add_faces: bool | None = None
    verbosity: int | None = None
    koszul: bool | None = None
    binary: bool | None = None

    def over(self, fallback: Options) -> Options:
        """These options, with the gaps filled from `fallback`."""
        return Options._make(b if a is None else a for a, b in zip(self, fallback, strict=True))


def _natural(least: int, most: int) -> Callable[[Any], int]:
    def parse(given: Any) -> int:
        if isinstance(given, str):
            number = int(given) if re.fullmatch(r"\+?[0-9]{1,19}", given) else least - 1
        else:
            number = operator.index(given)
        if isinstance(given, bool) or not least <= number <= most:
            raise ValueError(f"{quoted(str(given))} is not a whole number from {least} to {most:,}")
        return number

    return parse


def _switch(given: Any) -> bool:
    if given not in (True, False):
        raise ValueError(f"{given!r} is neither True nor False")
    return bool(given)


def _distance(given: Any) -> Exact:
    value = read_exact(str(given))
    if value < 0:
        raise ValueError("a distance cannot be negative")
    return value


def _field(given: Any) -> int:
    size = _natural(0, 2**31 - 1)(given)
    if size == 1 or any(size % factor == 0 for factor in range(2, math.isqrt(size) + 1)):
        raise ValueError(f"{size} is not a prime, nor 0 for the rationals")
    return size


def _function(given: Any) -> Function:
    text = str(given).strip().lower()
    if text == "user":
        return Function(text)
    match = re.fullmatch(r"(balldensity|gaussian|eccentricity|knn)(?:\[\s*(.*?)\s*\])?", text)
    if not match:
        raise ValueError(
            f"{quoted(text)} is none of user, balldensity[r], gaussian[s], eccentricity[p], knn[k]"
        )
    if not match[2]:
        return Function(match[1])
    if match[1] == "knn":
        return Function("knn", _natural(1, limits.CELLS)(match[2]))
    parameter = to_float(read_exact(match[2]))
    if not 0 <= parameter < math.inf:
        raise ValueError(f"the parameter of {match[1]} must be positive and finite")
    return Function(match[1], parameter or None)  # RIVET reads 0 as the default


def _vertex_functions(given: Any) -> tuple[Function, ...]:
    found = []
    for text in _columns(given):
        pattern = r"(degree|closeness|weight)|(hks|attribute|weight)\[\s*(.*?)\s*\]"
        if not (match := re.fullmatch(pattern, text.strip().lower())):
            known = "degree, closeness, hks[t], attribute[i], weight"
            raise ValueError(f"{quoted(text)} is none of {known}")
        if match[1]:
            found.append(Function(match[1]))
        elif match[2] != "hks":
            found.append(Function(match[2], _natural(0, limits.CELLS)(match[3])))
        elif 0 <= (time := to_float(read_exact(match[3]))) <= 1e6:
            found.append(Function("hks", time))
        else:
            raise ValueError("the time of hks must be from 0 to 1,000,000")
    if len(found) > limits.PARAMETERS:
        raise ValueError(f"there can be at most {limits.PARAMETERS} parameters")
    return tuple(found)


def _columns(given: Any) -> tuple[str, ...]:
    return tuple(map(str, given)) if isinstance(given, list | tuple) else (str(given),)


def _channels(given: Any) -> tuple[str, ...]:
    parts = given.split(",") if isinstance(given, str) else given
    names = tuple(str(part).strip() for part in (parts if isinstance(parts, Iterable) else [parts]))
    if not names or not all(names):
        raise ValueError("expected numbers or names, such as 0,1 or red,green")
    return names


class Flag(NamedTuple):
    name: str
    spellings: str
    metavar: str
    """Empty for a switch, and the choices if it has a bar."""
    help: str
    parser: Callable[[Any], Any] = str

    @property
    def choices(self) -> list[str]:
        return self.metavar.split("|") if self.parser is str and "|" in self.metavar else []

    @property
    def repeats(self) -> bool:
        return self.parser in (_columns, _vertex_functions)

    def parse(self, given: Any) -> Any:
        """The option's value, from text or a Python value. Raises ValueError or TypeError."""
        if not self.choices:
            return self.parser(given) if self.metavar else _switch(given)
        if str(given).lower() not in self.choices:
            raise ValueError(f"{quoted(str(given))} is none of {', '.join(self.choices)}")
        return str(given).lower()


_DATATYPES = (
    "points|points_fn|metric|metric_fn|lower-distance|upper-distance|sparse|sparse_fn"
    "|bifiltration|edges|graph|firep|scc2020|image"
)
_RIVETS = "Accepted, and has no effect."

# fmt: off
_MODULE = (
    Flag("homology", "-H --homology", "K",
         "The degree: 0 for components, 1 for loops, 2 for voids.", _natural(0, limits.LEVELS)),
    Flag("dim", "--dim", "P", "The degree as mpfree counts it: level P+1 from the top.",
         _natural(1, limits.LEVELS)),
    Flag("rational", "--rational", "", "Keep numbers exact, and round distances as RIVET does."),
    Flag("field", "--field", "P", "For graphs, work over Z/P, or the rationals if P is 0.", _field),
    Flag("poset", "--poset", "FILE", "Lines 'a < b' that order the names used as grades.",
         os.fsdecode),
)
_INPUT = (
    Flag("datatype", "--datatype", _DATATYPES, "What the input holds, if it does not say."),
    Flag("add_faces", "--add-faces", "", "Give a missing face the earliest grades of its cofaces."),
)
_AXES = (
    Flag("xbins", "-x --xbins", "N", "Coarsen the x axis to N values.", _natural(0, limits.BINS)),
    Flag("ybins", "-y --ybins", "N", "Coarsen the y axis to N values.", _natural(0, limits.BINS)),
    Flag("xreverse", "--xreverse", "", "The x axis descends."),
    Flag("yreverse", "--yreverse", "", "The y axis descends."),
    Flag("xlabel", "--xlabel", "TEXT", "The name of the x axis."),
    Flag("ylabel", "--ylabel", "TEXT", "The name of the y axis."),
)
_CLOUDS = (
    Flag("bifil", "--bifil", "degree|function", "Which Rips filtration to build."),
    Flag("function", "--function", "NAME",
         "user, balldensity[r], gaussian[s], eccentricity[p] or knn[k].", _function),
    Flag("function_column", "--function-column", "NAME|INDEX",
         "Take the function from this column, counted from 0. Repeat for more parameters.",
         _columns),
    Flag("metric", "--metric", "euclidean|manhattan|chebyshev|cosine", "The metric on points."),
    Flag("maxdist", "--maxdist", "R", "Leave out edges longer than R.", _distance),
    Flag("max_degree", "--max-degree", "K", "In degree-Rips, keep the degrees 0 to K.",
         _natural(0, limits.CELLS)),
)
_IMAGES = (
    Flag("channels", "--channels", "I,J",
         "The channels of an image that are its parameters: names, or numbers from 0.", _channels),
    Flag("second_image", "--second-image", "FILE",
         "An image of the same shape, whose channels follow those of the first.", os.fsdecode),
    Flag("mask", "--mask", "FILE",
         "Add a parameter: the distance to the pixels of this image that are not 0.", os.fsdecode),
)
_GRAPHS = (
    Flag("vertex_function", "--vertex-function", "NAME",
         "A parameter of a graph: degree, closeness, hks[t], attribute[i] or weight. Repeat it.",
         _vertex_functions),
    Flag("vertex_attributes", "--vertex-attributes", "FILE",
         "For an edge list, rows of a vertex's name and its attributes.", os.fsdecode),
    Flag("graph", "--graph", "N", "Take only this graph of a TU folder, counted from 1.",
         _natural(1, limits.CELLS)),
)
_TABLES = (
    Flag("header", "--header/--no-header", "", "Whether a table's first row names its columns."),
    Flag("index_column", "--index-column/--no-index-column", "",
         "Whether a table's first column only names its rows."),
    Flag("decimal", "--decimal", "point|comma", "The decimal mark."),
    Flag("skip_rows", "--skip-rows", "N", "Pass over a table's first N rows.",
         _natural(0, 10_000)),
    Flag("skip_column", "--skip-column", "NAME|INDEX",
         "Leave out this column of a table, counted from 0. Can be repeated.", _columns),
    Flag("skip_incomplete", "--skip-incomplete", "", "Leave out points with an empty cell."),
)
_RUNNING = (
    Flag("threads", "--threads --num_threads --numthreads", "N",
         "Threads to use; by default, every core.", _natural(0, limits.THREADS)),
)
_UNUSED = (
    Flag("verbosity", "-V --verbosity", "N", _RIVETS, _natural(0, 10)),
    Flag("koszul", "-k --koszul", "", _RIVETS),
    Flag("binary", "--binary", "", _RIVETS),
)
# fmt: on

SECTIONS = {
    "Which module": _MODULE,
    "What the input holds": _INPUT,
    "Axes": _AXES,
    "Point clouds and distances": _CLOUDS,
    "Images": _IMAGES,
    "Graphs": _GRAPHS,
    "Tables": _TABLES,
    "Running": _RUNNING,
    "For RIVET's scripts": _UNUSED,
}
"""The flags by purpose, under their headings in --help."""
FLAGS = tuple(flag for flags in SECTIONS.values() for flag in flags)


def parse_options(given: Mapping[str, Any]) -> Options:
    """Options from keyword arguments, where None means that one was not given."""
    flags = {flag.name: flag for flag in FLAGS}
    values = {}
    for name, value in given.items():
        if name not in flags:
            raise OptionError(f"there is no option {quoted(name)}")
        try:
            values[name] = None if value is None else flags[name].parse(value)
        except (TypeError, ValueError) as error:
            raise OptionError(f"--{name.replace('_', '-')}: {error}") from None
    options = Options(**values)
    if options.homology is not None and options.dim is not None:
        raise OptionError("give -H or --dim, not both")
    return options


def refuse_options(options: Options, names: str, reason: str) -> None:
    """Raises if one of the named options was given."""
    for name in names.split():
        if getattr(options, name) is not None and getattr(options, name) is not False:
            raise OptionError(f"--{name.replace('_', '-')} {reason}")
