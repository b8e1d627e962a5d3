"""Times images and volumes, beside mpfree on the listed complex and GUDHI on one line.

python benchmarks/images.py FOLDER [--release PATH] [--mpfree PATH] [--gudhi PYTHON]
    [--photo FILE] [SUITE ...]
"""

from __future__ import annotations

import argparse
import sys
from functools import partial
from pathlib import Path

from measure import Bench, Run, heading, ratio, row

ONE_LINE = (
    "import sys, numpy, gudhi; values = numpy.load(sys.argv[1]).max(axis=-1); "
    "gudhi.CubicalComplex(vertices=values.astype(float)).compute_persistence(2)"
)


def image(bench: Bench, job: str, degree: int) -> Run:
    return bench.ours(f"{job} --datatype image -H {degree}")


def on_the_complex(bench: Bench, *flags: str | Path) -> Run:
    """mpfree on the listed complex of an image, whose H1 must be our last answer."""
    cubes = bench.folder / "cubes.scc"
    if bench.mpfree:
        bench.once(["graphmph", "convert", "--to", "scc2020", "-o", cubes, *flags, "-H", "1"])
    return bench.beside_mpfree(cubes)


def listed(bench: Bench, given: argparse.Namespace) -> None:
    ours = image(bench, "pixels 1000", 1)
    theirs = on_the_complex(bench, bench.workload("pixels 1000"), "--datatype", "image")
    heading("H1 of `pixels 1000`", "mpfree on its listed complex", "Faster")
    row(ours, theirs, ratio(theirs, ours))


def _by_release(bench: Bench, release: str | None, job: str) -> Run:
    if release is None:
        return Run(0, 0, "needs --release")
    flags = ["--datatype", "image", "-H", "1", "-o", str(bench.folder / "theirs.scc")]
    return bench.median([release, "presentation", bench.workload(job), *flags])


def release(bench: Bench, given: argparse.Namespace) -> None:
    heading("H1 of", "Ours", "The release", "Faster")
    for job in ("voxels 128", "pixels 4000"):
        older = partial(_by_release, release=given.release, job=job)
        ours, old = bench.in_turns(partial(image, job=job, degree=1), older)
        row(f"`{job}`", ours, old, ratio(old, ours))


def growth(bench: Bench, given: argparse.Namespace) -> None:
    heading("Input", "H0", "H1", "H1 over that of the first")
    first = None
    for job in ("pixels 1000", "pixels 4000", "static 1000"):
        runs = [image(bench, job, degree) for degree in (0, 1)]
        first = first or runs[1]
        row(f"`{job}`", *runs, ratio(runs[1], first))


def volume(bench: Bench, given: argparse.Namespace) -> None:
    heading("Input", "H0", "H1", "H2", "GUDHI, one line")
    runs = [image(bench, "voxels 128", degree) for degree in range(3)]
    theirs = bench.median([given.gudhi, "-c", ONE_LINE, bench.workload("voxels 128")])
    row("`voxels 128`", *runs, theirs)


def photos(bench: Bench, given: argparse.Namespace) -> None:
    heading("Red and green of", "H0", "H1", "mpfree on H1", "Faster")
    for path in given.photo:
        flags = [path, "--channels", "0,1"]
        command = ["graphmph", "presentation", *flags, "-H"]
        runs = [bench.median([*command, degree, "-o", bench.output]) for degree in "01"]
        theirs = on_the_complex(bench, *flags)
        row(f"`{path.name}`", *runs, theirs, ratio(theirs, runs[1]))


SUITES = {suite.__name__: suite for suite in (listed, release, growth, volume, photos)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--release", help="An older graphmph command.")
    parser.add_argument("--mpfree")
    parser.add_argument("--gudhi", default=sys.executable, help="A Python that has GUDHI.")
    parser.add_argument("--photo", type=Path, action="append", default=[])
    parser.add_argument("--seed", type=int, default=0, help="of the inputs")
    given = parser.parse_intermixed_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    bench = Bench(
        given.folder, given.mpfree, None, None, repeats=15, memory=8 << 30, seed=given.seed
    )
    for name in given.suites or SUITES:
        SUITES[name](bench, given)


if __name__ == "__main__":
    main()
