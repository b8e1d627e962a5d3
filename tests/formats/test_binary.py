"""Compressed and binary files are read whole, or not at all."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
from functools import partial

import numpy as np
import pytest
from cli import SAMPLES, output, run

from graphmph_cli.formats.text import compression

PARTS = [b"0 0\n1 0.5\n", b"", b"4 4\n7 2.5\n"]
DIPHA = (SAMPLES / "metric.dipha").read_bytes()
NPY = (SAMPLES / "points.npy").read_bytes()
alone = partial(lzma.compress, format=lzma.FORMAT_ALONE, preset=0)
xz = partial(lzma.compress, preset=0)


@pytest.mark.parametrize("piece", [3, 1 << 20])
@pytest.mark.parametrize(
    ("pack", "zeros"), [(gzip.compress, 0), (bz2.compress, 0), (xz, 0), (xz, 8), (alone, 0)]
)
def test_every_stream_is_read(monkeypatch, pack, zeros, piece):
    monkeypatch.setattr(compression, "_PIECE", piece)
    packed = b"".join(pack(part) + bytes(zeros) for part in PARTS)
    assert output("betti", stdin=packed) == output("betti", stdin=b"".join(PARTS))


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, xz])
def test_no_damage_to_a_later_stream_gives_a_part(pack):
    first, second = pack(PARTS[0]), pack(PARTS[2])
    whole = output("betti", stdin=first + second)
    for i in range(len(second)):
        for damaged in (second[: i + 1], second[:i] + bytes([second[i] ^ 16]) + second[i + 1 :]):
            outcome = run("betti", stdin=first + damaged)
            assert outcome.out == whole or (outcome.status == 1 and "damaged" in outcome.err)


def test_dipha():
    expected = output("presentation", SAMPLES / "metric.txt")
    assert output("presentation", SAMPLES / "metric.dipha") == expected
    assert output("presentation", "--datatype", "metric", stdin=gzip.compress(DIPHA)) == expected


def tar():
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as archive:
        archive.add(SAMPLES / "points.csv", "points.csv")
    return data.getvalue()


REFUSED = {
    "padding": (xz(PARTS[0]) + bytes(3) + xz(PARTS[2]), "not in fours"),
    "text after a stream": (bz2.compress(PARTS[0]) + PARTS[2], "damaged"),
    "twice": (gzip.compress(gzip.compress(PARTS[0])), "compressed twice"),
    "tar": (tar(), "tar archive"),
    "Ripser's floats": (np.float32([1, 4, 3]).tobytes(), "binary file"),
    "two arrays": (NPY + NPY, "more data follows"),
    "an array's checksum": (gzip.compress(NPY)[:-8] + bytes(8), "damaged"),
    "short DIPHA": (DIPHA[:-1], "not as long"),
    "long DIPHA": (DIPHA + b"\0", "not as long"),
    "DIPHA's header": (DIPHA[:20], "inside its header"),
    "negative DIPHA": (DIPHA[:16] + struct.pack("<q", -4) + DIPHA[24:], "not as long"),
    "DIPHA's diagram": (DIPHA[:8] + struct.pack("<2q", 2, 0), "persistence diagram"),
}


@pytest.mark.parametrize(("data", "cause"), REFUSED.values(), ids=REFUSED)
@pytest.mark.parametrize("flags", [[], ["--datatype", "metric"]])
def test_refusals(data, cause, flags):
    outcome = run("betti", *flags, stdin=data)
    assert (outcome.status, outcome.out) == (1, "") and cause in outcome.err
