"""The colours under each kind of dichromacy, as Machado, Oliveira and Fernandes model it."""

import re
from importlib import resources
from itertools import combinations

import numpy as np
import pytest

VISION = {
    "typical": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.412, 0.358, 0.180], [0.213, 0.715, 0.072], [0.019, 0.119, 0.950]])


def seen(names, theme, vision):
    """In CIELAB, where a distance of about 2 can just be noticed."""
    text = resources.files("graphmph_cli.viewer").joinpath("theme.js").read_text("utf-8")
    found = "".join(re.findall(rf"\b{name}: (\[.*\]|\S+)", text)[theme] for name in names.split())
    rgb = np.array([list(bytes.fromhex(c)) for c in re.findall("#(.{6})", found)]) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = np.clip(linear @ np.transpose(VISION[vision]), 0, 1) @ TO_XYZ.T / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    return np.column_stack([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISION)
@pytest.mark.parametrize("theme", [0, 1], ids=["light", "dark"])
def test_colours_can_be_told_apart(theme, vision):
    steps = np.diff(seen("card ramp", theme, vision)[:, 0]) * (1 if theme else -1)
    assert steps.min() > 6
    for names in ("clusters faint", "marks", "accent endless chosen"):
        gaps = [np.linalg.norm(a - b) for a, b in combinations(seen(names, theme, vision), 2)]
        assert min(gaps) > 14, names
