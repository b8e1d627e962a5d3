"""Reads RIVET's line file: `angle offset` on each line."""

from __future__ import annotations

import math
import re

from graphmph_cli.core.errors import quoted
from graphmph_cli.core.numbers import read_exact, to_float
from graphmph_cli.formats.text.lines import Text
from graphmph_cli.formats.text.source import open_source

_SHORT_DECIMAL = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,30})?")


def _number(word: str) -> float:
    """Both ways round correctly, and the first is several times as quick."""
    return float(word) + 0.0 if _SHORT_DECIMAL.fullmatch(word) else to_float(read_exact(word))


def read(path: str, may_be_empty: bool = False) -> list[tuple[float, float]]:
    found = []
    with open_source(path) as source:
        text = Text(source)
        for line in text.lines():
            try:
                angle, offset = map(_number, line.text.replace(",", " ").split())
            except ValueError:
                cause = f"expected 'angle offset', found {quoted(line.text)}"
                raise text.error(cause, line.number) from None
            if not (0 <= angle <= 90 and math.isfinite(offset)):
                raise text.error(
                    "the angle must be from 0 to 90, and the offset finite", line.number
                )
            if offset == 0 and line.text.replace(",", " ").split()[1].startswith("-"):
                offset = -0.0  # pyrivet writes it, and RIVET repeats it
            found.append((angle, offset))
        if not (found or may_be_empty):
            raise text.error("the file holds no line 'angle offset'", 1)
    return found
