"""Exits with 1 unless two presentations, as scc2020 or RIVET's text, have the same grades."""

from __future__ import annotations

import re
import sys
from fractions import Fraction
from pathlib import Path

Grades = list[tuple[float, ...]]


def from_scc2020(text: str) -> list[Grades]:
    lines = text.splitlines()
    relations = int(lines[2].split()[0])
    grades = [tuple(map(float, line.partition(";")[0].split())) for line in lines[3:] if line]
    return [sorted(grades[relations:]), sorted(grades[:relations])]


def from_rivet(text: str) -> list[Grades]:
    xs, ys = (text.partition(f"{axis}-grades\n")[2].partition("\n\n")[0].split() for axis in "xy")
    places = (re.findall(r"\((\d+),(\d+)\)", part) for part in text.split("bigrades:")[1:])
    return [
        sorted((float(Fraction(xs[int(x)])), float(Fraction(ys[int(y)]))) for x, y in part)
        for part in places
    ]


def tables(path: str) -> list[Grades]:
    text = Path(path).read_text()
    return from_scc2020(text) if text.startswith("scc2020") else from_rivet(text)


if __name__ == "__main__" and tables(sys.argv[1]) != tables(sys.argv[2]):
    sys.exit(f"{sys.argv[1]} and {sys.argv[2]} differ")
