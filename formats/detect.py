"""Recognises a format from the content, and hands it to its reader."""

from __future__ import annotations

import os
import re
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from formats import runtime
from formats.chains import read_firep, read_scc2020
from formats.errors import OptionError
from formats.header import keyword, read_flags, take_labels
from formats.options import Options
from formats.records import Record
from formats.source import NPY_MAGIC, Source, open_source
from formats.text import Text

if TYPE_CHECKING:
    from formats.poset import Poset

# A first line that names the format, and the datatypes that agree with it.
_WORDS = {
    "scc2020": ("scc2020", "firep"),
    "firep": ("scc2020", "firep"),
    "bifiltration": ("bifiltration",),
    "points": ("points", "points_fn"),
    "metric": ("metric", "metric_fn"),
}
_SIMPLEX = r"\d+([ \t]+\d+)*[ \t]*;[ \t\[]*[^\s;]+[ \t]+[^\s;][^;]*"


class Input(NamedTuple):
    record: Record
    options: Options
    """The caller's, with the gaps filled from the file's header."""
    file: str | None = None
    poset: Poset | None = None


def read(origin: str | os.PathLike[str] | IO[Any], options: Options) -> Input:
    poset = None
    if options.poset is not None:
        from formats.poset import read_poset

        poset = read_poset(options.poset)
    with open_source(origin) as source:
        record, options = _read_record(source, options, poset)
        return Input(record, options, source.name, poset)


def _read_record(source: Source, given: Options, poset: Poset | None) -> tuple[Record, Options]:
    if source.peek(len(NPY_MAGIC)) == NPY_MAGIC:
        from formats.arrays import read_npy

        return read_npy(source, given), given
    text = Text(source)
    if source.peek(4) == b"PK\3\4":
        raise text.error("this is a zip archive (.npz or .xlsx?); save the data as .npy or CSV")
    if not text.peek():
        if given.datatype is None:
            raise text.error("the input is empty", 1)
        runtime.note(f"{text.name}: the input is empty")
    header = read_flags(text)
    chose_degree = given.homology is not None or given.dim is not None
    options = given.over(header._replace(homology=None, dim=None) if chose_degree else header)
    first = text.peek()
    word = keyword(first[0]).lower() if first else ""
    if word in _WORDS:
        if options.datatype not in (None, *_WORDS[word]):
            raise OptionError(f"{text.name} says that it is {word}, not {options.datatype}")
        text.skip_through(first[0])
        if word in ("firep", "bifiltration"):
            options = take_labels(text, options)
    elif options.datatype == "scc2020":
        raise text.error("expected the word scc2020", first[0].number if first else text.line)
    elif options.datatype is None and len(word) < 4096 and re.fullmatch(_SIMPLEX, word):
        options = options._replace(datatype="bifiltration")
    with runtime.using(options.threads):
        return _read_body(text, word if word in _WORDS else None, options, poset)


def _read_body(
    text: Text, word: str | None, options: Options, poset: Poset | None
) -> tuple[Record, Options]:
    kind = word or options.datatype or "points"
    if kind in ("scc2020", "firep"):
        return (read_scc2020 if kind == "scc2020" else read_firep)(text, options, poset), options
    if poset is not None:
        raise OptionError("--poset applies to scc2020 and firep files only")
    if kind in ("bifiltration", "edges"):
        from formats.simplices import read_bifiltration, read_edges

        return (read_edges if kind == "edges" else read_bifiltration)(text, options), options
    from formats import samples

    if word:
        old_reader = samples.read_old_points if word == "points" else samples.read_old_matrix
        return old_reader(text, options)
    reader = samples.read_points if kind.startswith("points") else samples.read_matrix
    return reader(text, options), options
