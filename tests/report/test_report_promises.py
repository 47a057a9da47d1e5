"""Whatever a report promises holds for real perturbations, up to sizes that defeat first order."""

import itertools
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import scipy.linalg

import gsdpert as gp
from pencils import FAMILIES, integer_equivalence, random_pair

# The second QZ of `actual` has rounding errors of its own.
NOISE = 1e-13


def findings(analysis, perturbation=None):
    return json.loads(analysis.report(perturbation or gp.Rounding()).to_json())


def column(entries, key):
    return np.array([np.inf if entry[key] is None else entry[key] for entry in entries])


def phases(n, seed):
    pair = random_pair(n, seed)
    return pair / abs(pair)


def worst_cases(analysis, report, perturbation):
    """The perturbations that, to first order, move most each thing of which the report speaks."""
    alone = np.bincount(analysis.clusters)[analysis.clusters] == 1
    targets = [("chordal", k) for k in np.flatnonzero(alone)]
    targets += [("angle", k) for k, angle in enumerate(report["angles"]) if angle["kind"]]
    targets += [
        (name, (claim["row"], claim["column"]))
        for name, claim in report["factors"].items()
        if claim and claim["kind"]
    ]
    for field, index in targets:
        known = analysis.worst_case(field, index, perturbation)
        for turn in (1, -1, 1j):
            yield gp.Known(turn * known.dA, turn * known.dB)


def assert_kept(analysis, report, known):
    changes = analysis.actual(known)
    second_qz = analysis.sharp(gp.Rounding())
    for key, field in (("bound", "eigenvalues"), ("chordal", "chordal")):
        noise = NOISE + np.minimum(getattr(second_qz, field), 1e-10)
        assert (getattr(changes, field) <= column(report["eigenvalues"], key) + noise).all()
    assert (changes.angle <= column(report["angles"], "bound") + NOISE).all()
    for name, claim in report["factors"].items():
        if claim and claim["kind"]:
            assert getattr(changes, name).max() <= claim["bound"] + NOISE
        if claim and (part := claim["among_bounded"]):
            assert getattr(changes, name)[part["row"], part["column"]] <= part["bound"] + NOISE


@pytest.mark.parametrize("family", FAMILIES)
def test_normwise_promises_hold(family):
    analysis = gp.analyze(*family(7))
    kinds = Counter()
    for size in np.logspace(-15, -1, 8):
        perturbation = gp.Normwise(size, relative=True)
        report = findings(analysis, perturbation)
        kinds.update(angle["kind"] for angle in report["angles"])
        for known in worst_cases(analysis, report, perturbation):
            assert_kept(analysis, report, known)
    assert kinds[None] > 0
    assert kinds.keys() == {None, "all orders"}


def test_second_order_coupling_is_covered():
    """Here the true angle is more than ten times twice the linear one."""
    A, B = np.diag([0, 1, 2, 1e4]), np.diag([1e-6, 1, 1, 1])
    B[1, 2] = 1e4
    analysis = gp.analyze(A, B, order="iuc", boundary=0.5)
    perturbation = gp.Normwise(a=1e-8)
    angles = []
    for row in range(1, 4):
        change = np.zeros((4, 4))
        change[0, 0] = change[row, 0] = 1e-8 / np.sqrt(2)
        values, vectors = scipy.linalg.eig(A + change, B)
        vector = vectors[:, abs(values).argmin()]
        angles.append(np.linalg.norm(vector[1:]) / np.linalg.norm(vector))
    assert max(angles) > 20 * analysis.linear(perturbation).angle[0]
    assert column([findings(analysis, perturbation)["subspace"]], "bound")[0] >= max(angles)


@pytest.mark.parametrize("family", FAMILIES)
def test_entrywise_promises_hold(family):
    A, B = family(6)
    analysis = gp.analyze(A, B)
    for seed, size in enumerate(np.logspace(-7, -1, 7)):
        pattern = np.random.default_rng(seed).random((2, 6, 6)) < 0.2
        tolerances = size * pattern * abs(np.array([A, B]))
        perturbation = gp.Entrywise(*tolerances)
        report = findings(analysis, perturbation)
        others = (gp.Known(*(tolerances * phases(6, [seed, k]))) for k in range(3))
        for known in itertools.chain(worst_cases(analysis, report, perturbation), others):
            assert_kept(analysis, report, known)


@pytest.mark.parametrize("size", [1e-6, 1e-4, 1e-2, 0.1, 0.4])
def test_a_pattern_with_no_first_order_effect_still_gets_a_true_bound(size):
    coupling = size * np.array([[0, 1], [1, 0]])
    analysis = gp.analyze(np.diag([1, 2]))
    change = size**2 / (0.5 + np.hypot(0.5, size))
    for perturbation in (gp.Entrywise(coupling), gp.Known(coupling)):
        eigenvalues = findings(analysis, perturbation)["eigenvalues"]
        assert (column(eigenvalues, "estimate") < 1e-13).all()
        assert (column(eigenvalues, "bound") >= change).all()
        if size <= 1e-2:
            by_norm = findings(analysis, gp.Normwise(a=np.linalg.norm(coupling)))["eigenvalues"]
            assert (column(eigenvalues, "bound") < column(by_norm, "bound") / 5).all()


def test_first_order_earns_no_digits_where_it_is_wrong():
    analysis = gp.analyze([[1, 100], [0, 1.01]])
    change = np.array([[0, 0], [1e-2, 0]])
    assert analysis.actual(gp.Known(change)).eigenvalues.min() > 0.9
    report = findings(analysis, gp.Entrywise(change))
    assert column(report["eigenvalues"], "digits").max() < 0.1
    assert report["angles"][0]["kind"] is None
    assert report["verdict"][0].startswith("Eigenvalues: No digit of any eigenvalue")


@pytest.mark.parametrize("seed", range(6))
def test_rounding_bounds_cover_exact_eigenvalues(seed):
    A, B, exact = integer_equivalence([(0, 3), (2, 2), (-5, 1), (np.inf, 2), (7, 1)], seed)
    eigenvalues = findings(gp.analyze(A, B))["eigenvalues"]
    assert Counter(entry["near"] for entry in eigenvalues) == {"zero": 3, "infinity": 2, None: 4}
    for entry in eigenvalues:
        assert entry["digits"] == 0 if entry["near"] else entry["digits"] > 2
        if entry["near"] != "infinity":
            value = complex(entry["real"], entry["imag"])
            error = abs(exact - value).min()
            assert error <= entry["bound"]
            assert entry["near"] or error <= abs(value) * 10 ** -entry["digits"]


def test_a_zero_perturbation_still_covers_rounding():
    analysis = gp.analyze(*random_pair(5, 0))
    rounding = column(findings(analysis)["eigenvalues"], "bound")
    assert (rounding > 0).all()
    bounds = column(findings(analysis, gp.Normwise(0))["eigenvalues"], "bound")
    np.testing.assert_allclose(bounds, rounding)


def test_a_large_balanced_pencil_keeps_its_promises_on_one_screen():
    A, B = random_pair(161, 1, real=True)
    A[0] *= 1e-3
    B[0] *= 1e-3
    analysis = gp.analyze(A, B, order="lhp", balance=True)
    change = np.zeros_like(A)
    change[0] = 1e-11
    report = analysis.report(gp.Known(change))
    document = json.loads(report.to_json())
    assert document["factors"]["V"]["kind"] == "all orders"
    assert len(str(report).splitlines()) <= 36
    assert_kept(analysis, document, gp.Known(change))


def test_sampling_is_disclosed():
    analysis = gp.analyze(*random_pair(8, 1), order="lhp", method="sampled")
    assessment = analysis.assess(gp.Normwise(1e-8))
    sampled = replace(assessment.bounds, method="sampled", confidence=1 - 1e-6)
    report = gp.Report(replace(assessment, bounds=sampled))
    document = json.loads(report.to_json())
    assert (document["method"], document["confidence"]) == ("sampled", 1 - 1e-6)
    assert "probabilistic" in document["verdict"][2]
    assert "fail with probability 1e-06 at most" in " ".join(str(report).split())


def test_an_exact_method_that_was_asked_for_is_kept():
    analysis = gp.analyze(np.diag(np.arange(1.0, 162)), method="eigenbasis")
    assert findings(analysis)["confidence"] == 1
