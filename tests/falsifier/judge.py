"""One trial: the ratios of truth to bound for one perturbed pencil.

The screen measures twice in double precision, the second time after a random change a thousand
times as large as LAPACK's own backward error. It passes a trial only if every ratio stays below 1
by ten times the difference. All else goes to high precision, and a violation must hold up at three
times that precision, with the eigenvalues followed along the way as well as matched at its end.
"""

import numpy as np

from .arithmetic import Unsettled, precision
from .truth import Precise, Rough

# Bounds are evaluated in floating point, and so are the ratios.
LIMIT = 1 + 1e-12
_NOISE, _SAFETY = 2.0**-42, 10
_SAFE_RANGE = 1e-70, 1e70
_STEPS = 24


def _ratios(promises, truth):
    return [promise.ratios(truth) for promise in promises]


def worst(ratios):
    return np.concatenate(ratios).max()


def screened(case, promises, delta, rng, limit=LIMIT):
    """The ratios, if double precision shows that all are below the limit; else None."""
    low, high = _SAFE_RANGE
    if not all(low < size < high for size in case.norms):
        return None
    parts = rng.standard_normal((2, *delta.shape))
    scale = (case.norms + abs(delta).max(axis=(1, 2)))[:, None, None] * _NOISE / case.n
    try:
        first = _ratios(promises, Rough(case, delta))
        if not worst(first) < limit:
            return None
        second = _ratios(promises, Rough(case, delta, scale * (parts[0] + 1j * parts[1])))
    except (Unsettled, np.linalg.LinAlgError):
        return None
    plain, shaken = np.concatenate(first), np.concatenate(second)
    return first if (plain + _SAFETY * abs(plain - shaken) < limit).all() else None


def settled(case, promises, delta, limit=LIMIT):
    """The ratios in high precision, or None where there is no truth, as for a singular pencil."""
    bits = _bits(case, delta)
    ratios = _precisely(case, promises, delta, bits)
    if ratios is None or worst(ratios) > limit:
        ratios = _precisely(case, promises, delta, 3 * bits)
    if ratios is not None and worst(ratios) > limit and delta.any():
        followed = _precisely(case, promises, delta, 3 * bits, _STEPS)
        ratios = min(ratios, followed or ratios, key=worst)
    return ratios


def _precisely(case, promises, delta, bits, steps=0):
    with precision(bits):
        try:
            return _ratios(promises, Precise(case, delta, bits, steps))
        except (Unsettled, ZeroDivisionError):
            return None


def _bits(case, delta):
    """Half of them resolve the smallest entry beside the largest, with 160 bits to spare."""
    stored, shifts = case.exact_base
    spread = 0
    for M, change in zip(stored, delta, strict=True):
        exponents = (np.frexp(abs(M))[1] + shifts)[M != 0]
        if change.any():
            exponents = np.append(exponents, np.frexp(abs(change).max())[1])
        spread = max(spread, np.ptp(exponents) if exponents.size else 0)
    return 320 + 2 * int(spread)
