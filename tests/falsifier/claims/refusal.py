"""A singular pencil is refused, and a clearly regular one is not, however it is scaled.

Clearly regular: at some z, no relative change of the entries below 1e-10 makes A - zB singular.
"""

import numpy as np

import gsdpert as gp

from ..arithmetic import Unsettled, lift, power_of_two, precision, solve
from ..families import Draw, singular
from ..promises import fact
from ..roots import is_singular

KINDS = ("rounding",)
SHARE = 0.3
_MOST_CONDITION = 1e10


def prepare(case):
    draw = case.draw
    case.options = {name: value for name, value in case.options.items() if name == "balance"}
    if case.family == "extreme":
        return
    if draw.chance(0.3):
        case.A, case.B = singular(draw)
    elif draw.chance(0.3):
        case.A, case.B = (draw.integers(2) * draw.mask(0.6) for _ in range(2))
    elif case.family == "far_from_normal" and draw.chance(0.3):
        case.draw = draw = Draw(draw.rng, int(draw.rng.integers(10, 40)), False)
        coupling = np.round(draw.power(0, 7)) * np.eye(draw.n, k=1)
        case.A, case.B = np.eye(draw.n) + coupling, np.eye(draw.n) - coupling
    case.A, case.B = draw.scaled(case.A, case.B, draw.pick(0, 10, 30, 100))


def _is_clearly_regular(A, B):
    """By Collatz's bound on the spectral radius of |(A - zB)^-1| (|A| + |z| |B|)."""
    with precision(5000):
        A, B, identity = lift(A), lift(B), lift(np.eye(len(A)))
        for exponent in (0, -20, 20, -60, 60):
            z = power_of_two(exponent) * (0.6 + 0.8j)
            try:
                inverse = np.abs(solve(A - B * z, identity))
            except Unsettled:
                continue
            sizes, image = np.abs(A) + np.abs(B * z), np.abs(identity[0] + 1)
            for _ in range(3 * len(A)):
                vector, image = image, inverse.dot(sizes.dot(image))
            if (image / vector).max() < _MOST_CONDITION:
                return True
    return False


def promises(case):
    try:
        refused = case.analysis is None
    except gp.SingularPencilError:
        refused = True
    if is_singular(case.A, case.B):
        yield fact("singular is refused", refused)
    elif not refused or _is_clearly_regular(case.A, case.B):
        yield fact("regular is accepted", not refused)
