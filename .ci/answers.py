"""Prints a digest of the output of many jobs, to compare two builds: answers.py FOLDER.

The first run writes the inputs there, so that the second reads the very same bytes. It fails if
there is a kernel that no job reaches.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from graphmph_cli import _native
from graphmph_cli.commands.main import main
from graphmph_cli.core.lazy import load
from graphmph_cli.formats import _native as _formats

SAMPLES = Path(__file__).parents[1] / "sample_data"
METRICS = ("euclidean", "manhattan", "chebyshev", "cosine")


def write_inputs() -> None:
    random = np.random.default_rng(0)
    for dimension in (2, 3, 9):
        np.savetxt(f"cloud{dimension}.csv", random.normal(size=(120, dimension)), "%.17g", ",")
    np.savetxt("large.csv", random.normal(size=(4000, 3)), "%.6f", ",")
    # Ties, and near ties, which a fused multiply-add would decide otherwise.
    np.savetxt("lattice.csv", 1e6 + random.integers(7, size=(200, 3)) / 10, "%.17g", ",")
    turns = np.arange(150) * np.pi / 75
    np.savetxt("circle.csv", np.column_stack([np.cos(turns), np.sin(turns)]), "%.17g", ",")
    np.save("picture.npy", random.integers(200, size=(70, 90, 2), dtype=np.uint8))
    np.save("volume.npy", random.random((13, 11, 12, 2)))
    pairs = np.unique(np.sort(random.integers(150, size=(500, 2))), axis=0)
    np.savetxt("network.txt", pairs[pairs[:, 0] < pairs[:, 1]], "%d")
    # Long enough for the scanner's threads, and with numbers of every length and size.
    count = 60_000
    xs = random.normal(size=count) * 10.0 ** random.integers(-40, 40, count)
    ys, digits = random.normal(size=count) * 1000, random.integers(1, 22, count)
    lines = [f"{x:.{n}g} {y:.{n}f} ;\n" for x, y, n in zip(xs, ys, digits, strict=True)]
    Path("numbers.scc").write_text(f"scc2020\n2\n{count} 0\n{''.join(lines)}")
    cells = [f'"a, {i}",{xs[i]:.{digits[i]}g},{ys[i]:.{digits[i]}f},{i % 3}\n' for i in range(900)]
    Path("table.csv").write_text(f"name,x,y,kind\n{''.join(cells)}")
    np.savetxt("many_lines.txt", random.uniform((0, -1), (90, 1), (300, 2)), "%.17g")
    np.save("steps.npy", random.integers(5, size=(12, 14, 13, 2), dtype=np.uint8))
    np.save("mask.npy", (random.random((70, 90)) < 0.01).astype(np.uint8))
    np.save("grey.npy", random.random((70, 90)))
    vertices = [f"{7 * i} ; {xs[i]:.3g} {ys[i]:.3f}\n" for i in range(count)]
    Path("vertices.bif").write_text(f"--datatype bifiltration\n{''.join(vertices)}")
    edges = [
        f"{1 + random.random():.4f} {1 + random.random():.2f} ; {u} {v}\n"
        for u, v in pairs
        if u < v
    ]
    births = [f"{x:.3f} {y:.3f} ;\n" for x, y in random.random((150, 2))]
    Path("graph.scc").write_text(f"scc2020\n2\n{len(edges)} 150 0\n{''.join(edges + births)}")
    sphere = random.normal(size=(700, 3))
    np.savetxt("sphere.csv", sphere / np.linalg.norm(sphere, axis=1, keepdims=True), "%.17g", ",")


def jobs() -> Iterator[str]:
    for name in ("figure1.scc", "square.firep", "triangle.bif", "metric_fn.txt", "sparse.txt"):
        yield f"presentation {name} --rational"
    yield "betti three_parameters.scc --all"
    yield "presentation projective_plane.scc --resolution"
    yield "presentation numbers.scc"
    yield "presentation large.csv --function knn[5]"
    yield "presentation large.csv --function knn[5] -H 1"
    yield "presentation large.csv --max-degree 8"
    yield "presentation cloud2.csv --rational"
    for dimension, metric, degree in product((2, 3, 9), METRICS, (0, 1)):
        for bifiltration in ("--max-degree 12", "--function knn[3]"):
            yield f"presentation cloud{dimension}.csv --metric {metric} -H {degree} {bifiltration}"
    for function in ("balldensity[1]", "gaussian[0.5]", "eccentricity[1]", "eccentricity[3]"):
        yield f"presentation cloud3.csv --function {function}"
    yield "presentation cloud3.csv --function knn[3] -H 2"
    yield "presentation cloud2.csv -H 1 --representatives --format json"
    yield "convert cloud3.csv --to scc2020 --function knn[3] --maxdist 1 -H 1"
    for name, degree in (("picture", 0), ("picture", 1), ("volume", 1), ("volume", 2)):
        yield f"presentation {name}.npy --datatype image -H {degree}"
    functions = "--vertex-function hks[10] --vertex-function closeness"
    yield f"betti network.txt --datatype graph {functions}"
    yield "hilbert cloud2.csv --grid 40x40"
    yield "barcode cloud2.csv -H 1 --line 30,0.5 --line 2,0.3"
    yield "barcode cloud2.csv --signed --grid 20x20"
    yield "clusters large.csv"
    yield "features cloud2.csv cloud3.csv --kind landscape --grid 12x12"
    for name, degree in product(("cloud2", "large", "lattice", "circle", "sphere"), (0, 1, 2)):
        for bifiltration in ("delaunay --function knn[3]", "core --max-degree 6"):
            yield f"presentation {name}.csv --datatype points -H {degree} --bifil {bifiltration}"
    yield "presentation cloud3.csv --function dtm[0.1]"
    study = "synthetic_study.csv --columns x,y --where type=other --group-by patient,region"
    yield f"compare {study} --label arm -H 1 --function knn[3] --grid 12x12"
    yield "distance cloud2.csv cloud3.csv --function knn[3] --normalize"
    yield "presentation table.csv --columns x,y --where kind=1 --function knn[3]"
    for name in ("sphere", "lattice", "circle"):
        for bifiltration in ("--function knn[3]", "--max-degree 8"):
            yield f"presentation {name}.csv --datatype points -H 1 {bifiltration}"
    for module in (
        "sphere.csv --function knn[3] -H 0",
        "sphere.csv --function knn[3] -H 1",
        "cloud2.csv --max-degree 12 -H 1",
        "steps.npy --datatype image -H 1",
    ):
        yield f"decompose {module} --format scc2020sum"
        yield f"barcode {module} --lines many_lines.txt"
        yield f"barcode {module} --signed --grid 15x15"
        yield f"features {module} --kind landscape --grid 15x15"
    for module in (
        "steps.npy --datatype image -H 1",
        "steps.npy --datatype image -H 2",
        "cloud3.csv --bifil delaunay --function knn[3] -H 1",
        "cloud3.csv --bifil delaunay --function knn[3] -H 2",
        "cloud2.csv --bifil core --max-degree 6 -H 1",
    ):
        yield f"presentation {module} --representatives --format json"
    yield "barcode cloud2.csv -H 1 --line 30,0.5 --representatives --format json"
    yield "presentation cloud2.csv --function balldensity[]"
    yield "presentation cloud9.csv --function-column 0 --function-column 1"
    yield "presentation sparse.txt --function knn[1]"
    yield "presentation diamond.scc --poset diamond.poset"
    yield "betti vertices.bif"
    yield "presentation grey.npy --datatype image --mask mask.npy"
    yield "presentation cloud2.csv --bifil delaunay --function knn[3] -H 1 -x 9 -y 9"
    yield "clusters cloud2.csv --function knn[3]"
    for bifiltration in ("--max-degree 4", "--function knn[3]"):
        yield f"convert cloud2.csv --to scc2020 {bifiltration} --maxdist 0.5 -H 1 --reduce"
    yield "presentation cloud3.csv --max-degree 3 --maxdist 0.7 -H 3"
    yield "presentation cloud2.csv --function knn[3] --maxdist 1 -H 3"
    yield "convert cloud3.csv --to scc2020 --bifil delaunay --function knn[3] -H 1"
    yield "convert picture.npy --datatype image --to scc2020 -H 1"
    yield "presentation last.txt --datatype scc2020 -H 1"


def watch_kernels() -> set[str]:
    """The names of the kernels. Each leaves the set when it is first called."""
    unreached = set()

    def watched(name: str, kernel: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            unreached.discard(name)
            return kernel(*arguments, **keywords)

        unreached.add(name)
        return call

    owners = [_native, _formats]
    owners += [item for owner in owners for item in vars(owner).values() if isinstance(item, type)]
    for owner in owners:
        for name, item in list(vars(owner).items()):
            if type(item).__name__ in ("nb_func", "nb_method") and name != "__init__":
                setattr(owner, name, watched(item.__qualname__, item))
    return unreached


def by_short_cut(arguments: list[str]) -> int:
    return int(load("graphmph_cli.commands.shortcut").run("graphmph", arguments) != 0)


def digest(job: str, program: Callable[[list[str]], int] = main) -> str:
    """A job may read the output of the one before it, as last.txt."""
    if program([*job.split(), "--quiet", "--threads", "2", "--output", "out.txt"]):
        sys.exit(f"failed: graphmph {job}")
    return hashlib.sha256(Path("out.txt").replace("last.txt").read_bytes()).hexdigest()[:16]


if __name__ == "__main__":
    is_first = not os.path.exists(sys.argv[1])
    if is_first:
        shutil.copytree(SAMPLES, sys.argv[1])
    os.chdir(sys.argv[1])
    if is_first:
        write_inputs()
    unreached = watch_kernels()
    for job in jobs():
        print(digest(job), job)
    digest("convert cloud3.csv --to scc2020 --function knn[3] --maxdist 1 -H 1")
    for name in ("last.txt", "graph.scc"):
        print(digest(f"presentation {name}", by_short_cut), name, "by the short cut")
    if unreached:
        sys.exit(f"no job reaches these kernels: {', '.join(sorted(unreached))}")
