"""What to do with a line that the scanner cannot read: respell it, or say what is wrong."""

from __future__ import annotations

import re

from graphmph_cli.core.errors import counted, quoted
from graphmph_cli.core.numbers import is_missing, is_number
from graphmph_cli.formats.text.lines import decode

_BLANKS = rb"\xc2\xa0|\xe2\x80[\x80-\x8b\xaf]|\xef\xbb\xbf|(?<![\x80-\xff])\xa0|[\f\v\x1a]"
MIXED_COMMAS = (
    "a comma here may be a decimal comma, or may split two numbers; "
    "give --decimal comma or --decimal point"
)


def respell_characters(block: bytes) -> bytes:
    """The Unicode minus and odd kinds of space, in ASCII."""
    if block.isascii() and not any(c in block for c in b"\f\v\x1a"):
        return block
    return re.sub(_BLANKS, b" ", block.replace("\N{MINUS SIGN}".encode(), b"-"))


def respell(block: bytes) -> bytes:
    """Also takes grades out of brackets: `[0. 1.] [1., 0.]`."""
    block = respell_characters(block)
    if b"," in block:
        inner = rb"\[[^\n\r;]*\]"
        block = re.sub(inner, lambda match: re.sub(rb",(?!\d)|(?<=\.),", b" ", match[0]), block)
    return block.translate(bytes.maketrans(b"[]", b"  "))


def decimal_commas(block: bytes) -> bytes:
    return re.sub(rb",(?=\d)", b".", block)


def explain_number(token: str) -> str:
    if is_missing(token):
        return f"{quoted(token)} is a missing value (NaN), where a number is needed"
    if re.fullmatch(r"[+-]?\d*,\d+(e[+-]?\d+)?", token, re.IGNORECASE):
        return f"{quoted(token)} is not a number; for decimal commas give --decimal comma"
    return f"{quoted(token)} is not a number"


def explain(block: bytes, stop: int, layout: str, parameters: int) -> str:
    """Why the scanner stopped at this offset."""
    start = max(block.rfind(b"\n", 0, stop), block.rfind(b"\r", 0, stop)) + 1
    before = decode(block[start:stop])
    rest = decode(
        re.split(rb"[\r\n]|(?<!\.)#|#(?![A-Z])", block[stop : stop + 4096], maxsplit=1)[0]
    )
    if "\0" in rest:
        return "this is binary data, not text"
    if layout == "cells" and rest.startswith(",") and not before[-1:].isspace():
        before, _, head = before.rpartition(" ")
        rest = head + rest
    token = re.split(r"[ \t;]" if layout == "cells" else r"[ \t;,]", rest, maxsplit=1)[0]
    if layout == "cells":
        given = len(before.split())
        if not token:
            if ";" in before:
                return "the line has a second ';'"
            return f"expected {counted(parameters, 'coordinate')} for the grade, found {given}"
        if ";" in before or (given >= parameters and ";" not in rest):
            return f"{quoted(token)} is not the index of a cell in the next level"
    elif layout == "simplices" and ";" not in before:
        if not token:
            return "expected a simplex as 'v0 v1 ... ; x y'"
        return f"{quoted(token)} is not a vertex, which is a whole number from 0 to 2^63 - 1"
    if not token:
        return "the line has a stray ';'" if rest.startswith(";") else "the line has an empty cell"
    return MIXED_COMMAS if is_number(token) else explain_number(token)
