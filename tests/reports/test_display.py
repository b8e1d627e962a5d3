"""Plots, what a terminal shows, and shell completion."""

import fcntl
import json
import os
import pty
import re
import struct
import subprocess
import termios
from contextlib import suppress
from itertools import combinations

import numpy as np
import pytest
from cli import SAMPLES, output, run

FIGURE = SAMPLES / "figure1.scc"
LABEL = r'[red]$\frac{a$ "<b>"'


def on_terminal(*arguments, columns=80, **variables):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
    unset = ("NO_COLOR", "COLUMNS", "LINES")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    environment |= {"TERM": "xterm-256color", **variables}
    shown = b""
    with subprocess.Popen(["graphmph", *arguments], stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        with suppress(OSError):
            while piece := os.read(ours, 1 << 16):
                shown += piece
    os.close(ours)
    return shown.decode()


@pytest.fixture
def figures(monkeypatch):
    """The figures that were saved."""
    figure = pytest.importorskip("matplotlib.figure").Figure
    saved, save = [], figure.savefig
    monkeypatch.setattr(figure, "savefig", lambda f, *a, **k: (saved.append(f), save(f, *a, **k)))
    return saved


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_each_table_has_its_marks(tmp_path, figures, kind, start):
    path = tmp_path / f"plot.{kind}"
    assert output("hilbert", FIGURE, "--plot", path, "--cycles", "--xlabel", LABEL) == ""
    assert path.read_bytes().startswith(start)
    panel, _ = figures[0].axes
    marks = [sorted(map(tuple, marks.get_offsets().tolist())) for marks in panel.collections]
    assert marks == [[(1, 3), (2, 1)], [(3, 5), (5, 3)], [(5, 5)], [(5, 5), (6, 2), (6, 6)]]
    assert panel.get_xlabel() == LABEL and len(figures[0].legends[0].get_texts()) == 4


def test_a_descending_axis_shows_true_values(tmp_path, figures):
    flags = ["--plot", tmp_path / "plot.png", "--window", "-20,0,0,1", "--clip", "3"]
    output("hilbert", SAMPLES / "points.csv", *flags)
    panel = figures[0].axes[0]
    assert (panel.get_xlabel(), panel.get_xlim(), panel.get_ylim()) == ("degree", (20, 0), (0, 1))
    assert np.unique(panel.images[0].get_array()).tolist() == [0, 1, 2, 3]


def test_small_dimensions_have_colours_of_their_own(tmp_path, figures):
    cells = "".join(f"{i} 0 ;\n" for i in range(200))
    output(
        "hilbert", "--clip", 200, "--plot", tmp_path / "a.png", stdin=f"scc2020\n2\n200 0\n{cells}"
    )
    panel, bar = figures[0].axes
    labels = [label.get_text() for label in bar.get_yticklabels()]
    assert labels[:4] == ["0", "1", "2", "3"] and labels[-1] == "200"
    colours = panel.images[0].to_rgba(np.arange(5))[:, :3]
    assert all(np.linalg.norm(a - b) > 0.35 for a, b in combinations(colours, 2))


@pytest.mark.parametrize(("dimension", "degree"), [(2, 0), (2, 1), (3, 1), (3, 2)])
def test_cycles_are_drawn_on_the_cloud(tmp_path, figures, dimension, degree):
    corners = np.vstack([np.eye(degree + 1, dimension), -np.eye(degree + 1, dimension)])
    np.save(tmp_path / "in.npy", corners)
    flags = ["-H", degree, "--line", "90,0", "--representatives", "--plot", tmp_path / "a.png"]
    assert output("barcode", tmp_path / "in.npy", *flags) == ""
    cloud = figures[0].axes[1]
    if dimension == 3:
        drawn = np.column_stack(cloud.lines[0].get_data_3d())
    else:
        drawn = (
            np.vstack(cloud.collections[1].get_segments())
            if degree
            else cloud.lines[1].get_xydata()
        )
    assert {*map(tuple, drawn[~np.isnan(drawn[:, 0])].tolist())} == {*map(tuple, corners.tolist())}


def test_a_crowd_of_grades_is_thinned(tmp_path, figures):
    np.save(tmp_path / "points.npy", np.random.default_rng(0).random((30_000, 3)))
    output("hilbert", tmp_path / "points.npy", "--function-column", 2, "--plot", tmp_path / "a.svg")
    assert all(0 < len(marks.get_offsets()) <= 1500 for marks in figures[0].axes[0].collections)
    assert "of 30,000" in figures[0].legends[0].get_texts()[0].get_text()


@pytest.mark.parametrize("text", ["scc2020\n2\n0 0\n", "scc2020\n2\n2 0\n-inf 1 ;\n1 inf ;\n"])
def test_plots_without_finite_grades(tmp_path, figures, text):
    output("hilbert", "--plot", tmp_path / "a.png", stdin=text)
    output("barcode", "--line", "0,2", "--plot", tmp_path / "b.png", stdin=text)
    assert [np.isfinite(figure.axes[0].get_xlim()).all() for figure in figures] == [True, True]


def test_barcode_plots(tmp_path, figures):
    output("barcode", FIGURE, "--line", "90,-4", "--line", "0,1", "--plot", tmp_path / "bars.svg")
    assert [len(panel.collections[0].get_segments()) for panel in figures[0].axes] == [2, 1]


def test_the_map_respects_the_terminal():
    assert "\x1b[" in on_terminal("hilbert", FIGURE)
    plain = on_terminal("hilbert", FIGURE, columns=30, NO_COLOR="1")
    assert "\x1b" not in plain and max(map(len, plain.splitlines())) <= 30
    assert re.search(r"^1+2+1+\r$", plain, re.M)


def test_labels_stay_text():
    assert LABEL in on_terminal("betti", FIGURE, "--xlabel", LABEL)
    assert "\x1b[2J" not in on_terminal("hilbert", FIGURE, "--ylabel", "\x1b[2J")
    found = json.loads(output("betti", FIGURE, "--format", "json", "--xlabel", LABEL))
    assert found["axes"][0]["label"] == LABEL


def test_names_stay_text_in_csv(tmp_path):
    (tmp_path / "order").write_text('-a,"b"\n')
    flags = ["--poset", tmp_path / "order", "--format", "csv"]
    assert output("betti", *flags, stdin='scc2020\n1\n1 0\n-a,"b" ;\n').endswith(
        '0,"\'-a,""b""",1\n'
    )


def test_progress_shows_on_a_terminal_only(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import graphmph_cli.commands.reporter as reporter\nreporter._PATIENCE = 0\n"
    )
    arguments = ["betti", FIGURE, "-o", tmp_path / "out"]
    assert re.search(r"read.*%", on_terminal(*arguments, PYTHONPATH=str(tmp_path)))
    assert on_terminal(*arguments, "-q", PYTHONPATH=str(tmp_path)) == ""
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert (
        subprocess.run(["graphmph", *arguments], env=environment, capture_output=True).stderr == b""
    )


def test_verbose_names_the_route():
    assert "route: graph engine" in run("betti", "-v", FIGURE).err
    assert "route: general engine" in run("betti", "-v", SAMPLES / "square.firep").err


@pytest.mark.parametrize(
    ("words", "offered"),
    [("pres", "presentation"), ("batch betti --out", "--out-dir"), ("betti --format j", "json")],
)
def test_completion(words, offered):
    variables = {
        "_GRAPHMPH_COMPLETE": "bash_complete",
        "COMP_WORDS": f"graphmph {words}",
        "COMP_CWORD": str(len(words.split())),
    }
    done = subprocess.run(["graphmph"], env=os.environ | variables, capture_output=True, text=True)
    assert done.stdout.split() == [f"plain,{offered}"]
