"""`graphmph view`, up to the file that it writes. tests/viewer opens that in a browser."""

import json
import re
import shlex
from pathlib import Path

import pytest
from cli import SAMPLES, output, run

from graphmph_cli import from_file

CLOUD = "sample_data/points.csv"


def scene_of(page):
    return json.loads(re.search('<script id="scene"[^>]*>(.*?)</script>', page)[1])["scene"]


@pytest.fixture
def opened(workdir, monkeypatch):
    """What a browser was asked to open, with no display and a temporary folder of its own."""
    found = []
    (workdir / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(workdir / "temporary"))
    monkeypatch.setattr("webbrowser.open", lambda url: found.append(url) or True)
    monkeypatch.setattr("sys.platform", "linux")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SSH_CONNECTION", "SSH_CLIENT", "SSH_TTY"):
        monkeypatch.delenv(name, raising=False)
    return found


@pytest.mark.parametrize(
    ("variables", "opens"),
    [("", False), ("DISPLAY", True), ("WAYLAND_DISPLAY", True), ("DISPLAY SSH_CONNECTION", False)],
)
def test_without_an_output_it_prints_a_path(opened, monkeypatch, variables, opens):
    for name in variables.split():
        monkeypatch.setenv(name, "1")
    path = Path(output("view", CLOUD).strip())
    assert opened == [path.as_uri()] * opens
    assert path.read_text("utf-8") == output("view", CLOUD, "-o", "-")
    assert output("view", CLOUD, "-o", "page.html") == "" and len(opened) == opens


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("missing", "cannot read"),
        ("sample_data/three_parameters.scc", "two real parameters"),
        (f"{CLOUD} --line 91,0", "from 0 to 90"),
        (f"{CLOUD} --window 0,0,1,2", "width and height"),
    ],
)
def test_a_failure_leaves_no_file(opened, workdir, arguments, cause):
    outcome = run("view", *arguments.split())
    assert outcome.status and cause in outcome.err and not outcome.out
    assert not list((workdir / "temporary").iterdir())


def test_the_page_names_nothing_outside(workdir):
    page = output("view", CLOUD, "-o", "-")
    assert re.findall(r'(?:src|href)="([^"]*)"', page) == ["data:,"]
    assert not re.search(r"https?://(?!www\.w3\.org/)|@import", page)
    assert "default-src 'none'" in page


def test_the_command_repeats_the_flags_as_typed(workdir):
    flags = ["-H", "1", "--rational", "--function", "gaussian[1/2]", "--xlabel", "it's </script>"]
    flags += ["--no-header"]
    scene = scene_of(output("view", CLOUD, *flags, "--line", "30,1", "-o", "-"))
    assert shlex.split(scene["arguments"]) == [CLOUD, *flags]
    assert scene["line"] == {"angle": 30, "offset": 1}
    assert scene["axes"][0] == {"label": "it's </script>", "descending": True}


def test_a_batch_writes_a_page_for_each_input(workdir):
    output("batch", "view", CLOUD, "sample_data/triangle.bif", "-H", 1, "--out-dir", "pages")
    page = (workdir / "pages/triangle.html").read_text("utf-8")
    assert scene_of(page)["arguments"] == "sample_data/triangle.bif -H 1"


def test_a_notebook_shows_a_module_of_two_parameters_only():
    assert from_file(SAMPLES / "figure1.scc")._repr_html_().startswith("<iframe")
    assert from_file(SAMPLES / "three_parameters.scc")._repr_html_() is None
