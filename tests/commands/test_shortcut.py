"""A plain file is presented without click and numpy, as usual; any other file gives way."""

import subprocess
import sys
from collections import Counter

import examples
import numpy as np
import oracle
import pytest
from cli import SAMPLES, output, run
from examples import randoms
from hypothesis import given

from graphmph_cli.commands import main, mpfree, shortcut
from graphmph_cli.formats.text import direct


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("shortcut") / "input"


def as_a_command(*arguments):
    """The outcome with the short cut in front, and whether that was taken."""
    statuses = []

    def first(words):
        statuses.append(shortcut.run("graphmph", words))
        return main.main(words) if statuses[0] is None else statuses[0]

    return run(*arguments, program=first), statuses[0] is not None


def is_taken(path, *flags):
    found, taken = as_a_command("presentation", path, *flags)
    assert found == run("presentation", path, *flags)
    return taken


def assert_presents(text, homology):
    relations = int(text.splitlines()[2].split()[0])
    grades = [tuple(map(float, row.split()[:2])) for row in text.splitlines()[3:]]
    found = Counter((int(i < relations), grade) for i, grade in enumerate(grades))
    assert found == {key: count for key, count in homology.betti().items() if key[0] < 2}


def text_of(births, ends, grades):
    edges = [f"{x} {y} ; {u} {v}\n" for (x, y), (u, v) in zip(grades, ends, strict=True)]
    vertices = [f"{x} {y} ;\n" for x, y in births]
    return f"scc2020\n2\n{len(edges)} {len(vertices)} 0\n" + "".join(edges + vertices)


@given(randoms)
def test_the_module_is_that_of_the_definition(path, r):
    graph = examples.graph(r)
    path.write_text(text_of(*graph))
    outcome, taken = as_a_command("presentation", path)
    assert taken == (len(graph[1]) > 0)
    assert_presents(outcome.out, oracle.Homology(oracle.graph(*graph)))


@given(randoms)
def test_complexes_and_presentations(path, r):
    levels = r.choice(
        [lambda r: examples.simplicial(r)[0], examples.cubical, examples.presentation]
    )(r)
    degree = r.randrange(len(levels) - 1)
    path.write_text(oracle.scc2020(levels))
    dim = len(levels) - 1 - degree
    flags = r.choice([("-H", degree), (f"--dim={dim}",)] + [()] * (dim == 1))
    is_taken(path, *flags)
    assert_presents(
        as_a_command("presentation", path, *flags)[0].out, oracle.Homology(levels, degree)
    )


@pytest.mark.parametrize(("degree", "taken"), [(0, False), (1, True), (2, True)])
def test_every_degree_of_a_larger_complex(path, degree, taken):
    cloud = path.with_name("cloud.npy")
    np.save(cloud, np.random.default_rng(0).random((16, 3)))
    path.write_text(output("convert", cloud, "--to=scc2020", "--function=knn[2]", "-H", 2))
    assert is_taken(path, "-H", degree) == taken


def test_a_saved_resolution_keeps_its_note(path):
    path.write_text(output("presentation", SAMPLES / "figure1.scc", "--resolution"))
    assert not is_taken(path)
    assert "looks like a free resolution" in run("presentation", path).err


@given(randoms)
def test_a_complex_with_one_number_changed(path, r):
    """Most are no filtered chain complex then, and the usual route must say why."""
    words = oracle.scc2020(examples.cubical(r)).split(" ")
    place = r.choice([i for i, word in enumerate(words) if word.replace(".", "").isdigit()])
    words[place] = str(r.choice([0, 1, 2, 7, 99]))
    path.write_text(" ".join(words))
    outcome, taken = as_a_command("presentation", path)
    assert outcome == run("presentation", path)
    assert not (taken and outcome.status)


@pytest.mark.parametrize("widths", [[3], [0, 1, 2, 3, 40]])
def test_a_presentation_of_many_chunks(path, widths):
    random = np.random.default_rng(0)
    lines = [
        f"{j + 50} {30_000 - j} ; {' '.join(map(str, j + random.permutation(50)[:width]))}\n"
        for j, width in enumerate(random.choice(widths, 20_000))
    ]
    path.write_text("scc2020\n2\n20000 20050 0\n" + "".join(lines) + "0 0 ;\n" * 20_050)
    assert is_taken(path, "--threads", 3)


TRIANGLE = "scc2020\n2\n1 3 3\n5 5 ; 0 1 2\n1 2 ; 0 1\n2 1 ; 1 2\n3 3 ; 0 2\n"


@pytest.mark.parametrize(
    ("text", "flags", "taken"),
    [
        (TRIANGLE, "", True),
        (TRIANGLE + "0 0 ;\n" * 3, "", True),
        (TRIANGLE + "0 0 ;\n" * 2, "", False),
        (TRIANGLE, "-H 0", False),
        (TRIANGLE, "-H 2", False),
        (TRIANGLE, "--dim 3", False),
        (TRIANGLE, "--dim 1 -H 1", False),
        (TRIANGLE.replace("1 3 3", "1 3 2"), "", False),
        (TRIANGLE.replace("1 3 3", "1 3 5"), "", True),
        (TRIANGLE.replace("1 3 3", "1 3 500"), "", False),
    ],
)
def test_a_last_level_without_grades(path, text, flags, taken):
    path.write_text(text)
    assert is_taken(path, *flags.split()) == taken


@pytest.mark.parametrize(("vertices", "values"), [(20_000, 50), (20_000, 10**6), (300, 10**6)])
def test_many_blocks_and_threads(path, vertices, values):
    random = np.random.default_rng(values)
    births = random.integers(values, size=(vertices, 2)) / 4
    ends = random.integers(vertices, size=(40_000, 2))
    grades = births[ends].max(axis=1) + random.integers(2, size=ends.shape)
    path.write_text(text_of(births.tolist(), ends.tolist(), grades.tolist()))
    assert is_taken(path, "--threads", 3)


PLAIN = "scc2020\n2\n3 3 0\n4 4 ; 0 1\n5 3 ; 1 2\n6 6 ; 0 2\n1 1 ;\n2 0 ;\n0 3 ;\n"
CHANGES = [
    ("\n", "\r\n", True),
    ("3 3 0", "3 3", True),
    ("scc2020", "# a comment\nscc2020", True),
    ("1 1 ;", "# vertices\n\n1 1", True),
    ("6 6", "6e0 inf", True),
    ("; 0 2", "; 2 2", True),
    ("scc2020", "#N/A\nscc2020", False),
    ("scc2020", "# \1\nscc2020", False),
    ("3 3 0", "3 3 0\n--reverse 1", False),
    ("3 3 0", "3 4 0", False),
    ("3 3 0", "3 2 0", False),
    ("3 3 0", "2 4 0", False),
    ("3 3 0", "4 2 0", False),
    ("3 3 0", "3 3 1", False),
    ("; 0 2", "; 0 3", False),
    ("; 0 2", "; 0 2000000000", False),
    ("; 0 2", "; 0", False),
    ("; 0 2", "; 0 1 2", True),
    ("; 0 2", "; 0:1 2:2", False),
    ("; 0 2", "; 0 two", False),
    ("6 6", "6 2", False),
    ("6 6", "6 6 7 5", False),
    ("6 6", "6 1e999", False),
    ("6 6", "[6 6]", False),
    ("0 3 ;\n", "0 3 ;", False),
    ("0 3 ;\n", "0 3 ; 0\n", False),
    ("0 3 ;\n", "0 3 ;\nthe end\n", False),
]


@pytest.mark.parametrize(("old", "new", "taken"), CHANGES)
def test_only_a_plain_file_takes_it(path, old, new, taken):
    path.write_bytes(PLAIN.replace(old, new).encode())
    assert is_taken(path) == taken
    assert not direct._early


@pytest.mark.parametrize("flags", ["-q", "--threads=2 -H 0", "--dim 1 --output=-", "--threads 0"])
def test_plain_flags(path, flags):
    path.write_text(PLAIN)
    assert is_taken(path, *flags.split())


@pytest.mark.parametrize(
    "flags",
    [
        *("--resolution", "--format firep", "--xbins 2", "--field 3", "-H 1", "--xreverse"),
        *(
            "-o",
            "-H",
            "-H=0",
            "-H -1",
            "--dim 0",
            "--threads 2000",
            "--threads \N{SUPERSCRIPT TWO}",
        ),
        *("--quiet=1", "--output=", "--threads 1 --threads 2", "--thread 1", "--", "more", "-h"),
    ],
)
def test_other_jobs_give_way(path, flags):
    path.write_text(PLAIN)
    assert not is_taken(path, *flags.split())


def test_a_missing_file_and_a_bad_target_are_reported_as_usual(path):
    path.write_text(PLAIN)
    assert not is_taken(path.with_name("missing"))
    assert is_taken(path, "-o", path / "below")
    assert run("presentation", path, "-o", path / "below").status == 1


def test_a_file_that_gives_way_is_scanned_once(path, monkeypatch):
    starts, start = [], direct._start
    monkeypatch.setattr(direct, "_start", lambda *job: starts.append(job) or start(*job))
    path.write_text(PLAIN.replace("6 6", "6 6 7 5") + "# padding\n" * 10_000)
    found, taken = as_a_command("presentation", path)
    assert (found, taken, len(starts)) == (run("presentation", stdin=path.read_text()), False, 1)


def test_mpfree_takes_it(path):
    path.write_text(TRIANGLE)
    ours, usual = path.with_name("ours"), path.with_name("usual")
    assert shortcut.run("mpfree", ["--dim=1", str(path), str(ours)]) == 0
    assert mpfree.main([str(path), str(usual)]) == 0
    assert ours.read_text() == usual.read_text()
    assert shortcut.run("mpfree", [str(path), str(ours), "--resolution"]) is None
    assert shortcut.run("mpfree", [str(path)]) is None


@pytest.mark.parametrize("text", [PLAIN, TRIANGLE], ids=["graph", "complex"])
def test_click_and_numpy_are_not_loaded(path, text):
    path.write_text(text)
    script = "import sys; sys.modules.update(click=None, numpy=None); import graphmph_cli.__main__"
    command = [sys.executable, "-c", f"{script} as m; m.graphmph()", "presentation", path]
    assert subprocess.check_output(command, text=True) == run("presentation", path).out
