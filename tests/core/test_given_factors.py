"""A caller's own factors: their precision, their backward error, and their fit to a pencil."""

import pickle

import mpmath
import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_array_equal

import gsdpert as gp
from pencils import random_pair

EYE = np.eye(2)


def printed(form):
    def number(z):
        return complex(float(form % z.real), float(form % z.imag))

    return lambda A, B: [np.vectorize(number)(M) for M in scipy.linalg.qz(A, B)]


def in_single(A, B):
    dtype = np.complex64 if np.iscomplexobj(A) else np.float32
    return scipy.linalg.qz(A.astype(dtype), B.astype(dtype))


ROUGH = {
    "single": in_single,
    "single cast to double": lambda A, B: [M + np.zeros(M.shape) for M in in_single(A, B)],
    "only T and R in single": lambda A, B: [
        M.astype(np.complex64).astype(complex) if k < 2 else M
        for k, M in enumerate(scipy.linalg.qz(A, B))
    ],
    **{form: printed(form) for form in ("%.2f", "%.4f", "%.5g", "%.8e", "%.12g", "%.15g")},
}


def backward_errors(A, B, schur):
    """Of the exact decomposition with the nearest unitary matrices, to 40 digits."""

    def nearest(Q):
        Q = mpmath.matrix(Q.tolist())
        for _ in range(7):
            Q = Q * (3 * mpmath.eye(len(A)) - Q.H * Q) / 2
        return Q

    with mpmath.workdps(40):
        U, V = nearest(schur.U), nearest(schur.V)
        residuals = (
            mpmath.matrix(M.tolist()) * V - U * mpmath.matrix(S.tolist())
            for M, S in ((A, schur.T), (B, schur.R))
        )
        return np.array([float(mpmath.mnorm(residual, "f")) for residual in residuals])


def rounding_sizes(analysis):
    """The bounds on the norms of the backward errors of A and B."""
    assessment = analysis.assess()
    return np.array([assessment.size_a, assessment.size_b])


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("way", ROUGH)
def test_rough_factors_get_their_own_rounding(way, real):
    for n in (1, 2, 4):
        A, B = random_pair(n, n, real)
        schur = pickle.loads(pickle.dumps(gp.Schur(*ROUGH[way](A, B))))
        true = backward_errors(A, B, schur)
        measured = rounding_sizes(gp.analyze(A, B, factors=schur))
        assert (true <= measured).all() and (measured < 1.2 * true + 1e-14).all()
        if n > 1 or way != "%.2f":  # two such numbers could have been typed
            assert (true <= rounding_sizes(gp.analyze(schur))).all()


@pytest.mark.parametrize("way", ["single", "single cast to double", "%.4f", "%.5g", "%.12g"])
def test_exactly_unitary_bases_hide_nothing(way):
    A, B = np.triu(random_pair(3, 0, real=True))
    schur = gp.Schur(*ROUGH[way](A, B))
    assert set(abs(schur.U).flat) == {0, 1}
    assert (backward_errors(A, B, schur) <= rounding_sizes(gp.analyze(schur))).all()


def test_the_type_or_the_caller_says_what_plain_entries_cannot():
    T = np.array([[1.001, 1e6], [0, 2 + 1e-9]])
    assert gp.Schur(T, EYE, EYE, EYE).precision == 2.0**-53
    assert gp.Schur(*scipy.linalg.qz(*random_pair(5, 0))).precision == 2.0**-53
    assert gp.Schur(np.float32(EYE), EYE, EYE, EYE).precision == 2.0**-24
    assert gp.Schur(np.pi * np.float32(EYE), EYE, EYE, EYE, precision=0).precision == 2.0**-53
    stated = gp.Schur.from_matlab(np.diag([1, 2]), EYE, EYE, EYE, precision=1e-4)
    assert gp.analyze(stated).sharp().eigenvalues.min() > 1e-4


def test_cleared_dust_counts():
    n = 60
    T = np.triu(random_pair(n, 0)[0])
    dust = np.tril(np.full((n, n), 4e-16 * np.linalg.norm(T)), -1)
    schur = gp.Schur(T + dust, *[np.eye(n)] * 3)
    assert_array_equal(schur.T, T)
    assert rounding_sizes(gp.analyze(schur))[0] > np.linalg.norm(dust)


def test_the_measured_backward_error_is_above_the_truth_and_near_it():
    for A, B in (
        random_pair(7, 0),
        random_pair(8, 1, real=True),
        (np.ones((8, 8)) + np.eye(8) / 3, scipy.linalg.hadamard(8) / 3),
        (scipy.linalg.hilbert(6), scipy.linalg.dft(6)),
    ):
        analysis = gp.analyze(A, B)
        excess = rounding_sizes(analysis) - backward_errors(A, B, analysis.schur)
        margin = 4 * np.sqrt(len(A)) * 2.0**-53 * np.linalg.norm([A, B], axis=(1, 2))
        assert excess == pytest.approx(margin, rel=0.01, abs=0)


@pytest.mark.parametrize("n", [13, 33, 70])
def test_every_row_and_column_of_the_residual_is_measured(n):
    A, B = random_pair(n, 0)
    changes = 1e-8 * random_pair(n, 1)
    found = rounding_sizes(gp.analyze(A + changes[0], B + changes[1], factors=gp.qz(A, B)))
    assert found == pytest.approx(np.linalg.norm(changes, axis=(1, 2)), rel=1e-5)


MISTAKES = {
    "the conjugate transpose of U.*from_matlab": lambda T, R, U, V: (T, R, U.conj().T, V),
    "the conjugate transpose of V": lambda T, R, U, V: (T, R, U, V.conj().T),
    "U and V swapped": lambda T, R, U, V: (T, R, V, U),
    "no transposing": lambda T, R, U, V: (T, 2 * R, U, V),
}
COMPLEX_MISTAKES = {
    "the conjugate of V$": lambda T, R, U, V: (T, R, U, V.conj()),
    "the transpose of U and the transpose of V": lambda T, R, U, V: (T, R, U.T, V.T),
    "T and R swapped": lambda T, R, U, V: (R, T, U, V),
    "the conjugate of A and B": lambda *factors: [M.conj() for M in factors],
}


@pytest.mark.parametrize("real", [True, False])
@pytest.mark.parametrize("scale", [1, 1e-200])
def test_a_wrong_convention_is_named(scale, real):
    A, B = random_pair(7, 1, real) * [[[scale]], [[1]]]
    factors = scipy.linalg.qz(A, B)
    assert np.tril(factors[0], -1).any() == real
    for words, mistake in (MISTAKES if real else MISTAKES | COMPLEX_MISTAKES).items():
        with pytest.raises(ValueError, match=words):
            gp.analyze(A, B, factors=gp.Schur(*mistake(*factors)))
    with pytest.raises(ValueError, match="transpose of A and B"):
        gp.analyze(A.T, B.T, factors=gp.Schur(*factors))


def test_factors_of_a_nearby_pencil_are_charged_for_it():
    A, B = random_pair(5, 0)
    schur = gp.qz(A + 1e-6, B, order="lhp")
    analysis = gp.analyze(A, B, factors=schur)
    errors = abs(schur.eigenvalues[:, None] - scipy.linalg.eigvals(A, B)).min(axis=1)
    for found in (analysis, gp.analyze(analysis.schur)):
        assert (errors <= found.nonlinear().eigenvalues).all() and found.count().certain
    assert_array_equal(analysis.schur.V, schur.V)
    assert gp.analyze(schur).nonlinear().eigenvalues.max() < 1e-11
