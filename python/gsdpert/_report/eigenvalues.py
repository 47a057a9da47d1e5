"""The eigenvalue bounds of a report. They hold to all orders; first order only tightens them."""

from dataclasses import dataclass

import numpy as np

from .._analysis.questions import Analysis
from .._inputs import RealArray
from .._perturbations import ROUNDING, Perturbation, Rounding
from .._results.bounds import Bounds
from .digits import Digits, trusted_digits
from .discs import Discs, enclose


@dataclass(frozen=True, eq=False)
class Spectrum:
    discs: Discs
    first_order: RealArray
    digits: Digits


def assess_eigenvalues(
    analysis: Analysis, perturbation: Perturbation, nonlinear: Bounds | None = None
) -> Spectrum:
    discs = enclose(analysis, perturbation)
    rounding = _under_rounding(analysis, perturbation, discs)
    sharp = analysis._bounds("sharp", perturbation, fields=["eigenvalues"], plus_rounding=True)
    first_order = sharp.eigenvalues
    if nonlinear is not None and nonlinear.confidence == 1:
        radii = np.minimum(discs.radii, nonlinear.eigenvalues)
        discs = Discs(discs.centres, radii, np.minimum(discs.chordal, nonlinear.chordal))
    return Spectrum(discs, first_order, trusted_digits(analysis.schur, discs, rounding))


def digits_alone(analysis: Analysis, perturbation: Perturbation) -> Digits:
    """Spares the first-order bounds, which add no digit."""
    discs = enclose(analysis, perturbation)
    return trusted_digits(analysis.schur, discs, _under_rounding(analysis, perturbation, discs))


def _under_rounding(analysis: Analysis, perturbation: Perturbation, discs: Discs) -> Discs:
    return discs if isinstance(perturbation, Rounding) else enclose(analysis, ROUNDING)
