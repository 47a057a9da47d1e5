"""The regular part of singular and rectangular pencils."""

import pickle

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linear_sum_assignment

from gsdpert import regular_part
from kronecker import canonical, disguised, random_form
from pencils import jordan_form, public, random_pair


def structure(part):
    return part.column_indices, part.row_indices, len(part.A)


def assert_matches(part, form):
    assert structure(part) == (form.column_indices, form.row_indices, form.regular_size)
    assert part.rank == form.A.shape[1] - len(form.column_indices)
    for found, matrix in ((part.A, form.A), (part.B, form.B)):
        assert found.dtype == np.result_type(form.A, form.B)
        expected = part.left.conj().T @ matrix @ part.right
        assert_allclose(found, expected, 0, 1e-14 * np.linalg.norm(matrix))
    for basis in (part.left, part.right):
        assert_allclose(basis.conj().T @ basis, np.eye(len(part.A)), 0, 1e-14)
    if form.blocks:
        # Unlike a multiple eigenvalue, the determinant is well conditioned: it is the true one
        # times a constant.
        J, N, _ = jordan_form(form.blocks)
        ratios = [
            scipy.linalg.det(part.A - z * part.B) / scipy.linalg.det(J - z * N)
            for z in (1j, 0.5 + 0.7j, -1 + 1j, -0.3 - 2j)
        ]
        assert_allclose(ratios, ratios[0], 1e-6)


def test_a_thousand_disguised_kronecker_forms():
    for seed in range(1000):
        form = random_form(np.random.default_rng(seed), condition=10 ** (seed % 5 / 2))
        assert_matches(regular_part(form.A, form.B), form)


def test_an_overcomplete_basis():
    C = np.array([[1.0, 0, 1], [0, 1, 1]])
    part = regular_part(C.T @ [[1.0, 2], [2, 1]] @ C, C.T @ C)
    assert (part.rank, *structure(part)) == (2, (0,), (0,), 2)
    assert_allclose(np.sort(scipy.linalg.eigvals(part.A, part.B).real), [-1, 3])
    assert part.distance < 1e-15
    assert part.gap > 1e12


@pytest.mark.parametrize("scales", [(1, 1), (1e-300, 1e300), (1e200, 1e-5)])
def test_a_rectangular_pencil_in_any_units(scales):
    left, right = np.array([[1.0, 2], [1, 3]]), np.array([[1.0, 1, 0], [0, 1, 2], [1, 0, 1]])
    A, B = left @ [[7, 0, 0], [0, 0, 1]] @ right, left @ [[1, 0, 0], [0, 1, 0]] @ right
    part = regular_part(scales[0] * A, scales[1] * B)
    assert structure(part) == ((1,), (), 1)
    assert_allclose((part.A / scales[0]) / (part.B / scales[1]), 7)
    assert structure(regular_part(A.T, B.T)) == ((), (1,), 1)


def test_eigenvalues_at_every_point_that_the_staircase_looks_from():
    angles = np.array([0.61, 2.23, 1.37, 2.94, 0.19, 1.79])
    form = canonical([1], [1], [])
    A = scipy.linalg.block_diag(form.A, np.diag(np.sin(angles)))
    B = scipy.linalg.block_diag(form.B, np.diag(-np.cos(angles)))
    B[0, 0] = np.sqrt(1 + np.sum(A**2) - np.sum(B**2))  # equal norms keep the points in place
    hidden = disguised(form._replace(A=A, B=B), np.random.default_rng(0))
    part = regular_part(hidden.A, hidden.B)
    assert structure(part) == ((1,), (1,), 6)
    errors = abs(scipy.linalg.eigvals(part.A, part.B)[:, None] + np.tan(angles))
    assert errors[linear_sum_assignment(errors)].max() < 1e-10


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (3, 0), (2, 3)])
def test_pencils_of_zeros(shape):
    part = regular_part(np.zeros(shape), np.zeros(shape))
    assert (part.rank, *structure(part)) == (0, (0,) * shape[1], (0,) * shape[0], 0)
    assert (part.left.shape, part.right.shape) == ((shape[0], 0), (shape[1], 0))


def test_a_generic_wide_pencil_is_all_chains():
    A, B = random_pair(30, 0)[:, :27]
    assert structure(regular_part(A, B)) == ((9, 9, 9), (), 0)


@pytest.mark.filterwarnings("ignore:a rank decision was close")
@pytest.mark.parametrize("name", ["dsge_m990", "bcsst01", "power_plant"])
def test_a_regular_pencil_comes_back_whole(name):
    A, B = public(name)
    part = regular_part(A, B)
    assert_array_equal((part.A, part.B), (A, B))
    assert (part.rank, part.distance, part.gap) == (len(A), 0, np.inf)


def test_noisy_data_need_a_tolerance():
    rng = np.random.default_rng(1)
    form = disguised(canonical([1], [2], [(2, 1), (np.inf, 1)]), rng)
    A, B = (M + 1e-7 * rng.standard_normal(M.shape) for M in (form.A, form.B))
    assert structure(regular_part(A, B)) == ((), (), 6)
    part = regular_part(A, B, tolerance=1e-5)
    assert structure(part) == ((1,), (2,), 2)
    assert 1e-9 < part.distance < 1e-5


def test_the_default_tolerance_follows_single_precision():
    X, Y, left, right = np.random.default_rng(0).standard_normal((4, 4, 4)).astype(np.float32)
    G = left[:, :3] @ right[:3]
    assert regular_part(X @ G, Y @ G).rank == 3


def test_a_close_decision_is_disclosed():
    D = np.diag([1, 2e-6, 5e-7])
    with pytest.warns(scipy.linalg.LinAlgWarning, match="rank decision was close"):
        part = regular_part(D, D, tolerance=1e-6)
    assert (part.rank, part.close) == (2, True)
    assert_allclose([part.gap, part.distance], [4, 5e-7 * np.sqrt(2)])
    assert "close" in repr(part)


def test_the_result_is_frozen_and_picklable():
    part = pickle.loads(pickle.dumps(regular_part([[1, 0]], [[0, 1]])))
    assert structure(part) == ((1,), (), 0)
    assert not part.left.flags.writeable
    with pytest.raises(AttributeError):
        part.rank = 0


@pytest.mark.parametrize(
    ("A", "B", "tolerance", "message"),
    [
        ([[1, 2]], [[1], [2]], None, "B must have shape"),
        ([1, 2], [1, 2], None, "A must be a matrix"),
        ([[1, 2]], [[np.nan, 2]], None, "B holds NaN"),
        ([[1]], [[1]], -1, "tolerance must be"),
        ([[1]], [[1]], np.nan, "tolerance must be"),
    ],
)
def test_bad_input_is_named(A, B, tolerance, message):
    with pytest.raises(ValueError, match=message):
        regular_part(A, B, tolerance=tolerance)


@pytest.mark.parametrize("extra_rows", [0, 1])
def test_an_eigenvalue_lost_to_the_scaling_is_disclosed(extra_rows):
    A, B = (np.pad(np.diag([1, last]), ((0, extra_rows), (0, 0))) for last in (1e-16, 2e-16))
    with pytest.warns(scipy.linalg.LinAlgWarning, match="scale rows and columns alike"):
        assert regular_part(A, B).close
    assert not regular_part(A, B, tolerance=1e-12).close
    assert len(regular_part(A, B, tolerance=0).A) == 2
