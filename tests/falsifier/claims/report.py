"""Every figure of the report's JSON that is not called an estimate."""

import json

import numpy as np

from ..promises import (
    RIGHT_ANGLE,
    Promise,
    as_pairs,
    count,
    discs,
    matched,
    relative_distances,
    within_moduli,
)

SHARE = 2


def _bound(claim, key="bound"):
    return np.inf if claim is None or claim.get(key) is None else claim[key]


def shares_of(digits):
    """The relative error that so many digits promise; no digit promises nothing."""
    digits = np.asarray(digits, float)
    return np.where(digits > 0, 10.0**-digits, np.inf)


def promises(case):
    document = json.loads(case.analysis.report(case.perturbation).to_json())
    rows = document["eigenvalues"]
    values = [np.inf if row["infinite"] else complex(row["real"], row["imag"]) for row in rows]
    centres = as_pairs(np.array(values))
    yield discs("eigenvalues", centres, [*map(_bound, rows)], [row["chordal"] for row in rows])
    shares = shares_of([row["digits"] for row in rows])
    yield matched("digits", (shares, lambda truth: relative_distances(truth, *centres)))
    least = [row.get("least_modulus", 0) for row in rows]
    yield matched("moduli", *within_moduli(least, [_bound(r, "greatest_modulus") for r in rows]))

    angles = [*map(_bound, document["angles"])]
    yield Promise("angle", angles, lambda truth: truth.form().change("angle"), RIGHT_ANGLE)
    if subspace := document["subspace"]:
        bounds = np.where(np.arange(1, case.n) == subspace["dimension"], _bound(subspace), np.inf)
        yield Promise("angle selected", bounds, lambda t: t.form().change("angle"), RIGHT_ANGLE)
    for name, claim in document["factors"].items():
        bounds = np.full((case.n, case.n), _bound(claim))
        if worst := claim and claim.get("among_bounded"):
            bounds[worst["row"], worst["column"]] = _bound(worst)
        yield Promise(name, bounds, lambda truth, name=name: truth.form().change(name))
    if (counted := document["count"]) and counted["certain"]:
        yield count("count", case, counted["selected"], case.n - counted["selected"])
