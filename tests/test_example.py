"""The worked example in sample_data/example."""

import subprocess
from collections import Counter

import pytest


def test_make_goes_from_points_to_clusters(workdir):
    pytest.importorskip("matplotlib")
    folder = workdir / "sample_data" / "example"
    subprocess.run(["make", "-C", folder], check=True)
    results = folder / "results"
    assert (results / "betti.csv").read_text().startswith("degree,x,y,multiplicity\n0,")
    assert (results / "hilbert.png").read_bytes().startswith(b"\x89PNG")
    sizes = Counter(
        line.split(",")[1] for line in (results / "clusters.csv").read_text().split()[1:]
    )
    assert sorted(sizes) == ["-1", "0", "1", "2"] and min(sizes[c] for c in "012") > 80
    assert subprocess.run(["make", "-C", folder, "--question"]).returncode == 0
