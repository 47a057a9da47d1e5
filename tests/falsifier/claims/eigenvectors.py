"""How far each eigenvector can turn, in the caller's coordinates."""

from functools import partial

import numpy as np

import gsdpert as gp

from ..promises import RIGHT_ANGLE, Promise
from ..truth import angle_between

AVAILABLE = hasattr(gp.Analysis, "eigenvectors")


def _angles(case, vectors, bounds, left, truth):
    scale = truth.lift(case.analysis.scaling.rows if left else case.analysis.scaling.columns)
    angles = np.zeros(case.n)
    for k in np.flatnonzero(~(bounds >= RIGHT_ANGLE)):
        angles[k] = angle_between(truth, scale * truth.eigenvector(k, left), vectors[:, k])
    return angles


def promises(case):
    result = case.analysis.eigenvectors(case.perturbation)
    for side in ("right", "left"):
        vectors, bounds = getattr(result, side), getattr(result, f"{side}_angle")
        measure = partial(_angles, case, vectors, bounds, side == "left")
        yield Promise(side, bounds, measure, RIGHT_ANGLE)
