"""A crossing keeps to its shape, and is never smaller than the margin of the count allows."""

import numpy as np

from ..promises import fact
from ..uncertainty import norm

KINDS = ("entrywise", "known")
SHARE = 0.3


def prepare(case):
    case.choose_region()


def promises(case):
    given = case.perturbation
    try:
        found = case.analysis.crossing(given)
    except ValueError:
        return
    change = abs(np.array([found.dA, found.dB]))
    if case.kind == "known":
        shape = abs(np.array([given.dA, given.dB]))
    else:
        shape = case.uncertainty.tolerances(given)
    normal = (shape > 1e-290) & (change > 1e-290)
    zeros = shape == 0
    if getattr(given, "relative", False):  # a relative tolerance on a tiny entry underflows here
        entries = abs(np.array([case.A, case.B]))
        zeros &= (entries == 0) | (entries > 1e-290)
    yield fact("crossing keeps the zeros", not change[zeros].any())
    if normal.any() and norm(change) < np.inf:
        multiple = (change[normal] / shape[normal]).max()
        margin = case.analysis.count(given).margin
        yield fact("crossing is beyond the margin", margin <= multiple * (1 + 1e-6))
