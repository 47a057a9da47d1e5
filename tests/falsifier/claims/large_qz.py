"""The bounds hold for the factors of the core's own QZ too, and for those of xGGES3.

They are made to run at the falsifier's small orders. Chains of bulges need larger ones, so some
cases are pencils of integers, whose eigenvalues are known exactly.
"""

from unittest import mock

import numpy as np
import scipy.linalg
from scipy.optimize import linear_sum_assignment

import gsdpert as gp
from gsdpert import _lapack

from ..promises import fact, of_bounds

AVAILABLE = hasattr(_lapack, "OWN_FROM")
KINDS = ("rounding",)
SHARE = 0.1
_LARGE_SHARE = 0.02


def _at_any_order(own):
    return mock.patch.multiple(_lapack, OWN_FROM=(0 if own else 10**6,) * 2, BLOCKED_FROM=(0, 0))


def _large_pencil(draw):
    """A, B and their eigenvalues, which are quotients by powers of two and so are exact."""
    rng, n = draw.rng, int(draw.rng.integers(80, 97))

    def integers(most, *shape):
        parts = rng.integers(-most, most + 1, (2, *shape))
        return parts[0] + 1j * parts[1] if draw.is_complex else parts[0].astype(float)

    def mixing():
        overlapping = np.eye(n)
        for first in (0, n - 64):
            step = np.eye(n)
            step[first : first + 64, first : first + 64] = scipy.linalg.hadamard(64) / 8
            overlapping = overlapping @ step[rng.permutation(n)]
        return overlapping

    alpha, beta = integers(draw.pick(50, 10**5), n), 2.0 ** rng.integers(3, 7, n)
    T, R = (np.triu(integers(1, n, n), 1) + np.diag(values) for values in (alpha, beta))
    left, right = mixing(), mixing()
    return left @ T @ right, left @ R @ right, alpha / beta


def promises(case):
    own = case.draw.chance(0.8)
    with _at_any_order(own):
        analysis = case.analysis
    yield from of_bounds(case, analysis.all_orders(case.perturbation))
    if case.draw.chance(_LARGE_SHARE):
        A, B, exact = _large_pencil(case.draw)
        with _at_any_order(own):
            large = gp.analyze(A, B, workers=1)
        radii = large.linear().eigenvalues
        outside = abs(large.schur.eigenvalues[:, None] - exact) > radii[:, None]
        yield fact("a large pencil", not outside[linear_sum_assignment(outside)].any())
