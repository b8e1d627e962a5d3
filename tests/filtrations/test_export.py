"""convert keeps the homology in every degree that it writes."""

import examples
import numpy as np
import oracle
import pytest
import rips
from cli import SAMPLES, output, run
from examples import betti, randoms, read
from hypothesis import given, settings


@settings(max_examples=settings().max_examples // 2)
@given(randoms)
def test_between_listed_formats(r):
    levels, simplices = examples.simplicial(r, copies=r.choice([1, 3]), infinite=False)
    source = r.choice([oracle.scc2020(levels), examples.bifiltration_text(levels, simplices)])
    whole = [output("convert", "--to", to, stdin=source) for to in ("scc2020", "bifiltration")]
    assert all(len(cell[0]) == 1 for level in oracle.from_scc2020(whole[0]) for cell in level)
    for degree in range(4):
        expected = oracle.Homology(levels, degree).betti()
        assert oracle.Homology(oracle.from_scc2020(whole[0]), degree).betti() == expected
        assert betti(read(whole[1], homology=degree)) == expected
        for to in ("scc2020", "firep"):
            assert (
                betti(read(output("convert", "--to", to, "-H", degree, stdin=source))) == expected
            )


@pytest.mark.parametrize("to", ["scc2020", "firep", "bifiltration"])
@settings(max_examples=settings().max_examples // 3)
@given(randoms)
def test_point_clouds(to, r):
    text = "".join(" ".join(map(repr, point)) + "\n" for point in rips.cloud(r, 10).tolist())
    degree = r.randint(0, 1)
    options = {"datatype": "points", "homology": degree, "xbins": r.choice([0, 3])}
    options |= r.choice([{}, {"function": "eccentricity[]"}, {"maxdist": 2}])
    flags = [f"--{name}={value}" for name, value in options.items()] + ["--no-index-column"]
    expected = betti(read(text, index_column=False, **options))
    for more in ([], ["--reduce"]):
        converted = output("convert", "--to", to, *flags, *more, stdin=text)
        assert betti(read(converted, homology=degree if to == "bifiltration" else None)) == expected


@given(randoms)
def test_edge_lists_are_flag_complexes(r):
    draw, count = examples.grade_source(r), r.randint(2, 6)
    births = [tuple(map(min, draw(), draw())) for _ in range(count)]
    lines = [(v, v, *births[v]) for v in range(count)]
    for _ in range(r.randint(0, 16)):
        u, v = r.sample(range(count), 2)
        lines.append((u, v, *examples.join(draw(), births[u], births[v])))
    r.shuffle(lines)
    text = "".join(" ".join(map(str, line)) + "\n" for line in lines)
    degree = r.randint(0, 1)
    module = read(text, datatype="edges", homology=degree)
    for at in {line[2:] for line in lines}:
        d = np.ones((count, count))
        for u, v, *grade in lines:
            if oracle.leq(grade, at):
                d[u, v] = d[v, u] = 0
        levels = rips.flag_levels(d, [{0: 0}] * count, degree + 1, maxdist=0)
        assert module.hilbert([at])[0] == oracle.Homology(levels, degree).dimension((0, 0))


def test_reduce_writes_a_small_graph():
    arguments = ("convert", SAMPLES / "points.csv", "--to", "scc2020")
    assert 20 * len(output(*arguments, "--reduce")) < len(output(*arguments))


@pytest.mark.parametrize(
    ("text", "to", "cause"),
    [
        ((SAMPLES / "three_parameters.scc").read_text(), "firep", "two real parameters"),
        ((SAMPLES / "figure1.scc").read_text(), "bifiltration", "same vertices as an earlier"),
        ("scc2020\n2\n1 3 0\n1 1 ; 0 1 2\n0 0 ;\n0 0 ;\n0 0 ;\n", "bifiltration", "simplex"),
        ("scc2020\n2\n0 1 0\n-inf 1 ;\n", "bifiltration", "infinite"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(text, to, cause):
    outcome = run("convert", "--to", to, stdin=text)
    assert (outcome.status, outcome.out) == (1, "")
    assert "cannot hold" in outcome.err and cause in outcome.err
