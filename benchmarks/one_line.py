"""Prints the seconds that Ripser takes for one vertical line of a cloud from workloads.py."""

from __future__ import annotations

import argparse
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import pdist, squareform


def lengths_at(path: Path, x: float | None) -> NDArray[np.float64]:
    """The scale at which each edge comes, on the line at x. By default every point takes part."""
    lines = path.read_text().splitlines()
    if lines[0].startswith("--"):
        values, points = np.loadtxt(lines[1:2]), np.loadtxt(lines[2:])
        return squareform(pdist(points if x is None else points[values <= x]))
    lengths = squareform(pdist(np.loadtxt(lines)))
    if x:
        births = np.sort(lengths)[:, round(-x)]
        lengths = lengths.clip(births).clip(births[:, None])
        np.fill_diagonal(lengths, 0)
    return lengths


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cloud", type=Path)
    parser.add_argument("degree", type=int)
    parser.add_argument("--giotto", action="store_true", help="giotto-ph, on every core")
    parser.add_argument("--at", type=float, help="a function value, or minus a degree")
    parser.add_argument("--bars", help="a CSV file to save them in")
    given = parser.parse_args()
    if given.giotto:
        from gph import ripser_parallel as ripser

        options = {"metric": "precomputed", "n_threads": -1}
    else:
        from ripser import ripser

        options = {"distance_matrix": True}
    start = time.perf_counter()
    bars = ripser(lengths_at(given.cloud, given.at), maxdim=given.degree, **options)["dgms"][-1]
    print(time.perf_counter() - start)
    if given.bars:
        np.savetxt(given.bars, bars, delimiter=",")


if __name__ == "__main__":
    main()
