"""`verify`, against pencils whose Schur form is known exactly, and against mpmath."""

import ctypes
import ctypes.util
import pickle
import platform
import shutil
import subprocess
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.linalg

import gsdpert as gp
from pencils import FAMILIES, FIELDS, ROOT, integer_equivalence, public, random_pair

lift = np.frompyfunc(mpmath.mpc, 1, 1)


@pytest.fixture(autouse=True)
def _high_precision():
    with mpmath.workprec(300):
        yield


def exact_form(n, seed, spread=1):
    """A and B without rounding, and their factors: integer triangles, and Hadamard matrices."""
    rng = np.random.default_rng(seed)
    turns = np.array([1, 1j, -1, -1j])
    U, V = (
        rng.choice(turns, (n, 1)) * scipy.linalg.hadamard(n)[rng.permutation(n)] / np.sqrt(n)
        for _ in range(2)
    )
    T, R = np.triu(rng.integers(-3, 4, (2, n, n)) + 1j * rng.integers(-3, 4, (2, n, n)), 1) * spread
    T += np.diag(rng.permutation(n) * 3 + 1 + 1j * rng.integers(-9, 10, n))
    R += 7 * np.eye(n)
    return U @ T @ V.conj().T, U @ R @ V.conj().T, (T, R, U, V)


def turned_to(schur, T, R, U, V):
    """The exact form with the phases of `schur`."""
    left, right = ((lift(Q).conj() * lift(P)).sum(axis=0) for Q, P in ((U, schur.U), (V, schur.V)))
    left, right = left / abs(left), right / abs(right)
    T, R = (left.conj()[:, None] * lift(M) * right for M in (T, R))
    return {"T": T, "R": R, "U": lift(U) * left, "V": lift(V) * right}


def assert_sharp(bound, true):
    assert (true <= bound).all()
    counted = true > 1e-30
    assert np.median((bound[counted] / true[counted]).astype(float)) <= 1.1


def assert_last_place(verified, chosen=slice(None)):
    places = np.spacing(abs(verified.eigenvalues[chosen]))
    assert (verified.bounds.eigenvalues[chosen] <= 2 * places).all()


def assert_encloses(verified, values):
    """For eigenvalues that are doubles or infinite, in any order."""
    finite = np.isfinite(verified.eigenvalues)
    assert (~finite).sum() == np.isinf(values).sum()
    left = list(values[np.isfinite(values)])
    for value, radius in zip(
        verified.eigenvalues[finite], verified.bounds.eigenvalues[finite], strict=True
    ):
        nearest = left.pop(np.argmin(abs(np.array(left) - value)))
        assert abs(mpmath.mpc(nearest) - value) <= radius < 0.01


@pytest.mark.parametrize(("n", "seed", "spread"), [(4, 0, 1), (4, 1, 4096), (16, 2, 1), (16, 3, 8)])
def test_the_error_is_the_true_one_and_the_refined_form_is_exact(n, seed, spread):
    A, B, (T, R, U, V) = exact_form(n, seed, spread)
    analysis = gp.analyze(A, B, order=T.diagonal() / 7)
    schur, verified = analysis.schur, analysis.verify()
    assert verified.proved
    assert verified.blocks.tolist() == list(range(n))
    exact = turned_to(schur, T, R, U, V)
    for name, factor in exact.items():
        assert_sharp(getattr(verified.error, name), abs(factor - lift(getattr(schur, name))))
        bound = getattr(verified.bounds, name)
        assert (abs(factor - lift(getattr(verified, name))) <= bound).all()
        assert bound.max() <= np.spacing(abs(getattr(verified, name)).max())
    values = lift(T.diagonal()) / 7
    true = np.maximum(
        abs(values - lift(schur.eigenvalues)), abs(values - lift(schur.alpha) / lift(schur.beta))
    )
    assert_sharp(verified.error.eigenvalues, true)
    assert (abs(values - lift(verified.eigenvalues)) <= verified.bounds.eigenvalues).all()
    assert_last_place(verified)
    overlap = exact["V"].conj().T.dot(lift(schur.V)).astype(complex)
    sines = np.array([np.linalg.norm(overlap[p:, :p], 2) for p in range(1, n)])
    assert (sines <= verified.error.angle * (1 + 1e-14)).all()
    assert (verified.error.angle <= 3 * sines).all()


@pytest.mark.parametrize(("a", "b"), [(-1060, -1060), (1000, 0), (-500, 500), (-1000, 40)])
def test_bounds_survive_the_ends_of_the_range(a, b):
    A, B, (T, *_) = exact_form(4, 4)
    analysis = gp.analyze(A * 2.0**a, B * 2.0**b)
    verified = analysis.verify()
    assert verified.proved
    values = lift(T.diagonal()) / 7 * mpmath.mpf(2) ** (a - b)
    for given, bounds in ((analysis.schur, verified.error), (verified, verified.bounds)):
        distances = abs(lift(given.eigenvalues)[:, None] - values).min(axis=1)
        assert (distances <= bounds.eigenvalues).all()
    assert (verified.bounds.eigenvalues <= 1e-15 * abs(verified.eigenvalues) + 1e-322).all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "blocks",
    [
        [(2, 3), (-1, 1), (3, 1)],
        [(0, 2), (0, 1), (0, 1), (np.inf, 2), (0.5, 1)],
        [(1, 1), (1, 1), (np.inf, 1), (np.inf, 1), (4, 4), (-3, 1)],
    ],
)
def test_jordan_blocks_and_infinite_eigenvalues_go_as_blocks(blocks, seed):
    A, B, values = integer_equivalence(blocks, seed)
    verified = gp.analyze(A, B, order="iuc", boundary=1.5).verify()
    assert verified.proved
    assert_encloses(verified, values)
    assert verified.count == (abs(values) < 1.5).sum()
    assert len(set(verified.blocks)) == len(set(values))
    below = verified.blocks[:, None] > verified.blocks
    for M, S in ((A, verified.T), (B, verified.R)):
        assert not S[below].any()
        assert abs(verified.U @ S @ verified.V.conj().T - M).max() <= 2e-15 * np.linalg.norm(M)


def test_a_large_nilpotent_block_of_low_index_near_other_eigenvalues():
    """The moduli of its triangle have huge powers, though its square is zero."""
    rng = np.random.default_rng(0)
    J = np.diag(np.r_[np.zeros(32), 2.0**-7, -(2.0**-6), 1, 2])
    J[:16, 16:32] = rng.integers(-3, 4, (16, 16))
    M = np.eye(36) + np.tril(rng.integers(-1, 2, (36, 36)) * (rng.random((36, 36)) < 0.1), -1)
    verified = gp.analyze(M @ J @ M.T, M @ M.T).verify()
    assert np.bincount(verified.blocks).max() == 32
    assert_encloses(verified, J.diagonal() + 0j)
    assert verified.bounds.V.max() < 2e-16


def test_a_wide_block_keeps_the_computed_eigenvalues():
    """Its disc holds 0, which is no better a value than the QZ's."""
    _, _, (T, _, U, V) = exact_form(4, 0, spread=2**22)
    analysis = gp.analyze(U @ T @ V.conj().T, U @ V.conj().T)
    verified = analysis.verify()
    assert verified.proved
    assert not verified.blocks.any()
    assert np.array_equal(verified.eigenvalues, analysis.schur.eigenvalues)


def test_an_eigenvalue_between_the_members_of_a_cluster_is_refined():
    _, _, (T, R, U, V) = exact_form(4, 5)
    T[2, 2] = T[0, 0]
    A, B = U @ T @ V.conj().T, U @ R @ V.conj().T
    verified = gp.analyze(A, B, factors=gp.Schur(T, R, U, V)).verify()
    assert verified.blocks.tolist() == [0, 0, 0, 1]
    distances = abs(lift(T.diagonal()) / 7 - lift(verified.eigenvalues))
    assert (distances <= verified.bounds.eigenvalues).all()
    assert_last_place(verified, [1, 3])


@pytest.mark.parametrize("noise", [0, 1e-12, 1e-4])
@pytest.mark.parametrize(("a", "b"), [(0, 0), (-1050, -1022), (1005, 500), (-1000, 0)])
def test_rough_factors_with_any_phases_at_the_ends_of_the_range(a, b, noise):
    A, B, (T, R, U, V) = exact_form(4, 6)
    rng = np.random.default_rng(0)
    left, right = np.exp(1j * rng.uniform(0, 7, (2, 4)))
    turned = np.array([*(left.conj()[:, None] * M * right for M in (T, R)), U * left, V * right])
    rough = turned + noise * rng.standard_normal((4, 4, 4))
    schur = gp.Schur(np.triu(rough[0]) * 2.0**a, np.triu(rough[1]) * 2.0**b, *rough[2:])
    verified = gp.analyze(A * 2.0**a, B * 2.0**b, factors=schur).verify()
    assert verified.blocks.tolist() == [0, 1, 2, 3]
    assert verified.proved
    exact = turned_to(schur, lift(T) * 2.0**a, lift(R) * 2.0**b, U, V)
    exact["eigenvalues"] = lift(T.diagonal()) / 7 * 2.0 ** (a - b)
    for given, bounds in ((schur, verified.error), (verified, verified.bounds)):
        for name, values in exact.items():
            assert (abs(values - lift(getattr(given, name))) <= getattr(bounds, name)).all()


@pytest.mark.parametrize("output", ["real", "complex"])
def test_single_precision_factors_are_refined_to_double(output):
    A, B = random_pair(7, 1, real=True).astype(np.float32)
    analysis = gp.analyze(A, B, factors=gp.Schur(*scipy.linalg.qz(A, B, output=output)))
    verified = analysis.verify()
    matrix = mpmath.matrix(B.tolist()) ** -1 * mpmath.matrix(A.tolist())
    values = np.array(mpmath.eig(matrix, right=False), object)
    distances = abs(lift(analysis.schur.eigenvalues)[:, None] - values).min(axis=1)
    assert_sharp(verified.error.eigenvalues, distances)
    distances = abs(lift(verified.eigenvalues)[:, None] - values).min(axis=1)
    assert (distances <= verified.bounds.eigenvalues).all()
    assert_last_place(verified)


def test_with_balance_the_form_is_that_of_the_balanced_pencil():
    A, B = random_pair(5, 2) * 2.0 ** (12 * np.arange(5))
    analysis = gp.analyze(A, B, balance=True)
    verified, (rows, columns) = analysis.verify(), analysis.scaling
    balanced = rows[:, None] * A * columns
    assert len(set(columns)) > 1
    product = verified.U @ verified.T @ verified.V.conj().T
    assert abs(product - balanced).max() < 1e-15 * np.linalg.norm(balanced)


@pytest.mark.parametrize(("region", "sign"), [("iuc", -1), ("ouc", 1), ("lhp", -1), ("rhp", 1)])
def test_the_count_is_that_of_the_exact_pencil(region, sign):
    A, B = np.array([[1.0, 2], [1, 8]]), np.array([[3.0, 3], [3, 4]])  # has the eigenvalue 1/3
    for boundary in (1 / 3 - 1e-15, 1 / 3 + 1e-15):
        count = gp.analyze(A, B, order=region, boundary=boundary).verify().count
        assert count == sum(
            sign * (value - Fraction(boundary)) > 0 for value in (Fraction(1, 3), 6)
        )
    on_the_boundary = gp.analyze(A, B, order=region, boundary=6).verify()
    assert on_the_boundary.count is None
    assert on_the_boundary.inside + on_the_boundary.outside == 1


def test_only_the_zeros_of_b_keep_infinity_out_of_a_half_plane():
    A = np.array([[1.0, 2], [3, -4]])
    assert gp.analyze(A, np.diag([1.0, 0]), order="rhp").verify().count == 1
    assert gp.analyze(A, np.ones((2, 2)), order="rhp").verify().count is None
    assert gp.analyze(A).verify().inside is None


@pytest.mark.parametrize("family", FAMILIES)
def test_hard_families_are_proved(family):
    analysis = gp.analyze(*family(18))
    verified = analysis.verify()
    assert verified.proved
    assert_last_place(verified, np.bincount(analysis.clusters)[analysis.clusters] == 1)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        *(("dsge_an_schorfheide", 6), ("dsge_smets_wouters", 35), ("dsge_m990", 53)),
        *(("bcsst01", 0), ("power_plant", 0), ("omnicam1", 18), ("hospital", 0), ("bfw62", 0)),
    ],
)
def test_application_pencils_are_proved(name, count):
    verified = gp.analyze(*public(name), order="iuc").verify()
    assert verified.count == count
    assert verified.bounds.V.max() < 2e-16
    assert_last_place(verified, np.bincount(verified.blocks)[verified.blocks] == 1)


def assert_unproved(analysis, verified):
    assert not verified.proved
    assert verified.reason in repr(verified)
    assert not verified.error.converged
    for bounds in (verified.error, verified.bounds):
        for name in FIELDS:
            trivial = {"chordal": 1, "angle": np.pi / 2, "left_angle": np.pi / 2}.get(name, np.inf)
            assert (getattr(bounds, name) == trivial).all()
    assert np.array_equal(verified.T, analysis.schur.T)


def test_without_a_proof_nothing_is_promised():
    """The last row is far below all that the proof resolves."""
    analysis = gp.analyze(np.diag([1, 1e-200]), np.diag([1, 3e-200]), order="iuc", boundary=2)
    assert_unproved(analysis, analysis.verify())
    assert analysis.verify().count is None


@pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="the modes' numbers vary"
)
@pytest.mark.parametrize("mode", [0x400, 0x800, 0xC00])
def test_another_rounding_mode_is_noticed(mode):
    libm = ctypes.CDLL(ctypes.util.find_library("m"))
    analysis = gp.analyze(*random_pair(3, 0))
    libm.fesetround(mode)
    try:
        verified = analysis.verify()
    finally:
        libm.fesetround(0)
    assert_unproved(analysis, verified)


@pytest.mark.parametrize(
    ("compiler", "flags", "standard"),
    [
        ("g++", "-ffp-contract=fast", True),
        ("g++", "-funsafe-math-optimizations", False),
        ("clang++", "-ffp-contract=fast", True),
        ("clang++", "-ffast-math -fno-finite-math-only", False),
        ("clang++", "-fno-honor-nans", False),
    ],
)
def test_a_build_that_bends_the_arithmetic_is_noticed(compiler, flags, standard, tmp_path):
    """It is linked without the flags, which would also switch off gradual underflow."""
    compiler = shutil.which(compiler) or shutil.which(f"{compiler}-14")
    if not compiler:
        pytest.skip("this compiler is not installed")
    (tmp_path / "probe.cpp").write_text(
        '#include "verify/proof_environment.cpp"\n'
        "int main() { return gsdpert::core::proof::arithmetic_is_standard() ? 0 : 3; }\n"
    )
    options = ["-std=c++17", "-O2", f"-I{ROOT / 'cpp' / 'src'}", *flags.split()]
    subprocess.run([compiler, *options, "-c", "probe.cpp"], cwd=tmp_path, check=True)
    subprocess.run([compiler, "probe.o", "-o", "probe"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "probe"], check=False).returncode == (0 if standard else 3)


def test_bare_factors_are_refused():
    with pytest.raises(ValueError, match="factors="):
        gp.analyze(gp.Schur(*scipy.linalg.qz(*random_pair(3, 0)))).verify()


@pytest.mark.parametrize("n", [0, 1, 3])
def test_the_result_is_frozen_and_pickles(n):
    verified = gp.analyze(*random_pair(n, 0)).verify()
    copy = pickle.loads(pickle.dumps(verified))
    assert copy.proved
    assert repr(copy) == repr(verified)
    assert np.array_equal(copy.bounds.V, verified.bounds.V)
    assert not copy.eigenvalues.flags.writeable
    with pytest.raises(AttributeError):
        copy.proved = False


def test_threads_change_nothing():
    one, two = (gp.analyze(*random_pair(90, 0), workers=k).verify() for k in (1, 2))
    assert np.array_equal(one.error.T, two.error.T)
