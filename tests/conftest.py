import io
import os
import shutil
import sys
import sysconfig
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from graphmph_cli.commands import main

SAMPLES = Path(__file__).parents[1] / "sample_data"

settings.register_profile(
    "quick", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "long", settings.get_profile("quick"), derandomize=False, max_examples=3000
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# Tests that start a process find the commands of this environment.
os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def run(*arguments, stdin=b""):
    """Runs `graphmph` in this process."""
    data = stdin.encode() if isinstance(stdin, str) else stdin
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", newline=""), io.StringIO()
    saved, sys.stdin = sys.stdin, io.TextIOWrapper(io.BytesIO(data))
    try:
        with redirect_stdout(out), redirect_stderr(err):
            status = main.main([str(argument) for argument in arguments])
    finally:
        sys.stdin = saved
    out.seek(0)
    return Outcome(status, out.read(), err.getvalue())


def output(*arguments, stdin=b""):
    """The standard output of a run that must succeed."""
    outcome = run(*arguments, stdin=stdin)
    assert outcome.status == 0, outcome.err
    return outcome.out


@pytest.fixture
def workdir(tmp_path, monkeypatch):
    """An empty current directory, but for a copy of the samples."""
    shutil.copytree(SAMPLES, tmp_path / "sample_data", ignore=shutil.ignore_patterns("results"))
    monkeypatch.chdir(tmp_path)
    return tmp_path


needs_memory_cap = pytest.mark.skipif(
    "san" in os.environ.get("LD_PRELOAD", ""), reason="a sanitizer reserves terabytes of addresses"
)
