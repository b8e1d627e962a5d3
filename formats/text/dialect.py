"""How a table's cells are written: its delimiter, quotes and decimal mark."""

from __future__ import annotations

import csv
import re
from typing import NamedTuple

from graphmph_cli.core.errors import quoted
from graphmph_cli.core.numbers import ERROR_CELL, is_missing, is_number
from graphmph_cli.formats.text import spelling
from graphmph_cli.formats.text.lines import LineFault, decode

_QUOTED = r'"[^"]*"'


def without_comment(line: str) -> str:
    """A `#` starts a comment, unless it is in quotes or is a spreadsheet's #N/A."""
    if "#" not in line:
        return line
    match = re.match(rf"(?:{_QUOTED}|{ERROR_CELL}|[^#])*", line)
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


def sniff(lines: list[str], decimal: str | None) -> Dialect:
    """The dialect of some lines, of which the last holds data."""
    bare = re.sub(_QUOTED, "0", without_comment(lines[-1])).strip(" ") if lines else ""
    if ";" in bare:
        delimiter = ";"
    elif "\t" in bare.strip() and ("," not in bare or decimal == "comma" or _tabs_split(lines)):
        # Tabs that only align columns may be doubled, or mixed with spaces.
        delimiter = " " if re.search(r"\d +[-+.\d]|\t\t", bare) else "\t"
    elif "," in bare and ('"' in lines[-1] or not (decimal == "comma" or _blanks_split(bare))):
        delimiter = ","
    else:
        delimiter = " "
    if decimal is None and delimiter != " ":
        unsure = Dialect(delimiter, None)
        numbers = [cell for line in lines for cell in unsure.cells(line) if unsure.number(cell)]
        commas = [cell for cell in numbers if "," in cell]
        thousands = all(re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for cell in commas)
        if any("." in cell for cell in numbers):
            decimal = "point"
        elif commas and (delimiter == ";" or not thousands):
            decimal = "comma"
        elif delimiter != ";":
            decimal = "point"
    return Dialect(delimiter, decimal or ("point" if delimiter == " " else None))


def _blanks_split(line: str) -> bool:
    return re.search(r"\d[ \t]+[-+.\d]", line) is not None


def _tabs_split(lines: list[str]) -> bool:
    """Whether a header of tab-separated names shows that the commas below split nothing."""
    width = lines[-1].count("\t")
    return any(
        line.count("\t") == width and not re.search(r"\d,\d", line)
        for line in lines[:-1]
        if re.search("[a-df-z]", line.lower())
    )


class Mender:
    """Rewrites blocks of a table in the clean spelling. Skipped columns become zeros."""

    def __init__(
        self, dialect: Dialect, names: list[str], skipped: set[int], width: int, drop: bool
    ) -> None:
        """`width` is the number of cells in a full row, or 0 if rows may differ."""
        self.dialect, self.names, self.skipped = dialect, names, skipped
        self.width, self.drop = width, drop
        self.dropped: list[int] = []
        """A count of incomplete rows for each block that had some."""

    def __call__(self, block: bytes) -> bytes:
        block = spelling.respell_characters(block)
        if (quick := self._translated(block)) is not None:
            return quick
        lines = [self._line(i, decode(raw)) for i, raw in enumerate(block.splitlines())]
        self.dropped.append(lines.count(None))
        return "".join(f"{line or ''}\n" for line in lines).encode()

    def _translated(self, block: bytes) -> bytes | None:
        """The usual European table needs no look at single cells."""
        if self.dialect.delimiter != ";" or self.drop:
            return None
        marks = {"comma": b",", "point": b".", None: b",."}[self.dialect.decimal]
        if block.translate(None, b"0123456789+-eE;\r\n" + marks):
            return None
        if any(gap in b"\n" + block for gap in (b";;", b"\n;", b"\r;", b";\n", b";\r")):
            return None
        return block.translate(bytes.maketrans(b",;", b". "))

    def _line(self, i: int, line: str) -> str | None:
        cells = self.dialect.filled_cells(line.replace("[", " ").replace("]", " "))
        if not cells:
            return ""
        if self.drop or self.skipped or len(self.dialect.cells(line)) >= self.width:
            cells += [""] * (self.width - len(cells))
        numbers = []
        for column, cell in enumerate(cells):
            if column in self.skipped:
                numbers.append("0")
            elif (number := self.dialect.number(cell)) is not None:
                numbers.append(number)
            elif self.drop and is_missing(cell):
                return None
            else:
                raise LineFault(i, self._explain(column, cell))
        if self.dialect.delimiter == " " and "," in line:
            return (
                ",".join(numbers) if self.dialect.decimal == "comma" else self._keep(line, numbers)
            )
        return " ".join(numbers)

    @staticmethod
    def _keep(line: str, numbers: list[str]) -> str:
        """A line that mixes commas and blanks stays as it is, for the scanner to judge."""
        return line if re.fullmatch(r"[-+\d\s,eE]*(#.*)?", line) else " ".join(numbers)

    def _explain(self, column: int, cell: str) -> str:
        named = column < len(self.names) and self.names[column]
        place = f"column {quoted(self.names[column])}" if named else f"column {column}"
        if is_missing(cell):
            what = f"holds {quoted(cell)}, a missing value (NaN)" if cell else "is empty"
            advice = "; --skip-incomplete leaves out such rows" if self.width else ""
            return f"the cell in {place} {what}{advice}"
        if re.fullmatch(r"[-+\d.,]*\d[-+\d.,]*", cell) and (
            "," in cell or self.dialect.decimal == "comma"
        ):
            return (
                f"{quoted(cell)} in {place} is not a number with a decimal {self.dialect.decimal}; "
                "remove any thousands marks, or give --decimal comma or --decimal point"
            )
        advice = f"; --skip-column {column} leaves out a column of text" if self.width else ""
        return f"{quoted(cell)} in {place} is not a number{advice}"
