"""JPEG, through Pillow, turned upright as a viewer shows it."""

from __future__ import annotations

from typing import IO

import numpy as np
from PIL import ImageOps
from PIL.JpegImagePlugin import JpegImageFile

from graphmph_cli.formats.images.raster import RGB, Raster, decoding, require_room

_NAMES = {"L": ("grey",), "RGB": RGB, "CMYK": ("cyan", "magenta", "yellow", "black")}


def decode(stream: IO[bytes], file: str) -> Raster:
    with decoding("JPEG", file):
        image = JpegImageFile(stream)  # unlike Image.open, this leaves the size limit to us
        require_room(image.size[::-1], 4, file)
        ImageOps.exif_transpose(image, in_place=True)
        return Raster(np.atleast_3d(np.asarray(image)), _NAMES[image.mode])
