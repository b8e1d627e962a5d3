"""Single numbers, read and written exactly."""

from __future__ import annotations

import math
import re
from decimal import Context, Decimal
from fractions import Fraction

from graphmph_cli.core import limits
from graphmph_cli.core.errors import quoted

Exact = Fraction | float
"""A rational, or one of the two infinities."""

_DECIMAL = r"[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e([+-]?\d+))?"
_INFINITY = r"[+-]?inf(inity)?"
ERROR_CELL = r"#(?:N/A|[A-Z/0]{3,}[!?])"
"""What a spreadsheet writes for a formula that failed."""
_FLAGS = re.IGNORECASE | re.ASCII


def plain(text: str) -> str:
    return text.strip().replace("\N{MINUS SIGN}", "-")


def is_number(text: str) -> bool:
    return re.fullmatch(f"{_DECIMAL}|{_INFINITY}", plain(text), _FLAGS) is not None


def is_missing(text: str) -> bool:
    named = plain(text).lower().lstrip("+-") in ("", "nan", "na", "n/a", "null", "none")
    return named or re.fullmatch(ERROR_CELL, plain(text)) is not None


def read_exact(text: str) -> Exact:
    """A decimal, a fraction such as 1/3, or an infinity. Raises ValueError."""
    text = plain(text)
    if match := re.fullmatch(_DECIMAL, text, _FLAGS):
        exponent = (match[2] or "").lstrip("+-0") or "0"
        if len(match[1]) > limits.DIGITS:
            raise ValueError(f"{quoted(text)} is past the limit of {limits.DIGITS:,} digits")
        if len(exponent) > 9 or int(exponent) > limits.EXPONENT:
            raise ValueError(f"{quoted(text)} is past the exponent limit of {limits.EXPONENT:,}")
        return Fraction(Decimal(text))
    if re.fullmatch(_INFINITY, text, _FLAGS):
        return float(text)
    if re.fullmatch(r"[+-]?\d{1,999}/0{0,9}[1-9]\d{0,999}", text, _FLAGS):
        return Fraction(text)
    raise ValueError(f"{quoted(text)} is not a number")


def shortest(value: float) -> Exact:
    """The shortest decimal that reads back as this float."""
    return Fraction(Decimal(repr(float(value)))) if math.isfinite(value) else float(value)


def to_float(value: Exact) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def float_text(value: float) -> str:
    return repr(float(value) + 0.0).removesuffix(".0")


def decimal_text(value: Exact, digits: int | None = None) -> str:
    """All the digits if they end; otherwise `digits` of them, or those of the nearest float."""
    if not isinstance(value, Fraction):
        return float_text(value)
    places = value.denominator.bit_length()
    if pow(10, places, value.denominator) == 0:
        digits = places + value.numerator.bit_length() // 3 + 2
    elif digits is None and 1e-300 < abs(value) < 1e300:
        return float_text(float(value))
    context = Context(prec=digits or 17)
    result = context.divide(value.numerator, value.denominator).normalize(context)
    return f"{result:f}" if -7 < result.adjusted() < 21 else f"{result:e}"
