"""Pencils, sizes and boundaries at the ends of the range of double precision."""

import mpmath
import numpy as np
import pytest

import gsdpert as gp

M, N = np.array([[1.0, 2], [3, 4]]), np.array([[2.0, 1], [1, 3]])


@pytest.mark.parametrize(
    ("a", "b"),
    [(1e-318, 1), (1, 1e-318), (1e-321, 1e-321), (1e-160, 1e160), (1e-170, 1e170), (1e155, 1e-155)],
)
def test_bounds_cover_the_eigenvalues_as_the_caller_sees_them(a, b):
    A, B = a * M, b * N
    with mpmath.workdps(40):
        ratio = (mpmath.matrix(B.tolist()) / b) ** -1 * (mpmath.matrix(A.tolist()) / a)
        exact = [value * a / b for value in mpmath.eig(ratio, right=False)]
        for analysis in (gp.analyze(A, B), gp.analyze(A, B, balance=True)):
            bounds = analysis.all_orders().eigenvalues
            for value, bound in zip(analysis.schur.eigenvalues, bounds, strict=True):
                assert min(abs(mpmath.mpc(value) - true) for true in exact) <= bound


def test_an_entry_lost_to_underflow_is_no_zero():
    analysis = gp.analyze(-np.eye(2), np.diag([1e170, 1e-170]), order="lhp")
    for found in (analysis, gp.analyze(analysis.schur)):
        for size in (gp.Normwise(a=1e-3), gp.Entrywise(1e-3, 1e-3, relative=True), gp.Rounding()):
            count = found.count(size)
            assert count.selected == 2 or not count.certain


@pytest.mark.parametrize("balance", [False, True])
def test_sizes_that_vanish_beside_the_pencil_still_count(balance):
    analysis = gp.analyze(1e200 * M * [1, 64], 1e-200 * N * [1, 64], balance=balance)
    rows, columns = analysis.scaling
    least = 1e-150 * rows.min() * columns.min()
    for size in (gp.Entrywise(1e-150), gp.Known(np.full((2, 2), 1e-150))):
        assert analysis.nonlinear(size).diag_T.min() > least
    for size in (gp.Normwise(a=1e-220), gp.Normwise(1e-220)):
        assert analysis.nonlinear(size).diag_T.min() >= 1e-220


def test_sizes_that_dwarf_the_pencil_promise_nothing():
    analysis = gp.analyze(1e-200 * M, 1e200 * N, order="lhp")
    for size in (
        gp.Entrywise(1e150),
        gp.Known(1e150 * M),
        gp.Normwise(a=1e150),
        gp.Normwise(1e150),
    ):
        assert analysis.all_orders(size).diag_T.min() >= 1e150
        assert not analysis.count(size).certain


def test_a_boundary_out_of_range_still_has_its_sides():
    A, B = np.diag([0, 1e200]), 1e-100 * np.eye(2)
    assert gp.qz(A, B, order="iuc", boundary=1e-100).selected == 1
    assert gp.qz(A, B, order="lhp", boundary=1e-100).selected == 1
    assert gp.qz(A, B, order="rhp", boundary=-1e-100).selected == 2
    assert gp.qz(B, A, order="ouc", boundary=1e100).selected == 1
    assert not gp.analyze(A, B, order="iuc", boundary=1e-100).count(gp.Normwise(a=1e-190)).certain


def test_subnormal_complex_entries_divide_accurately():
    tiny = 5e-324
    schur = gp.Schur([[3 * tiny]], [[(1 + 1j) * tiny]], [[1]], [[1]])
    assert schur.eigenvalues[0] == pytest.approx(1.5 - 1.5j, rel=1e-15)


@pytest.mark.parametrize("balance", [False, True])
def test_hermitian_changes_need_a_hermitian_pencil(balance):
    size = gp.Entrywise(1e-6, 1e-6, relative=True, hermitian=True)
    K = np.array([[1e6, 1], [1 + 2e-16, 2]])
    assert gp.analyze(K, N, balance=balance).all_orders(size).eigenvalues.max() < np.inf
    for name, pencil in (("A", (M, N)), ("B", (N, M))):
        with pytest.raises(ValueError, match=f"Hermitian pencil, but {name} differs"):
            gp.analyze(*pencil, balance=balance).all_orders(size)
