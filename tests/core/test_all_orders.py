"""all_orders and eigenvectors, against closed forms, first order and real perturbations."""

import pickle

import numpy as np
import pytest
import scipy.linalg
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

import gsdpert as gp
from pencils import FAMILIES, FIELDS, ROOT, assert_within, jordan_form, public, random_pair


def relative(e, **flags):
    return gp.Entrywise(e, e, relative=True, **flags)


def assert_matched(analysis, radii, values):
    within = abs(analysis.schur.eigenvalues[:, None] - values) <= radii[:, None]
    assert (maximum_bipartite_matching(csr_array(within)) >= 0).all()


def changes_within(A, B, e, seed):
    for k in range(4):
        pair = random_pair(len(A), [seed, k], real=k % 2 == 1)
        yield gp.Known(*(e * abs(np.array([A, B])) * pair / abs(pair)))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("e", [1e-9, 1e-6, 1e-4, 1e-2])
def test_real_changes_stay_within_the_bounds(family, e):
    A, B = family(7)
    analysis = gp.analyze(A, B)
    bounds = analysis.all_orders(relative(e))
    worst = [analysis.worst_case("chordal", k, relative(e)) for k in (0, 6)]
    for known in (*changes_within(A, B, e, 0), *worst):
        assert_within(analysis.actual(known), bounds, scale=100)


@pytest.mark.parametrize("family", FAMILIES)
def test_it_is_never_above_algorithm_1(family):
    analysis = gp.analyze(*family(7))
    bounds, nonlinear = analysis.all_orders(), analysis.nonlinear()
    for field in FIELDS:
        assert (getattr(bounds, field) <= getattr(nonlinear, field)).all(), field


@pytest.mark.parametrize("n", [10, 30])
def test_the_selected_subspace_has_a_bound_wherever_algorithm_1_has(n):
    analysis = gp.analyze(*random_pair(n, n), order="iuc")
    size, cut = gp.Normwise(0.99 * analysis.radius()), analysis.schur.selected - 1
    assert analysis.all_orders(size).angle[cut] <= 1.001 * analysis.nonlinear(size).angle[cut] < 1.5


@pytest.mark.parametrize(
    ("A", "a"), [(np.diag(np.arange(1.0, 11)), 0.2), (np.roll(np.eye(50), 1, axis=0), 0.01)]
)
def test_a_normal_matrix_moves_its_eigenvalues_by_the_norm_of_the_change(A, a):
    radii = gp.analyze(A).all_orders(gp.Normwise(a=a)).eigenvalues
    assert a <= radii.min() <= radii.max() < 1.001 * a


def test_bauer_fike_allows_for_a_repeated_eigenvalue_whose_b_is_not_diagonal():
    B = np.array([[0, 1], [1, -1 / 16]])
    radii = gp.analyze(-B, B).all_orders(gp.Normwise(a=1e-7)).eigenvalues
    assert radii.min() >= 1e-7 / scipy.linalg.svdvals(B)[-1]


def test_relative_tolerances_on_a_diagonal_are_its_digits():
    values = np.arange(1.0, 51)
    radii = gp.analyze(np.diag(values)).all_orders(gp.Entrywise(1e-3, relative=True)).eigenvalues
    np.testing.assert_allclose(radii, 1e-3 * values, rtol=1e-6)
    assert (radii >= 1e-3 * values).all()


def test_a_pattern_with_no_first_order_effect_gets_its_second_order():
    size = 1e-4
    radii = gp.analyze(np.diag([1, 2])).all_orders(gp.Entrywise(size * (1 - np.eye(2)))).eigenvalues
    assert size**2 <= radii.min() <= radii.max() < 1.1 * size**2


@pytest.mark.parametrize("order", [2, 3, 5])
def test_a_jordan_block_costs_its_root_and_only_itself(order):
    J, N, _ = jordan_form([(1, order), (5, 1)])
    corner = np.zeros_like(J)
    corner[order - 1, 0] = corner[-1, -1] = 1e-10
    analysis = gp.analyze(J, N, order=np.diag(J))
    radii = analysis.all_orders(gp.Entrywise(corner)).eigenvalues
    root = 1e-10 ** (1 / order)
    assert root <= radii[:order].min() <= radii[:order].max() < 1.5 * root
    assert radii[-1] < 1.01e-10


def test_a_close_pair_costs_only_its_own_columns():
    A = np.diag([1, 2, 3, 3 + 1e-9]) + 0.1 * np.eye(4, k=1) * [0, 1, 1, 0]
    analysis = gp.analyze(A, order=np.diag(A))
    size = gp.Normwise(a=1e-6)
    bounds = analysis.all_orders(size)
    assert not bounds.converged and not analysis.nonlinear(size).converged
    assert np.isinf(bounds.V[:, 2:]).all() and bounds.angle[2] == np.pi / 2
    assert (bounds.V[:, :2] < 1.01 * analysis.sharp(size).V[:, :2] + 1e-10).all()
    assert bounds.eigenvalues.max() < 1e-5


def test_scaling_rows_and_columns_costs_no_digit():
    A, B = random_pair(6, 1)
    scale = np.outer(2.0 ** np.arange(0, 18, 3), 2.0 ** np.arange(0, -12, -2))
    found = [gp.analyze(s * A, s * B).all_orders(relative(1e-4)).eigenvalues for s in (1, scale)]
    np.testing.assert_allclose(*np.sort(found), rtol=0.02)


def test_close_modes_of_a_definite_pencil_need_no_gap():
    analysis = gp.analyze(np.diag([1, 1.001, 1.002, 50]), np.eye(4))
    radii = analysis.all_orders(relative(0.01, hermitian=True)).eigenvalues
    np.testing.assert_allclose(radii / analysis.schur.eigenvalues.real, 1.01 / 0.99 - 1, rtol=1e-6)


@pytest.mark.parametrize("balance", [False, True])
@pytest.mark.parametrize("shift", [0, -2])
def test_hermitian_changes_of_a_chain_stay_within_the_bounds(shift, balance):
    n, e = 40, 1e-2
    neighbours, units = np.eye(n, k=1) + np.eye(n, k=-1), np.geomspace(1, 1e3, n)
    M = np.outer(units, units) * (4 * np.eye(n) + neighbours) / 6
    K = np.outer(units, units) * (3 * np.eye(n) - neighbours) + shift * M
    analysis = gp.analyze(K, M, balance=balance)
    radii = analysis.all_orders(relative(e, hermitian=True), fields="eigenvalues").eigenvalues
    assert radii.max() < 1
    for signs in (1, -1, *np.sign(random_pair(n, 0, real=True))):
        signs = np.triu(signs * np.ones((n, n))) + np.triu(signs * np.ones((n, n)), 1).T
        values = scipy.linalg.eigvalsh(K + e * signs * abs(K), M - e * signs * abs(M))
        assert_matched(analysis, radii, values)


def test_hermitian_is_ignored_where_the_pencil_is_not_definite():
    analysis = gp.analyze([[0, 1], [1, 0]], np.diag([1, -1]))
    found = [analysis.all_orders(relative(1e-3, hermitian=flag)) for flag in (False, True)]
    np.testing.assert_array_equal(found[0].eigenvalues, found[1].eigenvalues)


@pytest.mark.parametrize(
    ("name", "first_order"),
    [
        *(("bcsst01", 3.45), ("bfw62", 3.36), ("hospital", 3.5), ("power_plant", 3.31)),
        *(("dsge_an_schorfheide", 3.44), ("dsge_smets_wouters", 2.85), ("dsge_m990", 3.23)),
        ("lund", 3.15),
    ],
)
def test_application_pencils_known_to_four_digits_keep_three(name, first_order):
    analysis = gp.analyze(*public(name))
    moduli = abs(analysis.schur.eigenvalues)
    simple = np.bincount(analysis.clusters)[analysis.clusters] == 1
    chosen = simple if simple.any() else np.isfinite(moduli)
    radii = analysis.all_orders(relative(1e-4), fields="eigenvalues").eigenvalues
    digits = np.median(-np.log10(radii[chosen] / moduli[chosen]))
    assert first_order - 0.4 <= digits <= first_order + 0.01


def test_a_badly_scaled_pencil_is_credited_with_the_digits_that_its_qz_has():
    analysis = gp.analyze(*public("power_plant"))
    radii, values = analysis.all_orders().eigenvalues, analysis.schur.eigenvalues
    assert np.median(-np.log10(radii / abs(values))) > 6
    assert_matched(
        analysis, radii, gp.analyze(*public("power_plant"), balance=True).schur.eigenvalues
    )


def test_the_factors_of_the_chain_are_as_good_as_first_order():
    analysis = gp.analyze(*(gp.load(ROOT / "examples" / f"chain_{side}.mtx") for side in "AB"))
    bounds, sharp = analysis.all_orders(relative(1e-6)), analysis.sharp(relative(1e-6))
    assert bounds.converged and bounds.structured and bounds.confidence == 1
    for field in "UVTR":
        assert (getattr(bounds, field) <= 1.1 * getattr(sharp, field) + 1e-9).all()


def test_x_and_y_inside_a_cluster_cover_the_distance_from_unitary():
    V = np.array([[1, 0], [1e-11, 1]])
    analysis = gp.analyze(gp.Schur(np.eye(2), np.eye(2), V, V))
    for bounds in (analysis.linear(), analysis.nonlinear(), analysis.all_orders()):
        assert min(bounds.x[0], bounds.y[0]) >= 5e-12


def test_a_batch_gives_the_same_bounds():
    A, B = random_pair(5, 3)
    single = gp.analyze(A, B, order="iuc").all_orders(relative(1e-5))
    stack = gp.batch(A[None], B, relative(1e-5), kind="all_orders", order="iuc").bounds
    for field in FIELDS:
        np.testing.assert_array_equal(getattr(stack, field)[0], getattr(single, field))


def test_the_smallest_pencils():
    assert gp.analyze(np.zeros((0, 0))).all_orders().V.shape == (0, 0)
    assert gp.analyze(np.zeros((0, 0))).eigenvectors().right.shape == (0, 0)
    bounds = gp.analyze([[3]], [[2]]).all_orders(gp.Entrywise(0.1))
    assert 0.05 <= bounds.eigenvalues[0] < 0.0501


def turned(vectors, others):
    """The angle from each column to the nearest of the others."""
    others = others / np.linalg.norm(others, axis=0)
    rests = others[:, None] - vectors[:, :, None] * (vectors.conj().T @ others)
    return np.arcsin(np.linalg.norm(rests, axis=0).min(axis=1).clip(max=1))


@pytest.mark.parametrize("balance", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
def test_eigenvectors_turn_by_no_more_than_their_bounds(family, balance):
    A, B = family(6)
    analysis = gp.analyze(A, B, balance=balance)
    found = analysis.eigenvectors(relative(1e-7))
    clustered = np.bincount(analysis.clusters)[analysis.clusters] > 1
    for vectors, angles in ((found.right, found.right_angle), (found.left, found.left_angle)):
        np.testing.assert_allclose(np.linalg.norm(vectors, axis=0), 1)
        assert (angles[clustered] == np.pi / 2).all()
    alpha, beta = analysis.schur.alpha, analysis.schur.beta
    for residual in (
        A @ found.right * beta - B @ found.right * alpha,
        A.T @ found.left.conj() * beta - B.T @ found.left.conj() * alpha,
    ):
        assert (abs(residual) < 1e-12 * np.hypot(abs(alpha), abs(beta))).all()
    for known in changes_within(A, B, 1e-7, 1):
        _, left, right = scipy.linalg.eig(A + known.dA, B + known.dB, left=True)
        assert (turned(found.right, right) <= found.right_angle).all()
        assert (turned(found.left, left) <= found.left_angle).all()


def test_the_angle_of_an_eigenvector_is_the_coupling_over_the_gap():
    found = gp.analyze(np.diag([1, 3])).eigenvectors(gp.Entrywise([[0, 0], [1e-6, 0]]))
    assert 5e-7 <= found.right_angle[0] < 5.2e-7 and 5e-7 <= found.left_angle[1] < 5.2e-7
    assert max(found.right_angle[1], found.left_angle[0]) < 1e-13
    restored = pickle.loads(pickle.dumps(found))
    np.testing.assert_array_equal(restored.left_angle, found.left_angle)
    assert repr(restored) == "<Eigenvectors: 2 of 2 within 5.1e-07 rad>"


def test_the_first_order_part_allows_for_a_gap_that_the_factors_have_wrong():
    identity = np.eye(2)
    factors = gp.Schur(np.diag([1, 1.001]), identity, identity, identity)
    analysis = gp.analyze(np.diag([1, 1.00099]), identity, factors=factors)
    bound = analysis.all_orders(gp.Entrywise([[0, 0], [1e-8, 0]])).V[1, 0]
    assert 1e-8 / 0.00099 <= bound < 1.1e-8 / 0.00099


def test_an_eigenvalue_that_the_factors_confuse_with_its_neighbour_gets_no_angle():
    identity = np.eye(3)
    factors = gp.Schur(np.diag([1, 1.0001, 5]), identity, identity, identity)
    analysis = gp.analyze(np.diag([1.0001, 1, 5]), identity, factors=factors, clusters=None)
    angles = analysis.eigenvectors().right_angle
    assert (angles[:2] == np.pi / 2).all() and angles[2] < 1e-13
