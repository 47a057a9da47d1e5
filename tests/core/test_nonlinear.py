"""Algorithm 1 against real perturbations, and Rounding against exact arithmetic."""

import mpmath
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import gsdpert as gp
from pencils import FIELDS, assert_within, integer_equivalence, random_change, random_pair, rotated

CLUSTERED = (
    [(0, 2), (1, 1), (np.inf, 2)],
    [(2, 1), (2, 1), (2, 1), (-1, 1)],
    [(0, 3), (0, 1), (1j, 1), (3, 2)],
    [(np.inf, 1), (np.inf, 3), (1, 1), (-1, 1)],
)


def hard_perturbations(analysis, eps, seed):
    """Random directions, and the worst direction for one entry of each field."""
    n, rng = len(analysis.clusters), np.random.default_rng(seed)
    yield from (random_change(n, seed + k, eps, real=k == 0) for k in range(3))
    linear = analysis.linear(gp.Normwise(eps))
    for name in FIELDS:
        bound = getattr(linear, name)
        trivial = np.pi / 2 if "angle" in name else np.inf
        candidates = np.argwhere((bound > 0) & (bound < trivial))
        if len(candidates):
            worst = analysis.worst_case(name, rng.choice(candidates), gp.Normwise(eps))
            yield from (gp.Known(turn * worst.dA, turn * worst.dB) for turn in (1, -1, 1j))


def check_up_to_the_radius(analysis, seed, majorant):
    radius = analysis.radius(majorant=majorant)
    scale = np.linalg.norm([analysis.schur.T, analysis.schur.R])
    for eps in (radius * (1 - 1e-9), radius / 30):
        ball = analysis.nonlinear(gp.Normwise(eps), majorant=majorant)
        assert ball.converged
        for known in hard_perturbations(analysis, eps, seed):
            changes = analysis.actual(known)
            assert_within(changes, ball, scale)
            assert_within(changes, analysis.nonlinear(known, majorant=majorant), scale)


@pytest.mark.parametrize("majorant", ["entrywise", "norm"])
@pytest.mark.parametrize("seed", range(14))
def test_actual_never_exceeds_nonlinear(seed, majorant):
    A, B = random_pair(2 + seed % 7, seed, real=seed % 2)
    check_up_to_the_radius(gp.analyze(A, B), seed, majorant)


@pytest.mark.parametrize("majorant", ["entrywise", "norm"])
@pytest.mark.parametrize("seed", range(8))
def test_actual_never_exceeds_nonlinear_with_clusters(seed, majorant):
    analysis = gp.analyze(*integer_equivalence(CLUSTERED[seed % 4], seed)[:2])
    assert len(set(analysis.clusters)) < len(analysis.clusters)
    check_up_to_the_radius(analysis, seed, majorant)


@pytest.mark.parametrize("seed", range(4))
def test_separate_and_entrywise_sizes_cover_their_extremes(seed):
    A, B = random_pair(5, seed)
    analysis = gp.analyze(1e3 * A, B)
    for size in (gp.Normwise(2e-5, relative=True), gp.Entrywise(2e-5, 1e-5, relative=True)):
        bounds = analysis.nonlinear(size)
        assert bounds.converged
        for name, index in (("T", (1, 3)), ("V", (2, 2)), ("eigenvalues", 1), ("angle", 2)):
            assert_within(analysis.actual(analysis.worst_case(name, index, size)), bounds)


def test_diagonal_bound_includes_the_second_order_change_of_x_and_y():
    # The eigenvalue 0 moves to (gap - sqrt(gap^2 - 4 eps)) / 2, past the paper's own formula.
    gap, eps = 0.01, 1e-6
    analysis = gp.analyze([[0, 1], [0, gap]], order=[0, gap])
    true_change = (gap - np.sqrt(gap**2 - 4 * eps)) / 2
    assert true_change > 1.009 * analysis.linear(gp.Normwise(a=eps)).diag_T[0]
    for size in (gp.Normwise(a=eps), gp.Normwise(eps), gp.Known([[0, 0], [-eps, 0]])):
        bounds = analysis.nonlinear(size)
        assert true_change <= bounds.diag_T[0] < 1.1 * true_change
        assert true_change <= bounds.eigenvalues[0]


@pytest.mark.parametrize("majorant", ["entrywise", "norm"])
@pytest.mark.parametrize("factor", [1.1, 1e3, 1e200])
def test_beyond_the_radius_bounds_are_trivial(factor, majorant):
    analysis = gp.analyze(*random_pair(6, 0))
    size = gp.Normwise(factor * analysis.radius(majorant=majorant))
    bounds = analysis.nonlinear(size, majorant=majorant)
    assert not bounds.converged
    for name in FIELDS:
        trivial = {"chordal": 1, "angle": np.pi / 2, "left_angle": np.pi / 2}.get(name, np.inf)
        assert (getattr(bounds, name) == trivial).all()


def test_an_unconfirmed_iterate_is_never_returned():
    analysis = gp.analyze(*random_pair(6, 0))
    size = gp.Normwise(analysis.radius() / 2)
    cut_short = analysis.nonlinear(size, max_iterations=2)
    assert (cut_short.converged, cut_short.iterations) == (False, 2)
    assert np.isinf(cut_short.x).all()
    coarse, fine = analysis.nonlinear(size, tolerance=0.02), analysis.nonlinear(size)
    assert coarse.converged and coarse.iterations < fine.iterations
    assert_within(fine, coarse, 0)
    assert_within(fine, analysis.nonlinear(size, majorant="norm"), 0)


def rounding_cases():
    yield from (random_pair(n, n, real=n % 2) for n in (1, 2, 3, 6, 9, 12))
    yield rotated(np.diag(np.logspace(-6, 3, 7)) + np.eye(7, k=1), np.eye(7), 0)
    yield np.ones((8, 8)) + np.diag(np.arange(8) / 7), np.ones((8, 8)) / 3 + np.eye(8)


@pytest.mark.parametrize(("A", "B"), list(rounding_cases()))
def test_rounding_covers_the_true_eigenvalue_errors(A, B):
    with mpmath.workdps(50):
        values = mpmath.eig(mpmath.inverse(mpmath.matrix(B.tolist())) * mpmath.matrix(A.tolist()))[
            0
        ]
        schur = gp.qz(A, B)
        bare = gp.Schur(schur.T, schur.R, schur.U, schur.V)
        for analysis in (gp.analyze(A, B), gp.analyze(A, B, balance=True), gp.analyze(bare)):
            computed = analysis.schur.eigenvalues
            errors = np.array([[float(abs(mpmath.mpc(z) - w)) for w in values] for z in computed])
            errors = errors[linear_sum_assignment(errors)]
            for bounds in (analysis.nonlinear(), analysis.sharp()):
                assert (errors <= bounds.eigenvalues).all()
                assert np.isfinite(bounds.eigenvalues).all()


@pytest.mark.parametrize(("A", "B"), list(rounding_cases()))
def test_rounding_covers_the_exact_backward_error(A, B):
    analysis = gp.analyze(A, B)
    sizes = analysis.assess().size_a, analysis.assess().size_b
    with mpmath.workdps(50):
        T, R, U, V = (mpmath.matrix(getattr(analysis.schur, name).tolist()) for name in "TRUV")
        U, V = (1.5 * Q - 0.5 * Q * Q.H * Q for Q in (U, V))  # unitary to 30 digits
        for original, triangle, size in zip((A, B), (T, R), sizes, strict=True):
            exact = mpmath.mnorm(mpmath.matrix(original.tolist()) - U * triangle * V.H, "f")
            assert exact < size < 1e-14 * np.linalg.norm(original)
