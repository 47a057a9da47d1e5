"""Counts that use the pattern, crossings and censuses, against dense searches and real changes."""

import numpy as np
import pytest
import scipy.linalg

import gsdpert as gp
from pencils import grcar, integer_equivalence, public, random_pair, rotated

UNIT = gp.Entrywise(1.0, 1.0, relative=True)
REGIONS = [("iuc", 1), ("ouc", 2.5), ("lhp", 0), ("rhp", 0.4)]
MODELS = {"dsge_an_schorfheide": 6e-3, "dsge_smets_wouters": 7e-4, "dsge_m990": 5e-4}


def relative(size):
    return gp.Entrywise(size, size, relative=True)


def sparse_pair(n, seed, real):
    A, B = random_pair(n, seed, real)
    kept = np.random.default_rng(seed).random((2, n, n)) < 0.3
    return A * (kept[0] | np.eye(n, dtype=bool)), B * kept[1] + 2 * np.eye(n)


def sampled_margin(A, B, order, boundary):
    """The least 1 / rho(|(A - zB)^-1| (|A| + |z| |B|)) over points of the boundary."""
    values = scipy.linalg.eigvals(A, B)
    if order in ("iuc", "ouc"):
        z = boundary * np.exp(1j * np.r_[np.linspace(-np.pi, np.pi, 201), np.angle(values)])
    else:
        z = boundary + 1j * np.r_[np.tan(np.linspace(-1.57, 1.57, 201)), values.imag]
    z = z[:, None, None]
    products = abs(np.linalg.inv(A - z * B)) @ (abs(A) + abs(z) * abs(B))
    return 1 / abs(np.linalg.eigvals(products)).max()


def distance_from_boundary(A, B, change, order, boundary):
    values = scipy.linalg.eigvals(A + change.dA, B + change.dB)
    values = values[np.isfinite(values)]
    levels = abs(values) if order in ("iuc", "ouc") else values.real
    return (abs(levels - boundary) / np.maximum(1, abs(values))).min()


def multiple_of(change, A, B):
    sizes, shape = abs(np.array([change.dA, change.dB])), abs(np.array([A, B]))
    assert not sizes[shape == 0].any()
    return (sizes[shape > 0] / shape[shape > 0]).max()


@pytest.mark.parametrize(("order", "boundary"), REGIONS)
@pytest.mark.parametrize("seed", range(4))
def test_margin_and_crossing_bracket_the_spectral_radius(seed, order, boundary):
    A, B = sparse_pair(7, seed, real=seed % 2)
    analysis = gp.analyze(A, B, order=order, boundary=boundary)
    margin, sampled = analysis.count(UNIT).margin, sampled_margin(A, B, order, boundary)
    assert 0.6 * sampled <= margin <= sampled
    change = analysis.crossing(UNIT)
    assert margin <= multiple_of(change, A, B) <= 3 * sampled
    assert distance_from_boundary(A, B, change, order, boundary) < 1e-9


@pytest.mark.parametrize(("name", "size"), MODELS.items())
def test_models_keep_their_count_at_real_tolerances(name, size):
    A, B = public(name)
    analysis = gp.analyze(A, B, order="iuc")
    count = analysis.count(relative(size))
    assert count.certain
    assert gp.analyze(A, B, order="iuc", balance=True).count(relative(size)).certain
    change = analysis.crossing(UNIT)
    assert 1 <= multiple_of(change, A, B) / (size * count.margin) <= 4
    assert distance_from_boundary(A, B, change, "iuc", 1) < 1e-9


@pytest.mark.parametrize("balance", [False, True])
def test_the_margin_does_not_depend_on_the_scaling(balance):
    A, B = sparse_pair(6, 5, real=True)
    rows, columns = 2.0 ** np.random.default_rng(0).integers(-12, 12, (2, 6))
    plain = gp.analyze(A, B, order="iuc").count(UNIT)
    A, B = rows[:, None] * A * columns, rows[:, None] * B * columns
    analysis = gp.analyze(A, B, order="iuc", balance=balance)
    scaled = analysis.count(UNIT)
    assert scaled.selected == plain.selected
    assert scaled.margin == pytest.approx(plain.margin, rel=0.2)
    assert scaled.margin <= multiple_of(analysis.crossing(UNIT), A, B) <= 3 * scaled.margin


def test_a_pattern_is_never_worse_than_its_norm():
    for A, B in (random_pair(12, 1), grcar(20)):
        analysis, (E, F) = gp.analyze(A, B, order="iuc"), abs(random_pair(len(A), 2)) * 1e-6
        normwise = gp.Normwise(a=np.linalg.norm(E), b=np.linalg.norm(F))
        margin = analysis.count(gp.Entrywise(E, F)).margin
        assert margin >= analysis.count(normwise).margin * (1 - 1e-12)
        assert analysis.count(gp.Known(-E, 1j * F)).margin == pytest.approx(margin)


def test_many_lightly_damped_modes_keep_their_pattern():
    """Too many discs for an inverse each: the eigenvectors serve."""
    frequencies = np.arange(1.0, 61)
    A = scipy.linalg.block_diag(*([[0, 1], [-(w**2), -2e-3 * w]] for w in frequencies))
    count = gp.analyze(A, order="lhp").count(gp.Entrywise(1e-4, relative=True))
    assert count.selected == 120 and 4 <= count.margin <= 10


@pytest.mark.parametrize(
    ("size", "norm"),
    [
        (gp.Normwise(1.0), lambda dA, dB: np.hypot(dA, dB)),
        (gp.Normwise(a=1.0, b=0.5), lambda dA, dB: max(dA, 2 * dB)),
    ],
)
@pytest.mark.parametrize(("order", "boundary"), REGIONS)
def test_a_normwise_crossing_is_near_the_margin(size, norm, order, boundary):
    A, B = random_pair(9, 3) * np.array([3, 1])[:, None, None]
    analysis = gp.analyze(A, B, order=order, boundary=boundary)
    change = analysis.crossing(size)
    multiple = norm(np.linalg.norm(change.dA), np.linalg.norm(change.dB))
    assert 1 <= multiple / analysis.count(size).margin <= 2
    assert distance_from_boundary(A, B, change, order, boundary) < 1e-9


def test_crossings_that_are_nothing_or_do_not_exist():
    assert not gp.analyze(np.diag([1.0, 3]), order="iuc").crossing(UNIT).dA.any()
    analysis = gp.analyze([[0.5, 1], [0, 2]], order="iuc")
    for shape in (gp.Entrywise([[0, 1], [0, 0]]), gp.Normwise(0)):
        with pytest.raises(ValueError, match="no multiple"):
            analysis.crossing(shape)
    for question in (gp.Analysis.crossing, gp.Analysis.census):
        with pytest.raises(ValueError, match="order"):
            question(gp.analyze(np.eye(2)))


def system_pencil(zeros, poles):
    """Its finite eigenvalues are the zeros; the others form one Jordan block at infinity."""
    n = len(poles)
    A = np.eye(n + 1, k=-1)
    A[0], A[n] = np.r_[-np.poly(poles)[1:], 1], 0
    A[n, n - len(zeros) - 1 : n] = np.poly(zeros)
    return A, np.diag([1.0] * n + [0])


@pytest.mark.parametrize("poles", [3, 4, 6])
@pytest.mark.parametrize("order", ["lhp", "rhp"])
def test_the_pattern_keeps_eigenvalues_infinite_at_any_index(poles, order):
    analysis = gp.analyze(*system_pencil([-2, 1.5], [-1] * poles), order=order)
    for size in (gp.Rounding(), relative(1e-3)):
        assert analysis.count(size)[:2] == (1, True)
        assert analysis.census(size) == (1, 1, 0, poles - 1)
    for filling in (gp.Normwise(1e-12), gp.Entrywise(0, 1e-12)):
        assert analysis.count(filling) == (1, False, 0)
        assert analysis.census(filling) == (1, 1, 0, poles - 1)


def test_infinite_eigenvalues_that_no_pattern_shows_leave_the_count_open():
    A, B, _ = integer_equivalence([(-2, 1), (1, 1), (np.inf, 2)], 3)
    A, B = (np.tril(np.ones((4, 4))) @ M @ (np.eye(4) + 1) for M in (A, B))
    analysis = gp.analyze(A, B, order="lhp")
    assert analysis.count(relative(1e-9)) == (1, False, 0)
    assert analysis.census(relative(1e-9)) == (1, 1, 0, 2)


def test_a_root_on_the_boundary_leaves_the_others_decided():
    A, B = rotated(np.diag([0.5, 1, 2, 0.999, 1]), np.diag([1.0, 1, 1, 1, 0]), 0)
    analysis = gp.analyze(A, B, order="iuc")
    assert analysis.census() == (2, 1, 1, 1)
    assert analysis.census(gp.Normwise(a=0.01)) == (1, 1, 2, 1)
    assert gp.analyze(A, B, order="ouc").census() == (1, 2, 1, 1)


@pytest.mark.parametrize("span", [1e20, 1e170, 1e300])
def test_an_eigenvalue_lost_to_the_range_is_not_miscounted(span):
    analysis = gp.analyze(-np.eye(2), np.diag([span, 1 / span]), order="lhp")
    for size in (gp.Normwise(a=1e-3), gp.Rounding(), relative(1e-3)):
        count = analysis.count(size)
        assert count.selected == 2 or not count.certain


@pytest.mark.parametrize("n", [4, 30])
def test_a_lone_small_singular_value_is_seen_whatever_the_other_vectors(n):
    for seed in range(5):
        Q = np.linalg.qr(random_pair(n, seed)[0])[0]
        M = Q @ np.diag([1] * (n - 1) + [1e-2]) @ Q.conj().T
        T, identity = scipy.linalg.cholesky(M @ M), np.eye(n)
        analysis = gp.analyze(gp.Schur(T, 0 * T, identity, identity), order="ouc")
        assert 0.5 <= analysis.count(gp.Normwise(a=1e-2)).margin <= 1


@pytest.mark.parametrize(
    ("order", "values"),
    [("lhp", [1e-13 + 1j, -3e-13 - 1j]), ("iuc", [(1 + 1e-13) * 1j, -(1 - 3e-13) * 1j])],
)
def test_nearly_conjugate_eigenvalues_on_either_side_are_not_counted_together(order, values):
    analysis = gp.analyze(np.diag(values), order=order)
    assert analysis.census() == (1, 1, 0, 0)
    for size in (gp.Rounding(), gp.Normwise(1e-16), relative(1e-16)):
        count = analysis.count(size)
        assert count.selected == 1 or not count.certain
