"""Whether balancing would gain digits, found by trying it."""

from dataclasses import dataclass, replace

import numpy as np

from .._analysis.questions import Analysis
from .._core import native
from .._inputs import ComplexArray
from .._options import Order
from .._perturbations import Normwise, Perturbation
from .digits import Digits
from .eigenvalues import digits_alone

# Empirical: rows and columns this even gain less than a digit, so the second QZ is spared.
_EVEN_SPREAD = 4
_MEDIAN_GAIN = 1
_WORST_GAIN = 2


@dataclass(frozen=True)
class Balancing:
    """The trusted digits over all eigenvalues of the balanced pencil."""

    least_digits: float
    median_digits: float


def try_balancing(
    analysis: Analysis, perturbation: Perturbation, digits: Digits
) -> Balancing | None:
    pencil = analysis.schur._pencil
    # An absolute norm would mean something unrelated for the balanced pencil.
    absolute = isinstance(perturbation, Normwise) and not perturbation.relative
    if analysis._options.balance or absolute or pencil is None or all(map(_is_even, pencil)):
        return None
    order = analysis._options.order
    options = replace(
        analysis._options, balance=True, order=Order() if order.region is None else order
    )
    try:
        with analysis._bar:
            core = native.Analysis.of_pencil(*pencil, options)
        balanced = Analysis(core, options, analysis._bar, None)
        gained = digits_alone(balanced, perturbation).values
    except (np.linalg.LinAlgError, MemoryError, ValueError):
        return None  # a hint must not cost the user the report
    result = Balancing(float(gained.min()), float(np.median(gained)))
    median_gain = result.median_digits - np.median(digits.values)
    worst_gain = result.least_digits - digits.values.min()
    helps = median_gain >= _MEDIAN_GAIN or worst_gain >= _WORST_GAIN
    return result if helps and min(median_gain, worst_gain) >= 0 else None


def _is_even(matrix: ComplexArray) -> bool:
    if not matrix.any():
        return True
    sizes = abs(matrix) / abs(matrix).max()
    sums = (sizes.sum(axis=axis) for axis in (0, 1))
    return all(total.max() <= _EVEN_SPREAD * total[total > 0].min() for total in sums)
