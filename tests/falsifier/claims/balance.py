"""Balancing costs a digit at most, and the advice to balance loses no count that was certain.

One QZ can be far more accurate than its like by luck. So the error without balancing is the largest
over the pencil and a few neighbours that differ from it by the rounding of its entries.
"""

import json

import numpy as np

import gsdpert as gp

from ..promises import Promise, as_pairs, fact, relative_distances
from ..uncertainty import Uncertainty

KINDS = ("rounding",)
SHARE = 0.1
_NEIGHBOURS = 4
_EPS = np.finfo(float).eps


def prepare(case):
    if not case.options.get("balance"):
        case.options["balance"] = True


def _errors(truth, values):
    """The median and the largest relative error, over the eigenvalues that have one."""
    alpha, beta = as_pairs(values)
    places = truth.places(truth.lift(alpha), truth.lift(beta))
    errors = relative_distances(truth, alpha, beta)[np.arange(truth.n), places]
    errors = errors[np.all([part[places] != 0 for part in truth.eigenvalues], axis=0)]
    errors = np.clip(errors if errors.size else [0], truth.n * _EPS, 1)
    return np.array([np.exp(np.median(np.log(errors))), errors.max()])


def promises(case):
    draw, pencil = case.draw, np.array([case.A, case.B])
    options = {**case.options, "balance": False, "workers": 1}
    plain = gp.analyze(*pencil, **options)
    shakes = draw.rng.uniform(-_EPS, _EPS, (_NEIGHBOURS, *pencil.shape))
    runs = [plain.schur, *(gp.qz(*(pencil + pencil * shake)) for shake in shakes)]

    def loss(truth):
        without = np.max([_errors(truth, run.eigenvalues) for run in runs], axis=0)
        return _errors(truth, case.schur.eigenvalues) / without

    yield Promise("error", [10, 10], loss)
    if "order" in options:
        tolerances = Uncertainty(case, "entrywise").at(draw.power(-12, -2))
        document = json.loads(plain.report(tolerances).to_json())
        if document["balancing"] and document["count"]["certain"]:
            case.perturbation = tolerances
            advised = gp.analyze(*pencil, **{**options, "balance": True})
            yield fact("advice", advised.count(tolerances).certain)
