"""Paths that only larger orders reach: tiles of the sampled solve, windows of the reordering."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose, assert_array_equal

import gsdpert as gp
from pencils import random_pair


def triangular(n, seed, twins=()):
    T, R = np.triu(random_pair(n, seed)) + 3 * np.eye(n) * random_pair(n, [seed, 1])
    for first, second in twins:
        T[second, second], R[second, second] = T[first, first], R[first, first]
    return T, R


@pytest.mark.parametrize(
    ("n", "twins", "clusters"),
    [
        (7, (), None),
        (19, (), None),
        (18, [(3, 11)], None),
        (20, [(0, 7), (13, 19)], "auto"),
    ],
)
@pytest.mark.parametrize("size", [gp.Normwise(a=1e-12, b=0), gp.Normwise(a=0, b=1e-12)])
def test_many_samples_give_the_exact_norms_times_the_inflation(n, twins, clusters, size):
    """About 1300 samples leave each norm a relative deviation of 1.4%."""
    schur = gp.Schur(*triangular(n, n, twins), np.eye(n), np.eye(n))
    exact, sampled = (
        gp.analyze(schur, method=method, clusters=clusters, failure_probability=1e-300).linear(size)
        for method in ("substitution", "sampled")
    )
    for name in ("x", "y", "angle", "left_angle", "diag_T", "diag_R"):
        true, found = getattr(exact, name), getattr(sampled, name)
        assert_array_equal(np.isinf(found), np.isinf(true))
        counted = (true > 0) & (true < 1e-2)
        ratios = found[counted] / true[counted]
        assert ratios.size
        assert ratios.max() < 1.85 * 1.07
        # A diagonal has a part that is not sampled.
        assert ratios.min() >= (1 if name.startswith("diag") else 1.85 * 0.93)


CANCELLING = [
    ([[1e-20, 1, 1], [0, 1, 1], [0, 0, 0]], np.eye(3)),
    (
        [
            [4, -1, -1, 0, -1, 1, -1],
            [0, 0, 0, 0, 0, 1, 0],
            [0, 0, 2.0**-70, 1, -1, -1, 1],
            [0, 0, 0, 1, -1, -1, 0],
            [0, 0, 0, 0, 2.0**-60, 1, 1],
            [0, 0, 0, 0, 0, 0.5, 0],
            [0, 0, 0, 0, 0, 0, 3],
        ],
        [
            [1, 1, 1, 0, 1, -1, 1],
            [0, 1, 2, 2, -1, 1, 1],
            [0, 0, 1, 2, 2, 2, 2],
            [0, 0, 0, 1, 0, 1, -1],
            [0, 0, 0, 0, 1, 0, 0],
            [0, 0, 0, 0, 0, 1, -1],
            [0, 0, 0, 0, 0, 0, 1],
        ],
    ),
]


def rational_row_norms(T, R, part):
    """Of X and of Y over f (0) or g (1), by substitution in fractions, in the order of `x`."""
    pencil = [[list(map(Fraction, row)) for row in np.array(S, float).tolist()] for S in (T, R)]
    (t, r), n = pencil, len(T)
    places = [(i, j) for j in range(n) for i in range(j + 1, n)]
    squares = np.zeros((2, n, n))
    for p, q in places:
        X, Y = {}, {}
        for j in range(q, p):
            for i in range(p, j, -1):
                f, g = (
                    ((i, j, k) == (p, q, part))
                    - sum(S[i][m] * Y[m, j] for m in range(i + 1, p + 1))
                    + sum(X[i, m] * S[m][j] for m in range(q, j))
                    for k, S in enumerate(pencil)
                )
                pivot = t[j][j] * r[i][i] - t[i][i] * r[j][j]
                X[i, j], Y[i, j] = ((t[k][k] * g - r[k][k] * f) / pivot for k in (i, j))
                squares[:, i, j] += float(X[i, j] ** 2), float(Y[i, j] ** 2)
    return np.sqrt([squares[:, i, j] for i, j in places]).T


@pytest.mark.parametrize("pencil", CANCELLING)
@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("part", [0, 1])
def test_sums_that_cancel_exactly_do_not_lower_a_sampled_norm(pencil, swapped, part):
    T, R = pencil[::-1] if swapped else pencil
    schur = gp.Schur(T, R, np.eye(len(T)), np.eye(len(T)))
    size = gp.Normwise(**{"ab"[part]: 1e-100})
    found = gp.analyze(schur, method="sampled", clusters=None).linear(size)
    assert (np.array([found.x, found.y]) >= 1e-100 * rational_row_norms(T, R, part)).all()


def test_sampled_rows_are_the_same_without_the_angles():
    A, B = random_pair(20, 0)
    alone = gp.batch(A[None], B[None], method="sampled", fields=["x", "y", "diag_T"]).bounds
    together = gp.batch(A[None], B[None], method="sampled").bounds
    for name in ("x", "y", "diag_T"):
        assert_array_equal(getattr(alone, name), getattr(together, name))


def test_a_huge_row_does_not_spoil_the_sampled_angles_after_it():
    T, R = triangular(14, 3)
    T[1, 1], R[1, 1] = T[0, 0] * (1 + 1e-13), R[0, 0]
    schur = gp.Schur(T, R, np.eye(14), np.eye(14))
    exact, sampled = (
        gp.analyze(schur, method=method, clusters=None).subspace_condition()
        for method in ("substitution", "sampled")
    )
    assert exact[0] > 1e9 * exact[1]
    assert (exact <= sampled).all()
    assert (sampled[1:] < 2.5 * exact[1:]).all()


@pytest.mark.parametrize("share", [0.03, 0.5])
def test_reordering_by_windows_is_a_stable_sort(share):
    n = 139
    T, R = triangular(n, 0)
    R[[5, 70, 130], [5, 70, 130]] = 0
    before = gp.qz(T, R).eigenvalues
    chosen = np.random.default_rng(0).random(n) < share
    schur = gp.qz(T, R, order=lambda alpha, beta: chosen)
    assert schur.selected == chosen.sum()
    assert_allclose(schur.eigenvalues, np.r_[before[chosen], before[~chosen]], rtol=1e-10)
    for M, S, Q in ((T, schur.T, schur.U), (R, schur.R, schur.V)):
        assert not np.tril(S, -1).any()
        assert scipy.linalg.norm(M @ schur.V - schur.U @ S) < 1e-14 * scipy.linalg.norm(M)
        assert scipy.linalg.norm(Q.conj().T @ Q - np.eye(n)) < 1e-13


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("n", [53, 130])
def test_the_backward_error_of_banded_and_real_factors_is_the_residual(real, n):
    """These products skip zeros and imaginary parts. A planted residual must be found whole."""
    A, B = (np.triu(np.tril(M, 4), -3) for M in random_pair(n, 4, real))
    A, B = A + A.conj().T, B + B.conj().T + 20 * np.eye(n)
    schur = gp.qz(A, B)
    sizes = []
    for i, j in ((0, 0), (n - 1, 0), (0, n - 1), (25, 49), (n - 1, n - 1)):
        changed = A.copy()
        changed[i, j] += 1e-9
        analysis = gp.analyze(changed, B, factors=schur)
        sizes.append(analysis.linear().x.max())
    expected = gp.analyze(schur).linear(gp.Normwise(a=1e-9, b=0)).x.max()
    assert_allclose(sizes, expected, rtol=1e-3)


@pytest.mark.skipif(np.finfo(np.longdouble).eps > 1e-18, reason="needs extended precision")
@pytest.mark.parametrize("real", [True, False])
def test_the_backward_error_by_three_products_is_that_of_extended_precision(real):
    n = 131
    A, B = random_pair(n, 5, real)
    analysis = gp.analyze(A, B)
    schur, found = analysis.schur, analysis.assess()
    U, V = (Q.astype(np.clongdouble) for Q in (schur.U, schur.V))
    U, V = (Q - Q @ (Q.conj().T @ Q - np.eye(n)) / 2 for Q in (U, V))
    for M, S, size in ((A, schur.T, found.size_a), (B, schur.R, found.size_b)):
        margin = 4 * np.sqrt(n) * 2.0**-53 * np.linalg.norm(M)
        assert 1 <= (size - margin) / np.linalg.norm(M @ V - U @ S) < 1.03


@pytest.mark.parametrize("n", [2, 6])
def test_sampled_norms_fall_short_no_more_often_than_allowed(n):
    schur = gp.Schur(*triangular(n, 1), np.eye(n), np.eye(n))
    size = gp.Normwise(a=1e-9)

    def figures(**options):
        bounds = gp.analyze(schur, **options).linear(size)
        return np.r_[bounds.x, bounds.y, bounds.angle, bounds.left_angle]

    exact = figures(method="substitution")
    draws = [figures(method="sampled", failure_probability=0.5, seed=seed) for seed in range(400)]
    # Only the half of the norms that is over f is seen here.
    assert 0 < (np.array(draws) < exact).any(axis=1).mean() < 0.25


def test_the_least_failure_probability_needs_finitely_many_samples():
    schur, size = gp.Schur(*triangular(3, 1), np.eye(3), np.eye(3)), gp.Normwise(a=1e-9)
    exact = gp.analyze(schur).linear(size)
    found = gp.analyze(schur, method="sampled", failure_probability=5e-324).linear(size)
    assert_allclose(found.x, 1.85 * exact.x, rtol=0.07)
    assert (found.angle >= exact.angle).all()
