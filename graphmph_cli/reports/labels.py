"""The clusters of an image as a picture of the same shape, in the format that a path names."""

from __future__ import annotations

import io
import os

import numpy as np

from graphmph_cli.core.errors import LimitError, OptionError
from graphmph_cli.formats.images import png, tiff
from graphmph_cli.formats.records import Integers
from graphmph_cli.formats.text.target import Output, Target

_FORMATS = {".png": "png", ".tif": "tiff", ".tiff": "tiff", ".npy": "npy"}


def format_of(target: Target, shape: tuple[int, ...] | None) -> str | None:
    """None if the target is for text. `shape` is that of the input, if it is an image."""
    name = os.fsdecode(target).lower() if isinstance(target, str | os.PathLike) else ""
    stem, suffix = os.path.splitext(name)
    suffix = os.path.splitext(stem)[1] if suffix in (".gz", ".bz2", ".xz") else suffix
    if suffix in (".jpg", ".jpeg"):
        raise OptionError("JPEG would change the labels; write .png, .tif or .npy")
    format = _FORMATS.get(suffix)
    if format in ("png", "tiff") and shape is None:
        raise OptionError("a picture of labels needs an image as input; write .npy or text")
    if format == "png" and len(shape or ()) == 3:
        raise OptionError("a PNG cannot hold a volume; write .tif or .npy")
    return format


def write(out: Output, format: str, labels: Integers) -> None:
    """An array keeps the labels. A picture has each plus one, so that it is 0 where they are -1."""
    data = io.BytesIO()
    count = int(labels.max(initial=-1)) + 1
    if format == "npy":
        np.save(data, labels)
    elif format == "png" and count >= 1 << 16:
        raise LimitError(f"a PNG holds 65,535 clusters, not {count:,}; write .tif or .npy")
    else:
        pixels = (labels + 1).astype(np.min_scalar_type(count))
        (png if format == "png" else tiff).encode(data, pixels)
    out.write(data.getvalue())
