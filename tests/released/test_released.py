"""What worked in a release still works. record.py says where the expected files come from."""

import ast
import json
import pickle
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from cli import output, run
from likeness import assert_alike, content, invariants

import graphmph_cli

pytestmark = pytest.mark.filterwarnings("ignore::graphmph_cli.InputWarning")
HERE = Path(__file__).parent
INTERFACES = {
    path.parent.name: json.loads(path.read_text()) for path in sorted(HERE.glob("*/interface.json"))
}
RELEASES = list(INTERFACES)
CALLS = {name: (HERE / name / "calls.txt").read_text().splitlines()[1:] for name in RELEASES}
COMMANDS = ("graphmph ", "mpfree ", "rivet_console ")
JOURNAL = ".graphmph-batch.jsonl"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for inputs in HERE.glob("*/inputs"):
        shutil.copytree(inputs, tmp_path / "in", dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="module")
def present():
    return json.loads(json.dumps(runpy.run_path(str(HERE / "interface.py"))["interface"]()))


def until(release):
    return RELEASES[: RELEASES.index(release) + 1]


def assert_as_written(folder, release):
    made = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    made = [path for path in made if path.parts[0] != "in" and path.name != JOURNAL]
    assert made
    for path in made:
        if path.suffix in (".png", ".svg", ".pdf", ".html"):
            assert path.stat().st_size > 1000
        else:
            assert_alike(path, HERE / release / "written" / path)


def fits(old, new):
    """Whether each call that the old arguments allowed means the same with the new ones."""
    kinds = {name: kind for name, kind, _ in new}
    defaults = {name: default for name, _, default in new}
    placed = [name for name, kind, _ in old if kind == "POSITIONAL_OR_KEYWORD"]
    known = {name for name, kind, _ in old if kind != "VAR_KEYWORD"}
    return (
        placed == [name for name, kind, _ in new if kind == "POSITIONAL_OR_KEYWORD"][: len(placed)]
        and all(name in kinds or "VAR_KEYWORD" in kinds.values() for name in known)
        and all(defaults.get(name) == default for name, _, default in old if default is not None)
        and all(name in known or default or "VAR" in kind for name, kind, default in new)
    )


@pytest.mark.parametrize("release", INTERFACES)
def test_every_name_argument_and_flag_is_still_there(release, present):
    assert [key for key in INTERFACES[release] if key not in present] == []
    for key, old in INTERFACES[release].items():
        if key.startswith(COMMANDS):
            assert old[0] == present[key][0] and set(old) <= set(present[key]), key
        else:
            assert old is None or fits(old, present[key]), key


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("from_file", [HERE / "0.1.0/inputs/figure1.scc"]),
        ("from_graph", [[0], [], []]),
        ("from_points", [[[0]]]),
        ("from_distances", [[1]]),
        ("from_image", [[[0, 1], [1, 0]]]),
    ],
)
def test_every_flag_is_still_a_keyword(name, arguments):
    """These took `**options`. Their signatures now list only the flags that have an effect."""
    spellings = [
        key.split()[-1] for key in INTERFACES["0.2.0"] if key.startswith("graphmph convert --")
    ]
    names = {spelling[2:].removeprefix("no-").replace("-", "_") for spelling in spellings}
    names -= {"output", "to", "reduce", "verbose", "quiet", "num_threads", "numthreads"}
    assert len(names) > 20
    assert len(getattr(graphmph_cli, name)(*arguments, **dict.fromkeys(names)).betti()[0])


@pytest.mark.parametrize("release", RELEASES)
def test_the_calls_use_every_flag_and_choice(release):
    """The batch tests have a scheduler."""
    words = {word for name in until(release) for call in CALLS[name] for word in shlex.split(call)}
    used = {word.partition("=")[0] for word in words}
    flags = {key: kind for key, kind in INTERFACES[release].items() if key.startswith(COMMANDS)}
    assert {key.split()[-1] for key in flags} - used == {"--version", "--scheduler"}
    if release != "0.1.0":
        choices = {each for key in flags if "batch" not in key for each in flags[key][1:]}
        assert choices - used == set()


@pytest.mark.parametrize("release", RELEASES)
def test_the_programs_use_every_name_and_argument(release):
    """The keywords that stand for flags are used by the calls."""
    trees = (ast.parse((HERE / name / "program.py").read_text()) for name in until(release))
    nodes = [node for tree in trees for node in ast.walk(tree)]

    def word(node):
        return getattr(node, "attr", getattr(node, "id", None))

    calls = [node for node in nodes if isinstance(node, ast.Call)]
    given = {(word(call.func), each.arg) for call in calls for each in call.keywords}
    interface, used = INTERFACES[release], set(map(word, nodes))
    flags = {key.split(" --")[-1].replace("-", "_") for key in interface if " convert --" in key}
    unused = []
    for key in (key for key in interface if " " not in key):
        name = key.rpartition(".")[2]
        wanted = {each for each, kind, _ in interface[key] or () if "VAR" not in kind}
        unused += [(key, each) for each in wanted - flags - {"self"} if (name, each) not in given]
        unused += [key] * (name not in used)
    assert unused == []


@pytest.mark.parametrize(
    ("release", "call"),
    [pytest.param(r, call, id=f"{r}-{i}") for r in RELEASES for i, call in enumerate(CALLS[r], 2)],
)
def test_a_call_writes_what_it_did(release, call, folder):
    if call.startswith("graphmph") and "||" not in call and "batch" not in call:
        output(*shlex.split(call)[1:])
    else:
        subprocess.run(call, shell=True, check=True)
    assert_as_written(folder, release)


@pytest.mark.parametrize("release", RELEASES)
def test_a_program_prints_what_it_did(release, folder, capsys):
    runpy.run_path(str(HERE / release / "program.py"))
    Path("program.txt").write_text(capsys.readouterr().out)
    assert_as_written(folder, release)


LOOPS = "cloud.csv --function-column f -H 1"
SAVED = {
    "0.1.0": [
        *((f"presentation.scc{end}", "figure1.scc") for end in ("", ".gz", ".bz2", ".xz")),
        ("presentation.firep", "figure1.scc"),
        ("presentation.json", "figure1.scc"),
        ("resolution.scc -H 0", "figure1.scc"),
        ("resolution.json", "figure1.scc"),
        ("signed.scc -H 0 --field 3", "figure1.scc --field 3"),
        ("signed.json", "figure1.scc --field 3"),
        ("loops.scc", "ring.csv -H 1"),
        ("loops.json", "ring.csv -H 1"),
        ("exact.json --rational", "ring.csv --rational"),
        ("poset.scc --poset in/diamond.poset", "diamond.scc --poset in/diamond.poset"),
        ("three.json", "three_parameters.scc"),
        ("complex.scc", "triangle.bif -H 1"),
        ("complex.firep", "triangle.bif -H 1"),
        ("complex.bif", "metric.txt"),
        ("reduced.scc", "ring.csv"),
        ("mpfree.scc", "square.firep"),
        ("mpfree.firep", "figure1.scc"),
        ("mpfree-resolution.scc -H 0", "figure1.scc"),
    ],
    "0.2.0": [
        ("presentation.scc.gz", "figure1.scc"),
        ("presentation.firep", "figure1.scc"),
        ("resolution.scc -H 0", "figure1.scc"),
        ("signed.json", "figure1.scc --field 3"),
        ("components.json", "cloud.csv --function-column f"),
        ("loops.json", LOOPS),
        ("loops-api.json", LOOPS),
        ("loops.module", LOOPS),
        ("reduced-h1.scc -H 1", LOOPS),
        ("exact.module", "ring.csv --rational -x 3 -y 7"),
        ("console.module", "points_fn.txt --rational"),
        ("complex.bif", "sparse.txt --datatype sparse"),
    ],
    "0.3.0": [
        ("components.json", "cloud.csv --function-column f"),
        ("summands.sccsum", "cloud.csv --function-column f"),
        ("loops.json", f"{LOOPS} --bifil delaunay"),
        ("loops.module", f"{LOOPS} --bifil delaunay"),
        ("core.json", "cloud.csv --columns x,y --bifil core --beta 0.5 --max-degree 3"),
        ("volume.json", "volume.npy --axes ZYXC"),
        ("exact.json --rational", "ring.csv --rational --field 3 --max-degree 1 -y 7"),
    ],
}


@pytest.mark.parametrize(
    ("release", "saved", "source"), [(name, *pair) for name in SAVED for pair in SAVED[name]]
)
def test_a_saved_file_opens_as_the_module_of_its_input(release, saved, source, folder):
    name, *flags = saved.split()
    queries = [["betti", "--format=csv"]]
    if name not in ("poset.scc", "three.json"):
        queries.append(["barcode", "--line=30,1", "--line=90,-11", "--line=0,3", "--format=csv"])
    for query in queries:
        expected = output(*query, *f"in/{source}".split())
        assert expected.count("\n") > 1 or query[0] == "barcode"
        assert run(*query, HERE / release / "written" / name, *flags) == (0, expected, "")


def test_a_module_file_keeps_its_axes(folder):
    saved, flags = (
        HERE / "0.2.0/written/exact.module",
        ["--rational", "-x", "3", "-y", "7", "--xlabel", "k"],
    )
    for format in ("rivet", "json"):
        expected = output("betti", "in/ring.csv", *flags, "--format", format)
        assert output("betti", saved, "--format", format) == expected


def test_a_pickle_keeps_its_input_and_its_answer():
    fresh, computed = (
        pickle.loads(content(HERE / f"0.3.0/written/{name}.pickle"))
        for name in ("fresh", "computed")
    )
    records = {module.__getstate__()["record"]["is"] for module in fresh.values()}
    assert records == {"Chains", "Simplices", "Network", "EdgeList", "Samples", "Saved", "Picture"}
    for name, module in computed.items():
        assert module._answer is not None and fresh[name]._answer is None
        assert invariants(module) == invariants(fresh[name])


def test_pickled_summands_still_find_their_cycles():
    held = pickle.loads(content(HERE / "0.3.0/written/summands.pickle"))
    for part in (held["one"], *held["some"]):
        assert len(part.representatives()) == len(part.betti()[0]) > 0


@pytest.mark.parametrize("release", RELEASES)
def test_a_journal_keeps_its_entries(release, folder):
    """Another version's outputs are out of date, so those that are asked for are made again."""
    written = HERE / release / "written/batch"
    shutil.copytree(written, "batch")
    old = [json.loads(line) for line in content(written / JOURNAL).splitlines()]
    call = ["graphmph", "batch", "betti", "in/ring.csv", "--format", "csv", "--out-dir", "batch"]
    for said in ("1 done, 0 up to date", "0 done, 1 up to date"):
        assert said in subprocess.run(call, capture_output=True, text=True, check=True).stderr
    new = [json.loads(line) for line in content(folder / "batch" / JOURNAL).splitlines()]
    assert {entry["output"] for entry in new} == {"figure1.csv", "ring.csv"}
    assert [entry for entry in old if entry in new] == [
        entry for entry in old if entry["output"] == "figure1.csv"
    ]
    for name in ("figure1.csv", "ring.csv"):
        assert content(folder / "batch" / name) == content(written / name)


def test_another_basis_is_alike_and_another_module_is_not(tmp_path):
    def written(name, first, second):
        (tmp_path / name).write_text(
            f"scc2020\n2\n2 2 0\n2 2 ; {first}\n3 3 ; {second}\n1 0 ;\n0 1 ;\n"
        )
        return tmp_path / name

    assert_alike(written("a", "0 1", "0"), written("b", "0 1", "1"))
    with pytest.raises(AssertionError):
        assert_alike(written("a", "0 1", "0"), written("b", "0", "1"))
