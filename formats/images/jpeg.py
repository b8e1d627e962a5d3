"""JPEG, through Pillow, turned upright as a viewer shows it."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import ImageOps
from PIL.JpegImagePlugin import JpegImageFile

from graphmph_cli.formats.images.raster import (
    RGB,
    Raster,
    damaged,
    decoding,
    note_rest,
    require_room,
)

_NAMES = {"L": ("grey",), "RGB": RGB, "CMYK": ("cyan", "magenta", "yellow", "black")}
_MARKER = re.compile(rb"\xff[\xc0-\xcf\xd9-\xfe]")
"""Those that end the data of a scan. All but the last marker are followed by a length."""
_LAST = b"\xff\xd9"
_ARITHMETIC = (b"\xff\xc9", b"\xff\xca")
"""That coding may leave out zeros at the end of its data."""
_MORE = b"".join(b"\x15\xa9\x4c" * 20 + bytes([0xFF, restart]) for restart in range(0xD0, 0xD8))


def _markers(data: bytes) -> Iterator[re.Match[bytes]]:
    place = 2
    while marker := _MARKER.search(data, place):
        yield marker
        if marker[0] == _LAST:
            return
        place = marker.end() + int.from_bytes(data[marker.end() : marker.end() + 2], "big")


def _pixels(data: bytes) -> NDArray[Any]:
    image = JpegImageFile(io.BytesIO(data))
    ImageOps.exif_transpose(image, in_place=True)
    return np.atleast_3d(np.asarray(image))


def decode(stream: IO[bytes], file: str) -> Raster:
    with decoding("JPEG", file):
        header = JpegImageFile(stream)  # unlike Image.open, this leaves the size limit to us
        require_room(header.size[::-1], 4, file)
        stream.seek(0)
        data = stream.read()
        places = {marker[0]: marker.start() for marker in _markers(data)}
        if (end := places.get(_LAST)) is None:
            raise damaged("JPEG", "the file ends early", file)
        # If the data ends early, the decoder makes up grey pixels and Pillow does not say so.
        # Only then do further bytes change the picture.
        pixels = _pixels(data)
        can_tell = places.keys().isdisjoint(_ARITHMETIC)
        if can_tell and not np.array_equal(pixels, _pixels(data[:end] + _MORE + _LAST)):
            raise damaged("JPEG", "its data does not fit its width and height", file)
    note_rest(len(data) - end - len(_LAST), file)
    return Raster(pixels, _NAMES[header.mode])
