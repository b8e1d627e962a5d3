"""Every kind of OFF gives the module of its vertices."""

import pytest
from cli import output, run

POINTS = "0 0 0\n1 0 0.5\n0 2 0\n4 4 1\n"


@pytest.mark.parametrize(
    ("saved", "note"),
    [
        ("OFF\n4 0 0\n" + POINTS, ""),
        ("OFF 4 0\n# a comment\n" + POINTS, ""),
        ("OFF4 1 0\n" + POINTS + "3 0 1 2\n", "1 face left unused"),
        ("OFF\n4 2 5\n" + POINTS + "3 0 1 2\n4 0 1 2 3 0.5 0.5 0.5\n", "2 faces left unused"),
        ("nOFF\n3 4 0 0\n" + POINTS, ""),
        ("nOFF\n3\n4 0 0\n" + POINTS, ""),
        ("NOFF\n4 0 0\n" + "".join(f"{p} {p}\n" for p in POINTS.splitlines()), "first 3"),
        ("COFF\n4 0 0\n" + "".join(f"{p} {p} 1\n" for p in POINTS.splitlines()), "first 3"),
    ],
)
def test_kinds(saved, note):
    outcome = run("presentation", stdin=saved)
    assert outcome.out == output("presentation", stdin=POINTS)
    assert note in outcome.err and bool(note) == bool(outcome.err)


def test_a_function_from_a_column_beside_faces():
    flags = ["--function-column", "-1", "--rational"]
    points = POINTS.replace("0.5", "0.50000000000000000001")
    saved = f"OFF\n4 1 0\n{points}3 0 1 2 0.10000000000000000001\n"
    assert output("presentation", *flags, stdin=saved) == output(
        "presentation", *flags, stdin=points
    )


def test_no_vertices():
    assert output("presentation", stdin="OFF\n0 0 0\n") == "scc2020\n2\n0 0 0\n"


@pytest.mark.parametrize(
    ("saved", "line", "cause"),
    [
        ("OFF\n5 0 0\n" + POINTS, 6, "ends after 4"),
        ("OFF\n4 2 0\n" + POINTS + "3 0 1 2\n", 7, "ends after 5"),
        ("OFF\n3 0 0\n" + POINTS, 6, "one more"),
        ("OFF\n3 1 0\n" + POINTS, 6, "expected a face"),
        ("OFF\n5 0 0\n" + POINTS + "3 0 1 2\n", 7, "this row has 4 numbers"),
        ("OFF\n0.5 0 0\n" + POINTS, 2, "'vertices faces edges'"),
        ("nOFF\n2 4 0 0\n" + POINTS, 3, "expected 2 numbers"),
        ("nOFF\n4 0 0\n" + POINTS, 3, "a position and more"),
        ("4OFF\n4 0 0\n" + POINTS, 1, "homogeneous"),
    ],
)
def test_refusals(saved, line, cause):
    outcome = run("presentation", stdin=saved)
    assert outcome.status == 1 and f"<stdin>:{line}: " in outcome.err and cause in outcome.err
