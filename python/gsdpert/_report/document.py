"""The report as strict JSON. docs/report.md describes the keys."""

import json
import math
from typing import Any

from .._results.assessment import Assessment
from .contents import Claim, Contents, Extreme
from .sizes import single_size
from .verdict import verdict

FORMAT_VERSION = 1


def as_json(contents: Contents) -> str:
    assessment, subspace = contents.assessment, contents.subspace
    document = {
        "format": "gsdpert-report",
        "format_version": FORMAT_VERSION,
        "n": contents.n,
        "verdict": [f"{topic}: {words}" for topic, words in verdict(contents).items()],
        "perturbation": {
            "kind": contents.kind,
            "a": _number(assessment.size_a),
            "b": _number(assessment.size_b),
            "size": single_size(contents),
            "relative": getattr(assessment.perturbation, "relative", None),
            "hermitian": getattr(assessment.perturbation, "hermitian", None),
        },
        "balanced": assessment.balanced,
        "digits": assessment.summary._asdict(),
        "count": _count(contents),
        "subspace": subspace and {"dimension": assessment.selected, **_claim(subspace)},
        "margins": {
            "digits": assessment.digits_margin,
            "subspace": subspace and assessment.subspace_margin,
            "factors": assessment.factors_margin,
        },
        "balancing": _balancing(assessment),
        "method": assessment.bounds.method,
        "confidence": assessment.bounds.confidence,
        "factors": {name: _factor(contents, name) for name in "UVTR"},
        "eigenvalues": [_eigenvalue(assessment, k) for k in range(contents.n)],
        "angles": [_claim(contents.angle(p)) for p in range(1, contents.n)],
    }
    return json.dumps(document, indent=2, allow_nan=False)


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _claim(claim: Claim) -> dict[str, Any]:
    kind = "all orders" if math.isfinite(claim.bound) else None
    return {"bound": _number(claim.bound), "kind": kind, "estimate": _number(claim.estimate)}


def _extreme(extreme: Extreme) -> dict[str, Any]:
    return {"row": extreme.row, "column": extreme.column, **_claim(extreme.claim)}


def _factor(contents: Contents, name: str) -> dict[str, Any] | None:
    factor = contents.factor(name)
    if factor is None:
        return None
    return {
        **_extreme(factor.extreme(factor.entries)),
        "bounded_columns": factor.columns,
        "among_bounded": _extreme(factor.extreme(factor.bounded)) if factor.bounded.any() else None,
    }


def _count(contents: Contents) -> dict[str, Any] | None:
    assessment = contents.assessment
    if assessment.count is None:
        return None
    return {
        "region": assessment.region,
        "boundary": assessment.boundary,
        "selected": assessment.count.selected,
        "certain": assessment.count.certain,
        "margin": _number(assessment.count.margin),
    }


def _balancing(assessment: Assessment) -> dict[str, Any] | None:
    if assessment.summary_if_balanced is None:
        return None
    trusted, least, median = assessment.summary_if_balanced
    return {"least_digits": least, "median_digits": median, "trusted": trusted}


def _eigenvalue(assessment: Assessment, k: int) -> dict[str, Any]:
    value = complex(assessment.eigenvalues[k])
    infinite = math.isinf(value.real) or math.isinf(value.imag)
    near_zero, near_infinity = assessment.near_zero[k], assessment.near_infinity[k]
    return {
        "real": None if infinite else value.real,
        "imag": None if infinite else value.imag,
        "infinite": infinite,
        "near": "zero" if near_zero else "infinity" if near_infinity else None,
        "bound": _number(assessment.bounds.eigenvalues[k]),
        "chordal": float(assessment.bounds.chordal[k]),
        "estimate": _number(assessment.estimates.eigenvalues[k]),
        "digits": float(assessment.digits[k]),
        "cluster": int(assessment.clusters[k]),
        "least_modulus": float(assessment.least_moduli[k]),
        "greatest_modulus": _number(assessment.greatest_moduli[k]),
    }
