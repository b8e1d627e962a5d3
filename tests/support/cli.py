"""Runs the command line, and knows where the samples are."""

import io
import os
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest

from graphmph_cli.commands import main

SAMPLES = Path(__file__).parents[2] / "sample_data"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def run(*arguments, stdin=b"", program=main.main):
    """Runs `graphmph` in this process."""
    data = stdin.encode() if isinstance(stdin, str) else stdin
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", newline=""), io.StringIO()
    saved, sys.stdin = sys.stdin, io.TextIOWrapper(io.BytesIO(data))
    try:
        with redirect_stdout(out), redirect_stderr(err):
            status = program([str(argument) for argument in arguments])
    finally:
        sys.stdin = saved
    out.seek(0)
    return Outcome(status, out.read(), err.getvalue())


def output(*arguments, stdin=b""):
    """The standard output of a run that must succeed."""
    outcome = run(*arguments, stdin=stdin)
    assert outcome.status == 0, outcome.err
    return outcome.out


needs_memory_cap = pytest.mark.skipif(
    "san" in os.environ.get("LD_PRELOAD", ""), reason="a sanitizer reserves terabytes of addresses"
)
