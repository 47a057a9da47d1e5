"""The core's own QZ, against LAPACK's, on pencils that are hard for a shifted iteration."""

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_array_equal
from scipy.optimize import linear_sum_assignment

import gsdpert as gp
from gsdpert import _lapack
from pencils import random_pair

both_types = pytest.mark.parametrize("real", [True, False])
NEVER = (10**6, 10**6)


def qz(A, B, own_from=(0, 0)):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_lapack, "OWN_FROM", own_from)
        patch.setattr(_lapack, "BLOCKED_FROM", NEVER)
        return gp.qz(A, B)


def own_qz(A, B):
    """Fails if LAPACK had to take over."""
    schur = qz(A, B)
    assert not np.array_equal(schur.V, qz(A, B, NEVER).V)
    for M, S, Q in ((A, schur.T, schur.U), (B, schur.R, schur.V)):
        assert np.linalg.norm(M @ schur.V - schur.U @ S) <= 2e-14 * np.linalg.norm(M)
        assert np.linalg.norm(Q.conj().T @ Q - np.eye(len(M)), 2) < 4e-14
    return schur


def largest_distance(found, wanted):
    distances = abs(found[:, None] - wanted) / np.maximum(abs(wanted), 1)
    return distances[linear_sum_assignment(distances)].max()


def springs(m, damping, stiffness=1.0):
    chain = 2 * np.eye(m) - np.eye(m, k=1) - np.eye(m, k=-1)
    return np.block([[-damping * np.eye(m), -stiffness * chain], [np.eye(m), np.zeros((m, m))]])


@both_types
@pytest.mark.parametrize("n", [3, 8, 17, 21, 32, 33, 49, 67, 150])
def test_it_finds_the_eigenvalues_of_lapack(real, n):
    A, B = random_pair(n, n, real)
    wanted = scipy.linalg.eigvals(A, B)
    found = own_qz(A, B).eigenvalues
    assert largest_distance(found, wanted) < 1e-10
    assert np.count_nonzero(abs(found.imag) < 1e-9) == np.count_nonzero(wanted.imag == 0)


def normal_matrices(n=60):
    X = random_pair(n, 1, real=True)[0]
    Q = np.linalg.qr(X)[0]
    return {
        "a cycle": np.roll(np.eye(n), 1, axis=0),
        "skew": X - X.T,
        "symmetric": X + X.T,
        "orthogonal": Q,
        "three values": Q * (np.arange(n) % 3) @ Q.T,
        "undamped": springs(n // 2, 0),
    }


@pytest.mark.parametrize("factor", [1, 0.75 + 1j])
@pytest.mark.parametrize("name", normal_matrices())
def test_it_converges_where_plain_shifts_stall(name, factor):
    A = factor * normal_matrices()[name]
    found = own_qz(A, np.eye(len(A))).eigenvalues
    assert largest_distance(found, np.linalg.eigvals(A)) < 1e-12


@both_types
@pytest.mark.parametrize("line", [np.s_[::3], np.s_[:, ::3], np.s_[50:], np.s_[:, :25]])
@pytest.mark.parametrize("grading", [1, 1e-8])
def test_empty_lines_of_b_give_exactly_infinite_eigenvalues(real, line, grading):
    A, B = random_pair(75, 0, real)
    A[1] *= grading
    B[line] = 0
    assert np.count_nonzero(np.isinf(own_qz(A, B).eigenvalues)) == 25


@both_types
@pytest.mark.parametrize("small", [1, 1e-40])
def test_isolated_eigenvalues_stay_exact(real, small):
    pencil = random_pair(40, 0, real)
    pencil[:, 3, :] = pencil[:, :, 8] = pencil[:, 20, 6:] = pencil[:, 20, :5] = 0
    pencil[:, 20, 5] = 1  # row 20 is isolated only once row 3 has taken column 5
    pencil[:, 3, 5], pencil[:, 9, 8], pencil[:, 20, 30] = (3, 4 * small), (5, 8), (7, 2)
    assert {0.75 / small, 0.625, 3.5} <= set(own_qz(*pencil).eigenvalues)


@both_types
def test_subnormal_entries_are_left_to_lapack(real):
    A, B = random_pair(30, 0, real)
    A[20:, 0] *= 1e-321
    assert_array_equal(qz(A, B).T, qz(A, B, NEVER).T)


def test_a_graded_pencil_keeps_the_digits_of_lapack():
    m, stiffness = 30, 1e9
    A = springs(m, 1e-3, stiffness)
    squares = 4 * stiffness * np.sin(np.arange(1, m + 1) * np.pi / (2 * m + 2)) ** 2
    exact = -5e-4 + 1j * np.outer([1, -1], np.sqrt(squares - 2.5e-7)).ravel()
    own, lapack = qz(A, np.eye(2 * m)), qz(A, np.eye(2 * m), NEVER)
    assert largest_distance(own.eigenvalues, exact) < 10 * largest_distance(
        lapack.eigenvalues, exact
    )


@both_types
def test_it_runs_from_its_order_on(real):
    A, B = random_pair(_lapack.OWN_FROM[0 if real else 1], 3, real)
    assert_array_equal(gp.qz(A, B).T, own_qz(A, B).T)
    assert_array_equal(gp.qz(A[1:, 1:], B[1:, 1:]).T, qz(A[1:, 1:], B[1:, 1:], NEVER).T)


@both_types
def test_the_factors_do_not_depend_on_the_workers(real):
    A, B = random_pair(163, 3, real)
    one, three = (gp.analyze(A, B, workers=workers).schur for workers in (1, 3))
    for name in "TRUV":
        assert_array_equal(getattr(one, name), getattr(three, name))


@both_types
def test_zero_rows_of_a_large_b_give_exactly_infinite_eigenvalues(real):
    A, B = (M.real.copy() if real else M for M in random_pair(130, 0))
    B[::3] = 0
    assert np.count_nonzero(np.isinf(gp.qz(A, B).eigenvalues)) == 44


@pytest.mark.parametrize(("above", "dust"), [(2, 0), (4, 0), (2, 1e-90)])
def test_convection_and_diffusion_keep_their_real_eigenvalues(above, dust):
    """Their condition is about above^n, and only errors that respect the band are harmless."""
    n = 130
    A = 3 * np.eye(n) + above * np.eye(n, k=1) + np.eye(n, k=-1) / above + dust
    exact = 3 + 2 * np.cos(np.arange(1, n + 1) * np.pi / (n + 1))
    lapack = largest_distance(qz(A, np.eye(n), NEVER).eigenvalues, exact)
    assert largest_distance(gp.qz(A).eigenvalues, exact) < 10 * lapack
