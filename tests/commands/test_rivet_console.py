"""The `rivet_console` command. With PEER_RIVET it is compared with the real one, and with
PEER_PYRIVET, a checkout of rivet-python, so is what that library gets from each."""

import os
import random
import re
import shutil
import subprocess
from importlib import import_module

import examples
import numpy as np
import pytest
from cli import SAMPLES, Outcome, output

from graphmph_cli.commands import rivet_console

TRIANGLE = SAMPLES / "triangle.bif"


@pytest.fixture
def console(workdir, capsys):
    def call(*arguments):
        status = rivet_console.main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.mark.parametrize("flags", ["", "-H 1 -x 4 -y5", "--function balldensity[] --maxdist=1"])
def test_the_texts_are_those_of_graphmph(console, workdir, flags):
    job = [SAMPLES / "points.csv", *flags.split()]
    betti = output("betti", *job, "--format", "rivet")
    assert console(*job, "--betti", "-k", "--num_threads", 2) == (0, betti, "")
    assert console("--minpres", *job).out == output("presentation", *job, "--format", "rivet")
    assert console(job[0], "first", "-b", *job[1:]) == (0, betti, "")
    assert console(job[0], "second", *job[1:], "-f", "msgpack", "--binary", "-V", 0) == (0, "", "")
    assert (workdir / "first").read_bytes() == (workdir / "second").read_bytes()
    lines = SAMPLES / "lines.txt"
    bars = output("barcode", *job, "--rational", "--lines", lines)
    assert console("second", "--barcodes", lines) == (0, bars, "")


@pytest.mark.parametrize(
    ("flags", "bounds"),
    [
        ("", "low: 0, -7\nhigh: 1, 0.123456789012\n"),
        ("-x 2 -H 1", "low: 0.5, -7\nhigh: 1, 0.123456789012\n"),
    ],
)
def test_bounds_are_the_ends_of_the_whole_axes(console, workdir, flags, bounds):
    text = "--datatype bifiltration\n0 ; 0 -7\n1 ; 0.2 0\n0 1 ; 0.2 0\n2 ; 1 0.1234567890123\n"
    (workdir / "in").write_text(text + "0 2 ; 1 0.1234567890123\n")
    console("in", "module", *flags.split())
    (workdir / "in").unlink()
    assert console("module", "--bounds") == (0, bounds, "")


def test_the_maximum_distance_is_inclusive_where_rivet_rounds_it_away(console, workdir):
    (workdir / "in").write_text("metric\nheight\n1 2\nscale\n0.1\n0.1\n")
    assert "xi_1:\n(1, 1, 1)\n" in console("in", "--betti").out


def test_a_line_is_repeated_as_it_was_given(console, workdir):
    (workdir / "lines").write_text("90 -0.0\n")
    console(TRIANGLE, "module")
    assert console("module", "--barcodes", "lines").out.startswith("90 -0: ")


def test_a_firep_has_one_degree(console):
    texts = {console(SAMPLES / "square.firep", "--betti", "-H", k).out for k in range(3)}
    assert texts == {output("betti", SAMPLES / "square.firep", "--format", "rivet")}


def test_nothing_in_and_nothing_asked(console, workdir):
    (workdir / "in").write_text("--datatype bifiltration\n")
    (workdir / "lines").write_text("# none\n")
    assert console("in", "module").status == 0
    assert console("module", "--bounds").out == "low: 0, 0\nhigh: 0, 0\n"
    assert console("module", "--barcodes", "lines") == (0, "", "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing module", "cannot read"),
        ("bad module", "bad:3"),
        ("rivets --bounds", "run again from the input"),
        ("good", "give a module file"),
        ("good good", "overwrite the input"),
        ("good module --minpres", "takes one file"),
        ("good --minpres --betti", "not both"),
        ("good --bounds", "needs a module file"),
        ("good module -x many", "--xbins"),
        ("good module --field 3", "Z/2"),
        ("good no/module --betti", "cannot write"),
        ("sample_data/three_parameters.scc module", "two real parameters"),
        ("wide module --betti", "coarsen"),
        ("saved --barcodes bad", "bad:1"),
    ],
)
def test_an_error_leaves_no_text_and_no_file(console, workdir, monkeypatch, arguments, cause):
    monkeypatch.setattr("graphmph_cli.core.limits.GRID_CELLS", 100)
    shutil.copy(TRIANGLE, "good")
    shutil.copy(SAMPLES / "points.csv", "wide")
    (workdir / "bad").write_text("--datatype bifiltration\n0 ; 0 0\n0 1 ; 1 1\n")
    (workdir / "rivets").write_bytes(b"RIVET_msgpack\n\x93")
    console("good", "saved")
    before = {path: path.read_bytes() for path in workdir.iterdir() if path.is_file()}
    outcome = console(*arguments.split())
    assert outcome.status and not outcome.out and cause in outcome.err
    assert before == {path: path.read_bytes() for path in workdir.iterdir() if path.is_file()}


def test_it_is_installed():
    done = subprocess.run(["rivet_console", TRIANGLE, "--minpres"], capture_output=True, text=True)
    assert done.stdout == output("presentation", TRIANGLE, "--format", "rivet")


def real_console():
    if "PEER_RIVET" not in os.environ:
        pytest.skip("needs PEER_RIVET")
    return os.environ["PEER_RIVET"]


def random_input(r):
    """Text and flags. Lattice points make ties; no grade is negative but in degree-Rips."""
    kind = r.choice(["points", "points_fn", "metric_fn", "bifiltration"])
    flags = ["-H", r.randrange(2), "-x", r.choice([0, 3]), "-y", r.choice([0, 4])]
    if kind == "bifiltration":
        drawn = (examples.simplicial(r, top=2, copies=2, infinite=False) for _ in range(1000))
        return examples.bifiltration_text(*next(found for found in drawn if found[0][2])), flags
    n = r.randrange(5, 12)
    rows = [[r.randrange(9) / 4 for _ in range(n)]] * (kind != "points")
    if kind == "metric_fn":
        rows += [[r.randrange(1, 30) / 10 for _ in range(i)] for i in range(n - 1, 0, -1)]
    else:
        rows += [[r.randrange(40) / 10, r.randrange(40) / 10] for _ in range(n)]
    return f"--datatype {kind}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows), flags


@pytest.mark.parametrize("seed", range(40))
def test_the_text_is_rivets(console, workdir, seed):
    def theirs(*arguments):
        command = [real_console(), *map(str, arguments)]
        return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout

    text, flags = random_input(random.Random(seed))
    (workdir / "in").write_text(text)
    assert console("in", "--betti", *flags).out == theirs("in", "--betti", *flags)
    ours, real = console("in", "--minpres", *flags).out, theirs("in", "--minpres", *flags)
    assert ours.rpartition("|")[0] == real.rpartition("|")[0]
    assert ours.count("\n") == real.count("\n")
    console("in", "ours", *flags), theirs("in", "theirs", *flags)
    assert console("ours", "--bounds").out == theirs("theirs", "--bounds")
    angles = [0, 90] if "points\n" in text else [0, 90, 45, 12.3456789]
    offsets = ["-1.3", "-0.0", "0", "0.77", "1e0", "2.1"]
    (workdir / "lines").write_text("".join(f"{a} {o}\n" for a in angles for o in offsets))
    # Where a line meets two grades in one point, RIVET's rounding leaves a bar of no length.
    real = re.sub(r"(, |(?<=: ))(\S+) \2 x\d+", "", theirs("theirs", "--barcodes", "lines"))
    assert console("ours", "--barcodes", "lines").out == real


@pytest.fixture
def pyrivet(monkeypatch):
    if "PEER_PYRIVET" not in os.environ:
        pytest.skip("needs PEER_PYRIVET")
    pytest.importorskip("scipy")
    monkeypatch.syspath_prepend(os.environ["PEER_PYRIVET"])
    # This stands in for Hera's program, which pyrivet calls on the barcodes.
    monkeypatch.setattr(
        "pyrivet.hera.multi_bottleneck_distance", lambda a, b: list(map(bottleneck, a, b))
    )
    import_module("pyrivet.matching_distance")
    return import_module("pyrivet")


def bottleneck(first, second):
    a, b = (
        np.minimum(bars.expand().to_array().reshape(-1, 3)[:, :2], 1e10) for bars in (first, second)
    )
    costs = np.zeros((len(a) + len(b),) * 2)
    costs[: len(a), : len(b)] = np.abs(a[:, None] - b).max(axis=2)
    costs[: len(a), len(b) :], costs[len(a) :, : len(b)] = np.diff(a) / 2, np.diff(b).T / 2
    assign = import_module("scipy.optimize").linear_sum_assignment
    fitting = (c for c in np.unique(costs) if not (costs > c)[assign(costs > c)].any())
    return min(next(fitting, 0), 10)


def drawn_for_pyrivet(rivet, kind, seed):
    r = np.random.default_rng(seed)
    points, values = r.random((12, 2)), r.random(12)
    if kind == "cloud":
        return rivet.PointCloud(points, values, "height"), rivet.compute_point_cloud
    if kind == "plain cloud":
        return rivet.PointCloud(points), rivet.compute_point_cloud
    # RIVET loses a distance equal to the maximum, if float64 rounds it up. These need no rounding.
    distances = np.ceil(64 * np.abs(points[:, None] - points).sum(axis=2)) / 64
    if kind != "bifiltration":
        given = values if kind == "metric" else None
        return rivet.MetricSpace("height", "scale", given, distances), rivet.compute_metric_space
    cells = [[i] for i in range(6)] + [[i, j] for j in range(6) for i in range(j)]
    cells += [[i, j, k] for k in range(6) for j in range(k) for i in range(j)]
    grades = [[(values[c].max(), distances[np.ix_(c, c)].max())] for c in cells]
    return rivet.Bifiltration("height", "scale", cells, grades), rivet.compute_bifiltration


@pytest.mark.parametrize("kind", ["cloud", "plain cloud", "metric", "plain metric", "bifiltration"])
@pytest.mark.parametrize("degree", [0, 1])
def test_pyrivet_gets_the_same_from_both(pyrivet, monkeypatch, kind, degree):
    rivet = pyrivet.rivet

    def answers(program):
        monkeypatch.setattr(rivet, "rivet_executable", program)
        inputs = [drawn_for_pyrivet(rivet, kind, seed) for seed in (1, 2)]
        modules = [compute(given, homology=degree, verify=True) for given, compute in inputs]
        betti = rivet.betti(inputs[0][0], degree, 5, 6)
        return (
            [betti.dimensions, betti.graded_rank.tolist(), betti.xi_0, betti.xi_1, betti.xi_2],
            rivet.bounds(modules[0]),
            repr(rivet.barcodes(modules[0], [(0, 0.4), (90, 2), (90, -0.7), (40, 0.1), (5, 0.6)])),
            [pyrivet.matching_distance.matching_distance(*modules, 4, n) for n in (False, True)],
        )

    assert answers(real_console()) == answers("rivet_console")
