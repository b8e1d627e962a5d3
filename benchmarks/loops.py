"""Times H1 and H2 of point clouds, beside Ripser on one line, and checks lines against it."""

from __future__ import annotations

import argparse
import csv
import json
import sys
from functools import cache
from pathlib import Path

from measure import Bench, Run, heading, ratio, row

JOBS = [
    # Our job, the cloud that Ripser takes, and lines at which to compare.
    ("annulus-fn 2000 -H 1", "annulus-fn 2000", (0.05, 0.2, 9)),
    ("sphere-fn 2000 -H 1", "sphere-fn 2000", (0.05, 0.2, 9)),
    ("gaussian-fn 2000 -H 1", "gaussian-fn 2000", (4, 4.5, 9)),
    ("sphere-fn 300 -H 2", "sphere-fn 300", (0.05, 0.1, 9)),
    ("annulus 2000 -H 1", "annulus 2000", (-300, -20, 0)),
    ("annulus-fn 20000 -H 1", "annulus-fn 2000", (-0.01, 0.005)),
    ("annulus-fn 100000 -H 1", "annulus-fn 2000", (-0.015,)),
    ("annulus 10000 -H 1 --max-degree 50", "annulus 2000", ()),
    ("annulus 100000 -H 1 --max-degree 50", "annulus 2000", ()),
    ("sphere-fn 1000 -H 2", "sphere-fn 300", (0.02,)),
]


def _split(job: str) -> tuple[str, int]:
    name, size, _, degree, *_ = job.split()
    return f"{name} {size}", int(degree)


def speed(bench: Bench, ripser: str | None) -> None:
    @cache
    def peers(cloud: str, degree: int) -> tuple[Run, Run]:
        plain = bench.one_line(ripser, cloud, degree)
        return plain, bench.one_line(ripser, cloud, degree, "--giotto")

    heading("Job", "graphmph", "Peers' points", "Ripser", "Faster", "giotto-ph", "Faster")
    for job, cloud, _ in JOBS:
        ours, (plain, giotto) = bench.ours(job), peers(cloud, _split(job)[1])
        against = plain.time, ratio(plain, ours), giotto.time, ratio(giotto, ours)
        row(f"`{job}`", ours, f"{int(cloud.split()[1]):,}", *against)


def _same_bars(ours: list[tuple[float, float]], theirs: list[tuple[float, float]]) -> bool:
    """Ripser computes in float32, where our ends become its own, and some bars vanish."""
    import numpy as np

    rounded = np.array(ours, np.float32).reshape(-1, 2)
    return sorted(map(tuple, rounded[rounded[:, 0] < rounded[:, 1]].tolist())) == sorted(theirs)


def lines(bench: Bench, ripser: str | None) -> None:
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
            run = bench.one_line(ripser, *_split(job), f"--at={x}", f"--bars={saved}")
            if run.failure:
                sys.exit(f"Ripser: {run.failure}")
            pairs = csv.reader(saved.read_text().splitlines())
            theirs = [(float(birth), float(death)) for birth, death in pairs]
            if not _same_bars(ours, theirs):
                sys.exit(f"{job}: the bars at {x} differ")
            counts.append(f"{len(theirs):,}")
        row(f"`{job}`", ", ".join(counts))


def growth(bench: Bench, ripser: str | None) -> None:
    """Each program stops after its first run of more than a few seconds."""
    bench, panels = bench._replace(repeats=3), {}
    for title, name, degree in (
        ("H1, function-Rips in the plane", "annulus-fn", 1),
        ("H1, function-Rips in space", "sphere-fn", 1),
        ("H1, degree-Rips, all degrees", "annulus", 1),
        ("H2, function-Rips in space", "sphere-fn", 2),
    ):
        panels[title] = series = {"graphmph, the whole module": [], "Ripser, one line": []}
        for points, is_ours in zip(series.values(), (True, False), strict=True):
            size = 125
            while not points or points[-1][1] < (8 if is_ours else 4):
                cloud = f"{name} {size}"
                job = f"{cloud} -H {degree}"
                run = bench.ours(job) if is_ours else bench.one_line(ripser, cloud, degree)
                if run.failure:
                    break
                row(title, "graphmph" if is_ours else "Ripser", f"{size:,}", run)
                points.append((size, run.seconds))
                size *= 2
    (bench.folder / "loops.json").write_text(json.dumps(panels))
    bench.script("plot.py", bench.folder / "loops.json", bench.folder / "growth.png")


SUITES = {suite.__name__: suite for suite in (speed, lines, growth)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the inputs are kept")
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--ripser", metavar="PYTHON", help="a Python with Ripser and giotto-ph")
    given = parser.parse_intermixed_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(given.folder, None, None, None, repeats=15, memory=8 << 30)
    for name in given.suites or SUITES:
        SUITES[name](bench, given.ripser)


if __name__ == "__main__":
    main()
