"""How a table's cells are written: its delimiter, quotes and decimal mark."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

from graphmph_cli.core.numbers import ERROR_CELL, is_missing, is_number

_QUOTED = r'"[^"]*"'


def without_comment(line: str) -> str:
    """A `#` starts a comment, unless it is in quotes or is a spreadsheet's #N/A."""
    if "#" not in line:
        return line
    match = re.match(rf"(?:{_QUOTED}|{ERROR_CELL}|\.#[A-Z]|[^#])*", line)
    return match[0] if match else line


class Dialect(NamedTuple):
    delimiter: str
    """A space stands for any run of blanks and commas, as in RIVET."""
    decimal: str | None
    """None if nothing shows which mark is used, and either can do no harm."""

    def cells(self, line: str) -> list[str]:
        line = without_comment(line)
        if self.delimiter == " ":
            token = r'[^\s"]+' if self.decimal == "comma" else r'[^\s",]+'
            return [cell.strip('"') for cell in re.findall(f"{_QUOTED}|{token}", line)]
        if '"' not in line:
            return [cell.strip() for cell in line.split(self.delimiter)]
        try:
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
        except csv.Error:
            cells = line.split(self.delimiter)
        return [cell.strip() for cell in cells]

    def filled_cells(self, line: str) -> list[str]:
        """Without the empty cells that pad a short row."""
        cells = self.cells(line)
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def number(self, cell: str) -> str | None:
        """The cell in the clean spelling, if it is a number."""
        if self.decimal == "comma" and "." in cell:
            return None
        cell = cell if self.decimal == "point" else cell.replace(",", ".")
        return cell if is_number(cell) else None

    def is_text(self, cell: str) -> bool:
        return self.number(cell) is None and not is_missing(cell)


BLANKS = Dialect(" ", "point")


def sniff(lines: list[str], decimal: str | None) -> Dialect:
    """The dialect of some lines, of which the last holds data."""
    bare = re.sub(_QUOTED, "0", without_comment(lines[-1])).strip(" ") if lines else ""
    if ";" in bare:
        delimiter = ";"
    elif "\t" in bare.strip() and ("," not in bare or decimal == "comma" or _tabs_split(lines)):
        # Tabs that only align columns may be doubled, or mixed with spaces.
        aligns = ("\t\t" in bare or bare.startswith("\t")) and not _tabs_leave_gaps(lines)
        delimiter = " " if aligns or re.search(r"\d +[-+.\d]", bare) else "\t"
    elif "," in bare and ('"' in lines[-1] or not (decimal == "comma" or _blanks_split(bare))):
        delimiter = ","
    else:
        delimiter = " "
    if decimal is None and delimiter != " ":
        unsure = Dialect(delimiter, None)
        numbers = [
            cell for line in lines for cell in unsure.cells(line)[:256] if unsure.number(cell)
        ]
        commas = [cell for cell in numbers if "," in cell]
        thousands = all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in commas)
        if any("." in cell for cell in numbers):
            decimal = "point"
        elif commas and (delimiter == ";" or not thousands):
            decimal = "comma"
        elif delimiter != ";":
            decimal = "point"
    found = Dialect(delimiter, decimal or ("point" if delimiter == " " else None))
    return BLANKS if delimiter in ",\t" and _delimiters_vary(lines, found) else found


def _delimiters_vary(lines: list[str], dialect: Dialect) -> bool:
    """Whether some line is a full row only as RIVET splits it, at commas and blanks alike."""
    width = len(dialect.cells(lines[-1]))
    for line in lines if dialect.decimal != "comma" else ():
        if dialect.delimiter not in line or " " in line.strip().replace(", ", ","):
            cells = BLANKS.cells(line)
            if len(cells) == width > len(dialect.cells(line)) and all(map(is_number, cells)):
                return True
    return False


def _blanks_split(line: str) -> bool:
    return re.search(r"\d[ \t]+[-+.\d]", line) is not None


def _tabs_leave_gaps(lines: list[str]) -> bool:
    """Whether doubled tabs are empty cells: all lines have as many tabs, but not in one pattern."""
    rows = [line.split("\t") for line in lines if "\t" in line]
    patterns = {tuple(map(bool, cells)) for cells in rows}
    return len(set(map(len, rows))) == 1 < len(patterns)


def _tabs_split(lines: list[str]) -> bool:
    """Whether a header of tab-separated names shows that the commas below split nothing."""
    width = lines[-1].count("\t")
    return any(
        line.count("\t") == width and not re.search(r"\d,\d", line)
        for line in lines[:-1]
        if re.search("[a-df-z]", line.lower())
    )
