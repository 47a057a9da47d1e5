"""Bounds to all orders, Hermitian changes and automatic balancing: in memory, on Dask, on disk."""

import numpy as np
import pytest
import scipy.linalg
from batch_helpers import assert_identical, random_stacks, stored

import gsdpert as gp
from gsdpert._cli import main

COUNT, N = 6, 4
FIRST, SECOND = random_stacks((COUNT,), N, real=True)
# Definite pencils. Every other one is graded, so that only some gain from balancing.
GRADING = np.logspace(0, 4, N) ** (np.arange(COUNT)[:, None] % 2)
SCALE = GRADING[:, :, None] * GRADING[:, None, :]
K, M = (SCALE * (X @ X.swapaxes(1, 2) + np.eye(N)) for X in (FIRST, SECOND))

JOBS = {
    "--relative 1e-6 --entrywise": (gp.Entrywise(1e-6, 1e-6, relative=True), {}),
    "--relative 1e-3 --entrywise --hermitian": (
        gp.Entrywise(1e-3, 1e-3, relative=True, hermitian=True),
        {},
    ),
    "--absolute 1e-6 --hermitian": (gp.Normwise(1e-6, hermitian=True), {}),
    "--auto-balance": (gp.Rounding(), {"balance": "auto"}),
}


def in_memory(flags, A=K, B=M):
    perturbation, options = JOBS[flags]
    return gp.batch(A, B, perturbation, kind="all_orders", **options)


@pytest.mark.parametrize("flags", JOBS)
def test_each_pencil_gets_what_analyze_gives(flags):
    result, (perturbation, options) = in_memory(flags), JOBS[flags]
    for k in range(COUNT):
        alone = gp.analyze(K[k], M[k], **options).all_orders(perturbation)
        for name in ("eigenvalues", "V", "angle", "converged"):
            np.testing.assert_array_equal(getattr(result.bounds, name)[k], getattr(alone, name))


@pytest.mark.parametrize("flags", JOBS)
def test_dask_gives_the_same_bits(flags):
    da = pytest.importorskip("dask.array")
    assert_identical(in_memory(flags, da.from_array(K, (4, N, N))).compute(), in_memory(flags))


@pytest.mark.parametrize("flags", JOBS)
def test_the_command_gives_the_same_bits(flags, tmp_path):
    np.savez(tmp_path / "stack.npz", A=K, B=M)
    arguments = [str(tmp_path / "stack.npz"), "--kind=all_orders", f"--out={tmp_path / 'out'}"]
    assert main(["batch", *arguments, *flags.split()]) == 0
    assert_identical(stored(tmp_path / "out"), in_memory(flags))


def test_balancing_is_decided_for_each_pencil():
    auto, plain = in_memory("--auto-balance"), gp.batch(K, M, kind="all_orders")
    gain = (plain.bounds.angle / auto.bounds.angle).max(axis=1)
    assert (gain[::2] == 1).all() and (gain[1::2] > 10).all()


def test_hermitian_bounds_hold_and_are_never_wider():
    result = in_memory("--relative 1e-3 --entrywise --hermitian")
    general = gp.batch(K, M, gp.Entrywise(1e-3, 1e-3, relative=True), kind="all_orders")
    assert (result.bounds.eigenvalues <= general.bounds.eigenvalues).all()
    signs = np.triu(np.sign(random_stacks((20, COUNT), N, seed=1, real=True)))
    changed = np.array([K, M])[:, None] * (1 + 1e-3 * (signs + np.triu(signs, 1).swapaxes(-1, -2)))
    for trial, k in np.ndindex(20, COUNT):
        order = np.argsort(result.eigenvalues[k].real)
        moved = scipy.linalg.eigvalsh(*changed[:, trial, k]) - result.eigenvalues[k, order]
        assert (abs(moved) <= result.bounds.eigenvalues[k, order]).all()


def test_trivial_entries_mark_the_pencil_and_leave_the_others_standing():
    close, apart = np.diag([1, 1 + 1e-7, 5]), np.diag([1, 3, 5])
    result = gp.batch([close, apart], None, gp.Normwise(a=1e-5), kind="all_orders")
    assert result.status.tolist() == [gp.Status.NOT_CONVERGED, gp.Status.OK]
    assert result.bounds.angle[0, 0] == np.pi / 2
    assert 1e-5 <= result.bounds.eigenvalues[0, 2] < 2e-5


def test_all_orders_covers_rounding_as_well():
    exact = gp.Normwise(0)
    assert (gp.batch(K, M, exact).bounds.eigenvalues == 0).all()
    assert (gp.batch(K, M, exact, kind="all_orders").bounds.eigenvalues > 0).all()
