"""Scores `graphmph clusters` on labelled sets beside HDBSCAN and Persistable, and times it."""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
import warnings
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from labelled import DESIGN, HELD_OUT, blobs, with_noise
from measure import Bench, heading, ratio, row
from sklearn.cluster import HDBSCAN
from sklearn.metrics import adjusted_rand_score

import graphmph_cli

SEEDS = (0, 1, 2)
REAL = ("iris", "digits", "wine", "breast cancer")
HDBSCAN_JOB = """
import sys, numpy, sklearn.cluster
labels = sklearn.cluster.HDBSCAN().fit_predict(numpy.loadtxt(sys.argv[1], delimiter=","))
numpy.savetxt(sys.stdout, labels, "%d")
"""
# Persistable leaves the line and the count to its user, so it is given ours. Its weights are
# shares of the points, and count a point among its own neighbours.
PERSISTABLE_JOB = """
import json, math, sys, numpy, persistable
for request in sys.stdin:
    points, (angle, offset), count = json.loads(request)
    degree, scale = offset / math.sin(math.radians(angle)), offset / math.cos(math.radians(angle))
    neighbours = min(int(degree) + 3, len(points))
    model = persistable.Persistable(numpy.array(points), n_neighbors=neighbours, n_jobs=1)
    start, end = (0, (degree + 1) / len(points)), (scale * (degree + 1) / degree, 0)
    modes = ("conservative", "exhaustive")
    found = [model.cluster(count, start, end, flattening_mode=mode).tolist() for mode in modes]
    print(json.dumps(found), flush=True)
"""


def scores(points: Any, truth: Any, persistable: Any) -> list[float]:
    ours = graphmph_cli.from_points(points).clustering()
    found = [ours.labels, HDBSCAN().fit_predict(points)]
    if persistable:
        request = [points.tolist(), ours.line, ours.clusters]
        print(json.dumps(request), file=persistable.stdin, flush=True)
        found += json.loads(persistable.stdout.readline())
    return [adjusted_rand_score(truth, labels) for labels in found]


def table(title: str, sets: dict[str, Any], python: str | None) -> None:
    peers = ["Persistable, conservative", "Persistable, exhaustive"] if python else []
    heading(title, "Points", "graphmph", "HDBSCAN", *peers)
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    means = []
    with (
        subprocess.Popen([python, "-c", PERSISTABLE_JOB], **pipes)
        if python
        else nullcontext() as peer
    ):
        for name, make in sets.items():
            samples = [make(seed) for seed in (SEEDS[:1] if name in REAL else SEEDS)]
            means.append(np.mean([scores(*sample, peer) for sample in samples], axis=0))
            size, dimension = samples[0][0].shape
            row(name, f"{size:,} x {dimension}", *(f"{score:.3f}" for score in means[-1]))
    row("**Mean**", "", *(f"**{score:.3f}**" for score in np.mean(means, axis=0)))


def speed(size: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        bench, path = Bench(Path(name), None, None, None, 3, 8 << 30), Path(name, "points.csv")
        points, truth = with_noise(
            blobs(size * 10 // 11 + 1, 0, centers=8, cluster_std=0.4), 0.1, 0
        )
        np.savetxt(path, points[:size], "%.8f", ",")
        heading(f"{size:,} points in the plane", "Whole process", "Adjusted Rand index")
        runs = []
        for who, command in (
            ("graphmph", ["graphmph", "clusters", path]),
            ("HDBSCAN", [sys.executable, "-c", HDBSCAN_JOB, path]),
        ):
            runs.append(bench.median(command))
            score = adjusted_rand_score(truth[:size], np.loadtxt(bench.folder / "stdout"))
            row(who, runs[-1], f"{score:.3f}")
        row("Ratio", ratio(runs[1], runs[0]), "")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=["design", "held-out", "speed"])
    parser.add_argument("--persistable", metavar="PYTHON", help="a Python that has Persistable")
    parser.add_argument("--points", type=int, default=100_000)
    given = parser.parse_args()
    warnings.simplefilter("ignore", FutureWarning)
    for part in given.parts:
        if part == "speed":
            speed(given.points)
        else:
            table(
                f"{part.capitalize()} set",
                DESIGN if part == "design" else HELD_OUT,
                given.persistable,
            )
