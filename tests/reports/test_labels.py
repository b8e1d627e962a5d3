"""`clusters` on an image, written as a picture."""

import numpy as np
import pytest
from cli import SAMPLES, output, run

Image = pytest.importorskip("PIL.Image")
tifffile = pytest.importorskip("tifffile")

PIXELS = np.array([[1, 9, 2, 2], [1, 9, np.nan, 9], [9, 3, 9, 0]])
LABELS = np.array([[0, -1, 1, 1], [0, -1, -1, -1], [-1, 2, -1, 3]])
FLAGS = ["pixels.npy", "--datatype", "image", "--at", "5"]


def test_each_format(workdir):
    np.save("pixels.npy", PIXELS)
    assert output("clusters", *FLAGS).split() == list(map(str, LABELS.flat))
    for name in ("labels.npy", "labels.PNG", "labels.tif"):
        output("clusters", *FLAGS, "-o", name)
    assert np.array_equal(np.load("labels.npy"), LABELS)
    assert np.array_equal(Image.open("labels.PNG"), LABELS + 1)
    assert np.array_equal(tifffile.imread("labels.tif"), LABELS + 1)


@pytest.mark.parametrize(("shape", "name"), [((30, 30), "a.png"), ((60, 3, 801), "a.tiff")])
def test_many_clusters(workdir, shape, name):
    dark = np.indices(shape).sum(axis=0) % 2 == 0
    np.save("pixels.npy", np.where(dark, 0, 9)[..., None])
    output("clusters", *FLAGS, "-o", name)
    found = np.asarray(Image.open(name)) if name == "a.png" else tifffile.imread(name)
    assert np.array_equal(found, dark.cumsum().reshape(shape) * dark)


@pytest.mark.parametrize(
    ("pixels", "name", "cause"),
    [
        (PIXELS, "labels.jpg", "JPEG would change the labels"),
        (np.zeros((2, 2, 2, 1)), "labels.png", "cannot hold a volume"),
        (np.arange(140_000).reshape(1, -1) % 2 * 9, "labels.png", "holds 65,535 clusters"),
    ],
)
def test_refusals(workdir, pixels, name, cause):
    np.save("pixels.npy", pixels)
    assert cause in run("clusters", *FLAGS, "-o", name).err and not (workdir / name).exists()


def test_points_have_an_array_but_no_picture(workdir):
    flags = ["clusters", SAMPLES / "points.csv", "--at", "-3,0.5"]
    assert "needs an image" in run(*flags, "-o", "labels.png").err
    output(*flags, "-o", "labels.npy")
    assert list(map(str, np.load("labels.npy"))) == output(*flags).split()
