"""A batch gives each pencil what `analyze` gives it, and a failure stays with its pencil."""

import pickle
import warnings

import numpy as np
import pytest
import scipy.linalg
from batch_helpers import assert_identical, columns, random_stacks, rows

import gsdpert as gp
from gsdpert import _lapack
from pencils import FAMILIES, FIELDS, assert_within

COUNT, N = 4, 5
CHANGES = 1e-9 * random_stacks((COUNT,), N, seed=1)
SIZES = np.logspace(-11, -8, COUNT)
# Each gives the perturbation of the whole stack for k = ..., and else that of pencil k.
PERTURBATIONS = {
    "rounding": lambda k: gp.Rounding(),
    "joint": lambda k: gp.Normwise(SIZES[k]),
    "separate": lambda k: gp.Normwise(a=SIZES[k], b=1e-10),
    "only b": lambda k: gp.Normwise(b=SIZES[k]),
    "relative": lambda k: gp.Normwise(SIZES[k], relative=True),
    "known": lambda k: gp.Known(CHANGES[0][k], CHANGES[1][0]),
    "only dA": lambda k: gp.Known(CHANGES[0][k]),
    "scalar entrywise": lambda k: gp.Entrywise(1e-9, 1e-10),
    "relative entrywise": lambda k: gp.Entrywise(abs(CHANGES[0][k]), 1e-10, relative=True),
}


def assert_matches(result, k, analysis, bounds):
    for name in (*FIELDS, "method", "confidence", "converged", "iterations", "structured"):
        np.testing.assert_array_equal(getattr(result.bounds, name)[k], getattr(bounds, name), name)
    np.testing.assert_array_equal(result.eigenvalues[k], analysis.schur.eigenvalues)
    assert (None if result.selected is None else result.selected[k]) == analysis.schur.selected


def assert_trivial(bounds, k):
    trivial = {"chordal": 1, "angle": np.pi / 2, "left_angle": np.pi / 2}
    for name in FIELDS:
        assert (getattr(bounds, name)[k] == trivial.get(name, np.inf)).all(), name
    assert not bounds.converged[k]


@pytest.mark.parametrize("kind", ["linear", "nonlinear", "sharp", "all_orders"])
@pytest.mark.parametrize("form", PERTURBATIONS)
def test_every_kind_and_perturbation_matches_analyze(kind, form):
    A, B = random_stacks((COUNT,), N)
    A[1], B[1] = A[1].real, B[1].real  # takes the real QZ
    result = gp.batch(A, B, PERTURBATIONS[form](...), kind=kind)
    assert (result.status == gp.Status.OK).all()
    for k in range(COUNT):
        analysis = gp.analyze(A[k], B[k])
        assert_matches(result, k, analysis, getattr(analysis, kind)(PERTURBATIONS[form](k)))


@pytest.mark.parametrize(
    "options",
    [
        {"order": "iuc", "boundary": 1.5},
        {"order": "lhp"},
        {"order": lambda alpha, beta: abs(alpha) > abs(beta)},
        {"order": [3, 2, 1, 0, -1, -2]},
        {"clusters": 0.2},
        {"clusters": None},
        {"balance": True},
        {"method": "eigenbasis"},
        {"method": "sampled", "seed": 7, "failure_probability": 1e-3},
    ],
)
def test_options_match_analyze_on_hard_pencils(options):
    A, B = np.stack([np.array(family(6), complex) for family in FAMILIES], axis=1)
    result = gp.batch(A, B, gp.Normwise(1e-10), **options)
    for k in range(len(A)):
        analysis = gp.analyze(A[k], B[k], **options)
        assert_matches(result, k, analysis, analysis.linear(gp.Normwise(1e-10)))


def test_the_majorant_is_passed_on():
    A, B = random_stacks((2,), N)
    size = gp.Normwise(1e-6)
    result = gp.batch(A, B, size, kind="nonlinear", majorant="norm")
    analysis = gp.analyze(A[1], B[1])
    assert_matches(result, 1, analysis, analysis.nonlinear(size, majorant="norm"))
    assert not np.array_equal(result.bounds.V[1], analysis.nonlinear(size).V)


def test_nonlinear_bounds_cover_the_true_changes():
    A, B = random_stacks((COUNT,), N)
    result = gp.batch(A, B, gp.Known(*(1e3 * CHANGES)), kind="nonlinear")
    assert result.bounds.converged.all()
    for k in range(COUNT):
        own = {name[7:]: a for name, a in rows(result, k).items() if name.startswith("bounds/")}
        actual = gp.analyze(A[k], B[k]).actual(gp.Known(*(1e3 * CHANGES[:, k])))
        assert_within(actual, gp.Bounds(**own))


@pytest.mark.parametrize("kind", ["linear", "nonlinear", "sharp"])
@pytest.mark.parametrize("field", FIELDS)
def test_a_field_alone_is_the_same_and_the_rest_are_none(kind, field):
    A, B = random_stacks((3,), 4)
    alone, whole = (gp.batch(A, B, kind=kind, fields=f).bounds for f in (field, None))
    np.testing.assert_array_equal(getattr(alone, field), getattr(whole, field))
    assert [name for name in FIELDS if getattr(alone, name) is not None] == [field]


def test_a_failure_marks_its_own_pencil_and_no_other():
    A, B = random_stacks((9,), 4)
    sizes = np.full(9, 1e-9)
    options = {"kind": "nonlinear", "order": "iuc"}
    clean = gp.batch(A, B, gp.Normwise(sizes), **options)
    A[1, 2, 3], B[3, 0, 0], sizes[7] = np.nan, np.inf, 10
    A[5, :, 0] = B[5, :, 0] = 0
    result = gp.batch(A, B, gp.Normwise(sizes), **options)
    names = [gp.Status(code).name for code in result.status[1::2]]
    assert names == ["NOT_FINITE", "NOT_FINITE", "SINGULAR", "NOT_CONVERGED"]
    assert_identical(rows(result, np.s_[::2]), rows(clean, np.s_[::2]))
    for k in (1, 3, 5, 7):
        assert_trivial(result.bounds, k)
    assert np.isnan(result.eigenvalues[[1, 3, 5]]).all()
    assert result.selected[1::2].tolist() == [-1, -1, -1, clean.selected[7]]
    np.testing.assert_array_equal(result.eigenvalues[7], clean.eigenvalues[7])
    assert repr(result).endswith("5 OK, 2 NOT_FINITE, 1 SINGULAR, 1 NOT_CONVERGED>")


def test_nan_in_a_stack_of_changes_marks_its_pencil():
    changes = CHANGES[0].copy()
    changes[2, 0, 0] = np.nan
    result = gp.batch(np.diag(np.arange(N)), None, gp.Known(changes))
    assert result.status.tolist() == [0, 0, gp.Status.NOT_FINITE, 0]


@pytest.mark.parametrize("real", [False, True])
def test_the_python_qz_stands_in_for_unusable_pointers(monkeypatch, real):
    A, B = random_stacks((40,), 4, real=real)
    expected = gp.batch(A, B, gp.Normwise(1e-9))
    calls, qz = [], scipy.linalg.qz
    monkeypatch.setattr(_lapack, "_pointers", lambda: None)
    monkeypatch.setattr(scipy.linalg, "qz", lambda *a, **k: calls.append(1) or qz(*a, **k))
    result = gp.batch(A, B, gp.Normwise(1e-9), workers=2)
    assert len(calls) == 40
    np.testing.assert_allclose(result.eigenvalues, expected.eigenvalues, rtol=1e-10)
    np.testing.assert_allclose(result.bounds.V, expected.bounds.V, rtol=1e-8)


def test_a_qz_that_does_not_converge_marks_its_pencil(monkeypatch):
    A, B = random_stacks((3,), 4)
    A[1, 0, 0] = 0
    qz = scipy.linalg.qz

    def failing(first, second, **options):
        if first[0, 0] == 0:
            warnings.warn("The QZ iteration failed.", scipy.linalg.LinAlgWarning, stacklevel=1)
        return qz(first, second, **options)

    monkeypatch.setattr(_lapack, "_pointers", lambda: None)
    monkeypatch.setattr(scipy.linalg, "qz", failing)
    result = gp.batch(A, B, workers=1)
    assert result.status.tolist() == [gp.Status.OK, gp.Status.QZ_FAILED, gp.Status.OK]
    assert_trivial(result.bounds, 1)


def test_a_swap_that_would_not_be_stable_marks_its_pencil():
    """In a block of subnormal numbers, a rotation leaves a residual far above rounding."""
    A, B = np.triu(random_stacks((60,), 3, real=True))
    A[1:, 1:], B[1:, 1:] = 1e-315 * A[1:, 1:], 1e-315 * B[1:, 1:]
    result = gp.batch(A, B, order="iuc")
    failed = np.flatnonzero(result.status == gp.Status.REORDER_FAILED)
    assert failed.size > 0
    assert_identical(rows(result, 0), rows(gp.batch(A[:1], B[:1], order="iuc"), 0))
    assert gp.Status.REORDER_FAILED not in gp.batch(A, B).status
    for k in failed:
        assert_trivial(result.bounds, k)
        assert np.isnan(result.eigenvalues[k]).all() and result.selected[k] == -1
        with pytest.raises(gp.DecompositionError, match="reordered stably"):
            gp.analyze(A[k], B[k], order="iuc")


def test_results_are_read_only_and_pickle_with_a_version():
    result = gp.batch(*random_stacks((2, 3), 3), order="lhp", fields=["V", "chordal"])
    restored = pickle.loads(pickle.dumps(result))
    assert_identical(restored, result)
    assert not any(a.flags.writeable for r in (result, restored) for a in columns(r).values())
    assert pickle.loads(pickle.dumps(gp.Status.SINGULAR)) is gp.Status.SINGULAR
    assert b"_batch" not in pickle.dumps(result)
    state = result.__getstate__()
    state["format_version"] += 1
    with pytest.raises(ValueError, match="newer gsdpert"):
        restored.__setstate__(state)


def test_progress_goes_to_standard_error_only_when_asked(capsys):
    A, B = random_stacks((7,), 3)
    gp.batch(A, B)
    assert capsys.readouterr() == ("", "")
    gp.batch(A, B, progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert "/7" in err
