"""The falsifier's truth is true, its members are members, and it sees a claim that is too small."""

import itertools
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest

import gsdpert as gp

from . import judge, roots
from .__main__ import main
from .arithmetic import precision
from .cases import Case
from .claims import nonlinear
from .families import FAMILIES, Draw, singular
from .promises import FACTOR_FIELDS, Promise, as_pairs, count, discs
from .search import search
from .truth import Precise, Rough, angle_between


@pytest.fixture(autouse=True)
def _quiet():
    with np.errstate(all="ignore"):
        yield


def case_of(A, B, seed=0, kind="normwise", **options):
    case = Case(np.random.default_rng(seed), "dense", kind)
    case.A, case.B, case.options = np.array(A), np.array(B), options
    case.draw.n = case.n
    return case


def exact_eigenvalues(A, B):
    with precision(400):
        polynomial = roots.characteristic([(A, B)], np.zeros((1, *A.shape), int))
        alpha, beta = roots.eigenvalues(polynomial, 400)
        parts = [(str(z.real), str(z.imag)) for z in alpha[beta != 0]]
    return [mpmath.mpc(*part) for part in parts]


@pytest.mark.parametrize("family", ["dense", "graded", "nearly_defective", "penalty", "extreme"])
@pytest.mark.parametrize("is_complex", [False, True])
def test_eigenvalues_are_mpmaths(family, is_complex):
    A, B = FAMILIES[family](Draw(np.random.default_rng(3), 3, is_complex))
    with mpmath.workdps(500):
        M = mpmath.matrix(B.tolist()) ** -1 * mpmath.matrix(A.tolist())
        expected, found = mpmath.eig(M, right=False), exact_eigenvalues(A, B)
        noise = mpmath.mpf("1e-450") * max(map(abs, expected))
        errors = [
            max(abs(z - w) - 1e-50 * abs(w) - noise for z, w in zip(order, expected, strict=True))
            for order in itertools.permutations(found)
        ]
        assert min(errors) <= 0


def test_multiple_zero_and_infinite_eigenvalues_are_exact():
    draw = Draw(np.random.default_rng(0), 8, True)
    A = np.diag([3, 3, 3, 0, 0, 1, 1, 1]) + np.diag([1, 1, 0, 1, 0, 0, 0], 1)
    B = np.diag([1, 1, 1, 1, 1, 0, 0, 0]) + np.diag([0, 0, 0, 0, 0, 1, 1], 1)
    left, right = draw.unimodular(), draw.unimodular()
    with mpmath.workdps(70):
        found = exact_eigenvalues(left @ A @ right, left @ B @ right)
        assert found[:2] == [0, 0] and len(found) == 5
        assert max(abs(z - 3) for z in found[2:]) < 1e-55
    A, B = singular(draw)
    assert roots.is_singular(A, B)
    assert not roots.is_singular(np.diag([1e300, 1e-300]), np.zeros((2, 2)))


@pytest.mark.parametrize("clusters", [None, 0.05])
def test_both_truths_give_the_changes_that_a_second_qz_finds(clusters):
    draw = Draw(np.random.default_rng(1), 4, True)
    X = draw.normal()
    case = case_of(X @ np.diag([1, 1.01, -2, 3j]), X, clusters=clusters)
    assert len(set(case.clusters)) == (3 if clusters else 4)
    delta = 1e-4 * draw.normal(2, 4, 4)
    actual = case.analysis.actual(gp.Known(*delta))
    with precision(320):
        for truth, field in itertools.product(
            (Rough(case, delta), Precise(case, delta, 320), Precise(case, delta, 320, steps=3)),
            FACTOR_FIELDS,
        ):
            inner = np.diff(case.clusters) > 0 if field.endswith("angle") else ...
            found, expected = truth.form().change(field)[inner], getattr(actual, field)[inner]
            np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-12, err_msg=field)


def test_eigenvectors_and_their_angles():
    case, delta = case_of([[1.0, 0], [0, 2]], np.eye(2), order=[1, 2]), np.zeros((2, 2, 2), complex)
    delta[0, 1, 0] = 1e-30
    with precision(320):
        truth = Precise(case, delta, 320)
        angles = [
            angle_between(truth, truth.eigenvector(k, left), np.eye(2)[k])
            for left, k in itertools.product((False, True), (0, 1))
        ]
    np.testing.assert_allclose(angles, [1e-30, 0, 0, 1e-30])


def test_no_eigenvalue_serves_two_discs():
    case = case_of(np.diag([1.0, 5.0]), np.eye(2))
    promise = discs("eigenvalues", as_pairs(np.array([1.0, 1.5])), [1, 1])
    assert judge.worst(judge.settled(case, [promise], np.zeros((2, 2, 2)))) == 3.5


@pytest.mark.parametrize(("region", "inside"), [("iuc", 1), ("ouc", 2), ("lhp", 1), ("rhp", 1)])
def test_only_the_right_count_holds(region, inside):
    case = case_of(np.diag([0.5, 3, 1]), np.diag([1.0, 1, 0]), order=region, boundary=1.0)
    for claimed in range(4):
        promise = count("count", case, claimed, 3 - claimed)
        ratios = judge.settled(case, [promise], np.zeros((2, 3, 3)))
        assert (judge.worst(ratios) <= 1) == (claimed == inside)


@pytest.mark.parametrize("kind", ["normwise", "entrywise"])
def test_members_lie_on_the_edge_of_their_set(kind):
    for seed in range(30):
        case = Case(np.random.default_rng(seed), "definite", kind)
        case.options = {}
        case.resize(1e-3)
        given, direction = case.perturbation, 1e9 * case.draw.normal(2, case.n, case.n)
        member = case.uncertainty.member(given, direction)
        pencil = np.array([case.A, case.B])
        if kind == "entrywise":
            sizes, limits = abs(member), np.array([given.E, given.F])
            limits = limits[:, None, None] * abs(pencil) if given.relative else limits
        elif given.eps is None:
            sizes, limits = np.linalg.norm(member, axis=(1, 2)), np.array([given.a, given.b])
            limits = limits * (np.linalg.norm(pencil, axis=(1, 2)) if given.relative else 1)
        else:
            sizes, limits = np.linalg.norm(member), given.eps
        assert np.all(sizes <= limits) and np.all(sizes >= 0.999 * limits)
        if case.uncertainty.hermitian:
            assert np.array_equal(member, member.conj().swapaxes(1, 2))


def test_the_screen_passes_no_bound_that_is_just_too_small():
    """Each promise in turn is shrunk to a millionth below its truth, at sizes down to rounding."""
    passed = 0
    for seed, family in enumerate(FAMILIES):
        rng = np.random.default_rng(seed)
        case = Case(rng, family, "normwise")
        case.majorant = "auto"
        if case.n > 6 or family == "nearly_singular":
            continue
        for size in (1e-16, 1e-13, 1e-10, 1e-7):
            case.resize(size)
            promises = [promise for promise in nonlinear.promises(case) if promise.made.any()]
            delta = case.uncertainty.member(case.perturbation, case.draw.normal(2, case.n, case.n))
            ratios = promises and judge.settled(case, promises, delta, np.inf)
            for promise, values in list(zip(promises, ratios or [], strict=False))[seed % 3 :: 3]:
                if 0 < (true := values.max()) < np.inf:
                    assert judge.screened(case, [promise], delta, rng, true * (1 - 1e-6)) is None
                    passed += judge.screened(case, [promise], delta, rng, true * 2) is not None
    assert passed > 20


def test_a_shrunken_claim_is_broken_and_replays(capsys):
    assert main(["--claims", "nonlinear", "--trials", "30", "--shrink", "0.5"]) == 1
    first = capsys.readouterr().out.splitlines()[0]
    assert main(["--replay", first.split()[0], "--shrink", "0.5"]) == 1
    script = capsys.readouterr().out.split("\n\n")[0]
    assert script.startswith(f"# {first}")
    names = {}
    exec(script, names)
    assert isinstance(names["analysis"], gp.Analysis)


def test_the_climb_breaks_twice_a_first_order_bound():
    def promises(case):
        bound = 2 * case.analysis.linear(case.perturbation).angle
        yield Promise("angle", bound, lambda truth: truth.form().change("angle"), 1e-3)

    claim = SimpleNamespace(promises=promises, KINDS=("normwise",), FAMILIES=["second_order"])
    violations = search({"twice": claim}, cases=8, climb=8)["twice"].violations
    assert any(1 < violation.ratio < np.inf for violation in violations)


def test_a_crash_and_a_nan_are_violations():
    for promises in (lambda case: 1 / 0, lambda case: [Promise("x", np.nan, lambda truth: 0.0)]):
        claim = SimpleNamespace(promises=promises, KINDS=("rounding",), FAMILIES=["dense"])
        assert len(search({"broken": claim}, cases=1)["broken"].violations) == 1
