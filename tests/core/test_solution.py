"""Solutions against SciPy's Riccati solvers, mpmath and the worst changes of the data."""

import pickle

import mpmath
import numpy as np
import pytest
import scipy.linalg

import gsdpert as gp
from pencils import public, random_pair, rotated

MODELS = ("dsge_an_schorfheide", "dsge_smets_wouters", "dsge_m990")


def relative(size):
    return gp.Entrywise(size, size, relative=True)


def regulator(n, m, seed):
    rng = np.random.default_rng(seed)
    a, b, c = (rng.standard_normal(shape) for shape in ((n, n), (n, m), (n, n)))
    return a / np.sqrt(n), b, c.T @ c + np.eye(n), np.eye(m)


def extended_pencil(a, b, q, r, discrete):
    """In the state, the costate and the input."""
    zero, one, z = 0 * a, np.eye(len(a)), 0 * b
    if discrete:
        A = np.block([[a, zero, b], [-q, one, z], [z.T, z.T, r]])
        return A, np.block([[one, zero, z], [zero, a.T, z], [z.T, -b.T, 0 * r]])
    A = np.block([[a, zero, b], [-q, -a.T, z], [z.T, b.T, r]])
    return A, scipy.linalg.block_diag(one, one, 0 * r)


def graph_of(A, B, like, states):
    """X from LAPACK, for the eigenvalues nearest those that the analysis `like` selects."""
    p, values = len(states), like.schur.eigenvalues

    def chosen(alpha, beta):
        finite = np.where(np.isfinite(values), values, 1e30)
        distances = abs(alpha[:, None] - beta[:, None] * finite) / np.hypot(1, abs(finite))
        return distances.argmin(axis=1) < p

    V = scipy.linalg.ordqz(A, B, sort=chosen, output="complex")[5][:, :p]
    return np.linalg.solve(V[states].T, np.delete(V, states, axis=0).T).T


def gradients(A, B, X, states):
    """Of each entry of X by each entry of A and B, from the Kronecker form of A N = B N L."""
    (q, p), n = X.shape, len(A)
    others, N = np.delete(np.arange(n), states), np.zeros((n, p), X.dtype)
    N[states], N[others] = np.eye(p), X
    L = np.linalg.lstsq(B @ N, A @ N)[0]
    left = scipy.linalg.null_space((B @ N).conj().T).conj().T
    system = np.kron(left @ A[:, others], np.eye(p)) - np.kron(left @ B[:, others], L.T)
    multipliers = left.T @ np.linalg.inv(system).reshape(q, p, q, p)
    return -multipliers @ N.T, multipliers @ (N @ L).T


def check_against_the_worst_changes(A, B, analysis, size, states=None, entries=3):
    """Returns the bound over the first-order worst case."""
    found = analysis.solution(relative(size), states=states)
    assert found.certain
    by_A, by_B = gradients(A, B, found.X, found.states)
    worst = size * (abs(by_A) * abs(A) + abs(by_B) * abs(B)).sum(axis=(2, 3))
    assert found.estimate == pytest.approx(worst, rel=1e-3, abs=1e-10)
    for index in np.argsort(-(worst / (found.bound + 1e-12)).ravel())[:entries]:
        at = np.unravel_index(index, worst.shape)
        dA, dB = (size * abs(M) * np.exp(-1j * np.angle(g[at])) for M, g in ((A, by_A), (B, by_B)))
        for sign in (1, -1):
            X = graph_of(A + sign * dA, B + sign * dB, analysis, found.states)
            assert (abs(X - found.X) <= found.bound + 1e-11).all()
    return found.bound / np.maximum(worst, 1e-300), worst


@pytest.mark.parametrize("discrete", [False, True])
@pytest.mark.parametrize(("n", "m"), [(2, 1), (5, 2), (10, 4)])
def test_riccati_solutions_agree_with_scipy_and_the_bound_is_near_first_order(n, m, discrete):
    data = regulator(n, m, n)
    A, B = extended_pencil(*data, discrete)
    analysis = gp.analyze(A, B, order="iuc" if discrete else "lhp")
    solve = scipy.linalg.solve_discrete_are if discrete else scipy.linalg.solve_continuous_are
    found = analysis.solution()
    assert found.certain and found.X.dtype == float and list(found.states) == list(range(n))
    assert found.X[:n] == pytest.approx(solve(*data), rel=1e-9)
    assert found.bound.max() < 1e-8 * abs(found.X).max()
    ratios, _ = check_against_the_worst_changes(A, B, analysis, 1e-6)
    assert ratios.min() >= 1 and np.median(ratios) <= 2
    check_against_the_worst_changes(A, B, analysis, 1e-4)


@pytest.mark.parametrize("balance", [False, True])
@pytest.mark.parametrize("spread", [1, 1e2, 1e4])
def test_a_badly_scaled_solution_is_within_its_bound_of_the_exact_one(spread, balance):
    a, b, q, r = regulator(3, 1, 0)
    units = np.array([1 / spread, 1, spread])
    a, b, q = units[:, None] * a / units, units[:, None] * b, q / units / units[:, None]
    H = np.block([[a, -b @ np.linalg.solve(r, b.T)], [-q, -a.T]])
    found = gp.analyze(H, order="lhp", balance=balance).solution()
    with mpmath.workdps(60):
        values, vectors = mpmath.eig(mpmath.matrix(H))
        V = mpmath.matrix([list(vectors[:, k]) for k in range(6) if values[k].real < 0]).T
        error = V[3:, :] * V[:3, :] ** -1 - mpmath.matrix(found.X)
        error = np.array(error.apply(abs).tolist(), float)
    assert (error <= found.bound).all()
    if balance or spread == 1:
        assert (found.bound < 1e-9 * abs(found.X)).all()


@pytest.mark.parametrize("name", MODELS)
def test_policy_matrices_keep_their_zeros(name):
    A, B = public(name)
    analysis = gp.analyze(A, B, order="iuc")
    ratios, worst = check_against_the_worst_changes(A, B, analysis, 1e-6, "auto", entries=1)
    zero = worst < 1e-14
    assert np.median(ratios[~zero]) <= 2
    assert (ratios[zero] == 0).mean() > 0.5


@pytest.mark.parametrize(
    "order",
    [
        "ouc",
        "rhp",
        lambda alpha, beta: abs(alpha) < 0.7 * abs(beta),
        lambda alpha, beta: abs(alpha) > 1.5 * abs(beta),
        lambda alpha, beta: (alpha / beta).real < 0.2,
        lambda alpha, beta: abs(alpha - 2j * beta) < abs(beta),
        lambda alpha, beta: abs((alpha / beta).imag) < 0.1,
    ],
)
def test_any_selection_has_a_solution(order):
    T = np.diag([0.3, -0.5, 0.1 + 2j, 0.9j - 0.2, -3, 4 + 1j]) + 0.3 * np.triu(
        random_pair(6, 0)[0], 1
    )
    A, B = rotated(T, np.eye(6), 1)
    analysis = gp.analyze(A, B, order=order)
    states = [5, 0, 3, 1, 2][: analysis.schur.selected]
    check_against_the_worst_changes(A, B, analysis, 1e-5, states)


def test_a_normwise_size_and_a_selected_infinite_eigenvalue():
    A, B = random_pair(5, 4, real=True)
    B[0] = 0
    analysis = gp.analyze(A, B, order="ouc")
    found = analysis.solution(gp.Normwise(a=1e-4, b=1e-4), states="auto")
    reached = 0
    for seed in range(30):
        dA, dB = (1e-4 * M / np.linalg.norm(M) for M in random_pair(5, seed))
        X = graph_of(A + dA, B + dB, analysis, found.states)
        reached = max(reached, (abs(X - found.X) / found.bound).max())
    assert 0.2 < reached <= 1


def test_the_rank_condition():
    for A in (np.diag([2, 0.5]), np.array([[2, 0, 0], [1, 0.5, 1], [3, -0.2, 3]])):
        analysis = gp.analyze(A, order="iuc")
        found = analysis.solution()
        assert found.X is None and found.bound is None and not found.certain
        assert analysis.solution(states="auto").certain
    # V11 is about 1e-3, and an error of that size in A[0, 1] makes it zero.
    analysis = gp.analyze([[2, 1e-3], [0, 0.5]], order="iuc")
    assert analysis.solution(gp.Entrywise(1e-5)).certain
    found = analysis.solution(gp.Entrywise(1e-3))
    assert not found.certain and np.isinf(found.bound) and np.allclose(found.X, -1500)
    assert found.estimate == pytest.approx(1500, rel=0.01)


def test_a_count_that_is_not_certain_promises_nothing():
    A, B = extended_pencil(*regulator(2, 1, 0), discrete=False)
    found = gp.analyze(A, B, order="lhp").solution(gp.Normwise(1e-9))
    assert not found.certain and np.isinf(found.bound).all() and (found.estimate < 1e-4).all()


def test_empty_selections_bad_states_and_pickles():
    assert gp.analyze(np.diag([2.0, 3]), order="iuc").solution().X.shape == (2, 0)
    assert gp.analyze(np.diag([2.0, 3]), order="ouc").solution().X.shape == (0, 2)
    analysis = gp.analyze(np.diag([0.1, 0.2, 3]), order="iuc")
    for states in ([0], [0, 0], [0, 3], "best"):
        with pytest.raises(ValueError, match="states"):
            analysis.solution(states=states)
    for states in (2, np.array(1), [0.0, 1.0]):
        with pytest.raises(TypeError, match="states"):
            analysis.solution(states=states)
    with pytest.raises(ValueError, match="order"):
        gp.analyze(np.eye(2)).solution()
    found = pickle.loads(pickle.dumps(analysis.solution(states=[1, -3])))
    assert list(found.states) == [1, 0] and not found.X.flags.writeable and len(repr(found)) < 60


@pytest.mark.parametrize(("name", "size"), list(zip(MODELS, (3e-4, 1e-5, 1e-5), strict=True)))
def test_the_selected_subspace_of_a_model_is_near_first_order(name, size):
    A, B = public(name)
    analysis = gp.analyze(A, B, order="iuc")
    p, fields = analysis.schur.selected, ("angle", "left_angle")
    bounds = analysis.all_orders(relative(size), fields=fields)
    found, V = analysis.solution(states="auto"), analysis.schur.V
    left, right = np.delete(V[:, p:], found.states, axis=0).conj().T, V[found.states, :p]
    worst = sum(
        abs(np.einsum("ca,abk,bd->cdk", left, g[:, :, M != 0], right, optimize=True))
        @ (size * abs(M[M != 0]))
        for M, g in zip((A, B), gradients(A, B, found.X, found.states), strict=True)
    )
    assert 1 <= bounds.angle[p - 1] / np.linalg.norm(worst, 2) <= 2
    assert analysis.all_orders(relative(1e-4), fields=fields).angle[p - 1] < np.pi / 2
    change = analysis.crossing(relative(size))
    share = size / (abs(change.dA)[A != 0] / abs(A[A != 0])).max()
    *_, U, V = scipy.linalg.ordqz(A + share * change.dA, B + share * change.dB, "iuc", "complex")
    for field, moved, own in zip(fields, (V, U), (analysis.schur.V, analysis.schur.U), strict=True):
        turn = scipy.linalg.subspace_angles(moved[:, :p], own[:, :p]).max()
        assert turn <= getattr(bounds, field)[p - 1] < np.pi / 2


def test_the_error_of_the_gradients_does_not_swamp_a_graded_solution():
    a, b, q, r = regulator(4, 2, 0)
    units = np.geomspace(1e-2, 1e2, 4)
    a, b, q = units[:, None] * a / units, units[:, None] * b, q / units / units[:, None]
    found = gp.analyze(*extended_pencil(a, b, q, r, False), order="lhp").solution(relative(1e-6))
    assert np.median(found.bound / found.estimate) < 1.1
