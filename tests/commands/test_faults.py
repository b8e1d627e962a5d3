"""Whatever goes wrong, the old output stays, nothing is left behind, and the message is plain."""

import os
import resource
import signal
import subprocess
import sys
import threading
from functools import partial

import numpy as np
import pytest
from cli import SAMPLES, output, run

from graphmph_cli import InputError, _native, from_file
from graphmph_cli.formats.text import source, target

FIGURE = SAMPLES / "figure1.scc"


@pytest.fixture
def old(tmp_path):
    """An earlier result, alone in its folder, as it must be afterwards too."""
    path = tmp_path / "results" / "out"
    path.parent.mkdir()
    path.write_text("old")
    yield path
    assert list(path.parent.iterdir()) == [path] and path.read_text() == "old"


@pytest.fixture(params=["unnamed", "named"])
def temporary_files(request, monkeypatch):
    if request.param == "named":
        monkeypatch.setattr(target, "_unnamed_file", lambda folder: None)


def many_vertices(count):
    return f"scc2020\n2\n{count} 0\n" + "".join(f"{i} 0 ;\n" for i in range(count))


def test_a_full_disk(old):
    def cap():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    command = ["graphmph", "presentation", "-o", old]
    done = subprocess.run(
        command, input=many_vertices(9999), text=True, capture_output=True, preexec_fn=cap
    )
    assert (done.returncode, done.stderr) == (1, f"{old}: cannot write: File too large\n")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's /dev/full")
def test_a_full_standard_output():
    with open("/dev/full", "wb") as full:
        done = subprocess.run(["graphmph", "betti", FIGURE], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1
    assert done.stderr == b"standard output: cannot write: No space left on device\n"


@pytest.mark.parametrize("name", ["missing/out", "results", "results/out/inner"])
def test_an_unwritable_target(tmp_path, old, name):
    outcome = run("betti", FIGURE, "-o", tmp_path / name)
    assert outcome.status == 1 and outcome.err.startswith(f"{tmp_path / name}: cannot write: ")


def test_running_out_of_memory(old, temporary_files, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(_native, "sweep", fail)
    outcome = run("betti", FIGURE, "-o", old)
    assert outcome.status == 1 and outcome.err.startswith("graphmph: out of memory")


@pytest.mark.parametrize(
    ("stop", "message"), [(signal.SIGINT, "interrupted"), (signal.SIGTERM, "terminated"), (9, "")]
)
def test_signals_stop_a_kernel(tmp_path, old, stop, message):
    """Left alone, this job would run for hours."""
    np.save(tmp_path / "points.npy", np.random.default_rng(0).random((400_000, 30), np.float32))
    command = [
        "graphmph",
        "betti",
        "-v",
        tmp_path / "points.npy",
        "--function-column",
        "0",
        "-o",
        old,
    ]
    # A shell's background jobs ignore SIGINT, and their children inherit that.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed) as process:
        try:
            next(line for line in process.stderr if line.startswith("check"))
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.5)
            process.send_signal(stop)
            assert process.wait(60) == -stop
            rest = process.stderr.read()
        finally:
            process.kill()
    assert message in rest and "Traceback" not in rest


def test_ctrl_c_ends_a_shells_loop(tmp_path):
    os.mkfifo(tmp_path / "in")
    script = "for file in in absent; do graphmph betti $file; done; echo carried on"
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    settings = {"stdout": subprocess.PIPE, "preexec_fn": heed, "start_new_session": True}
    with (
        subprocess.Popen(["bash", "-c", script], cwd=tmp_path, **settings) as shell,
        open(tmp_path / "in", "wb"),  # which returns once the command is reading
    ):
        os.killpg(shell.pid, signal.SIGINT)
        assert shell.stdout.read() == b"" and shell.wait(60) == -signal.SIGINT


def test_a_hangup_cleans_up_where_no_file_is_unnamed(tmp_path, old):
    code = (
        "import os, signal; del os.O_TMPFILE" if hasattr(os, "O_TMPFILE") else "import os, signal"
    ) + "; os.replace = lambda *_: signal.raise_signal(signal.SIGHUP)"
    code += "; from graphmph_cli.__main__ import graphmph; graphmph()"
    heed = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)
    done = subprocess.run([sys.executable, "-c", code, "betti", FIGURE, "-o", old], preexec_fn=heed)
    assert done.returncode == -signal.SIGHUP


def test_a_notebooks_backend_is_ignored(tmp_path):
    pytest.importorskip("matplotlib")
    backend = "module://matplotlib_inline.backend_inline"
    command = ["graphmph", "hilbert", FIGURE, "--plot", tmp_path / "a.svg"]
    subprocess.run(command, env={**os.environ, "MPLBACKEND": backend}, check=True)
    assert "<svg" in (tmp_path / "a.svg").read_text()


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "in").write_text(many_vertices(100_000))
    script = f"set -o pipefail; graphmph presentation {tmp_path / 'in'} | head -1"
    done = subprocess.run(["bash", "-c", script], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"scc2020\n", b"")


def test_the_input_as_target(tmp_path, temporary_files):
    path = tmp_path / "both"
    path.write_bytes(FIGURE.read_bytes())
    path.chmod(0o640)
    output("presentation", path, "-o", path)
    assert path.read_text() == output("presentation", FIGURE)
    assert path.stat().st_mode & 0o777 == 0o640 and list(tmp_path.iterdir()) == [path]


def test_a_symlink_stays_one(tmp_path):
    (tmp_path / "link").symlink_to("real")
    output("betti", FIGURE, "-o", tmp_path / "link")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == output("betti", FIGURE)


def test_fifos_at_both_ends(tmp_path):
    first, second, heard = tmp_path / "in", tmp_path / "out", []
    os.mkfifo(first)
    os.mkfifo(second)

    def neighbour():
        first.write_bytes(FIGURE.read_bytes())
        heard.append(second.read_text())

    thread = threading.Thread(target=neighbour, daemon=True)
    thread.start()
    output("betti", first, "-o", second)
    thread.join(60)
    assert heard == [output("betti", FIGURE)] and second.is_fifo()


def test_dev_stdout_appends_where_the_shell_does(tmp_path):
    log = tmp_path / "log"
    log.write_text("before\n")
    with open(log, "a") as file:
        subprocess.run(["graphmph", "betti", FIGURE, "-o", "/dev/stdout"], stdout=file, check=True)
    assert log.read_text() == "before\n" + output("betti", FIGURE)


def test_an_input_that_is_cut_short_while_it_is_read(tmp_path, monkeypatch):
    path = tmp_path / "points"
    path.write_text("0.5 1\n" * 100_000)
    measure = source._remaining_size

    def measure_and_cut(stream):
        size = measure(stream)
        os.truncate(path, 6 * 50_000)
        return size

    monkeypatch.setattr(source, "_remaining_size", measure_and_cut)
    with pytest.raises(InputError, match="cut short"):
        from_file(path)


_FLAGS_OF_SAMPLES = {
    "cells.png": ["--channels=0,1"],
    "diamond.scc": ["--poset", SAMPLES / "diamond.poset"],
    "lower_distance.txt": ["--datatype=metric"],
    "ring.gml": ["--vertex-function=degree"],
    "ring.mtx": ["--datatype=graph", "--vertex-function=degree"],
    "synthetic_study.csv": ["--columns=x,y", "--where=patient=P1"],
}


@pytest.mark.parametrize(
    "name", sorted(p.name for p in SAMPLES.glob("*.*") if p.suffix != ".poset")
)
def test_a_profiler_that_holds_on_to_frames_changes_nothing(name):
    """A Dask worker samples the frames of its tasks, so their variables may outlive the call."""
    job = ["betti", SAMPLES / name, *_FLAGS_OF_SAMPLES.get(name, [])]
    expected, frames, before = output(*job), [], sys.getprofile()
    sys.setprofile(lambda frame, event, _: event == "call" and frames.append(frame))
    try:
        found = output(*job)
    finally:
        sys.setprofile(before)
    assert frames and found == expected
