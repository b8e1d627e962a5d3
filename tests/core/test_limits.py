"""Past a limit the refusal is clear, and comes before the memory or the time is spent."""

import gzip
import resource
import subprocess

import numpy as np
import pytest
from cli import SAMPLES, needs_memory_cap

pytestmark = needs_memory_cap
FIGURE = (SAMPLES / "figure1.scc").read_bytes()


def refusal(*arguments, stdin=b""):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1536 << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60,) * 2)

    command = ["graphmph", *arguments, "--threads", "2"]
    done = subprocess.run(command, input=stdin, capture_output=True, preexec_fn=cap)
    assert (done.returncode, done.stdout) == (1, b"") and b"Traceback" not in done.stderr
    return done.stderr.decode().splitlines()[-1]


def npy_header(shape):
    header = f"{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}\n".encode()
    return b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header


@pytest.mark.parametrize(
    ("arguments", "data", "cause"),
    [
        ("betti", b"scc2020\n2\n3000000000 1 0\n", "limit of 2,000,000,000"),
        ("betti", b"scc2020\n65\n1 0\n", "from 1 to 64"),
        ("betti", b"scc2020\n2\n" + b"0 " * 70 + b"\n", "limit of 64 levels"),
        ("betti", b"firep\nx\ny\n0 1 1999999999\n0 0 ;\n", "memory"),
        ("betti --rational", b"scc2020\n1\n1 0\n" + b"7" * 2001 + b" ;\n", "2,000 digits"),
        ("betti --rational", b"scc2020\n1\n1 0\n1e999999999 ;\n", "exponent limit"),
        ("betti", b"1e200 0\n", "limit of 1e+150"),
        ("betti", npy_header((10**9, 10**9)), "memory"),
        ("betti", b"\x93NUMPY\2\0\xff\xff\xff\xff{}", "header is damaged"),
        ("hilbert --grid 100000x100000", FIGURE, "limit of 25,000,000 cells"),
    ],
    ids=range(10),
)
def test_declared_sizes(arguments, data, cause):
    assert cause in refusal(*arguments.split(), stdin=data)


@pytest.mark.parametrize(
    ("start", "filler", "cause"),
    [(b"scc2020\n2\n1 0\n", b"\n", "limit for decompression"), (b"", b"1 ", "limit")],
)
def test_decompression_bombs(start, filler, cause):
    bomb = gzip.compress(start) + gzip.compress(filler * (1 << 22)) * 1000
    assert cause in refusal("betti", stdin=bomb)


def test_a_line_without_end(tmp_path):
    with open(tmp_path / "long", "wb") as file:
        file.write(b"scc2020\n2\n2 0\n0 0 ;" + b" " * 4096 + b"\n")
        file.truncate(1 << 30)
    assert "long:5: the line is past the limit of 256 MiB" in refusal("betti", tmp_path / "long")


@pytest.mark.parametrize(
    ("count", "arguments", "flag"),
    [
        (200_000, "betti", "--max-degree"),
        (200_000, "convert --to scc2020 --function knn[1]", "--reduce"),
        (200_000, "betti --cycles --function knn[1]", "--maxdist"),
        (200_000, "betti -H 1", "--max-degree"),
        (900, "convert --to scc2020 -H 1 --function knn[1]", "--maxdist"),
        (200_000, "presentation --function knn[1] --format rivet", "--ybins"),
    ],
)
def test_jobs_that_cannot_fit_name_the_flags_that_help(tmp_path, count, arguments, flag):
    np.save(tmp_path / "points.npy", np.random.default_rng(0).random((count, 2)))
    message = refusal(*arguments.split(), tmp_path / "points.npy")
    assert flag in message and "out of memory" not in message


def test_higher_tables_have_a_limit():
    grades = np.random.default_rng(0).dirichlet(np.ones(8), 60)
    edges = "".join(" ".join(map(str, grade)) + " ; 0 1\n" for grade in grades.tolist())
    text = f"scc2020\n8\n60 2 0\n{edges}" + "0 0 0 0 0 0 0 0 ;\n" * 2
    assert "past the limit" in refusal("betti", "--all", stdin=text.encode())
