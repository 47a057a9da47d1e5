"""balance=True and balance="auto"."""

import mpmath
import numpy as np
import pytest
import scipy.linalg

import gsdpert as gp
from pencils import public, random_pair


def is_balanced(analysis):
    return bool((np.array(analysis.scaling) != 1).any())


def errors(analysis, exact):
    return abs(analysis.schur.eigenvalues[:, None] - exact).min(axis=0) / abs(exact)


def exact_eigenvalues(A, B):
    with mpmath.workdps(120):
        values = mpmath.eig(
            mpmath.matrix(B.tolist()) ** -1 * mpmath.matrix(A.tolist()), right=False
        )
    return np.array(values, complex)


@pytest.mark.parametrize("n", [24, 64])
def test_a_collocation_pencil_keeps_its_digits(n):
    """Eady's baroclinic waves, with the eigenvalue in the two boundary conditions only."""
    k, nodes = 1.6, np.cos(np.pi * np.arange(n + 1) / n)
    weights = np.r_[2, np.ones(n - 1), 2] * (-1.0) ** np.arange(n + 1)
    D = 2 * np.outer(weights, 1 / weights) / (nodes[:, None] - nodes + np.eye(n + 1))
    D -= np.diag(D.sum(axis=1))
    A, B = D @ D - k**2 * np.eye(n + 1), np.zeros((n + 1, n + 1))
    for wall, height in ((0, 1), (n, 0)):
        A[wall], B[wall] = height * D[wall] - np.eye(n + 1)[wall], D[wall]
    growth = np.sqrt((1 / np.tanh(k / 2) - k / 2) * (k / 2 - np.tanh(k / 2))) / k
    for balance in (True, "auto"):
        values = gp.analyze(A, B, balance=balance).schur.eigenvalues
        assert abs(values - (0.5 + 1j * growth)).min() < 1e-10


def test_tiny_entries_beside_zeros_cost_no_digit():
    rng = np.random.default_rng(1)
    kept = []
    for _ in range(80):
        pair = rng.normal(size=(2, 4, 4)) * (np.eye(4) + (rng.random((2, 4, 4)) < 0.3))
        pair *= np.where(rng.random((2, 4, 4)) < 0.3, 10 ** rng.uniform(-25, -6, (2, 4, 4)), 1)
        exact, balanced = exact_eigenvalues(*pair), gp.analyze(*pair, balance=True)
        plain, found = errors(gp.analyze(*pair), exact), errors(balanced, exact)
        assert (found <= 10 * (plain + 2e-15))[plain < 0.01].all()
        kept.append(is_balanced(balanced))
    assert 40 < sum(kept) < 80


def test_a_bad_scaling_is_undone_with_either_choice():
    rng = np.random.default_rng(0)
    for seed in range(40):
        pair = random_pair(6, seed, real=True) * (np.eye(6) + (rng.random((2, 6, 6)) < 0.6))
        exact = gp.qz(*pair).eigenvalues
        rows, columns = 2.0 ** rng.integers(-30, 30, (2, 6))
        for balance in (True, "auto"):
            analysis = gp.analyze(*(rows[:, None] * pair * columns), balance=balance)
            assert errors(analysis, exact).max() < 1e-11


@pytest.mark.parametrize(("q", "r"), [(1e12, 1e12), (1e8, 1e8), (1e12, 1), (1, 1e12)])
@pytest.mark.parametrize("uncontrolled", [0, 1])
def test_the_units_of_the_cost_of_a_riccati_equation_are_undone(q, r, uncontrolled):
    """A state that no input reaches makes the pencil reducible."""
    A = np.array([[0.0, 1, 1], [2, -1, 1], [0, 0, -3]])[: 2 + uncontrolled, : 2 + uncontrolled]
    n = len(A)
    B, Q, R = np.eye(n)[:, [1]], q * np.eye(n), r * np.eye(1)
    H = np.block([[A, 0 * A, B], [-Q, -A.T, 0 * B], [0 * B.T, B.T, R]])
    solution = gp.analyze(H, np.diag([1.0] * 2 * n + [0]), order="lhp", balance=True).solution()
    assert solution.certain
    exact = r * scipy.linalg.solve_continuous_are(A, B, Q / r, np.eye(1))
    error, size = abs(solution.X[:n] - exact), abs(exact).max()
    assert (error <= solution.bound[:n] + 1e-9 * size).all()
    # Where Q is negligible, balancing raises it to the size of the rest, and that costs digits.
    assert q < r or error.max() < 1e-7 * size


def test_the_scaling_of_a_reducible_pencil_does_not_drift():
    analysis = gp.analyze(*public("dsge_m990"), balance=True)
    assert 0 < np.ptp(np.log2(analysis.scaling), axis=1).max() < 25


def test_auto_balances_only_where_it_gains():
    assert not is_balanced(gp.analyze(*random_pair(20, 0), balance="auto"))
    assert not is_balanced(gp.analyze(gp.qz(*random_pair(3, 0)), balance="auto"))
    for name in ("power_plant", "hospital"):
        assert is_balanced(gp.analyze(*public(name), balance="auto"))


def test_a_scaling_that_would_round_is_not_used():
    A, B = np.array([[1e300, 1e-320], [1, 1e-300]]), np.array([[1e300, 0], [0, 1e-300]])
    analysis = gp.analyze(A, B, balance=True)
    rows, columns = analysis.scaling
    assert np.array_equal(A * rows[:, None] * columns / columns / rows[:, None], A)


def test_reordering_the_balanced_pencil_costs_no_digit_either():
    A = np.array([[4.017e-14, 2.318 + 1.176j, 0], [0, 0, 1.547e-11], [0, -1.645 + 0.943j, 0]])
    B = np.array([[1, 0, 0], [0, 1, 0], [3.095e-14, 0, 8.312e-11]])
    exact = exact_eigenvalues(A, B)
    plain, balanced = (
        errors(gp.analyze(A, B, order="ouc", boundary=0.297, balance=flag), exact).max()
        for flag in (False, True)
    )
    assert balanced <= 10 * plain
