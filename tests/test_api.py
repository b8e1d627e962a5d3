"""The Python API takes arrays as they come, and no array gets past its checks to a kernel."""

import io
import random
from collections import Counter

import numpy as np
import pytest
from cli import SAMPLES
from examples import betti, written
from hypothesis import settings

import graphmph_cli
from graphmph_cli import (
    GraphmphError,
    InputError,
    InputWarning,
    OptionError,
    _native,
    from_distances,
    from_file,
    from_graph,
    from_points,
)
from graphmph_cli.formats.records import Ragged

GRAPH = [[1, 3], [2, 1]], [[0, 1], [0, 1]], [[3, 5], [5, 3]]
POINTS = [[0, 0], [3, 4], [6, 8], [6, 0]]
FORMS = {
    "tuples": lambda a: tuple(map(tuple, a)),
    "float32": lambda a: np.array(a, np.float32),
    "uint8": lambda a: np.array(a, np.uint8),
    "big-endian": lambda a: np.array(a, ">i8"),
    "fortran": lambda a: np.asfortranarray(a, float),
    "strided": lambda a: np.repeat(np.array(a[::-1], float), 2, axis=1)[::-1, ::2],
    "read-only": lambda a: np.broadcast_to(np.array(a, float), np.shape(a)),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_arrays_of_every_kind(form):
    assert betti(from_graph(*map(form, GRAPH))) == betti(from_file(SAMPLES / "figure1.scc"))
    assert betti(from_points(form(POINTS))) == betti(from_distances([5, 10, 6, 5, 5, 8]))


def test_arrays_are_not_shared_with_the_caller():
    arrays = [np.array(part, float) for part in GRAPH]
    module = from_graph(*arrays)
    for array in arrays:
        array[:] = 99
    text = written(module)
    for array in [*module.betti(), *module.matrices()[0][:3]]:
        array[:] = 77
    assert written(module) == text == written(from_graph(*GRAPH))


def test_matrices_follow_the_tables():
    first, second = from_graph(*GRAPH, field=0).matrices(resolution=True)
    assert first.toarray().tolist() == [[-1, -1], [1, 1]]
    assert second.shape == (2, 1) and not (first.toarray() @ second.toarray()).any()


def test_the_grid_is_indexed_by_x_first():
    assert from_graph(*GRAPH).hilbert_grid([2, 1, 5], [1, 4]).tolist() == [[1, 2], [0, 1], [1, 1]]


def test_nothing_is_the_zero_module():
    for module in (from_graph([], [], []), from_points([]), from_distances(np.empty((0, 0)))):
        assert [table.shape for table in module.betti()] == [(0, 2)] * 3


def test_streams_and_notes():
    with pytest.warns(InputWarning, match="skipped the header"):
        module = from_file(io.BytesIO(b"a,b\n0,0\n3,4\n"))
    out = io.BytesIO()
    module.write(out)
    assert out.getvalue().decode() == written(module)


def test_an_error_has_its_place():
    with pytest.raises(InputError) as caught:
        from_file(io.StringIO("scc2020\n2\n1 0\n0 x ;\n"))
    assert (caught.value.line, caught.value.cause) == (4, "'x' is not a number")


def test_every_public_name_loads():
    assert all(getattr(graphmph_cli, name).__doc__ for name in graphmph_cli.__all__)


@pytest.mark.parametrize(
    ("error", "call"),
    [
        (InputError, lambda: from_graph(GRAPH[0], [[0, 2]], [[9, 9]])),
        (InputError, lambda: from_graph(GRAPH[0], [[0, -1]], [[9, 9]])),
        (InputError, lambda: from_graph(GRAPH[0], [[0, 2**32]], [[9, 9]])),
        (InputError, lambda: from_graph(GRAPH[0], [[0, 0.5]], [[9, 9]])),
        (InputError, lambda: from_graph(GRAPH[0], [[0, 1]], [[0, 0]])),
        (InputError, lambda: from_graph(GRAPH[0], [[0, 1]], [[9, np.nan]])),
        (InputError, lambda: from_graph(*GRAPH[:2], [[9, 9]])),
        (InputError, lambda: from_graph(["a"], [], [], order=[("a", "b"), ("b", "a")])),
        (InputError, lambda: from_points([[0, 1], [2]])),
        (InputError, lambda: from_points([[1j, 0]])),
        (InputError, lambda: from_points([[np.inf, 0]])),
        (InputError, lambda: from_points(POINTS, [1, 2])),
        (InputError, lambda: from_distances([[0, 1], [2, 0]])),
        (InputError, lambda: from_distances([1, -1, 1])),
        (OptionError, lambda: from_points(POINTS, colour="red")),
        (OptionError, lambda: from_points(POINTS, threads=-1)),
        (OptionError, lambda: from_points(POINTS, function="knn[4]")),
        (OptionError, lambda: from_file(3)),
        (OptionError, lambda: from_graph(*GRAPH).hilbert([[1, 2, 3]])),
        (OptionError, lambda: from_graph(*GRAPH).write(io.StringIO(), "xml")),
    ],
)
def test_bad_arguments(error, call):
    with pytest.raises(error):
        call()


def ask_at_random(r, answered):
    """Counts the questions that got an answer."""
    odd = [-1, 0.5, 2**31, 1e150, -1e150, 1e308, 5e-324, -0.0, np.inf, -np.inf, np.nan]

    def array(*shape):
        if r.random() < 0.1:
            shape = [r.randint(0, 3) for _ in range(r.randint(0, 3))]
        pool = [0, 1, 2] + (r.sample(odd, 2) if r.random() < 0.4 else [])
        return np.reshape(r.choices(pool, k=int(np.prod(shape))), shape)

    n, m, p = r.randint(0, 5), r.randint(0, 4), r.randint(1, 3)
    choices = {
        "homology": [1, 2],
        "rational": [True],
        "xbins": [1, 2],
        "ybins": [1, 2],
        "field": [0, 3],
        "maxdist": [0, 1, 1e300],
        "max_degree": [0, 1],
        "function": ["gaussian[]", "balldensity[]", "eccentricity[2]", "knn[1]"],
        "metric": ["cosine", "chebyshev"],
        "xreverse": [True],
        "yreverse": [True],
    }
    options = {name: r.choice(choices[name]) for name in r.sample(list(choices), r.randint(0, 3))}
    values = r.choice([None, array(n), array(n, p)])
    build = r.choice(
        [
            lambda: from_graph(np.minimum(array(n + 2, p), 0), array(m, 2), array(m, p), **options),
            lambda: from_points(array(n, p), values, **options),
            lambda: from_distances(array(n * (n + 1) // 2 - n), values, **options),
        ]
    )

    def answer(name, ask, *arguments):
        try:
            found = ask(*arguments)
        except GraphmphError:
            return None
        answered[name] += 1
        return found

    module = answer("module", build)
    if module is None or (tables := answer("betti", module.betti)) is None:
        return
    assert len(tables[0]) == module.matrices(resolution=True)[0].shape[0]
    for name, least in (("hilbert", 0), ("clusters", -1)):
        found = answer(name, getattr(module, name), array(1, module.parameters))
        assert found is None or (found >= least).all()
    bars = answer("barcode", module.barcode, r.choice([0, 30, 90]), r.choice(odd))
    assert bars is None or (bars[:, 0] < bars[:, 1]).all()
    answer("cycles", module.cycles)


@pytest.mark.filterwarnings("ignore::graphmph_cli.InputWarning")
def test_any_arguments_give_a_module_or_a_documented_error():
    answered, runs = Counter(), settings().max_examples * 5
    for seed in range(runs):
        ask_at_random(random.Random(seed), answered)
    assert len(answered) == 6 and runs / 10 < min(answered.values()) < answered["module"] < runs


def test_the_kernels_check_their_own_indices():
    grades, beyond = np.zeros((1, 2)), np.array([[0, 1]], np.int32)
    lists = Ragged(beyond[0], 1, 0, np.array([0, 3]))
    first, twice = beyond[0, :1], Ragged(0 * beyond[0], 2, 1)
    for call in (
        lambda: _native.collapse(grades, grades, beyond),
        lambda: _native.components(1, -beyond),
        lambda: _native.cycle_basis(2, grades[:0], beyond),
        lambda: _native.reduce(5, grades, lists, True),
        lambda: _native.needed_columns(
            2, beyond, np.zeros((2, 2)), twice, first, beyond[0], first, 0 * beyond[0]
        ),
        lambda: _native.Space(grades, "matrix", False),
    ):
        with pytest.raises(ValueError):
            call()
