"""Times sparse distances: each point of a uniform cloud in the plane, with its ten nearest.

python benchmarks/sparse.py FOLDER [--points N]
"""

from __future__ import annotations

import argparse
import multiprocessing
import sys
from pathlib import Path

from measure import Bench, heading, row

FROM_SCIPY = (
    "import sys, numpy, scipy.sparse, graphmph_cli as g; d = scipy.sparse.load_npz(sys.argv[1]); "
    "g.from_distances(d, numpy.random.default_rng(1).random(d.shape[0])).betti()"
)


def generate(stem: Path, count: int) -> None:
    import numpy as np
    from scipy import sparse, spatial

    points = np.random.default_rng(0).random((count, 2))
    lengths, nearest = (a[:, 1:].ravel() for a in spatial.KDTree(points).query(points, 11))
    own = np.repeat(np.arange(count), 10)
    with open(stem.with_suffix(".txt"), "w") as out:
        out.writelines(f"{i} {j} {d:.9g}\n" for i, j, d in zip(own, nearest, lengths, strict=True))
    sparse.save_npz(stem, sparse.csr_matrix((lengths, (own, nearest)), (count, count)), False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--points", type=int, default=1_000_000)
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    stem = given.folder / f"nearest-{given.points}"
    if not stem.with_suffix(".npz").exists():
        # In a process of its own, since a child's peak memory starts from its parent's.
        maker = multiprocessing.Process(target=generate, args=(stem, given.points))
        maker.start()
        maker.join()
    bench = Bench(given.folder, None, None, None, repeats=3, memory=8 << 30)
    command = ["graphmph", "presentation", stem.with_suffix(".txt"), "--datatype", "sparse"]
    heading(f"H0 of {given.points:,} points", "graphmph")
    row("Degree-Rips, from text", bench.median(command))
    row("Function-Rips of `knn[5]`, from text", bench.median([*command, "--function", "knn[5]"]))
    script = [sys.executable, "-I", "-c", FROM_SCIPY, stem.with_suffix(".npz")]
    row("Betti tables of function-Rips with random values, from SciPy", bench.median(script))


if __name__ == "__main__":
    main()
