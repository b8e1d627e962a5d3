"""batch, on this machine."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from cli import output, run

NAMES = ["figure1.scc", "square.firep", "points.csv", "triangle.bif"]
INPUTS = [f"sample_data/{name}" for name in NAMES]


def batch(*arguments, **settings):
    command = ["graphmph", "batch", *map(str, arguments), "--out-dir", "out"]
    return subprocess.run(command, capture_output=True, text=True, timeout=300, **settings)


def outputs():
    return sorted(path.name for path in Path("out").glob("[!.]*"))


@pytest.mark.parametrize(
    ("arguments", "suffix"),
    [
        ("presentation --resolution", ".scc"),
        ("betti --format csv -H 1", ".csv"),
        ("hilbert --at 2,2", ".txt"),
        ("hilbert --grid 3x3", ".csv"),
        ("barcode --lines sample_data/lines.txt", ".txt"),
        ("convert --to firep", ".firep"),
    ],
)
def test_outputs_are_those_of_the_subcommand(workdir, arguments, suffix):
    done = batch(
        *arguments.split(), *INPUTS[:2], "--files-from", "-", input="\r\n".join(INPUTS[1:])
    )
    assert done.returncode == 0 and "4 files: 4 done, 0 up to date, 0 failed" in done.stderr
    for source in INPUTS:
        written = Path("out", Path(source).stem + suffix).read_text()
        assert written == output(*arguments.split(), source)


def test_plots(workdir):
    assert batch("hilbert", INPUTS[0], "--plot", "svg").stdout == ""
    assert outputs() == ["figure1.svg"]


def test_only_what_is_stale_is_redone(workdir):
    def summary(*flags):
        return batch("betti", *INPUTS, *flags).stderr.split(": ")[-1].partition(", 0 failed")[0]

    assert summary() == "4 done, 0 up to date"
    assert summary("--threads", "1") == "0 done, 4 up to date"
    Path(INPUTS[0]).write_text("scc2020\n2\n0 0\n")
    Path("out/square.scc").unlink()
    Path("out/points.scc").write_text("edited")
    with open("out/.graphmph-batch.jsonl", "a") as journal:
        journal.write('{"format_version": 1, "outp')
    assert summary() == "3 done, 1 up to date"
    assert summary() == "0 done, 4 up to date"
    assert summary("-H", "1") == "4 done, 0 up to date"


def test_one_bad_file_does_not_stop_the_rest(workdir):
    Path("bad.scc").write_text("scc2020\n2\n1 0\nx 0 ;\n")
    for _ in range(2):
        done = batch("betti", "bad.scc", "absent", *INPUTS, "-q")
        assert done.returncode == 1 and "2 failed" in done.stderr
        assert "bad.scc:4: 'x' is not a number" in done.stderr and len(outputs()) == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("sample_data/points.csv sample_data/points.npy --out-dir out", "both be written"),
        ("a.scc.gz b/a.txt --out-dir out", "both be written"),
        ("sample_data/figure1.scc --out-dir sample_data", "overwrite the input"),
        ("sample_data/figure1.scc --field 6 --out-dir out", "not a prime"),
        ("--out-dir out", "name some files"),
    ],
)
def test_refusals_come_before_any_work(workdir, arguments, cause):
    outcome = run("batch", "betti", *arguments.split())
    assert outcome.status == 2 and cause in outcome.err and not Path("out").exists()


def start_stuck_batch():
    """A batch that has done its first file, and whose one worker waits on the second."""
    os.mkfifo("stuck")
    command = ["graphmph", "batch", "betti", INPUTS[0], "stuck", *INPUTS[1:], "--out-dir", "out"]
    process = subprocess.Popen(
        [*command, "-v", "--threads", "1"], stderr=subprocess.PIPE, text=True
    )
    assert "figure1" in process.stderr.readline()
    return process


def test_a_stopped_batch_resumes(workdir):
    with start_stuck_batch() as process:
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM and "Traceback" not in process.stderr.read()
    assert "3 done, 1 up to date" in batch("betti", *INPUTS).stderr


def test_a_killed_worker_fails_only_its_file(workdir):
    psutil = pytest.importorskip("psutil")
    with start_stuck_batch() as process:
        (worker,) = psutil.Process(process.pid).children()
        worker.kill()
        assert process.wait(60) == 1
        assert "stuck: its process was killed" in process.stderr.read()
    assert len(outputs()) == 4
