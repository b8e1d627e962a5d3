"""The mpfree command."""

import subprocess

import pytest

from graphmph_cli import api
from graphmph_cli.commands.mpfree import main

FIGURE = "sample_data/figure1.scc"
LEVELS = "5 3 ; 0 1 \n3 5 ; 0 1 \n2 1 ; \n1 3 ; \n"


def mpfree(*arguments):
    return subprocess.run(["mpfree", *arguments], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("", f"scc2020\n2\n2 2 0\n{LEVELS}"),
        ("--no-chunk --clearing --bit_tree_pivot_column --dim=1", f"scc2020\n2\n2 2 0\n{LEVELS}"),
        ("--rivet-format", f"firep\nfirst parameter\nsecond parameter\n2 2 0\n{LEVELS}"),
        ("--resolution --rivet-format", f"scc2020\n2\n1 2 2 0\n5 5 ; 0 1 \n{LEVELS}"),
        ("--dim=2", "scc2020\n2\n0 0 0\n"),
    ],
)
def test_files(workdir, flags, expected):
    assert mpfree(FIGURE, *flags.split(), "out").returncode == 0
    assert (workdir / "out").read_text() == expected


def test_the_last_level_needs_none_below_it(workdir):
    (workdir / "in").write_text("scc2020\n2\n0 1 2 \n1 1 ; 0 1\n0 0 ;\n0 0 ;\n")
    assert mpfree("--dim=2", "in", "out").returncode == 0
    assert (workdir / "out").read_text() == "scc2020\n2\n1 2 0\n1 1 ; 0 1 \n0 0 ; \n0 0 ; \n"


def test_status_lines_and_no_output(workdir):
    assert "Resulting minimal presentation has 2 columns and 2 rows" in mpfree("-v", FIGURE).stdout
    assert mpfree("-c", FIGURE, "out").returncode == 0
    assert [path.name for path in workdir.iterdir()] == ["sample_data"]


@pytest.mark.parametrize(("setting", "threads"), [("3", 3), ("5,2", 5), ("many", None)])
def test_openmps_limit_on_threads_holds(workdir, monkeypatch, setting, threads):
    asked, from_file = [], api.from_file

    def spy(*arguments, **options):
        asked.append(options["threads"])
        return from_file(*arguments, **options)

    monkeypatch.setattr(api, "from_file", spy)
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert main([FIGURE, "out"]) == 0 and asked == [threads]


def test_help_and_version():
    assert mpfree("--help").returncode == mpfree("-h").returncode == 0
    assert "graphmph" in mpfree("--version").stdout


def test_bad_input_writes_nothing(workdir):
    (workdir / "in").write_text("scc2020\n2\n1 1 0\n0 0 ; 4\n0 0 ;\n")
    done = mpfree("in", "out")
    assert done.returncode == 1 and done.stderr.startswith("in:4: ")
    assert not (workdir / "out").exists()
