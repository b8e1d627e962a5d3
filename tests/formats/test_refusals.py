"""Bad input gets exit 1, no output, and the line with the cause."""

import gzip
import io
import pickle

import numpy as np
import pytest
from cli import SAMPLES, run

SCC = "scc2020\n2\n"
BIFILTRATION = "--datatype bifiltration\n"


def refusal(*arguments, stdin=b""):
    outcome = run("presentation", *arguments, stdin=stdin)
    assert (outcome.status, outcome.out) == (1, "")
    return outcome.err.splitlines()[-1]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "empty"),
        ("scc2020\n", 2, "the number of parameters"),
        ("scc2020\n0\n1 0\n", 2, "from 1 to 64"),
        (SCC + "1 -2 0\n", 3, "the number of cells"),
        (SCC + "1 2 0\n1 1 ; 0 1\n0 0 ;\n", 5, "ends after 2"),
        (SCC + "1 2 0\n1 1 ; 0 1\n0 0 ;\n0 0.1", 6, "in the middle of this cell"),
        (SCC + "1999999999 2 0\n1 1 ; 0 1\n", 4, "ends after 1"),
        (SCC + "1 0\n0 0 ;\n0 0 ;\n", 5, "one more"),
        (SCC + "1 2 0\n1 1 ; 0 2\n0 0 ;\n0 0 ;\n", 4, "out of range"),
        (SCC + "1 2 0\n1 1 ; 0 -1\n0 0 ;\n0 0 ;\n", 4, "'-1' is not the index"),
        (SCC + "1 2 0\n1 1 ; 0 4294967297\n0 0 ;\n0 0 ;\n", 4, "is not the index"),
        (SCC + "1 2 0\n1 1 ; 0 1\n\n0 nan ;\n0 0 ;\n", 6, "NaN"),
        (SCC + "1 0\n1e999 0 ;\n", 4, "too large for float64"),
        (SCC + "1 0\n1 ;\n", 4, "expected 2 coordinates"),
        (SCC + "1 0\n1 2 3 ;\n", 4, "do not make grades"),
        (SCC + "1 2 0\n1 1 ; 0 1\n0 0 ;\n2 0 ;\n", 4, "before its face cell 1 (line 6)"),
        (SCC + "1 1 2 0\n1 1 ; 0\n1 1 ; 0 1\n0 0 ;\n0 0 ;\n", 4, "not a chain complex"),
        ("firep\nx\ny\n1 2\n", 4, "'t s r'"),
        (BIFILTRATION + "0 ; 0 0\n0 1 ; 1 1\n", 3, "[0 1] has the face [1], which is not listed"),
        (BIFILTRATION + "0 ; 0 0\n1 ; 2 0\n0 1 ; 3 0 1 1\n", 4, "before its face [1] (line 3)"),
        (BIFILTRATION + "0 ; 0 0\n0 0 ; 1 1\n", 3, "repeats a vertex"),
        (BIFILTRATION + "0 ; 0 0 1\n", 2, "found 3 numbers"),
        (SCC + "1 0\n0 1.#INF ;\n", 4, "'1.#INF' is not a number"),
        ("0 0\n1 -1.#IND\n", 2, "'-1.#IND' in column 1 is not a number"),
        (SCC + "1 0\n" + "\n" * 5000 + "0 0 ; # \0\0\0 1 1 ;\n", 5004, "binary data"),
        ("[[1,2],[3,4]]\n", 1, "several rows"),
        ("[[1 2\n 3 4]\n [5 6\n 7 8]]\n", 1, "closes on another line"),
        ("```\n1 2\n```\n3 4\n", 4, "follows the code fence"),
        ("```\n1 2\n```\nand\n```\n3 4\n```\n", 5, "follows the code fence"),
        ("--datatype points\nsome\nprose\n", 2, "starts no format"),
        ("1,,2\n" * 200 + "1,5,2\n", 201, "empty in the first rows"),
        ("1\t\t3\n4\t5\t\n\t8\t9\n", 1, "is empty"),
        ("-H 1\n--dim 1\n" + SCC + "0 0\n", 2, "not both"),
        ("firep\nx\ny\n0 1 2\n1 1 ; 0 1\n0 0 ;\n", 6, "expected 1 or 3 cells"),
        ("1.5,2\n3.5,4\n5.5;6\n", 3, "is not a number"),
        ("--skip-incomplete\n1,2\n3,4\n5,6,7\n", 4, "this row has 3 numbers"),
        ("--datatype lower-distance\n1|2|3\n", 2, "starts no format"),
        ("--colour red\n0 0\n", 1, "no flag '--colour'"),
        ("--xbins many\n0 0\n", 1, "not a whole number"),
        ("0 0\n1 1\n2\n", 3, "this row has 1 number"),
        ("0 0\n1 inf\n", 2, "must be finite"),
        ("--datatype points_fn\n1 2 3\n0 0\n1 1\n", 2, "each of 2 points"),
        ("--datatype metric\n0 1\n2 0\n", 3, "not symmetric"),
        ("--datatype metric\n1 2\n-3\n", 3, "negative"),
        ("--datatype metric\n1 1\n1 0\n", 2, "to itself"),
        ("--datatype metric\n1 2 3\n1 2\n1 2\n", 4, "triangle needs 1"),
        ("--datatype edges\n0 1.5 1 1\n", 2, "whole number"),
        ("--metric cosine\n1 1\n0 0\n", 3, "no direction"),
    ],
)
def test_text(text, line, cause):
    message = refusal(stdin=text)
    assert message.startswith(f"<stdin>:{line}: ") and cause in message


def test_files_that_are_no_input(tmp_path):
    assert "No such file" in refusal(tmp_path / "missing")
    assert "Is a directory" in refusal(tmp_path)
    assert "zip archive" in refusal(stdin=b"PK\3\4....")
    assert "cut short" in refusal(stdin=gzip.compress((SAMPLES / "figure1.scc").read_bytes())[:-9])
    assert "ends before" in refusal(stdin=(SAMPLES / "points.npy").read_bytes()[:-1])


def test_npy_is_never_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    data = io.BytesIO()
    np.save(data, np.array([Trap()], object), allow_pickle=True)
    assert "never unpickled" in refusal(stdin=data.getvalue())
    refusal(stdin=pickle.dumps(Trap()))
    assert not (tmp_path / "sprung").exists()


def test_messages_cannot_steer_a_terminal(tmp_path):
    path = tmp_path / "a\x1b[2Jb"
    path.write_text(SCC + "1 0\n0 \x1b]0;x\x07 ;\n")
    assert refusal(path).isprintable()
