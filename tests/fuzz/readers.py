"""Fuzzes one reader, and the job behind it: python readers.py READER CORPUS [libFuzzer flags].

A finding is any exception that the API does not document. docs/development.md has the commands.
"""

import io
import pkgutil
import sys
import tempfile
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["graphmph_cli"]):
    from graphmph_cli import GraphmphError, InputWarning, formats, from_file
    from graphmph_cli.core import limits
    from graphmph_cli.formats.rivet.lines import read as read_lines

    for found in pkgutil.walk_packages(formats.__path__, "graphmph_cli.formats."):
        import_module(found.name)  # now, so that each reader is instrumented

SAMPLES = Path(__file__).parents[2] / "sample_data"
SEEDS = {
    "chains": ["figure1.scc", "square.firep", "three_parameters.scc"],
    "bifiltration": ["triangle.bif"],
    "edges": ["edges.txt"],
    "points": ["example/points.csv", "points_fn.txt", "points_v1.txt"],
    "matrices": ["metric.txt", "metric_fn.txt", "lower_distance.txt"],
    "sparse": ["sparse.txt"],
    "off": ["tetrahedron.off"],
    "dipha": ["metric.dipha"],
    "npy": ["points.npy"],
    "poset": ["diamond.poset", "diamond.scc"],
    "lines": ["lines.txt"],
}
OPTIONS = [
    {"rational": True},
    {"homology": 1},
    {"xbins": 2, "ybins": 3},
    {"decimal": "comma"},
    {"skip_incomplete": True},
    {"function_column": 0},
    {"skip_column": 1},
    {"field": 3},
]


def run(data):
    """The bits of the first byte choose options."""
    options = {k: v for i, o in enumerate(OPTIONS) if data[0] >> i & 1 for k, v in o.items()}
    source = io.BytesIO(data[1:])
    if reader == "matrices" and data[1:2].isdigit():
        options["datatype"] = ("metric", "lower-distance", "upper-distance")[len(data) % 3]
    if reader == "sparse" and data[1:2].isdigit():
        options["datatype"] = ("sparse", "sparse_fn")[len(data) % 2]
    if reader in ("bifiltration", "edges"):
        options["add_faces"] = len(data) % 2 == 0
    if reader in ("poset", "lines"):
        scratch.write_bytes(data[1:])
        if reader == "lines":
            return read_lines(str(scratch))
        is_cells = data[1:].startswith(b"scc")
        options["poset"] = SAMPLES / "diamond.poset" if is_cells else scratch
        source = source if is_cells else SAMPLES / "diamond.scc"
    module = from_file(source, threads=1, **options)
    module.write(io.BytesIO(), "json", resolution=True)
    return module.write_betti(io.BytesIO(), "rivet" if "rational" in options else "csv")


def test_one(data):
    with suppress(GraphmphError):
        run(data or b"\0")


if __name__ == "__main__":
    reader, corpus = sys.argv.pop(1), Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for i, name in enumerate(SEEDS[reader]):
        seed = (SAMPLES / name).read_bytes()
        seed = seed[:128].replace(b"(40,", b"( 4,") + seed[128:192] if reader == "npy" else seed
        for first in (0, 1):
            (corpus / f"seed-{i}-{first}").write_bytes(bytes([first]) + seed[:250])
    limits.available_memory = lambda: 200 << 20  # so that large jobs are refused, and not run
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", InputWarning)
    with tempfile.NamedTemporaryFile() as file:
        scratch = Path(file.name)
        atheris.Setup(sys.argv, test_one)
        atheris.Fuzz()
