"""A sampled bound is at least the exact one, but for a chance too small to meet."""

import numpy as np

import gsdpert as gp

from ..promises import FACTOR_FIELDS, RIGHT_ANGLE, Promise
from ..uncertainty import Uncertainty

KINDS = ("rounding",)
SHARE = 0.15
LEAST_SUBNORMAL = 5e-324  # to which noise in a subnormal T or R is rounded up


def prepare(case):
    seed = int(case.draw.rng.integers(2**31))
    case.options.update(method="sampled", seed=seed, failure_probability=1e-9)


def _largest(values):
    return float(values[values < np.inf].max(initial=0))


def promises(case):
    draw = case.draw
    exact = gp.analyze(case.A, case.B, workers=1, **{**case.options, "method": "substitution"})
    case.perturbation = Uncertainty(case, "normwise").at(draw.power(-14, -6))
    kind = draw.pick("linear", "nonlinear", "sharp")
    sampled, true = (getattr(a, kind)(case.perturbation) for a in (case.analysis, exact))
    for field in (*FACTOR_FIELDS, "eigenvalues"):
        values = getattr(true, field)
        # An entry that cannot change comes out as rounding noise, in T and R that of T dK - dW T.
        terms = _largest(values)
        if field in ("T", "R"):
            terms = max(terms, _largest(true.V) * float(abs(getattr(exact.schur, field)).max()))
        values = np.where(values <= max(1e-13 * terms, LEAST_SUBNORMAL), 0, values)
        # Substitution inflates a norm with few correct digits, or gives it up: that is no truth.
        if field in ("x", "y", "angle", "left_angle"):
            values = np.where(values < 1, values, 0)
        elif field in ("U", "V", "T", "R", "diag_T", "diag_R"):
            meaningful = max(_largest(true.x), _largest(true.y)) < 1
            values = np.where((values < np.inf) & meaningful, values, 0)
        trivial = RIGHT_ANGLE if field.endswith("angle") else np.inf
        yield Promise(f"{field} {kind}", getattr(sampled, field), lambda _, v=values: v, trivial)
