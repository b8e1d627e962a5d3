"""Whole jobs give the same results without what only Linux has, and on macOS's small stacks."""

import errno
import os
import resource
import subprocess
import sys

import numpy as np
import pytest
from cli import SAMPLES, output

ELSEWHERE = """
import os, sys

def refuse(event, arguments):
    if event in ("open", "os.link") and str(arguments[0]).startswith(("/proc/", "/sys/")):
        raise FileNotFoundError(2, "No such file or directory", arguments[0])

sys.addaudithook(refuse)
for name in ("O_TMPFILE", "sched_getaffinity"):
    vars(os).pop(name, None)

from graphmph_cli.__main__ import graphmph
graphmph()
"""


def run_elsewhere(*arguments):
    def shrink_stacks():
        # A thread on macOS has 512 KiB. On Linux it has this limit.
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_STACK, (512 << 10,) * 2)

    command = [sys.executable, "-c", ELSEWHERE, *map(str, arguments)]
    subprocess.run(command, check=True, preexec_fn=shrink_stacks)


@pytest.mark.parametrize(
    "job",
    [
        "presentation large.npy --max-degree 6",
        "presentation large.npy --function knn[4] -H 1",
        "presentation small.npy --max-degree 9 -H 2",
        "betti picture.npy --datatype image -H 1",
        "features small.npy --kind landscape",
        "betti long.scc",
    ],
)
def test_a_job(tmp_path, monkeypatch, job):
    monkeypatch.chdir(tmp_path)
    random = np.random.default_rng(0)
    np.save("large.npy", random.random((5000, 2)))
    np.save("small.npy", random.random((150, 3)))
    np.save("picture.npy", random.random((200, 200, 2)))
    (tmp_path / "long.scc").write_text("scc2020\n2\n200000 0\n" + "0.125 0.25 ;\n" * 200_000)
    before = os.listdir()
    run_elsewhere(*job.split(), "-o", "out.txt")
    assert (tmp_path / "out.txt").read_text() == output(*job.split())
    assert sorted(os.listdir()) == sorted([*before, "out.txt"])


def test_a_batch(tmp_path):
    inputs = [SAMPLES / "figure1.scc", SAMPLES / "points.csv"]
    run_elsewhere("batch", "betti", *inputs, "--out-dir", tmp_path)
    for path in inputs:
        (result,) = tmp_path.glob(f"{path.stem}*")
        assert result.read_text() == output("betti", path)


@pytest.mark.skipif(not hasattr(os, "O_TMPFILE"), reason="only Linux has unnamed files")
@pytest.mark.parametrize("missing", ["unnamed files", "/proc"])
def test_output_on_a_linux_that_lacks_something(tmp_path, monkeypatch, missing):
    plain_open = os.open

    def open_as_on_nfs(path, flags, *rest, **named):
        if flags & os.O_TMPFILE == os.O_TMPFILE:
            assert missing == "unnamed files", "without /proc, it could never be given a name"
            raise OSError(errno.EOPNOTSUPP, os.strerror(errno.EOPNOTSUPP))
        return plain_open(path, flags, *rest, **named)

    monkeypatch.setattr(os, "open", open_as_on_nfs)
    if missing == "/proc":
        is_folder = os.path.isdir
        monkeypatch.setattr(os.path, "isdir", lambda p: "/proc/" not in str(p) and is_folder(p))
    output("betti", SAMPLES / "figure1.scc", "-o", tmp_path / "out")
    assert os.listdir(tmp_path) == ["out"]
    assert (tmp_path / "out").read_text() == output("betti", SAMPLES / "figure1.scc")
