"""Repeated, defective, zero and infinite eigenvalues."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import gsdpert as gp
from pencils import FIELDS, integer_equivalence, jordan_form, random_change, random_pair, rotated


def sphere(values):
    finite = np.isfinite(values)
    alpha, beta = np.where(finite, values, 1), finite * 1.0
    return np.array([alpha, beta]) / np.hypot(abs(alpha), beta)


def chordal(first, second):
    (a, b), (c, d) = sphere(first), sphere(second)
    return abs(np.outer(a, d) - np.outer(b, c))


def random_structure(seed):
    rng = np.random.default_rng(seed)
    values = rng.choice([0, np.inf, 1, -2, 3], rng.integers(1, 5))
    return [(values[0], 1 + seed % 6)] + [(value, rng.integers(1, 7)) for value in values[1:]]


def sizes(analysis):
    return sorted(np.bincount(analysis.clusters))


def own_factors(diagonal, upper=0.0):
    n = len(diagonal)
    T = np.diag(diagonal) + np.triu(np.full((n, n), upper), 1)
    return gp.Schur(T, np.eye(n), np.eye(n), np.eye(n))


@pytest.mark.parametrize("seed", range(120))
def test_known_eigenvalues_lie_inside_finite_bounds(seed):
    A, B, exact = integer_equivalence(random_structure(seed), seed)
    analysis = gp.analyze(A, B)
    assert sizes(analysis) == sorted(np.unique(exact, return_counts=True)[1])
    bounds, computed = analysis.nonlinear(), analysis.schur.eigenvalues
    assert bounds.converged
    distances = chordal(computed, exact)
    rows, columns = linear_sum_assignment(distances)
    assert (distances[rows, columns] <= bounds.chordal).all()
    assert (bounds.chordal < 0.2).all()
    finite = np.isfinite(exact[columns])
    assert (abs(computed[finite] - exact[columns][finite]) <= bounds.eigenvalues[finite]).all()
    assert np.isfinite(bounds.eigenvalues[finite]).all()
    assert all(np.isfinite(getattr(bounds, name)).all() for name in ("x", "y", "U", "V", "T", "R"))


@pytest.mark.parametrize("scale", [1e-150, 3e-13, 7.0, 1e13, 1e150])
def test_grouping_ignores_the_relative_scale(scale):
    A, B, _ = integer_equivalence([(0, 3), (1, 4), (2, 1), (np.inf, 2), (2.001, 1)], 1)
    assert sizes(gp.analyze(scale * A, B)) == [1, 1, 2, 3, 4]
    assert sizes(gp.analyze(scale * A, B, clusters=1e-3)) == [2, 2, 3, 4]


def test_close_but_distinguishable_eigenvalues_are_left_alone():
    A, B = rotated(np.diag([1, 1 + 1e-11, 2, 2, 3]), np.eye(5), 0)
    assert sizes(gp.analyze(A, B)) == [1, 1, 1, 2]
    assert sizes(gp.analyze(*random_pair(60, 0))) == [1] * 60


def test_an_exact_jordan_block_does_not_swallow_its_neighbours():
    J, N, _ = jordan_form([(0, 25), (1, 1), (np.inf, 20)])
    assert sizes(gp.analyze(J, N)) == [1, 20, 25]


def test_members_move_together_unless_they_may_not():
    T = np.diag([1.0, 5, 1, 7])
    assert sizes(gp.analyze(T)) == [1, 1, 2]
    assert list(gp.analyze(T, order=[1, 5, 1, 7]).clusters) == [0, 0, 0, 1]
    schur = own_factors([1.0, 5, 1, 7])
    analysis = gp.analyze(schur)
    assert analysis.schur is schur
    assert list(analysis.clusters) == [0, 0, 0, 1]
    assert analysis.nonlinear(gp.Normwise(a=1e-9)).eigenvalues.max() < 2e-9


def test_a_cluster_cut_by_the_boundary_spans_it():
    A, B = rotated(*jordan_form([(0.2, 1), (1, 4), (0.5, 1), (3, 1), (2, 1)])[:2], 1)
    analysis = gp.analyze(A, B, order="iuc")
    p = analysis.schur.selected
    assert (abs(analysis.schur.eigenvalues[:p]) < 1).all()
    assert (abs(analysis.schur.eigenvalues[p:]) >= 1).all()
    assert list(analysis.clusters) == [0, 1, 2, 2, 2, 2, 3, 4]
    assert analysis.linear().angle[p - 1] == np.pi / 2
    assert not analysis.count().certain


@pytest.mark.parametrize("method", ["substitution", "eigenbasis", "sampled"])
@pytest.mark.parametrize("kind", ["linear", "sharp"])
def test_without_clusters_only_reached_entries_are_infinite(kind, method):
    analysis = gp.analyze(own_factors([3.0, 1, 2, 1, 5], 0.5), clusters=None, method=method)
    bounds = getattr(analysis, kind)(gp.Normwise(1e-9))
    reached = [(i <= 3 and j >= 1) for j in range(5) for i in range(j + 1, 5)]
    assert list(np.isinf(bounds.x)) == list(np.isinf(bounds.y)) == reached
    assert (np.isinf(bounds.V) == [False, True, True, True, False]).all()
    assert list(bounds.angle == np.pi / 2) == [False, True, True, False]
    assert (
        np.isfinite(bounds.eigenvalues[[0, 4]]).all() and np.isinf(bounds.eigenvalues[[1, 3]]).all()
    )
    assert np.isfinite(bounds.T[0, 4])
    assert not any(np.isnan(getattr(bounds, name)).any() for name in FIELDS)
    assert not analysis.nonlinear().converged
    assert analysis.radius() == 0


@pytest.mark.parametrize("size", [2, 6, 40])
def test_semisimple_clusters_get_linear_bounds(size):
    A, B = rotated(np.diag([2.0] * size + [-1]), np.eye(size + 1), 0)
    analysis = gp.analyze(A, B)
    for kind in (analysis.linear, analysis.nonlinear, analysis.sharp):
        assert kind(gp.Normwise(a=1e-9)).eigenvalues == pytest.approx(1e-9, rel=0.01)


@pytest.mark.parametrize("index", [2, 3, 6, 12])
def test_defective_clusters_follow_the_root_law(index):
    # Many short blocks beside the long one must not raise the root.
    A, B = rotated(*jordan_form([(0, index)] + [(0, 1)] * 10)[:2], 0)
    analysis, eps = gp.analyze(A, B), 1e-10
    size = gp.Normwise(a=eps)
    bound = analysis.nonlinear(size).eigenvalues
    assert (eps ** (1 / index) <= bound).all() and (bound < 2 * eps ** (1 / index)).all()
    worst = analysis.actual(analysis.worst_case("eigenvalues", 0, size)).eigenvalues
    assert worst.max() > 0.5 * eps ** (1 / index) and (worst <= bound).all()


@pytest.mark.parametrize("seed", range(30))
def test_the_enclosure_holds_far_beyond_the_radius(seed):
    A, B = (
        integer_equivalence(random_structure(seed), seed)[:2] if seed % 2 else random_pair(7, seed)
    )
    analysis, n = gp.analyze(A, B), len(A)
    for eps in (1e-9, 1e-5, 1e-3, 3e-2):
        enclosure = analysis.all_orders(gp.Normwise(eps), fields="chordal")
        worst = analysis.worst_case("chordal", seed % n, gp.Normwise(eps))
        for known in (random_change(n, seed, eps), worst):
            moved = chordal(
                analysis.schur.eigenvalues, gp.qz(A + known.dA, B + known.dB).eigenvalues
            )
            outside = moved > enclosure.chordal[:, None]
            assert not outside[linear_sum_assignment(outside)].any()


def test_a_simple_infinite_eigenvalue_has_a_chordal_bound():
    analysis = gp.analyze([[1, 2], [0, 3]], [[1, 1], [0, 0]], order=[1, np.inf])
    assert list(analysis.schur.eigenvalues) == [1, np.inf]
    for bounds in (analysis.linear(), analysis.nonlinear(), analysis.sharp()):
        assert bounds.eigenvalues[1] == np.inf and 0 < bounds.chordal[1] < 1e-14
