"""The flags and labels at the top of a RIVET file."""

from __future__ import annotations

import re
from typing import Any

from graphmph_cli.core.errors import printable, quoted
from graphmph_cli.core.numbers import is_number
from graphmph_cli.core.options import FLAGS, Flag, Options
from graphmph_cli.formats.axis import Axis
from graphmph_cli.formats.text.lines import Line, Text, keyword

# These steer RIVET's own program, and say nothing about the module.
_IGNORED = {"-V", "--verbosity", "-k", "--koszul", "--betti", "--minpres", "-b", "-f", "--format"}


def _spellings() -> dict[str, tuple[Flag, bool]]:
    return {
        spelling: (flag, not spelling.startswith("--no-"))
        for flag in FLAGS
        for spelling in re.split("[ /]", flag.spellings)
        if flag.name != "poset"  # a data file does not get to open other files
    }


def read_flags(text: Text) -> Options:
    values: dict[str, Any] = {}
    spellings = _spellings()
    while lines := text.peek():
        match = re.match(r"(--?[A-Za-z][\w-]*)(?:[\s=,;]+|$)(.*)", keyword(lines[0]))
        if not match or is_number(match[1]) or match[1].lower() == "-nan":
            break
        text.skip_through(lines[0])
        name = match[1].lower() if match[1].startswith("--") else match[1]
        name = name if name in spellings or name in _IGNORED else name.swapcase()
        if name in _IGNORED:
            continue
        if name not in spellings:
            raise text.error(f"there is no flag {quoted(match[1])}", lines[0].number)
        flag, switch = spellings[name]
        try:
            if match[2] and not flag.metavar:
                raise ValueError("this flag takes no value, and each flag needs its own line")
            value = flag.parse(match[2] if flag.metavar else switch)
        except ValueError as error:
            raise text.error(f"{name}: {error}", lines[0].number) from None
        values[flag.name] = values.get(flag.name, ()) + value if flag.repeats else value
    return Options(**values)


def label_options(line: Line, axis: str) -> Options:
    """A label line of RIVET 1.0, where `[-]` marks a descending axis."""
    label = line.text
    marked = label.startswith(("[-]", "[+]"))
    values: dict[str, Any] = {f"{axis}label": label[3:].strip() if marked else label}
    values[f"{axis}reverse"] = label.startswith("[-]") or None
    return Options(**values)


def take_labels(text: Text, options: Options) -> Options:
    for axis in "xy":
        options = options.over(label_options(text.take(f"the {axis} label"), axis))
    return options


def label_text(axis: Axis, default: str) -> str:
    """A label that reads back as one: not a comment, nor a mark that the axis descends."""
    label = printable(axis.label).replace("#", "").removeprefix("[-]").strip()
    return (f"-({label})" if axis.descending else label) if label else default
