"""The pages of a TIFF through Pillow, for compressions that tifffile leaves to imagecodecs."""

from __future__ import annotations

from typing import IO, Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PIL.TiffImagePlugin import TiffImageFile

from graphmph_cli.core.errors import InputError


def _page(image: TiffImageFile, page: Any) -> NDArray[Any] | None:
    """As tifffile would give it, or None if Pillow would change the samples."""
    image.seek(page.index)
    image.tag_v2.pop(274, None)  # the orientation, which tifffile does not apply
    image.getexif().pop(274, None)
    image.im = Image.new(image.mode, image.size).im  # with this in place, Pillow sets no limit
    pixels = np.asarray(image.convert("L")) > 0 if image.mode == "1" else np.asarray(image)
    like = page.keyframe
    if pixels.size != like.size or pixels.itemsize < like.dtype.itemsize:
        return None
    if like.bitspersample not in (1, 8, 16, 32) or 1 in like.extrasamples:
        return None
    if like.photometric == 0 and like.bitspersample <= 8:
        pixels = ~pixels
    return (np.moveaxis(pixels, -1, 0) if like.axes[0] == "S" else pixels).astype(like.dtype)


def decode(series: Any, stream: IO[bytes], file: str) -> NDArray[Any]:
    """`series` is tifffile's."""
    stream.seek(0)
    try:
        image = TiffImageFile(stream)
        pages = [_page(image, page) for page in series.pages]
    except SyntaxError:  # Pillow's word for a layout that it does not know
        pages = [None]
    found = [page for page in pages if page is not None]
    if len(found) < len(pages):
        cause = "this TIFF's compression needs another library; run: pip install imagecodecs"
        raise InputError(cause, file)
    return np.stack(found)
