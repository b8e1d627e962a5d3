"""Times H1 and H2 of point clouds, beside RedZeD on one line, and checks lines against Ripser."""

from __future__ import annotations

import argparse
import csv
import sys
from functools import partial
from pathlib import Path

from measure import Bench, Run, heading, ratio, row

JOBS = [
    # Our job, the cloud that the peers take, and lines at which to compare with Ripser.
    ("annulus-fn 8000 -H 1", "annulus-fn 8000", (0.005, 0.03)),
    ("sphere-fn 8000 -H 1", "sphere-fn 8000", (0.005, 0.03)),
    ("gaussian-fn 5000 -H 1", "gaussian-fn 5000", (3.5, 4.2)),
    ("annulus 5000 -H 1", "annulus 5000", ()),
    ("annulus-fn 2000 -H 1", "annulus-fn 2000", (0.05, 0.2, 9)),
    ("annulus 2000 -H 1", "annulus 2000", (-300, -20, 0)),
    ("sphere-fn 300 -H 2", "sphere-fn 300", (0.05, 0.1, 9)),
    ("annulus-fn 100000 -H 1", "annulus-fn 8000", (-0.015,)),
    ("annulus 100000 -H 1 --max-degree 50", "annulus 5000", ()),
]
MOST_FOR_RIPSER = 2000


def _split(job: str) -> tuple[str, int]:
    name, size, _, degree, *_ = job.split()
    return f"{name} {size}", int(degree)


def _redzed(bench: Bench, python: str | None, cloud: str, degree: int) -> Run:
    return bench.one_line(python, cloud, degree, "--redzed")


def speed(bench: Bench, python: str | None) -> None:
    heading("Job", "graphmph", "Peers' points", "RedZeD", "Faster", "Ripser")
    for job, cloud, _ in JOBS:
        size, degree = int(cloud.split()[1]), _split(job)[1]
        ours, redzed = bench.in_turns(
            partial(Bench.ours, job=job),
            partial(_redzed, python=python, cloud=cloud, degree=degree),
        )
        ripser = bench.one_line(python, cloud, degree).time if size <= MOST_FOR_RIPSER else ""
        row(f"`{job}`", ours, f"{size:,}", redzed, ratio(redzed, ours), ripser)


def _same_bars(ours: list[tuple[float, float]], theirs: list[tuple[float, float]]) -> bool:
    """Ripser computes in float32, where our ends become its own, and some bars vanish."""
    import numpy as np

    rounded = np.array(ours, np.float32).reshape(-1, 2)
    return sorted(map(tuple, rounded[rounded[:, 0] < rounded[:, 1]].tolist())) == sorted(theirs)


def lines(bench: Bench, python: str | None) -> None:
    heading("Job", "Bars that equal Ripser's, on each vertical line")
    saved = bench.folder / "bars.csv"
    for job, _, places in (entry for entry in JOBS if entry[2]):
        bench._replace(repeats=1).ours(job)
        counts = []
        for x in places:
            bench.once(["graphmph", "barcode", bench.output, f"--line=90,{-x}", "--format=csv"])
            ours = [
                (float(bar["birth"]), float(bar["death"]))
                for bar in csv.DictReader(bench.printed.splitlines())
                for _ in range(int(bar["multiplicity"]))
            ]
            run = bench.one_line(python, *_split(job), f"--at={x}", f"--bars={saved}")
            if run.failure:
                sys.exit(f"Ripser: {run.failure}")
            pairs = csv.reader(saved.read_text().splitlines())
            theirs = [(float(birth), float(death)) for birth, death in pairs]
            if not _same_bars(ours, theirs):
                sys.exit(f"{job}: the bars at {x} differ")
            counts.append(f"{len(theirs):,}")
        row(f"`{job}`", ", ".join(counts))


SUITES = {suite.__name__: suite for suite in (speed, lines)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the inputs are kept")
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--peers", metavar="PYTHON", help="a Python with RedZeD and Ripser")
    parser.add_argument("--seed", type=int, default=0, help="of the inputs")
    given = parser.parse_intermixed_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(given.folder, None, None, None, repeats=15, memory=8 << 30, seed=given.seed)
    for name in given.suites or SUITES:
        SUITES[name](bench, given.peers)


if __name__ == "__main__":
    main()
