"""Digits are those of the value beside them, over the whole range of double precision."""

import json
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import gsdpert as gp
from pencils import random_pair


def exact_eigenvalues(A, B):
    with mpmath.workdps(60):
        # Equal norms, since mpmath takes tiny matrices for singular ones.
        a, b = (mpmath.mpf(float(abs(np.asarray(M)).max())) for M in (A, B))
        A, B = (mpmath.matrix(np.asarray(M).tolist()) / scale for M, scale in ((A, a), (B, b)))
        return [value * a / b for value in mpmath.eig(B**-1 * A, right=False)]


def assert_digits_are_true(A, B):
    report, exact = gp.analyze(A, B).report(), exact_eigenvalues(A, B)
    entries = json.loads(report.to_json())["eigenvalues"]
    claims = [(e["real"], e["imag"], e["digits"]) for e in entries]
    for row in report.to_text(full=True).split("\n\n")[1].split("digits")[1].splitlines()[1:]:
        _, value, _, digits, *_ = (cell.strip() for cell in row.split("  ") if cell)
        if digits not in ("-", "0.0"):
            real, *imag = value.removesuffix("i").split()
            claims.append((real, "".join(imag) or 0, float(digits)))
    with mpmath.workdps(60):
        for real, imag, digits in claims:
            if digits > 0:
                assert min(abs(mpmath.mpc(real, imag) / z - 1) for z in exact) <= 10**-digits
        for entry in entries:
            least, greatest = entry["least_modulus"], entry["greatest_modulus"] or mpmath.inf
            assert any(least <= abs(z) <= greatest for z in exact)
    return [entry["digits"] for entry in entries]


@pytest.mark.parametrize("penalty", [1e8, 1e14, 1e17, 1e20, 1e30])
def test_a_penalty_row_earns_no_false_digits(penalty):
    K, M = [[penalty, -1, 0], [-1, 2, -1], [0, -1, 1]], [[2, 1, 0], [1, 4, 1], [0, 1, 2]]
    assert max(assert_digits_are_true(K, M)) > 12


@pytest.mark.parametrize(
    ("a", "b", "least", "most"),
    [
        *((1e-318, 1, 0, 6), (1e-160, 1e160, 0, 4), (1e-200, 1e200, 0, 0), (1e155, 1e-155, 0, 0)),
        *((1e-150, 1e150, 12, 16), (1e150, 1e-150, 12, 16), (1e-318, 1e-318, 0, 16)),
    ],
)
def test_eigenvalues_out_of_range_lose_their_digits(a, b, least, most):
    digits = assert_digits_are_true(a * np.array([[1, 2], [3, 4]]), b * np.array([[2, 1], [1, 3]]))
    assert least <= min(digits) <= max(digits) <= most


def test_digits_hold_relative_to_the_truth_and_waste_at_most_a_tenth():
    rng = np.random.default_rng(0)
    values = 10 ** rng.uniform(-250, 250, 300)
    bounds = values * 10 ** rng.uniform(-15, -0.5, 300)
    for value, bound, digits in zip(values, bounds, gp.trusted_digits(values, bounds), strict=True):
        worst = Fraction(bound) / (Fraction(value) - Fraction(bound))
        assert 10 ** -(digits + 0.1) < worst <= 10**-digits


def test_what_has_no_relative_error_has_no_digits():
    values = [0, np.inf, np.nan, 1, 1, 1, 5e-324]
    assert not gp.trusted_digits(values, [0, 0, 0, np.inf, np.nan, 0.5, 0]).any()
    assert gp.trusted_digits(3, 0) == 16


def test_a_batch_gets_its_digits():
    A, B = np.stack([random_pair(3, seed) for seed in range(4)], axis=1)
    result = gp.batch(A, B, perturbation=gp.Normwise(1e-8), kind="nonlinear")
    digits = gp.trusted_digits(result.eigenvalues, result.bounds.eigenvalues)
    expected = np.log10(abs(result.eigenvalues) / result.bounds.eigenvalues)
    np.testing.assert_allclose(digits, expected - 0.05, atol=0.051)


@pytest.mark.parametrize(
    ("values", "bounds", "error", "cause"),
    [
        (1, -1, ValueError, "bounds must not be negative"),
        (1, 1j, TypeError, "bounds must be real"),
        ("1", 1, TypeError, "values must hold numbers"),
        ([1, 2], [1, 2, 3], ValueError, "shape"),
    ],
)
def test_bad_arguments_are_named(values, bounds, error, cause):
    with pytest.raises(error, match=cause):
        gp.trusted_digits(values, bounds)
