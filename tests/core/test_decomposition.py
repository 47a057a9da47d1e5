"""qz and Schur."""

import warnings

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose, assert_array_equal

import gsdpert as gp
from pencils import integer_equivalence, jordan_form, public, random_pair, rotated


def assert_decomposes(schur, A, B):
    n = len(A)
    for triangle, original in ((schur.T, A), (schur.R, B)):
        assert not np.tril(triangle, -1).any()
        residual = schur.U @ triangle @ schur.V.conj().T - original
        assert np.linalg.norm(residual) <= 2e-15 * n * np.linalg.norm(original)
    for Q in (schur.U, schur.V):
        assert np.linalg.norm(Q.conj().T @ Q - np.eye(n)) <= 2e-15 * n


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("order", ["iuc", "ouc", "lhp", "rhp", lambda a, b: abs(a) > 2 * abs(b)])
def test_orders_select_as_scipy_does(order, real):
    A, B = random_pair(17, 0, real)
    schur = gp.qz(A, B, order=order)
    assert_decomposes(schur, A, B)
    _, _, alpha, beta, _, Z = scipy.linalg.ordqz(A, B, sort=order, output="complex")
    p = schur.selected
    assert 0 < p < 17
    assert scipy.linalg.subspace_angles(schur.V[:, :p], Z[:, :p]).max() < 1e-10
    assert_allclose(np.sort(abs(schur.eigenvalues[:p])), np.sort(abs(alpha / beta)[:p]))


def test_boundaries_and_infinity():
    A, B = np.diag([1.0, 4, -3, 0, 2]), np.diag([0.0, 1, 1, 1, 1])
    cases = {
        ("iuc", 3): [0, 2],
        ("ouc", 3): [4, np.inf],
        ("lhp", 2): [-3, 0],
        ("rhp", -1): [0, 2, 4],
    }
    for (order, boundary), expected in cases.items():
        schur = gp.qz(A, B, order=order, boundary=boundary)
        assert sorted(schur.eigenvalues[: schur.selected].real) == expected


def test_explicit_order_and_scalar_function():
    A, B = rotated(np.diag([1, 2j, 3, 1]) + np.eye(4, k=1), np.diag([1, 1, 1, 0]), 0)
    schur = gp.qz(A, B, order=[3.1, np.inf, 0.9, 2j])
    assert_allclose(schur.beta / schur.alpha, [1 / 3, 0, 1, -0.5j], atol=1e-13)
    assert schur.selected is None
    assert gp.qz(A, B, order=lambda a, b: 1.5 * abs(b) < abs(a) < 2.5 * abs(b)).selected == 1


@pytest.mark.parametrize("real", [True, False])
def test_a_function_sees_what_scipy_would_give_it(real):
    for seed in range(60):
        A, B = random_pair(1 + seed % 9, seed, real) * [[[1e5]], [[1e-3]]]
        seen = []

        def left(alpha, beta, seen=seen):
            seen.append((alpha.copy(), beta.copy()))
            return alpha.real < 0

        schur = gp.qz(A, B, order=left)
        scipy.linalg.ordqz(A, B, sort=left)
        for ours, theirs in zip(*seen, strict=True):
            assert ours.dtype == theirs.dtype
            assert_allclose(ours, theirs, rtol=1e-8)
        assert schur.selected == (seen[1][0].real < 0).sum()
        assert (schur.eigenvalues[: schur.selected].real < 0).all()


def test_a_function_may_part_a_pair_and_sees_given_factors_alike():
    for seed in range(10):
        schur = gp.qz(*random_pair(8, seed, real=True), order=lambda alpha, beta: alpha.imag > 0)
        upper = schur.eigenvalues.imag > 1e-8
        assert upper[: schur.selected].all() and upper.sum() == schur.selected
    turned = gp.Schur(np.diag([1j, 2]), np.diag([-1j, 1]), np.eye(2), np.eye(2))
    assert gp.analyze(turned, order=lambda alpha, beta: alpha.real < 0).schur.selected == 1


@pytest.mark.parametrize("levels", [[2, 1, 0], [1, -1, 1], [1, 2, 2], [0, np.nan, 0]])
def test_levels_are_not_taken_for_truth_values(levels):
    with pytest.raises(ValueError, match="not levels"):
        gp.qz(np.diag([3.0, 2, 1]), order=lambda alpha, beta: levels)


@pytest.mark.parametrize("order", ["lhp", "rhp"])
def test_a_region_keeps_conjugate_pairs_together(order):
    for seed in range(30):
        M, N = random_pair(6, seed, real=True)
        assert gp.qz(M - M.T, N @ N.T, order=order).selected % 2 == 0


@pytest.mark.parametrize("index", [1, 2, 3, 5, 8, 14])
def test_half_planes_select_no_infinite_eigenvalue(index):
    blocks = [(-0.5, 3), (np.inf, index), (0.25, 1), (np.inf, 1), (-0.25, 1), (np.inf, 2)]
    for seed in range(8):
        for A, B in (
            rotated(*jordan_form(blocks)[:2], seed),
            integer_equivalence(blocks, seed)[:2],
        ):
            assert [gp.qz(A, B, order=side).selected for side in ("lhp", "rhp")] == [4, 1]
            assert gp.analyze(gp.qz(A, B, order="lhp"), order="lhp").schur.selected == 4


def test_a_scaling_brings_no_infinite_eigenvalue_into_a_half_plane():
    blocks = [(1, 2), (-3, 2), (np.inf, 6), (np.inf, 2), (np.inf, 4)]
    for seed in range(100):
        rows, columns = 2.0 ** np.random.default_rng(seed).integers(-8, 8, (2, 16))
        A, B = rows[:, None] * integer_equivalence(blocks, seed)[:2] * columns
        assert [gp.qz(A, B, order=side).selected for side in ("lhp", "rhp")] == [2, 2]


def test_large_eigenvalues_that_are_resolved_stay_selected():
    assert gp.qz(-np.eye(3), np.diag([1, 1e-20, 1e-40]), order="lhp").selected == 3
    for side, count in (("lhp", 12), ("rhp", 4)):
        assert gp.qz(*public("power_plant"), order=side).selected == count
    N = np.eye(60, k=1)
    assert gp.qz(np.eye(60) + 1e6 * N, np.eye(60) - 1e6 * N, order="rhp").selected == 60


def test_the_finite_modes_of_a_structure_with_massless_nodes():
    assert [gp.qz(*public("bcsst01"), order=side).selected for side in ("lhp", "rhp")] == [0, 24]


@pytest.mark.parametrize("seed", range(40))
def test_real_blocks_are_split_stably(seed):
    rng = np.random.default_rng(seed)
    above, below, scale = 10.0 ** rng.integers(-17, 3, 3)
    A, B = np.array([[1, above], [-below, 1]]), scale * np.array([[1, 0], [0, 1 + below * seed]])
    if seed % 3 == 0:
        A -= np.eye(2)
    assert_decomposes(gp.Schur(A, B, np.eye(2), np.eye(2)), A, B)


@pytest.mark.parametrize("output", ["real", "complex"])
def test_factors_from_scipy_and_matlab(output):
    A, B = random_pair(9, 1, real=True)
    T, R, U, V = scipy.linalg.qz(A, B, output=output)
    assert_decomposes(gp.Schur(T, R, U, V), A, B)
    assert_decomposes(gp.Schur.from_matlab(T, R, U.conj().T, V), A, B)
    if output == "complex":
        assert_array_equal(gp.analyze(gp.Schur(T, R, U, V)).schur.T, T)


def test_python_qz_stands_in_for_unusable_pointers(monkeypatch):
    assert gp._lapack._pointers() is not None
    monkeypatch.setattr(gp._lapack, "_pointers", lambda: None)
    for real in (True, False):
        A, B = random_pair(8, 0, real)
        assert_decomposes(gp.qz(A, B, order="lhp"), A, B)


def test_a_qz_that_only_warns_is_an_error(monkeypatch):
    def failing(A, B, **options):
        warnings.warn("The QZ iteration failed.", scipy.linalg.LinAlgWarning, stacklevel=1)
        return A, B, A, B

    monkeypatch.setattr(gp._lapack, "_pointers", lambda: None)
    monkeypatch.setattr(scipy.linalg, "qz", failing)
    with pytest.raises(gp.DecompositionError, match="did not converge"):
        gp.qz(*random_pair(3, 0))


def singular_pencils():
    for n in (2, 3, 5, 12, 60):
        rng = np.random.default_rng(n)
        shared, (first, second) = rng.normal(size=(n, n - 1)), rng.normal(size=(2, n - 1, n))
        yield shared @ first, shared @ second
        yield (shared @ first).T * 1e9, (shared @ second).T
        yield (
            np.logspace(0, 12, n)[:, None] * (shared @ first),
            np.logspace(0, 12, n)[:, None] * (shared @ second),
        )
    yield np.zeros((1, 1)), np.zeros((1, 1))
    yield np.diag([1.0, 0]), np.diag([2.0, 0])
    # Kronecker blocks: no vector is a null vector of both.
    kronecker = np.array([[[1, 0, 0], [0, 0, 1], [0, 0, 0]], [[0, 1, 0], [0, 0, 0], [0, 0, 1]]])
    yield kronecker
    yield rotated(*kronecker, 0)


@pytest.mark.parametrize(("A", "B"), list(singular_pencils()))
def test_singular_pencils_are_refused(A, B):
    for options in ({}, {"balance": True}, {"order": "iuc"}, {"clusters": None}):
        with pytest.raises(gp.SingularPencilError, match=r"redundant.*regular_part.*--regular"):
            gp.analyze(A, B, **options)
    with pytest.raises(np.linalg.LinAlgError):
        gp.qz(A, B)
    rough = gp.Schur(*scipy.linalg.qz(np.complex64(A), np.complex64(B)))
    with pytest.raises(gp.SingularPencilError):
        gp.analyze(A, B, factors=rough)


def test_no_scaling_makes_a_pencil_regular_or_singular():
    rng = np.random.default_rng(0)
    verdicts = []
    for _ in range(400):
        n = rng.integers(2, 7)
        pair = rng.integers(-2, 3, (2, n, n)) * (rng.random((2, n, n)) < 0.4)
        regular = any(abs(np.linalg.det(pair[0] - z * pair[1])) > 0.5 for z in range(n + 1))
        scaled = pair * 10 ** rng.uniform(-30, 30, (n, 1)) * 10 ** rng.uniform(-30, 30, n)
        verdicts.append(regular)
        if regular:
            gp.qz(*scaled)
        else:
            with pytest.raises(gp.SingularPencilError):
                gp.qz(*scaled)
    assert 50 < sum(verdicts) < 350


def test_pencils_far_from_normal_are_regular():
    eye, N = np.eye(60), np.eye(60, k=1)
    rows, columns = np.random.default_rng(0).permuted([np.arange(60)] * 2, axis=1)
    mixing = np.tril(np.ones((60, 60)))
    for A, B in (
        (eye + 1e6 * N, eye - 1e6 * N),
        (eye + np.pi * 1e6 * N + 1e-7 * N.T, eye - np.e * 1e6 * N),
        (eye - np.pi * mixing.T @ N, eye + np.e * mixing.T @ N),
        (mixing @ (eye + 1e6 * N) @ mixing, mixing @ (eye - 1e6 * N) @ mixing),
    ):
        assert gp.analyze(A[rows][:, columns], B[rows][:, columns]).sharp().chordal.min() > 0.1


@pytest.mark.parametrize("decades", [20, 100])
def test_bad_scaling_is_not_singularity_and_balancing_cures_it(decades):
    A, B = random_pair(8, 0)
    exact = gp.qz(A, B).eigenvalues
    rows, columns = 2.0 ** np.round(np.random.default_rng(0).uniform(-1.66, 1.66, (2, 8)) * decades)
    A, B = rows[:, None] * A * columns, rows[:, None] * B * columns
    assert gp.analyze(A, B).nonlinear().chordal.min() > 1e-3
    analysis = gp.analyze(A, B, balance=True, order=exact)
    assert (abs(analysis.schur.eigenvalues - exact) < 1e-12).all()
    assert analysis.nonlinear().eigenvalues.max() < 1e-11
    rows, columns = analysis.scaling
    assert (np.frexp(analysis.scaling)[0] == 0.5).all()
    assert_decomposes(analysis.schur, rows[:, None] * A * columns, rows[:, None] * B * columns)
