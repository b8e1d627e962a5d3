"""RIVET's flags, labels and firep files, as its own reader takes them."""

import os
import subprocess
from itertools import combinations

import examples
import pytest
from cli import SAMPLES, output, run
from examples import randoms, read
from hypothesis import given

POINTS = "0,0.5\n1,2.5\n2,0.25\n3,7\n"
CELLS = "1 3 3\n3 3 ; 0 1 2\n1 1 ; 0 1\n1 1 ; 1 2\n2 2 ; 0 2\n"
CYCLE = "scc2020\n2\n1 1 0\n3 3 ; 0 \n2 2 ; \n"
EDGE = "0 ; 0 0\n1 ; 1 0\n2 ; 0 0\n0 1 ; 2 2\n"


@pytest.mark.parametrize(
    ("header", "flags", "note"),
    [
        ("--numthreads 2\n--binary\n--bounds\n-V 3\n-k\n-f msgpack\n--betti\n", "", ""),
        ("", "--numthreads 2 --binary -V 2 -k --koszul --verbosity 0", ""),
        ("--xbins 0 bins\n", "", "ignored 'bins'"),
        ("--betti --xbins 2\n", "", "ignored '--xbins 2'"),
        ("--xbins 2\n--xbins 0\n", "", "the last one counts"),
    ],
)
def test_flags(header, flags, note):
    outcome = run("betti", *flags.split(), stdin=header + POINTS)
    assert outcome.out == output("betti", "--no-index-column", stdin=POINTS)
    assert note in outcome.err and "read as a coordinate" in outcome.err


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("points\n1\n9\n[ - ] f\n0 1\n3 2\n", "points_fn\n--xreverse\n1 2\n0\n3\n"),
        ('points\n1\n9\n"[\t-]f",\n0 1\n3 2\n', "points_fn\n--xreverse\n1 2\n0\n3\n"),
        ("points\n1 dim\n9\n[ + ] f\n0 1\n3 2\n", "points_fn\n1 2\n0\n3\n"),
        ("points\n1\n9\n\n0 1\n3 2\n", "points_fn\n1 2\n0\n3\n"),
        ("points\n1\n9\nno  function\n0\n3\n", "points\n0\n3\n"),
        ("metric\nno function\n3\nd\n-1\n0 1 4\n1 0 3\n4 3 0\n", "metric\n1 4\n3\n"),
        ("metric\n[ - ]\n5 6\nd\n9\n0 1\n0\n", "metric_fn\n--xreverse\n5 6\n1\n"),
        ("bifiltration\n\n\n" + EDGE, "bifiltration\n" + EDGE),
        ("bifiltration\n\n[-] y\n0 ; 1 2\n", "bifiltration\n--yreverse\n0 ; 1 2\n"),
        ("bifiltration\n[-] x\n\n0 ; 1 2\n", "bifiltration\n--xreverse\n0 ; 1 2\n"),
    ],
)
def test_version_1(old, new):
    assert output("presentation", stdin=old) == output("presentation", stdin="--datatype " + new)


@pytest.mark.parametrize("labels", ["x\ny\n", "\n\n", "", "x\n\n", "\ny\n", "1 2 3\n4 5 6\n"])
@pytest.mark.parametrize("cells", [CELLS, CELLS + "0 0 ;\n" * 3])
@pytest.mark.parametrize("degree", [[], ["-H", "0"], ["-H", "2"]])
def test_firep(labels, cells, degree):
    outcome = run("presentation", *degree, stdin=f"firep\n{labels}{cells}")
    assert outcome.out == CYCLE and ("--dim" in outcome.err) == bool(degree)


def test_dim_picks_another_level_of_firep():
    found = output("presentation", "--dim", "2", stdin=f"firep\nx\ny\n{CELLS}" + "0 0 ;\n" * 3)
    assert found == output("presentation", "-H", "0", stdin=f"scc2020\n2\n{CELLS}" + "0 0 ;\n" * 3)


def test_a_level_without_cells_is_noted():
    assert "level 2 has no cells" in run("betti", "-H", "2", stdin=CYCLE).err


@pytest.mark.parametrize(
    "label",
    ["[m]", "[-] x", "[-][-]x", " [ - ]", "[", "#", "# x", "1 2 3", "a\nb", ",", "µ", '"[m]"'],
)
@pytest.mark.parametrize("to", ["firep", "bifiltration"])
def test_labels_read_back(tmp_path, label, to):
    path, source = tmp_path / "out", SAMPLES / "triangle.bif"
    output("convert", source, "--to", to, "--xlabel", label, "--ylabel", label, "-o", path)
    assert output("betti", path) == output("betti", source)
    assert not any(line.startswith(("[", "#")) for line in path.read_text().splitlines())
    if rivet := os.environ.get("PEER_RIVET"):
        done = subprocess.run([rivet, path, "--betti"], capture_output=True, text=True, timeout=60)
        assert done.stdout == output("betti", path, "--format", "rivet")


def test_what_rivet_could_not_read_back():
    outcome = run("convert", "--to", "bifiltration", stdin=EDGE.replace("2 ;", f"{2**40} ;", 1))
    assert "renumbered" in outcome.err and outcome.out == output(
        "convert", "--to", "bifiltration", stdin=EDGE
    )
    outcome = run("presentation", "--format", "firep", stdin="scc2020\n2\n1 0\n-inf 0 ;\n")
    assert "RIVET does not" in outcome.err


@given(randoms)
def test_added_faces_are_born_with_their_cofaces(r):
    levels, simplices = examples.simplicial(r, copies=2)
    listed = {
        simplex: grades
        for level, dimension in zip(levels, simplices, strict=True)
        for (grades, _), simplex in zip(level, dimension, strict=True)
        if r.random() < 0.6
    }
    whole = dict(listed)
    for size in (3, 2, 1):
        for simplex in [s for s in whole if len(s) == size + 1]:
            for face in set(combinations(simplex, size)) - set(listed):
                whole[face] = whole.get(face, []) + whole[simplex]

    def text(cells):
        return examples.bifiltration_text([[(g, {}) for g in cells.values()]], [cells])

    degree = r.randrange(3)
    found = read(text(listed), add_faces=True, homology=degree)
    assert examples.betti(found) == examples.betti(read(text(whole), homology=degree))


def test_added_vertices_of_graded_edges():
    edges = "--datatype edges\n0 0 1 1\n0 1 3 2\n1 2 2 5\n"
    expected = output("betti", stdin=edges + "1 1 3 2\n1 1 2 5\n2 2 2 5\n")
    assert output("betti", "--add-faces", stdin=edges) == expected != output("betti", stdin=edges)


def test_adding_faces_mends_nothing_else():
    outcome = run("betti", "--add-faces", stdin="0 ; 5 5\n0 1 2 ; 1 1\n")
    assert outcome.status == 1 and "before its face [0] (line 1)" in outcome.err
    huge = " ".join(map(str, range(60))) + " ; 0 0\n"
    assert "memory" in run("betti", "--add-faces", stdin=huge).err
