"""Recognises the plainest command lines for a presentation, without click.

Nothing here explains a fault: any other command line is left to click.
"""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from typing import NamedTuple

from graphmph_cli.core import limits

_FLAGS = {
    "graphmph": {
        **dict.fromkeys(["-o", "--output"], "target"),
        **dict.fromkeys(["-H", "--homology"], "degree"),
        **dict.fromkeys(["-v", "--verbose"], "verbose"),
        **dict.fromkeys(["-q", "--quiet"], "quiet"),
        "--dim": "dim",
        "--threads": "threads",
    },
    "mpfree": {"--dim": "dim"},
}
_SWITCHES = ("verbose", "quiet")
_RANGES = {"degree": (0, limits.LEVELS), "dim": (1, limits.LEVELS), "threads": (0, limits.THREADS)}


class PlainJob(NamedTuple):
    source: str
    target: str
    degree: int | None
    dim: int | None
    threads: int | None
    verbose: bool
    quiet: bool


def openmp_threads() -> int | None:
    """The original mpfree runs on OpenMP, so job scripts limit it with this variable."""
    match = re.match(r"\d{1,3}\b", os.environ.get("OMP_NUM_THREADS", ""))
    return int(match[0]) if match else None


def _split(flags: dict[str, str], arguments: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """The files and the flags. There are no files if a flag is unknown, repeated or incomplete."""
    files, given, words = [], {}, iter(arguments)
    for word in words:
        flag, is_joined, value = word.partition("=") if word.startswith("--") else (word, "", "")
        name = flags.get(flag)
        if name is None and not word.startswith("-"):
            files.append(word)
            continue
        if name in _SWITCHES:
            value = "" if is_joined else "on"
        elif not is_joined:
            value = next(words, "")
        if name is None or name in given or not value:
            return [], {}
        given[name] = value
    return files, given


def parse(program: str, arguments: Sequence[str]) -> PlainJob | None:
    files, given = _split(_FLAGS[program], arguments)
    numbers = {}
    for name, (least, most) in _RANGES.items():
        if text := given.get(name):
            if not re.fullmatch("[0-9]{1,4}", text) or not least <= int(text) <= most:
                return None
            numbers[name] = int(text)
    if len(files) != 2 or {"degree", "dim"} <= given.keys():
        return None
    if program == "mpfree":
        return PlainJob(
            files[0], files[1], None, numbers.get("dim"), openmp_threads(), False, False
        )
    if not files[0] == arguments[0] == "presentation":
        return None
    degree, dim, threads = map(numbers.get, _RANGES)
    target = given.get("target", "-")
    return PlainJob(files[1], target, degree, dim, threads, "verbose" in given, "quiet" in given)
