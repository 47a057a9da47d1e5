"""Opens a Report that was pickled in format 1, which had no version and named private classes.

Its bounds to all orders are kept. Those labelled "first order" rested on a rule that can be false,
and are dropped. The digits are found again from the discs, since format 1 measured those of zero
and infinity on another scale.
"""

import sys
from dataclasses import replace
from types import ModuleType
from typing import Any

from .._results.assessment import Assessment, DigitSummary, accuracy
from .contents import Contents

_CLASSES = {
    "balancing": ["Balancing"],
    "digits": ["Digits"],
    "discs": ["Discs"],
    "eigenvalues": ["Spectrum"],
    "factors": ["Claim", "Factors"],
    "findings": ["Cause", "Findings", "Region"],
}


class _Attributes:
    """Stands in for each of those classes."""


for _name, _classes in _CLASSES.items():
    _module = sys.modules[f"{__package__}.{_name}"] = ModuleType(f"{__package__}.{_name}")
    vars(_module).update(dict.fromkeys(_classes, _Attributes))


def migrate(findings: Any) -> Contents:
    spectrum, factors, region = findings.spectrum, findings.factors, findings.region
    discs, digits = spectrum.discs, spectrum.digits
    bounds = replace(factors.nonlinear, eigenvalues=discs.radii, chordal=discs.chordal)
    found = accuracy(discs.centres, bounds, digits.zero.tolist(), digits.infinite.tolist())
    if region is not None:
        found |= {"region": region.name, "boundary": region.boundary, "count": region.count}
    if (advice := findings.balancing) is not None:
        # How many would have a digit was not stored.
        trusted = len(discs.centres) if advice.least_digits >= 1 else found["summary"].trusted
        found["summary_if_balanced"] = DigitSummary(
            trusted, advice.least_digits, advice.median_digits
        )
    assessment = Assessment(
        perturbation=None,  # type: ignore[arg-type]  # only its kind and its norms were stored
        size_a=findings.cause.a,
        size_b=findings.cause.b,
        balanced=findings.balanced,
        clusters=findings.clusters,
        selected=findings.selected,
        bounds=bounds,
        estimates=replace(factors.first_order, eigenvalues=spectrum.first_order),
        **found,
    )
    return Contents(assessment, findings.cause.kind)
