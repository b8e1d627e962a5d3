"""A saved module answers as its input does, and a damaged or hostile one is refused."""

import base64
import json
import random
import zlib

import examples
import numpy as np
import pytest
from cli import SAMPLES, output, run

from graphmph_cli import from_file
from graphmph_cli.core import limits

LONG = "scc2020\n2\n1 2 0\n0.30000000000000000002 inf ; 0 1\n0.30000000000000000001 1 ;\n-inf 2 ;\n"
JOBS = [
    ("points.csv", ""),
    ("points.csv", "-H 1 --maxdist 1.2"),
    ("points.csv", "--function gaussian[0.3] -y 7 --ylabel é</b>"),
    ("points_fn.txt", "--xreverse"),
    ("metric_fn.txt", "-x 2"),
    ("triangle.bif", "-H 1"),
    ("triangle.bif", "-H 3"),
    ("square.firep", ""),
    (LONG, ""),
]
QUESTIONS = [
    "betti --format rivet",
    "betti --format json",
    "hilbert --format json",
    "hilbert --at -2,0.5 --at 0.30000000000000000001,1",
    "barcode --line 90,2 --line 30,0.1 --line 0,1 --format json",
]


def source_of(name, folder):
    if "\n" not in name:
        return SAMPLES / name
    (folder / "in").write_text(name)
    return folder / "in"


def save(*arguments):
    return output("presentation", *arguments, "--format", "module")


@pytest.mark.parametrize(("name", "flags"), JOBS)
def test_it_answers_as_the_input_does(tmp_path, name, flags):
    job = [source_of(name, tmp_path), *flags.split(), "--rational"]
    module = save(*job)
    for question in QUESTIONS:
        outcome = run(*question.split(), stdin=module)
        assert outcome == (0, output(*question.split(), *job), "")
    again = output("presentation", "--format", "module", stdin=module)
    assert output("betti", "--format", "rivet", stdin=again) == output(*QUESTIONS[0].split(), *job)


@pytest.mark.parametrize("seed", range(20))
def test_bins_on_a_saved_module_are_those_on_its_input(seed):
    r = random.Random(seed)
    text = examples.bifiltration_text(*examples.simplicial(r, top=2, copies=2, infinite=False))
    flags = ["--datatype", "bifiltration", "-H", seed % 2, "--rational"]
    module = output("presentation", "--format", "module", *flags, stdin=text)
    question = ["betti", "--format", "rivet", "-x", r.randrange(4), "-y", r.randrange(4)]
    assert output(*question, stdin=module) == output(*question, *flags, stdin=text)


def test_a_long_axis_is_saved_by_its_ends(monkeypatch):
    job = [SAMPLES / "points.csv", "--rational"]
    monkeypatch.setattr(limits, "SAVED_AXIS_VALUES", 20)
    module = save(*job)
    question = ["betti", "--format", "rivet", "-x", 4, "-y", 6]
    assert output(*question, stdin=module) == output(*question, *job)
    assert "saved by its ends" in run("betti", "--format", "rivet", stdin=module).err
    assert output("presentation", "--format", "module", stdin=module).count('"whole": false') == 2


@pytest.mark.parametrize("question", ["clusters --at 9,9", "betti --cycles", "convert --to firep"])
def test_a_question_about_cells_is_answered_with_a_note(question):
    outcome = run(*question.split(), stdin=save(SAMPLES / "figure1.scc"))
    assert outcome.status == 0 and outcome.err.count("keeps none of the input's") == 1


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("-H 1", "saved with -H 0"), ("--field 3", "--field 2"), ("--xreverse", "cannot change")],
)
def test_flags_that_would_need_the_input(flags, cause):
    outcome = run("betti", *flags.split(), stdin=save(SAMPLES / "points.csv"))
    assert outcome.status == 2 and cause in outcome.err


def test_it_survives_windows_and_compression(tmp_path):
    expected = output("betti", SAMPLES / "figure1.scc")
    assert output("betti", stdin=save(SAMPLES / "figure1.scc").replace("\n", "\r\n")) == expected
    from_file(SAMPLES / "figure1.scc").write(tmp_path / "m.gz", "module")
    assert output("betti", tmp_path / "m.gz") == expected


def test_every_cut_and_changed_byte_is_refused():
    module = save(SAMPLES / "figure1.scc").encode()
    for place in range(15, len(module) - 1, 7):
        changed = module[:place] + bytes([module[place] ^ 1]) + module[place + 1 :]
        for damaged in (module[:place], changed):
            outcome = run("betti", stdin=damaged)
            assert outcome.status == 1 and "run again from the input" in outcome.err


def test_other_versions_and_rivets_own_file():
    newer = save(SAMPLES / "figure1.scc").replace("module 1", "module 2")
    assert "has version 2" in run("betti", stdin=newer).err
    outcome = run("betti", stdin=b"RIVET_msgpack\n\x9c\xa1x")
    assert outcome.status == 1 and "run again from the input" in outcome.err


def packed(values, kind="<f8"):
    return base64.b64encode(np.array(values, kind).tobytes()).decode()


def forged(axis=(), **changes):
    """Figure 1, with these members, and a checksum that fits."""
    members = json.loads(save(SAMPLES / "figure1.scc").splitlines()[1])
    members["axes"][0].update(axis)
    body = json.dumps(members | changes)
    return f"graphmph-module 1 {zlib.crc32(body.encode()):08x}\n{body}"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"homology": 10**9}, "out of range"),
        ({"homology": True}, "wrong type"),
        ({"axes": []}, "two axes"),
        ({"axes": [1, 2]}, "wrong type"),
        ({"generators": "é"}, "not an array"),
        ({"generators": packed([1, 2, 3])}, "not an array"),
        ({"generators": packed([2, 1, np.nan, 3])}, "NaN"),
        ({"generators": packed([2, 1, 1.5, 3])}, "not on its axis"),
        ({"relations": packed([1, 3, 3, 5])}, "before its face"),
        ({"lengths": packed([2**31 - 1, 2], "<i4")}, "a column for each"),
        ({"lengths": packed([6, -2], "<i4")}, "a column for each"),
        ({"entries": packed([0, 2, 0, 1], "<i4")}, "does not exist"),
        ({"entries": packed([-1, 1, 0, 1], "<i4")}, "does not exist"),
        ({"entries": packed([1, 1, 0, 1], "<i4")}, "do not ascend"),
        ({"axis": {"grades": packed([5, 1])}}, "do not ascend"),
        ({"axis": {"grades": "", "whole": False}}, "do not ascend"),
        ({"axis": {"values": ["1/0"]}}, "not a fraction"),
        ({"axis": {"values": ["1e999999999"]}}, "not a fraction"),
        ({"axis": {"values": [[]]}}, "not a fraction"),
        ({"axis": {"values": ["2", "1"]}}, "do not ascend"),
        ({"axis": {"values": ["1", "2"]}}, "has no value"),
    ],
)
def test_a_forged_file_is_checked(changes, cause):
    outcome = run("betti", stdin=forged(**changes))
    assert outcome.status == 1 and cause in outcome.err and not outcome.out


def test_deep_nesting_is_refused():
    body = b"[" * 200_000
    outcome = run("betti", stdin=b"graphmph-module 1 %08x\n%s" % (zlib.crc32(body), body))
    assert outcome.status == 1 and "damaged" in outcome.err


def test_a_presentation_that_is_not_minimal_is_made_so():
    doubled = forged(relations=packed([5, 3, 5, 5]))
    assert output("presentation", stdin=doubled).splitlines()[2] == "1 2 0"


@pytest.mark.parametrize(
    ("name", "flags"),
    [*JOBS, ("three_parameters.scc", ""), ("figure1.scc", "--field 5"), (LONG, "--rational")],
)
def test_json_reads_back(tmp_path, name, flags):
    job = [source_of(name, tmp_path), *flags.split()]
    text = output("presentation", *job, "--format", "json", "--resolution")
    expected = output("betti", *job, "--format", "json")
    exact = ["--rational"] * ("--rational" in flags)
    assert output("betti", "--format", "json", *exact, stdin=text) == expected
    if not exact:
        indented = json.dumps(json.loads(text), indent=1)
        assert output("betti", "--format", "json", stdin=indented) == expected


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("]}\n", "", "not JSON"),
        ('"format_version": 1', '"format_version": 2', "format_version"),
        ('"generators"', '"bars"', "'generators' is missing"),
        ('"field": 2', '"field": 4', "not a prime"),
        ("[2, 1]", "[NaN, 1]", "not a number"),
        ("[2, 1]", "[2]", "each axis"),
        ("[2, 1]", "[9, 9]", "before its face"),
        ('"boundary": [0, 1]', '"boundary": [0, 4294967297]', "does not exist"),
        ('"boundary": [0, 1]', '"boundary": [0, 1.5]', "other than indices"),
    ],
)
def test_other_json_is_refused(old, new, cause):
    text = output("presentation", SAMPLES / "figure1.scc", "--format", "json")
    outcome = run("betti", stdin=text.replace(old, new))
    assert outcome.status == 1 and cause in outcome.err


@pytest.mark.parametrize(
    ("job", "wrong", "right", "note"),
    [
        ("presentation figure1.scc --resolution", "", "-H 0", "give -H 0"),
        ("presentation points.csv --resolution -H 1", "-H 1", "-H 0", "give -H 0"),
        ("presentation metric_fn.txt --resolution", "", "-H 0", "give -H 0"),
        ("presentation points.csv -H 1", "-H 1", "", "leave out -H"),
    ],
)
def test_a_result_that_is_read_as_a_complex_is_noted(job, wrong, right, note):
    name, sample, *flags = job.split()
    saved = output(name, SAMPLES / sample, *flags)
    assert note in run("betti", *wrong.split(), stdin=saved).err
    expected = output("betti", SAMPLES / sample, *(f for f in flags if f != "--resolution"))
    assert run("betti", *right.split(), stdin=saved) == (0, expected, "")


def test_betti_tables_are_no_complex_and_data_is_no_result():
    assert "Betti tables" in run("betti", stdin=output("betti", SAMPLES / "figure1.scc")).err
    cells = output("convert", SAMPLES / "points.csv", "--to=scc2020", "-H1", "--maxdist=1")
    assert not run("betti", stdin=cells).err
    assert not run("betti", SAMPLES / "figure1.scc", "-H1").err


def test_json_stands_for_its_data_among_raw_inputs(tmp_path):
    flags = [SAMPLES / "points.csv", "-H1", "--max-degree=5"]
    output("presentation", *flags, "--format=json", "-o", tmp_path / "saved.json")
    first, second = output("features", tmp_path / "saved.json", *flags, "--grid=9x9").split()
    assert first == second and "1" in first


def test_json_in_a_code_fence():
    saved = output("presentation", SAMPLES / "figure1.scc", "--format=json")
    assert output("betti", stdin=f"```json\n{saved}```\n") == output("betti", stdin=saved)
