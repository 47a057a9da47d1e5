"""Bad, odd and extreme input."""

import dataclasses
import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import gsdpert as gp
from pencils import FIELDS, ROOT, integer_equivalence, random_change, random_pair

A, B = np.round(5 * random_pair(4, 0, real=True))
EYE = np.eye(4)
ANALYSIS = gp.analyze(A, B)

REFUSED = {
    "A must be a square": lambda: gp.analyze(A[:3]),
    "A must be a square matrix, not of shape \\(4,\\)": lambda: gp.qz(A[0]),
    "batch": lambda: gp.analyze([A, A]),
    "B must have shape": lambda: gp.analyze(A, np.eye(3)),
    "A must be finite": lambda: gp.analyze(A * np.nan),
    "B must be finite": lambda: gp.qz(A, np.full((4, 4), np.inf)),
    "A must hold numbers, not strings": lambda: gp.analyze([["1", "2"], ["3", "4"]]),
    "A must hold numbers": lambda: gp.analyze(None),
    "A is not a rectangular": lambda: gp.analyze([[1, 2], [3]]),
    "masked": lambda: gp.analyze(np.ma.masked_greater(A, 0)),
    "T is not upper triangular": lambda: gp.Schur(np.triu(A + 0.5, -1), EYE, EYE, EYE),
    "T is not upper triangular: entry \\(1, 0\\)": lambda: gp.Schur(
        1j * EYE + np.eye(4, k=-1), EYE, EYE, EYE
    ),
    "R is not upper triangular": lambda: gp.Schur(EYE, B, EYE, EYE),
    "U is not unitary": lambda: gp.Schur(EYE, EYE, 1.1 * EYE, EYE),
    "V is not unitary": lambda: gp.Schur(EYE, EYE, EYE, 1e200 * A),
    "V must have shape": lambda: gp.Schur(EYE, EYE, EYE, np.eye(2)),
    "order must be one of": lambda: gp.qz(A, order="stable"),
    "order must list": lambda: gp.qz(A, order=[1, 2]),
    "order must not hold NaN": lambda: gp.qz(A, order=[1, 2, 3, np.nan]),
    "order must return": lambda: gp.qz(A, order=lambda alpha, beta: None),
    "boundary needs": lambda: gp.qz(A, boundary=2),
    "boundary must be positive": lambda: gp.qz(A, order="iuc", boundary=-1),
    "clusters must be 'auto'": lambda: gp.analyze(A, clusters="yes"),
    "clusters must be a finite": lambda: gp.analyze(A, clusters=-1.0),
    "method must": lambda: gp.analyze(A, method="qz"),
    "workers must": lambda: gp.analyze(A, workers=0),
    "seed must": lambda: gp.analyze(A, seed=1.5),
    "failure_probability must": lambda: gp.analyze(A, failure_probability=1),
    "balance needs": lambda: gp.analyze(ANALYSIS.schur, balance=True),
    "B must be left out": lambda: gp.analyze(ANALYSIS.schur, B),
    "balance must be True, False or 'auto'": lambda: gp.analyze(A, balance="yes"),
    "factors must be a Schur": lambda: gp.analyze(A, B, factors=(EYE,) * 4),
    "A must be 4 x 4": lambda: gp.analyze(np.eye(3), factors=ANALYSIS.schur),
    "precision must be finite": lambda: gp.Schur(EYE, EYE, EYE, EYE, precision=-1),
    "eps must be finite and non-negative": lambda: gp.Normwise(-1),
    "b must be finite": lambda: gp.Normwise(b=np.nan),
    "a must hold numbers": lambda: gp.Normwise(a="1"),
    "either eps": lambda: gp.Normwise(1, a=1),
    "Normwise takes": gp.Normwise,
    "F must be finite and non-negative": lambda: gp.Entrywise(1, -EYE),
    "E must be real": lambda: gp.Entrywise(1j),
    "E must have shape": lambda: ANALYSIS.sharp(gp.Entrywise([[1]])),
    "dA must be finite": lambda: gp.Known(A * np.nan),
    "dB has shape": lambda: gp.Known(A, np.eye(3)),
    "dA must have shape": lambda: ANALYSIS.linear(gp.Known(np.eye(3))),
    "eps must be one number": lambda: ANALYSIS.linear(gp.Normwise([1, 2])),
    "perturbation must be": lambda: ANALYSIS.linear(1e-8),
    "known must be": lambda: ANALYSIS.actual(gp.Normwise(1)),
    "majorant must": lambda: ANALYSIS.nonlinear(majorant="best"),
    "max_iterations must": lambda: ANALYSIS.nonlinear(max_iterations=0),
    "tolerance must": lambda: ANALYSIS.nonlinear(tolerance=-1),
    "kind must": lambda: ANALYSIS.eigenvalue_condition("dif"),
    "E and F apply only": lambda: ANALYSIS.eigenvalue_condition("schur", E=A),
    "p must": lambda: ANALYSIS.subspace_condition(4),
    "field must": lambda: ANALYSIS.worst_case("W", 0),
    "index must have 2": lambda: ANALYSIS.worst_case("U", 0),
    "index must be between": lambda: ANALYSIS.worst_case("angle", 3),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_input_names_its_cause(message):
    with pytest.raises((ValueError, TypeError), match=message):
        REFUSED[message]()


def locked(matrix):
    copy = np.array(matrix, complex, order="F")
    copy.flags.writeable = False
    return copy


@pytest.mark.parametrize(
    "disguise",
    [
        lambda M: M.astype(np.int16),
        lambda M: M.astype(np.float32),
        lambda M: M.astype(np.longdouble),
        lambda M: M.astype(">f8"),
        lambda M: np.repeat(M, 2, axis=1)[:, ::2],
        lambda M: M[::-1].copy()[::-1],
        lambda M: [[Fraction(int(entry)) for entry in row] for row in M],
        scipy.sparse.csr_array,
        locked,
    ],
)
def test_any_array_gives_the_same_answer(disguise):
    found, expected = gp.analyze(disguise(A), disguise(B)).nonlinear(), ANALYSIS.nonlinear()
    for name in FIELDS:
        assert_array_equal(getattr(found, name), getattr(expected, name))


def test_inputs_are_neither_modified_nor_kept():
    given = [np.asfortranarray(M) for M in (*random_pair(5, 0), *random_pair(5, 1) / 1e8)]
    copies = [M.copy() for M in given]
    analysis, known = gp.analyze(*given[:2], balance=True, order="iuc"), gp.Known(*given[2:])
    before = analysis.actual(known).T
    for M, copy in zip(given, copies, strict=True):
        assert_array_equal(M, copy)
        M[:] = 0
    assert_array_equal(analysis.actual(known).T, before)


@pytest.mark.parametrize("method", ["substitution", "eigenbasis", "sampled"])
@pytest.mark.parametrize("n", [0, 1])
def test_the_smallest_pencils(n, method):
    analysis = gp.analyze(
        np.full((n, n), 6), np.full((n, n), 2), order="ouc", method=method, balance=True
    )
    known = gp.Known(np.full((n, n), 1e-3))
    for kind in (analysis.linear, analysis.nonlinear, analysis.sharp, analysis.actual):
        bounds = kind(known)
        assert bounds.converged and bounds.x.shape == bounds.angle.shape == (0,)
        assert bounds.U.shape == (n, n)
        assert bounds.diag_T == pytest.approx([1e-3] * n, rel=0.01)
    assert analysis.count()[:2] == (n, True)
    assert analysis.radius() == np.inf
    assert (
        analysis.subspace_condition(kind="dif").shape == analysis.subspace_condition().shape == (0,)
    )
    assert analysis.eigenvalue_condition("normwise") == pytest.approx([2] * n)
    assert gp.Schur(*[np.eye(n)] * 4).eigenvalues.shape == (n,)


@pytest.mark.parametrize("pencil", [(0 * EYE, B), (A, 0 * EYE)])
def test_a_zero_matrix_is_one_cluster(pencil):
    analysis = gp.analyze(*pencil)
    assert not analysis.clusters.any()
    assert analysis.nonlinear().chordal.max() < 1e-13
    assert 0 < analysis.nonlinear(gp.Normwise(1e-9)).chordal.min() < 1e-8


@pytest.mark.parametrize("method", ["eigenbasis", "sampled"])
@pytest.mark.parametrize("scale", [1e-150, 1e150, 1e-290, 1e290])
def test_scaling_changes_nothing(scale, method):
    pair, known = random_pair(6, 0), random_change(6, 0, 1e-6)
    plain = gp.analyze(*pair, method=method)
    scaled = gp.analyze(*(scale * pair), order=plain.schur.eigenvalues, method=method)
    sizes = [
        (known, gp.Known(scale * known.dA, scale * known.dB)),
        (gp.Normwise(a=1e-6, b=1e-7), gp.Normwise(a=scale * 1e-6, b=scale * 1e-7)),
        (gp.Entrywise(1e-7), gp.Entrywise(scale * 1e-7)),
    ]
    tolerance = 0.5 if method == "sampled" else 1e-8  # the phases, and so the samples, may differ
    for kind in ("linear", "nonlinear", "sharp"):
        for size, scaled_size in sizes:
            expected, found = getattr(plain, kind)(size), getattr(scaled, kind)(scaled_size)
            for name in FIELDS:
                factor = scale if name[-1] in "TR" else 1
                assert_allclose(getattr(found, name) / factor, getattr(expected, name), tolerance)
    assert_allclose(scaled.actual(sizes[0][1]).V, plain.actual(known).V, 1e-5)
    assert scaled.radius() / scale == pytest.approx(plain.radius(), rel=tolerance + 0.05)


@pytest.mark.parametrize("eps", [0, 1e-170, 1e-10, 1e300])
@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
def test_extreme_sizes_give_no_nan_and_no_false_zero(scale, eps):
    first, second, _ = integer_equivalence([(1, 2), (2, 1), (np.inf, 1), (0, 1)], 0)
    analysis = gp.analyze(scale * first, second / scale)
    for kind in (analysis.linear, analysis.nonlinear, analysis.sharp):
        for size in (gp.Normwise(eps), gp.Normwise(eps, relative=True)):
            bounds = kind(size)
            assert all((getattr(bounds, name) >= 0).all() for name in FIELDS)
            assert eps == 0 or ((bounds.V > 0).any() and (bounds.angle > 0).all())


def test_bounds_are_frozen_picklable_and_brief():
    bounds = ANALYSIS.nonlinear()
    with pytest.raises(dataclasses.FrozenInstanceError):
        bounds.V = 0
    copy = pickle.loads(pickle.dumps(bounds))
    for held in (bounds, copy):
        with pytest.raises(ValueError, match="read-only"):
            held.V[0, 0] = 0
    assert_array_equal(copy.T, bounds.T)
    assert repr(copy) == repr(bounds) and len(repr(bounds)) < 80


def test_format_1_pickles_still_open():
    bounds, schur = pickle.loads((ROOT / "tests" / "data" / "format1.pickle").read_bytes())
    assert_allclose(bounds.V, [[0, 1e-3], [1e-3, 0]])
    assert (bounds.method, schur.selected) == ("substitution", 1)
    assert gp.analyze(schur).count().certain
    with pytest.raises(ValueError, match="newer gsdpert"):
        gp.Bounds.__new__(gp.Bounds).__setstate__({"format_version": 2})
