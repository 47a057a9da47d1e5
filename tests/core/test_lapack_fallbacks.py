"""xGGES3, which stands in for the core's QZ, and that xGGES takes over whenever it lets us down."""

import ctypes
from types import SimpleNamespace

import numpy as np
import pytest
import threadpoolctl
from numpy.testing import assert_array_equal

import gsdpert as gp
from gsdpert import _lapack
from pencils import random_pair

FOUND = _lapack._blocked()
needs_blocked = pytest.mark.skipif(not all(FOUND), reason="SciPy's LAPACK has no multishift QZ")
both_types = pytest.mark.parametrize("real", [True, False])
NEVER = (10**6, 10**6)
ROUTINE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 21, *[ctypes.c_size_t] * 3)


class Call:
    """The arguments of xGGES3, as arrays that share their memory."""

    def __init__(self, arguments, real):
        def view(position, dtype, size=1):
            memory = ctypes.c_char * (np.dtype(dtype).itemsize * size)
            return np.frombuffer(memory.from_address(arguments[position]), dtype)

        dtype, u = (float, 13) if real else (complex, 12)
        order, a = 4, 5
        n, stride = (int(view(position, np.int32)[0]) for position in (order, a + 1))
        self.T, self.R, self.U, self.V = (
            view(position, dtype, n * stride).reshape(n, stride).T[:n]
            for position in (a, a + 2, u, u + 2)
        )
        self.work, self.size = view(u + 4, dtype), int(view(u + 5, np.int32)[0])
        self.info, self.lengths = view(20, np.int32), arguments[21:]


@pytest.fixture
def intercept(monkeypatch):
    """Puts `after(call)` behind each call of xGGES3, and lists the workspaces and strings."""
    kept = []

    def install(real, after=lambda call: None, blocked_from=(2, 2), own_from=NEVER):
        seen, slot = [], 0 if real else 1

        def routine(*arguments):
            ROUTINE(FOUND[slot])(*arguments)
            call = Call(arguments, real)
            seen.append((call.size, call.work[0].real, call.lengths))
            after(call)

        kept.append(ROUTINE(routine))
        addresses = list(FOUND)
        addresses[slot] = ctypes.cast(kept[-1], ctypes.c_void_p).value
        monkeypatch.setattr(_lapack, "_blocked", lambda: addresses)
        monkeypatch.setattr(_lapack, "BLOCKED_FROM", blocked_from)
        monkeypatch.setattr(_lapack, "OWN_FROM", own_from)
        return seen

    return install


def unblocked(A, B):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_lapack, "_blocked", lambda: (0, 0))
        patch.setattr(_lapack, "OWN_FROM", NEVER)
        return gp.qz(A, B)


def assert_same(first, second):
    for name in "TRUV":
        assert_array_equal(getattr(first, name), getattr(second, name))


def test_it_is_found_in_the_wheels_of_scipy():
    libraries = [each["filepath"] for each in threadpoolctl.threadpool_info()]
    if not any("scipy.libs" in path and "libscipy_openblas" in path for path in libraries):
        pytest.skip("this SciPy is not a recent wheel with OpenBLAS")
    assert all(FOUND)


@needs_blocked
@both_types
def test_it_runs_from_its_order_on_with_room_to_spare(intercept, real):
    seen = intercept(real, blocked_from=_lapack.BLOCKED_FROM)
    n = _lapack.BLOCKED_FROM[0 if real else 1]
    A, B = random_pair(n, 0, real)
    gp.qz(A[1:, 1:], B[1:, 1:])
    assert not seen
    schur = gp.qz(A, B)
    (query, wanted, lengths), (given, _, _) = seen
    assert query == -1
    assert given >= 2 * wanted
    assert lengths == (1, 1, 1)
    assert not np.array_equal(schur.T, unblocked(A, B).T)
    for M, S in ((A, schur.T), (B, schur.R)):
        assert np.linalg.norm(M @ schur.V - schur.U @ S) < 2e-14 * np.linalg.norm(M)


@needs_blocked
@pytest.mark.parametrize("which", [0, 1])
@pytest.mark.parametrize("line", [np.s_[3, :], np.s_[:, 3]])
@pytest.mark.parametrize(("factor", "blocked"), [(1e-4, 1), (0, 1), (1e-8, 0), (1e-200, 0)])
def test_a_graded_pencil_keeps_the_unblocked_routine(intercept, which, line, factor, blocked):
    pencil = random_pair(8, 0, real=True)
    pencil[which][line] *= factor
    seen = intercept(True)
    gp.qz(*pencil)
    assert len(seen) == 2 * blocked


@needs_blocked
@pytest.mark.parametrize("line", [np.s_[:, 3, :], np.s_[:, :, 5]])
def test_an_isolated_eigenvalue_stays_exact(intercept, line):
    pencil = random_pair(9, 0, real=True)
    pencil[line] = 0
    pencil[:, 3, 5] = 3, 4
    seen = intercept(True)
    assert 0.75 in gp.qz(*pencil).eigenvalues
    assert len(seen) == 2


@needs_blocked
@both_types
@pytest.mark.parametrize(("entry", "calls"), [(1e-50, 0), (1e-150, 2)])
def test_it_stands_in_only_where_the_core_declines(intercept, real, entry, calls):
    A, B = random_pair(24, 0, real)
    A[5, 7] = entry
    seen = intercept(real, own_from=(2, 2))
    gp.qz(A, B)
    assert len(seen) == calls


def spoil(name, index, change, query=False):
    def after(call):
        if (call.size == -1) == query:
            getattr(call, name)[index] += change

    return after


def rescale(call):
    if call.size != -1:
        call.U[:, 3] *= 2
        call.T[3] /= 2
        call.R[3] /= 2


FAULTS = {
    "the query fails": spoil("info", 0, -19, query=True),
    "the query overflows": spoil("work", 0, 2e9, query=True),
    "the query is negative": spoil("work", 0, -1e9, query=True),
    "the query is NaN": spoil("work", 0, np.nan, query=True),
    "no convergence": spoil("info", 0, 5),
    "a residual in A": spoil("T", (2, 7), 1e-12),
    "a residual in B": spoil("R", (0, 11), 1e-12),
    "NaN": spoil("V", (4, 4), np.nan),
    "T is not triangular": spoil("T", (9, 2), 1e-30),
    "blocks overlap": spoil("T", ([4, 5], [3, 4]), 1e-30),
    "R is not triangular": spoil("R", (3, 2), 1e-30),
    "U is not unitary": rescale,
}


@needs_blocked
@both_types
@pytest.mark.parametrize("fault", FAULTS)
def test_the_unblocked_routine_takes_over(intercept, real, fault):
    def negate_and_spoil(call):
        # Still a decomposition, and one that shows if it was kept.
        if call.size != -1:
            call.U[:] *= -1
            call.V[:] *= -1
        FAULTS[fault](call)

    A, B = random_pair(12, 1, real)
    seen = intercept(real, negate_and_spoil)
    assert_same(gp.qz(A, B), unblocked(A, B))
    assert len(seen) == (1 if "query" in fault else 2)


@pytest.mark.parametrize(
    ("version", "integer", "names", "usable"),
    [
        ((3, 12), ctypes.c_int32, "ilaver_ dgges3_ zgges3_", True),
        ((3, 10), ctypes.c_int32, "scipy_ilaver_ scipy_dgges3_ scipy_zgges3_", True),
        ((3, 9), ctypes.c_int32, "ilaver_ dgges3_ zgges3_", False),
        ((3, 12), ctypes.c_int64, "ilaver_ dgges3_ zgges3_", False),
        ((3, 12), ctypes.c_int32, "ilaver_ dgges3_", False),
        ((3, 12), ctypes.c_int32, "ilaver_ scipy_dgges3_ scipy_zgges3_", False),
    ],
)
def test_only_a_recent_library_with_short_integers_is_used(version, integer, names, usable):
    @ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3)
    def ilaver(*addresses):
        for address, value in zip(addresses, (*version, 0), strict=True):
            integer.from_address(address).value = value

    library = SimpleNamespace(**dict.fromkeys(names.split(), ilaver))
    assert (_lapack._blocked_in(library) is not None) == usable


@needs_blocked
def test_blas_is_held_to_one_thread_and_let_go(intercept):
    def counts():
        libraries = threadpoolctl.threadpool_info()
        return {each["num_threads"] for each in libraries if each["user_api"] == "blas"}

    A, B = random_pair(100, 2)
    during, results = [], []
    intercept(False, lambda call: during.append(counts()))
    for threads in (1, 2):
        with threadpoolctl.threadpool_limits(threads, "blas"):
            before = counts()
            results.append(gp.qz(A, B))
            assert counts() == before
    assert all(seen <= {1} for seen in during)
    assert_same(*results)


@needs_blocked
@both_types
def test_no_beta_is_left_below_the_level_at_which_xgges_clears_it(intercept, real):
    A, B = (M.real.copy() if real else M for M in random_pair(130, 0))
    B[::3] = 0
    intercept(real)
    betas = abs(np.diag(gp.qz(A, B).R))
    assert betas[betas > 0].min() > 2.0**-52 * np.linalg.norm(B)
