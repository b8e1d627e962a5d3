"""multipers, a real client, runs whichever mpfree is on PATH. Needs the extra [multipers]."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec

import oracle
import pytest

pytestmark = pytest.mark.skipif(not find_spec("multipers"), reason="needs the extra [multipers]")

CLIENT = """
import json, sys
import multipers, numpy as np
from multipers.filtrations import Cubical, RipsLowerstar

def cells(slicer):
    parts = slicer.get_dimensions(), slicer.get_filtrations(), slicer.get_boundaries()
    return [[int(d), np.ravel(g).tolist(), list(map(int, b))] for d, g, b in zip(*parts)]

random = np.random.default_rng(0)
turns = np.arange(14) * np.pi / 7
circle = np.c_[np.cos(turns), np.sin(turns)] + random.normal(0, 0.1, (14, 2))
tree = RipsLowerstar(points=circle, function=random.integers(5, size=14) * 1.0)
tree.expansion(2)
image = random.integers(4, size=(7, 7, 2)) * 1.0
image[2::2, 2::2] += 3
slicers = [multipers.Slicer(tree), Cubical(image)]
found = [
    [degree, cells(slicer), cells(slicer.minpres(degree, backend="mpfree"))]
    for slicer in slicers
    for degree in (0, 1)
]
json.dump(found, open(sys.argv[1], "w"))
"""


def run_client(mpfree, folder):
    folder.mkdir()
    (folder / "mpfree").symlink_to(os.path.abspath(mpfree))
    environment = os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    subprocess.run([sys.executable, "-c", CLIENT, folder / "out"], env=environment, check=True)
    return json.loads((folder / "out").read_text())


def tables(degree, cells):
    return sorted((dimension - degree, tuple(grade)) for dimension, grade, _ in cells)


def test_minpres_has_the_grades_of_the_definition(tmp_path):
    for degree, given, minimal in run_client(shutil.which("mpfree"), tmp_path / "ours"):
        levels, place = [[], [], []], {}
        for i, (dimension, grade, boundary) in enumerate(given):
            place[i] = len(levels[dimension])
            levels[dimension].append(([tuple(grade)], {place[face]: 1 for face in boundary}))
        expected = sorted(oracle.Homology(levels, degree).betti().elements())
        assert tables(degree, minimal) == expected != []


@pytest.mark.skipif("PEER_MPFREE" not in os.environ, reason="needs PEER_MPFREE, the original")
def test_minpres_is_as_with_the_original(tmp_path):
    ours = run_client(shutil.which("mpfree"), tmp_path / "ours")
    theirs = run_client(os.environ["PEER_MPFREE"], tmp_path / "theirs")
    assert [tables(d, cells) for d, _, cells in ours] == [
        tables(d, cells) for d, _, cells in theirs
    ]
