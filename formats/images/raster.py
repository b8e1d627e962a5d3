"""A decoded picture, before any channel is chosen."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphmph_cli.core import limits, runtime
from graphmph_cli.core.errors import GraphmphError, InputError, LimitError, counted
from graphmph_cli.formats.text.source import Source

RGB = ("red", "green", "blue")


class Raster(NamedTuple):
    samples: NDArray[Any]
    """Two or three axes of pixels, and then one of channels."""
    names: Sequence[str] = ()
    """Of the channels, if they have any. "alpha" is opacity."""
    absent: NDArray[np.bool_] | None = None
    """Pixels that are left out for another reason than NaN or alpha."""
    no_data: float | None = None
    """A value that stands for NaN."""


def describe_shape(shape: Sequence[int]) -> str:
    return " x ".join(map(str, shape))


def require_room(shape: Sequence[int], pixel_bytes: int, file: str | None) -> None:
    """Refuses on a header's word, before anything is decoded."""
    subject = f"{f'{file}: ' if file else ''}an image of {describe_shape(shape)} pixels"
    if math.prod(shape) > limits.PIXELS:
        raise LimitError(f"{subject} is past the limit of {limits.PIXELS:,}; crop it or scale it")
    limits.require_memory(3 * pixel_bytes * math.prod(shape), subject, "crop it or scale it")


def from_array(given: Any, file: str | None = None) -> Raster:
    """Channels come last, and a flat array is one channel. A masked value is absent."""
    try:
        array = np.asarray(given)
    except (TypeError, ValueError) as error:
        raise InputError(f"an image must be a rectangular array ({error})", file) from None
    if array.dtype.kind not in "biuf" or array.dtype.itemsize > 8:
        raise InputError(f"an image holds real numbers of up to 64 bits, not {array.dtype}", file)
    if array.ndim not in (2, 3, 4) or not array.size:
        raise InputError(
            f"an array of shape {array.shape} is no image; expected (rows, columns), "
            "(rows, columns, channels) or (pages, rows, columns, channels), none of them 0",
            file,
        )
    samples = array[..., None] if array.ndim == 2 else array
    require_room(samples.shape[:-1], 0, file)
    if not hasattr(given, "mask") or not np.ma.is_masked(given):  # np.ma is slow to load
        return Raster(samples)
    masked = np.ma.getmaskarray(given).reshape(samples.shape)
    return Raster(samples, absent=np.asarray(masked.any(axis=-1)))


def from_palette(indices: NDArray[Any], colours: NDArray[Any], file: str) -> Raster:
    """`colours` has a row for each index: red, green, blue and perhaps alpha."""
    if indices.max() >= len(colours):
        raise InputError(f"a pixel has colour {indices.max()}, which the palette lacks", file)
    return Raster(colours[indices], (*RGB, "alpha")[: colours.shape[1]])


def seekable(source: Source) -> IO[bytes]:
    """Decoders jump about. A plain file is used in place, so that only its header need be read."""
    if source.size is not None and source.stream.seek(0, io.SEEK_END) == source.size:
        source.stream.seek(0)
        return source.stream  # type: ignore[no-any-return]
    if source.size is not None:
        source.stream.seek(-source.size, io.SEEK_END)
        return io.BytesIO(source.stream.read())
    return io.BytesIO(io.BufferedReader(source).read())


@contextmanager
def decoding(kind: str, file: str) -> Iterator[None]:
    """Each decoder has exceptions and warnings of its own."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (GraphmphError, MemoryError):
        raise
    except Exception as error:
        raise damaged(kind, str(error) or type(error).__name__, file) from error


def note_rest(size: int, file: str) -> None:
    """Cameras append further pictures, or a film."""
    if size:
        runtime.note(f"{file}: read one picture, and not the {counted(size, 'byte')} after it")


def damaged(kind: str, detail: str, file: str) -> InputError:
    shown = "".join(c if c.isprintable() else " " for c in detail[:120])
    return InputError(f"the {kind} is damaged or cut short ({shown})", file)
