"""A regular file is scanned in place, and plain lines by a short cut. Neither changes a result."""

import io
import math
import os
import struct
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest
from cli import SAMPLES, run
from examples import randoms
from hypothesis import given

from graphmph_cli.core.numbers import float_text
from graphmph_cli.formats._native import Scanner, Writer
from graphmph_cli.formats.text import direct
from graphmph_cli.formats.text.lines import Text
from graphmph_cli.formats.text.source import Source

PADDING = "#" * 90 + "\n"


def scanned(text, layout="table", parameters=0, exact=False):
    scanner = Scanner(layout, parameters, exact, False)
    if scanner.scan(np.frombuffer(text.encode(), np.uint8)) >= 0:
        return None
    marks = scanner.marks
    arrays = scanner.reals, scanner.indices, marks.runs, marks.coefficients, marks.rounded
    return [array.tolist() for array in arrays]


def digits(r, most):
    return "".join(r.choices("0123456789", k=r.randint(1, most)))


def decimal(r):
    kind = r.randrange(4)
    if kind == 0:  # half way between two floats, or next to that
        value = math.ldexp(r.getrandbits(52) | 1 << 52, r.randint(-4, 10))
        middle = (Decimal(value) + Decimal(math.nextafter(value, math.inf))) / 2
        return str(middle + r.choice([-1, 0, 1]) * Decimal(10) ** (middle.adjusted() - 18))
    if kind == 1:
        value = struct.unpack("d", struct.pack("Q", r.randrange(1, 0x7FF << 52)))[0]
        return r.choice(["%r", "%.18e", "%.25E"]) % value
    word = r.choice(["", "-", "000"]) + digits(r, 12) + r.choice(["", ".", "." + digits(r, 14)])
    return word + (f"e{r.randint(-35, 35)}" if kind == 2 else "")


@given(randoms)
def test_numbers_are_correctly_rounded(r):
    words = [decimal(r) for _ in range(60)]
    for indent in ("", " "):
        text = "".join(f"{indent}{word}\n" for word in words) + PADDING
        assert scanned(text)[0] == [float(word) for word in words]


@pytest.mark.parametrize("word", ["nan", "0x10", "1e", "1e+", ".", "-", "--1", "in", "infin", "e5"])
def test_what_is_no_number(word):
    assert scanned(f"{word}\n{PADDING}") is None


def test_the_ends_of_the_range():
    words = "1e400 1e-400 0e999 4e-324 1e99999999999999999999 -INF +Infinity -0.0"
    reals, *_, rounded = scanned(f"{words}\n")
    assert (reals, rounded) == ([0, 0, 0, 5e-324, 0, -math.inf, math.inf, 0], [0, 1, 4])
    assert math.copysign(1, scanned(f"-0.0\n{PADDING}")[0][0]) == 1


@given(randoms)
def test_a_plain_line_is_read_like_any_other(r):
    """An indented line never takes the short cut."""
    for _ in range(30):
        layout, exact = r.choice(["cells", "table"]), r.random() < 0.3
        reals = [
            r.choice(["", "-"]) + digits(r, 9) + r.choice(["", "." + digits(r, 12)]) for _ in "xy"
        ]
        indices = [digits(r, 10) for _ in range(r.choice([0, 1, 2, 3, 8]))]
        if layout == "cells":
            line = " ".join([*reals, ";", *indices])
        else:
            line = r.choice(" ,\t").join(reals + indices)
        for _ in range(r.randrange(3)):
            place = r.randint(0, len(line))
            line = line[:place] + r.choice(" \t,;:.-+e#\r\0é") + line[place + r.randrange(2) :]
        text = line + r.choice(["\n", " \n", "\r\n"]) + PADDING
        assert scanned(text, layout, 2, exact) == scanned(" " + text, layout, 2, exact), line


@given(randoms)
def test_a_run_of_like_cells_is_read_like_any_other(r):
    width, exact, ending = r.randrange(6), r.random() < 0.3, r.choice(["\n", " \n"])
    lines = []
    for _ in range(40):
        reals = [
            r.choice(["", "-"]) + digits(r, 9) + r.choice(["", "." + digits(r, 7)]) for _ in "xy"
        ]
        lines.append(" ".join([*reals, ";", *(digits(r, 9) for _ in range(width))]) + ending)
    for _ in range(10):
        changed, row = lines.copy(), r.randrange(40)
        place = r.randrange(len(lines[row]) - 1)
        odd = r.choice([*" \t;:.-e#\r\n7", "", " 7", "7" * 12, "7" * 70])
        changed[row] = lines[row][:place] + odd + lines[row][place + r.randrange(2) :]
        text = "".join(changed) + PADDING
        indented = " " + text[:-1].replace("\n", "\n ").replace("\r\n ", "\r\n") + "\n"
        assert scanned(text, "cells", 2, exact) == scanned(indented, "cells", 2, exact)


def path_graph(size):
    edges = [f"{i}.5 {size - i} ; {i} {i + 1}" for i in range(size - 1)]
    return ["scc2020", "2", f"{size - 1} {size} 0", *edges, *["0 0 ;"] * size]


ODD_LINES = [
    "9000 9000 ; 0 1",
    "9000 9000 ; 0:1 1:-1",
    "[9000 9000] ; 0 1",
    "9000.000000000000000000001 9000 ; 0 1",
    "9000 9000 ; 0 1 # " + "long " * 2000,
    "9000 9000 ; 0 1\n9000 9000 ; 0 1",
    "9000 1e999 ; 0 1",
    "9000 9000 ; 0 oops",
    "9000 9000 ; 0 99999",
    "-1 9000 ; 0 1",
    "",
]


@pytest.mark.parametrize("odd", ODD_LINES, ids=range(len(ODD_LINES)))
@pytest.mark.parametrize(("ending", "last"), [("\n", "\n"), ("\r\n", ""), ("\r", "\r")])
def test_a_file_reads_like_a_pipe(tmp_path, monkeypatch, odd, ending, last):
    monkeypatch.setattr(direct, "BLOCK_BYTES", 2048)
    lines = path_graph(5000)
    lines[4000] = odd
    text, path = ending.join(lines) + last, tmp_path / "input"
    path.write_bytes(text.encode())
    for flags in (["--threads", 1], ["--threads", 5, "--rational"]):
        found, expected = run("presentation", path, *flags), run("presentation", *flags, stdin=text)
        assert found._replace(err=found.err.replace(str(path), "<stdin>")) == expected


def test_arrays_grow_when_the_first_blocks_mislead(tmp_path):
    path = tmp_path / "input"
    path.write_text(PADDING * 4000 + "".join(f"{i % 7}\n" for i in range(900_000)))
    with open(path, "rb") as file:
        found = direct.scan(("table", 0, False, False), file.fileno(), 0, 10**9)
    reals, size = found.take_reals()
    assert np.array_equal(reals[:size], np.arange(900_000) % 7)
    assert (found.position, found.marks.lines) == (path.stat().st_size, 904_000)


def test_an_early_start_serves_only_the_same_job(tmp_path, monkeypatch):
    monkeypatch.setattr(direct.runtime, "cores", lambda: 3)
    path, starts, start = tmp_path / "input", [], direct._start
    monkeypatch.setattr(direct, "_start", lambda *job: starts.append(job) or start(*job))
    path.write_text("# a path\n" + "\n".join(path_graph(5000)) + "\n")
    expected = run("presentation", path)
    for exact, count in ((False, 1), (True, 2)):
        starts.clear()
        direct.start_early(path, exact)
        assert (run("presentation", path), len(starts)) == (expected, count)
    direct.start_early(path, False)
    path.write_text(path.read_text().replace("\n7.5 ", "\n7.25 "))
    assert "\n7.25 " in run("presentation", path).out
    direct.start_early(SAMPLES, False)
    assert not direct._early


@pytest.mark.parametrize("header", ["", "--datatype points\n--bifil degree"])
def test_a_table_is_started_early(tmp_path, monkeypatch, header):
    monkeypatch.setattr(direct.runtime, "cores", lambda: 3)
    path, starts, start = tmp_path / "input", [], direct._start
    monkeypatch.setattr(direct, "_start", lambda *job: starts.append(job) or start(*job))
    points = np.random.default_rng(0).random((150, 300))
    np.savetxt(path, points, header=header, comments="")
    for flags, count in (([], 1), (["--skip-rows", 1], 2)):
        expected = run("presentation", path, *flags)
        starts.clear()
        direct.start_early(path, False)
        assert (run("presentation", path, *flags), len(starts)) == (expected, count)
    direct.start_early(path, False)
    assert run("presentation", SAMPLES / "missing").status and not direct._early


@given(randoms)
def test_long_lines_are_seen_again_as_they_were(r):
    ending = r.choice(["\n", "\r\n", "\r"])
    sizes = [0, 1, 30, (1 << 16) - r.randrange(40), 150_000]
    rows = [r.choice("#xy") * r.choice(sizes) for _ in range(8)]
    expected = [(i, row) for i, row in enumerate(rows, 1) if row and row[0] != "#"]
    text = Text(Source(io.BytesIO(ending.join(rows).encode()), "input"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("graphmph_cli.formats.text.lines._PIECE_BYTES", 20)
        while expected:
            for count in r.choices(range(1, 5), k=3):
                found = text.peek(count)
                assert [line[:2] for line in found] == expected[:count]
            text.skip_through(found[taken := r.randrange(len(found))])
            del expected[: taken + 1]
    assert not text.peek()


@given(randoms)
def test_rows_are_written_by_their_template(r):
    """Rows often begin alike, and pieces of a template are short or long."""
    pieces = [r.choice(["", " ", ", ", "8 bytes:", "more than eight:"]) for _ in range(5)]
    numbers = [0.0, -0.0, 7, -12, 0.25, 1234567.125, 1 / 3, 10**14]
    pairs = [r.choices(numbers, k=2) for _ in range(3)]
    values, width = np.array(r.choices(pairs, k=20), float), r.randrange(4)
    table = np.array([r.choices([0, 9, 10**8, 2**31 - 1], k=width) for _ in values], np.int32)
    expected = "".join(
        f"{pieces[0]}{float_text(x)}{pieces[1]}{float_text(y)}{pieces[2]}"
        + pieces[3].join(map(str, row))
        + pieces[4] * bool(width)
        + "\n"
        for (x, y), row in zip(values, table.tolist(), strict=True)
    ).encode()
    writer = Writer(pieces[:3], [[], []], [""] * 3, *pieces[3:], "\n")
    assert writer.write_table(values, table.ravel(), width) == expected
    assert writer.write(values, np.arange(21) * width, table.ravel(), None) == expected


def test_the_command_starts_early_without_numpy(tmp_path):
    path = tmp_path / "input"
    path.write_text("\n".join(path_graph(80_000)) + "\n")
    script = "import graphmph_cli.__main__, sys; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
    command = [sys.executable, "-m", "graphmph_cli", "presentation", os.fspath(path)]
    assert subprocess.check_output(command, text=True) == run("presentation", path).out
