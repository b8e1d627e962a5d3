"""The kernels of the general engine, each against a literal version on Python's integers."""

import numpy as np
import oracle
import pytest
from examples import randoms
from hypothesis import given

from graphmph_cli import _native
from graphmph_cli.core import runtime
from graphmph_cli.engine.matrices import Graded, kernel, kernel_grades, minimal_columns
from graphmph_cli.formats.records import from_lengths, from_rows, indices_below


def matrix_of(columns):
    values = np.array([row for column in columns for row in column], np.int32)
    return from_lengths(values, np.array([len(column) for column in columns], np.int64))


def lists_of(matrix):
    values, offsets = matrix.values.tolist(), matrix.offsets().tolist()
    return [values[offsets[j] : offsets[j + 1]] for j in range(len(matrix))]


def total(terms):
    result = 0
    for term in terms:
        result ^= term
    return result


def bits(column):
    return total(1 << row for row in column)


def plane(grades):
    return np.array(grades, float).reshape(-1, 2)


def on_threads(compute):
    """The result, which must be the same for each number of threads."""
    results = []
    for threads in (1, 2, 5):
        with runtime.using(threads):
            results.append(compute())
    assert results[0] == results[1] == results[2]
    return results[0]


def graded(r, rows, count, longest):
    """Many ties and infinities, and columns that are empty or repeat a row."""
    values = [-np.inf, 0, 1, np.inf][r.randint(0, 1) : r.randint(2, 4)]
    row_grades = plane([r.choice(values) for _ in range(2 * rows)])
    columns = [
        r.choices(range(rows), k=r.randint(0, longest)) if rows else [] for _ in range(count)
    ]
    lows = plane([values[0] if r.random() < 0.8 else r.choice(values) for _ in range(2 * count)])
    grades = [
        np.vstack([row_grades[c], low]).max(axis=0) for c, low in zip(columns, lows, strict=True)
    ]
    return Graded(row_grades, plane(grades), matrix_of(columns))


@given(randoms)
def test_columns_are_taken_and_renamed(r):
    columns = lists_of(graded(r, 12, 6, 14).columns)
    chosen = np.array(r.choices(range(6), k=r.randint(0, 8)), np.int32)
    renamed = r.choice([range(12), r.sample(range(200), 12), r.choices(range(-1, 9), k=12)])
    columns = [sorted(set(column)) if r.random() < 0.5 else column for column in columns]
    assert lists_of(_native.take_columns(matrix_of(columns), chosen)) == [
        columns[j] for j in chosen
    ]
    named = [[renamed[row] for row in columns[j] if renamed[row] >= 0] for j in chosen]
    found = _native.select(matrix_of(columns), chosen, np.array(renamed, np.int32))
    assert lists_of(found) == [sorted({row for row in c if c.count(row) % 2}) for c in named]


def literal_morse(matrix, dropped):
    """The rows that stay, and each unpaired column on those, by its number."""
    row_grades, grades = matrix.row_grades.tolist(), matrix.grades.tolist()
    columns = [[row for row in c if row not in dropped] for c in lists_of(matrix.columns)]
    pivots, paired = {}, set()
    owns = [[row for row in c if row_grades[row] == grades[j]] for j, c in enumerate(columns)]
    for j in sorted(range(len(columns)), key=lambda j: len(owns[j])):
        if len(owns[j]) <= 2:
            part, whole = bits(owns[j]), bits(columns[j])
            while part.bit_length() - 1 in pivots:
                other = pivots[part.bit_length() - 1]
                part, whole = part ^ other[0], whole ^ other[1]
            if part:
                pivots[part.bit_length() - 1] = part, whole
                paired.add(j)
    gone, left = bits(pivots), {}
    for j in set(range(len(columns))) - paired:
        left[j] = bits(columns[j])
        while left[j] & gone:
            left[j] ^= pivots[(left[j] & gone).bit_length() - 1][1]
    return [row for row in range(matrix.rows) if row not in pivots and row not in dropped], left


def assert_is_literal_morse(matrix, dropped):
    def compute():
        rows, kept, left, missed = _native.morse(
            matrix[0], np.array(dropped, np.int32), *matrix[1:]
        )
        return rows.tolist(), kept.tolist(), None if left is None else lists_of(left), missed

    rows, kept, left, missed = on_threads(compute)
    expected_rows, expected = literal_morse(matrix, set(dropped))
    assert rows == expected_rows
    assert (left is None) == (len(rows) == matrix.rows)
    if left is None:
        return
    assert [bits(rows[i] for i in column) for column in left] == [expected[j] for j in kept]
    copies = {}
    for j in kept:
        copies.setdefault(expected[j], []).append(j)
    for j in expected.keys() - set(kept):
        lower = (
            k < j and (matrix.grades[k] <= matrix.grades[j]).all()
            for k in copies.get(expected[j], [])
        )
        assert not expected[j] or any(lower)
    at, grades = matrix.row_grades[rows].tolist(), matrix.grades[kept].tolist()
    assert missed == sum(any(at[i] == g for i in c) for g, c in zip(grades, left, strict=True))


@given(randoms)
def test_the_matching_is_that_of_elimination(r):
    rows = r.randint(0, 14)
    matrix = graded(r, rows, r.randint(0, 20), r.randint(2, 5))
    assert_is_literal_morse(matrix, r.sample(range(rows), r.randint(0, rows // 4)))


def test_a_matching_of_many_rows():
    random, rows = np.random.default_rng(0), 9000
    row_grades = random.integers(6, size=(rows, 2)) * 1.0
    entries = (
        random.integers(rows, size=(17_000, 1)) + random.integers(9, size=(17_000, 3))
    ) % rows
    matrix = Graded(
        row_grades, row_grades[entries].max(axis=1), from_rows(entries.astype(np.int32))
    )
    assert_is_literal_morse(matrix, list(range(0, rows, 7)))


@given(randoms)
def test_a_final_matching_leaves_no_pair_and_keeps_every_rank(r):
    matrix = graded(r, r.randint(0, 10), r.randint(0, 16), r.randint(2, 6))
    left, rows = matrix.matched(indices_below(0), is_final=True)
    assert np.array_equal(left.row_grades, matrix.row_grades[rows])
    for grade, column in zip(left.grades, lists_of(left.columns), strict=True):
        assert column == sorted(set(column))
        assert not (left.row_grades[column] == grade).all(axis=1).any()

    def dimension(m, grade):
        columns = [bits(m.columns[j].tolist()) for j in np.flatnonzero((m.grades <= grade).all(1))]
        return (m.row_grades <= grade).all(axis=1).sum() - sum(oracle.independent(columns))

    for grade in ((x, y) for x in (-np.inf, 0, 1, np.inf) for y in (-np.inf, 0, 1, np.inf)):
        assert dimension(left, grade) == dimension(matrix, grade)


def test_a_row_stays_if_its_substitute_is_too_long():
    """Row 2i + 1 stands for the even rows up to 2i."""
    count = 400
    row_grades = plane([(i // 2, 0) for i in range(2 * count)])
    chain = [list(range(max(2 * i - 1, 0), 2 * i + 2)) for i in range(count)]
    grades = plane([(i, 0) for i in range(count)] + [(count, 1)])
    matrix = Graded(row_grades, grades, matrix_of([*chain, [2 * count - 1]]))
    rows, _, _, missed = _native.morse(row_grades, indices_below(0), *matrix[1:])
    assert missed == len(rows) - count > 0
    left, rows = matrix.matched(indices_below(0), is_final=True)
    assert rows.tolist() == list(range(0, 2 * count, 2))
    assert lists_of(left.columns) == [list(range(count))]


def test_a_matrix_that_is_not_graded_is_refused():
    grades = plane([(0, 1), (1, 0)])
    with pytest.raises(ValueError, match="not graded"):
        _native.morse(grades, indices_below(0), grades, matrix_of([[0, 1], [0, 1]]))


def literal_needed(matrix):
    """In colexicographic order, the columns outside the span of earlier and lower ones."""
    order, columns = np.lexsort(matrix.grades.T), [bits(c) for c in lists_of(matrix.columns)]
    xs, is_needed = matrix.grades[order, 0], np.zeros(len(order), bool)
    for x in np.unique(xs):
        below = np.flatnonzero(xs <= x)
        is_needed[below] |= np.array(oracle.independent(columns[j] for j in order[below])) & (
            xs[below] == x
        )
    return order[is_needed].tolist()


def needed(matrix):
    by_x = (
        _native.lexicographic_order(matrix.row_grades),
        _native.lexicographic_order(matrix.grades),
    )
    by_y = _native.colex_order(matrix.row_grades), _native.colex_order(matrix.grades)
    no_edges = np.empty((0, 2), np.int32)
    return _native.needed_columns(0, no_edges, *matrix[1:], *by_x, *by_y)[0].tolist()


def assert_kernel_grades(matrix):
    """Those from the row space are those of a basis that column reduction finds."""
    expected = sorted(kernel(matrix.in_order()).grades.tolist())
    assert on_threads(lambda: sorted(kernel_grades(matrix).tolist())) == expected


@given(randoms)
def test_needed_columns(r):
    matrix = graded(r, r.randint(0, 10), r.randint(0, 25), r.randint(3, 6))
    expected = literal_needed(matrix)
    assert needed(matrix) == expected
    assert np.array_equal(minimal_columns(matrix).grades, matrix.grades[expected])
    assert_kernel_grades(matrix)


@pytest.mark.parametrize(("rows", "width", "heights"), [(900, 3, 10**6), (700, 6, 4), (60, 9, 99)])
def test_needed_columns_of_a_matrix_that_fills_in(rows, width, heights):
    random, count = np.random.default_rng(rows), 3300
    entries = random.integers(rows, size=(count, width)).astype(np.int32)
    grades = np.column_stack([random.integers(top, size=count) for top in (6, heights)]) * 1.0
    matrix = Graded(-random.random((rows, 2)), grades, from_rows(entries))
    assert on_threads(lambda: needed(matrix)) == literal_needed(matrix)
    assert_kernel_grades(matrix)


def assert_cycles_get_their_coordinates(vertices, grades, ends, sums):
    """Each of `sums` adds up some of the basis, so it must come back."""
    order = np.lexsort(grades.T)
    grades, ends = grades[order], ends[order].astype(np.int32)
    basis = kernel(Graded(np.zeros((vertices, 2)), grades, from_rows(ends)))
    sums = [sorted(set(column)) for column in sums(len(basis.grades))]
    cycles = _native.multiply(basis.columns, matrix_of(sums))

    def compute():
        at, matrix = _native.on_cycles(
            vertices, grades, ends, _native.lexicographic_order(grades), cycles
        )
        return at.tolist(), lists_of(matrix)

    assert on_threads(compute) == (basis.grades.tolist(), sums)


@given(randoms)
def test_coordinates_of_cycles(r):
    vertices, count = r.randint(1, 8), r.randint(0, 25)
    ends = np.array(r.choices(range(vertices), k=2 * count)).reshape(-1, 2)
    grades = plane(r.choices([-np.inf, 0, 1, 2, np.inf], k=2 * count))

    def sums(size):
        return [r.sample(range(size), r.randint(0, size)) for _ in range(r.randint(0, 5))]

    assert_cycles_get_their_coordinates(vertices, grades, ends, sums)


@pytest.mark.parametrize("values", [5, 10**6])
def test_coordinates_of_many_cycles(values):
    random, vertices, count = np.random.default_rng(values), 1500, 15_000
    ends = (
        random.integers(vertices, size=(count, 1)) + random.integers(30, size=(count, 2))
    ) % vertices

    def sums(size):
        lasts = np.sort(random.integers(size, size=(5000, 1)), axis=0)
        return (lasts - random.integers(300, size=(5000, 4))).clip(0).tolist()

    assert_cycles_get_their_coordinates(
        vertices, random.integers(values, size=(count, 2)) * 1.0, ends, sums
    )
