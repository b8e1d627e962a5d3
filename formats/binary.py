"""Refuses a binary file that no reader has claimed, by name where its first bytes tell."""

from __future__ import annotations

import re

from graphmph_cli.core.errors import InputError
from graphmph_cli.formats.text.source import Source

_EXPORT = "save the data as .npy or CSV"
_UNPACK = "unpack it first"
_KNOWN = (
    (rb"PK\x03\x04", "a zip archive (.npz or .xlsx?)", _EXPORT),
    (rb"(?s:.{257})ustar", "a tar archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", _UNPACK),
    (rb"\x04\x22\x4d\x18", "compressed with lz4", _UNPACK),
    (rb"7z\xbc\xaf|Rar!", "an archive", _UNPACK),
    (rb"\x1f\x8b|BZh\d|\xfd7zXZ", "compressed twice, or damaged", _UNPACK),
    (rb"GIF8|BM|RIFF....WEBP|P[4-6]\s", "an image of another kind", "save it as PNG or TIFF"),
    (rb"\x89HDF", "HDF5", _EXPORT),
    (rb"MATLAB", "a MATLAB file", _EXPORT),
    (rb"PAR1|ARROW1", "Parquet or Arrow", _EXPORT),
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook", _EXPORT),
    (rb"RD[AX]\d\n|X\n\0\0", "R's saved data", _EXPORT),
    (rb"\x80[\x02-\x05]", "a pickle, which is never loaded", _EXPORT),
)
_CONTROL = bytes(range(9)) + bytes(range(14, 26)) + bytes(range(28, 32))


def refuse(source: Source) -> None:
    """Raises unless the source starts as text."""
    start = source.peek(4096)
    if len(start.translate(None, _CONTROL)) == len(start):
        return
    for pattern, name, advice in _KNOWN:
        if re.match(pattern, start):
            raise InputError(f"this binary file is {name}; {advice}", source.name)
    raise InputError(f"this is a binary file of no known format; {_EXPORT}", source.name)
