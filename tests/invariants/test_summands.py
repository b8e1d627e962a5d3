"""Summands as a user meets them: the sequence, the reports, the plot and the command."""

import copy
import csv
import io
import json
import pickle
import random

import fitting
import numpy as np
import pytest
from cli import SAMPLES, output, run
from matplotlib.figure import Figure

import graphmph_cli as gm
from graphmph_cli.core import limits, runtime

RINGS = (SAMPLES / "rings.csv", "-H", "1", "--function", "knn[5]")
FOUR = """scc2020
2
4 6 0
2 2 ; 0 1
4 4 ; 2 3
3 1 ; 4
1 3 ; 4
0 2 ;
2 0 ;
0 3 ;
3 0 ;
1 1 ;
3 3 ;
"""


@pytest.fixture(scope="module")
def rings():
    return gm.from_file(RINGS[0], homology=1, function="knn[5]")


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_table_of_one_of_each_kind():
    assert output("decompose", "--window", "0,5,0,5", stdin=FOUR) == (
        "kind,generators,relations,x0,y0,x1,y1,size\n"
        "interval,2,1,0,0,inf,inf,21\n"
        "other,2,1,0,0,inf,inf,19\n"
        "cyclic,1,2,1,1,3,3,4\n"
        "free,1,0,3,3,inf,inf,4\n"
    )
    shown = output("decompose", "--format", "table", "--top", "2", stdin=FOUR)
    assert "0 to inf" in shown and "4 summands" in shown and "window 0,4,0,4" in shown
    assert shown.count("│ interval │") == 1 and "│   cyclic │" not in shown


@pytest.mark.parametrize("seed", range(3))
def test_sizes_boxes_and_kinds_follow_from_the_hilbert_function(seed):
    module = gm.from_image(
        np.random.default_rng(seed).integers(0, 9, (12, 12, 2)), homology=seed % 2
    )
    summands, grid = module.summands(window=(1, 11, -1, 7)), np.arange(-1, 11)
    assert (np.diff(summands.sizes) <= 0).all()
    for part, kind, size, box in zip(
        summands, summands.kinds, summands.sizes, summands.boxes, strict=True
    ):
        values, (born, relations, _) = part.hilbert_grid(grid, grid), part.betti()
        assert size == values[2:, :8].sum()
        xs, ys = (grid[places] for places in np.nonzero(values))
        assert np.minimum(box, 11).tolist() == [xs.min(), ys.min(), xs.max() + 1, ys.max() + 1]
        thin = "interval" if values.max() == 1 else "other"
        assert kind == (thin if len(born) > 1 else "cyclic" if len(relations) else "free")


def test_the_sequence(rings):
    summands = rings.summands()
    assert isinstance(summands, gm.Summands) and repr(summands) == f"<{len(summands)} summands>"
    assert summands[2:9:3].sizes.tolist() == summands.sizes[2:9:3].tolist()
    assert summands[-1].betti()[0].tolist() == [*summands][-1].betti()[0].tolist()
    with pytest.raises(IndexError):
        summands[len(summands)]


def test_a_summand_is_a_module(rings, workdir):
    summands = rings.summands()
    bars = [bar for part in summands for bar in part.barcode(60, 0.1).tolist()]
    assert sorted(bars) == sorted(rings.barcode(60, 0.1).tolist()) != []
    first = summands[0]
    assert isinstance(first, gm.Module) and first.homology == 1 and len(first.summands()) == 1
    assert first.distance(summands[1]) > 0 and len(first.signed_barcode((9, 9)))
    for format in ("scc2020", "module", "json", "firep"):
        first.write("first", format)
        assert gm.from_file("first").betti()[2].tolist() == first.betti()[2].tolist()
    first.write_view("first.html")
    first.plot_barcodes("first.svg", lines=[(60, 0.1)], representatives=True)
    with pytest.raises(gm.OptionError, match="whole module"):
        first.clusters()


def test_representatives_are_loops_of_the_input(rings):
    listed = json.loads(output("decompose", *RINGS, "--representatives", "--top", "4"))
    assert listed["total"] == len(rings.summands()) and len(listed["summands"]) == 4
    points = np.loadtxt(RINGS[0], delimiter=",")
    for part, entry in zip(rings.summands(), listed["summands"], strict=False):
        assert [g["grade"] for g in entry["generators"]] == part.betti()[0].tolist()
        assert [r["boundary"] for r in entry["relations"]] == [
            np.flatnonzero(column).tolist() for column in part.matrices()[0].toarray().T
        ]
        for loop, generator in zip(part.representatives(), entry["generators"], strict=True):
            assert loop.tolist() == generator["cycle"] and not (np.bincount(loop.ravel()) % 2).any()
            lengths = np.linalg.norm(points[loop[:, 0]] - points[loop[:, 1]], axis=1)
            assert lengths.max() <= generator["grade"][1] * (1 + 1e-12)


def test_in_h0_a_class_that_dies_is_a_difference_of_points():
    free, merged = gm.from_points([[0], [5]], [0, 1]).summands(window=(0, 9, 0, 9))
    assert free.representatives()[0].tolist() == [[0]]
    assert merged.representatives()[0].tolist() == [[0], [1]]


def test_pickles_hold_the_whole_module_once(rings):
    summands = rings.summands()
    assert len(pickle.dumps([*summands[:20]])) < 2 * len(pickle.dumps(summands[0]))
    for again in (pickle.loads(pickle.dumps(summands[1])), copy.deepcopy(summands[1:3])[0]):
        assert repr(again) == repr(summands[1])
        pairs = zip(again.representatives(), summands[1].representatives(), strict=True)
        assert all(np.array_equal(*pair) for pair in pairs)


def test_cycles_are_never_read_in_the_basis_of_a_pickle(monkeypatch):
    """The general engine stands in for a release that chooses another basis."""

    def report(module):
        module.write_summands(out := io.StringIO(), "json", representatives=True)
        return out.getvalue()

    def described(part):
        arrays = [*part.betti(), part.matrices()[0].toarray(), *part.representatives()]
        return [array.tolist() for array in arrays]

    outcomes = set()
    for seed in range(10):
        image = np.random.default_rng(seed).integers(9, size=(9, 9, 2))
        with monkeypatch.context() as patch:
            patch.setenv("GRAPHMPH_ENGINE", "general")
            other = gm.from_image(image, homology=1)
            data = pickle.dumps((other, [*other.summands()]))
        fresh = gm.from_image(image, homology=1)
        assert report(pickle.loads(data)[0]) == report(fresh)
        whole, parts = pickle.loads(data)
        early, right = whole.summands(), [*map(described, fresh.summands())]
        for part in (*parts, *early):
            try:
                assert described(part) in right
                outcomes.add("found")
            except gm.InputError as error:
                assert "a pickle with another basis" in str(error)
                outcomes.add("refused")
        assert [p.betti()[0].tolist() for p in early] == [p.betti()[0].tolist() for p in parts]
        assert [*map(described, whole.summands())] == right
    assert outcomes == {"found", "refused"}


@pytest.mark.parametrize("format", ["csv", "table", "json", "scc2020sum"])
def test_every_thread_count_writes_the_same(format):
    flags = (SAMPLES / "cells.png", "--channels", "0,1", "-x", "9", "-y", "9", "--format", format)
    assert len({output("decompose", *flags, "--threads", n) for n in (1, 3)}) == 1


@pytest.mark.parametrize("format", ["csv", "table", "json", "scc2020sum"])
def test_the_zero_module(format):
    text = output("decompose", "--format", format, stdin="scc2020\n2\n0 0 0\n")
    expected = {
        "csv": "size\n",
        "table": "0 summands",
        "json": '"summands": []',
        "scc2020sum": "\n0\n",
    }
    assert expected[format] in text


def test_exact_and_infinite_grades():
    long = "1.00000000000000000000001"
    text = f"scc2020\n2\n1 3 0\n{long} 0 ; 0\n1 0 ;\n-inf 2 ;\ninf 1 ;\n"
    rows = rows_of(output("decompose", "--rational", stdin=text))
    boxes = sorted([row[side] for side in ("x0", "y0", "x1", "y1")] for row in rows)
    assert boxes == [
        ["-inf", "2", "inf", "inf"],
        ["1", "0", long, "inf"],
        ["inf", "1", "inf", "inf"],
    ]
    listed = json.loads(output("decompose", "--format", "json", stdin=text.replace(long, "2")))
    assert {each["x0"] for each in listed["summands"]} == {"-inf", 1, "inf"}


def test_undecided_blocks_are_marked_in_every_format(monkeypatch):
    monkeypatch.setattr(limits, "SUMMAND_SEARCH", 0)
    parts = [fitting.four_quotients(0b111)] * 2
    fitting.as_module(*fitting.scrambled_sum(random.Random(0), parts)).write(text := io.StringIO())
    for format in ("csv", "table", "json", "scc2020sum"):
        outcome = run("decompose", "--format", format, stdin=text.getvalue())
        assert outcome.status == 0 and "undecided" in outcome.out and "split further" in outcome.err
    assert output("betti", stdin=outcome.out) == output("betti", stdin=text.getvalue())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["three_parameters.scc"], "needs two real parameters"),
        (["diamond.scc", "--poset", SAMPLES / "diamond.poset"], "needs two real parameters"),
        (["figure1.scc", "--field", "3"], "over Z/2 only"),
        (["figure1.scc", "--representatives", "--format", "csv"], "give --format json"),
        (["figure1.scc", "--window", "0,0,0,1"], "neither may be zero"),
        (["figure1.scc", "--top", "0"], "--top"),
    ],
)
def test_refusals(arguments, cause):
    outcome = run("decompose", SAMPLES / arguments[0], *arguments[1:])
    assert (outcome.status, outcome.out) == (2, "") and cause in outcome.err


def test_the_plot_shades_each_region():
    summands = (module := gm.from_file(io.StringIO(FOUR))).summands(window=(0, 5, 0, 5))
    panels = Figure().subplots(1, 3)
    assert module.plot_summands(ax=panels, window=(0, 5, 0, 5)) is panels[0]
    for panel, part, kind in zip(panels, summands, summands.kinds, strict=False):
        (image,) = panel.images
        left, right, bottom, top = image.get_extent()
        centres = (np.arange(500) + 0.5) / 500
        expected = part.hilbert_grid(
            left + centres * (right - left), bottom + centres * (top - bottom)
        )
        assert np.array_equal(image.get_array().T, expected) and kind in panel.get_title()
    zero = gm.from_file(io.StringIO("scc2020\n2\n0 0 0\n"))
    assert zero.plot_summands(ax=Figure().gca()).get_title() == "the module is zero"


def test_batch_and_plot(workdir):
    (workdir / "four.scc").write_text(FOUR)
    flags = ["--format", "scc2020sum", "--plot", "svg", "--out-dir", "out"]
    output("batch", "decompose", "four.scc", *flags)
    assert (workdir / "out/four.sccsum").read_text().startswith("scc2020sum\n4\n")
    assert "<svg" in (workdir / "out/four.svg").read_text()


def test_progress_is_reported_and_can_stop_the_work():
    class Stop(runtime.Listener):
        def progress(self, fraction):
            raise KeyboardInterrupt

    parts = [fitting.four_quotients(1 << 160 | 0b101101)]
    module = fitting.as_module(*fitting.scrambled_sum(random.Random(0), parts))
    module.betti()
    with runtime.using(listener=Stop()), pytest.raises(KeyboardInterrupt):
        module.summands()
