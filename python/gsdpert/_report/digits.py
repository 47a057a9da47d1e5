"""Trusted digits, also for the eigenvalues that have no relative error: zero and infinity."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from .._inputs import RealArray
from .._results.schur import Schur
from .discs import Discs

MOST_DIGITS = 16


@dataclass(frozen=True, eq=False)
class Digits:
    """`zero` and `infinite` mark the eigenvalues that rounding alone cannot tell from these."""

    values: RealArray
    zero: NDArray[np.bool_]
    infinite: NDArray[np.bool_]

    @property
    def ordinary(self) -> NDArray[np.bool_]:
        return ~(self.zero | self.infinite)


def trusted_digits(schur: Schur, discs: Discs, rounding: Discs) -> Digits:
    moduli: RealArray = np.abs(discs.centres)
    off_zero, bounded = rounding.least_moduli() > 0, np.isfinite(rounding.radii)
    zero, infinite = bounded & ~off_zero, off_zero & ~bounded
    smallest, largest = _yardsticks(schur, moduli, off_zero & bounded)
    with np.errstate(all="ignore"):
        errors = np.select(
            [zero, infinite],
            [(moduli + discs.radii) / smallest, largest / discs.least_moduli()],
            discs.radii / moduli,
        )
        digits = np.clip(np.nan_to_num(-np.log10(errors)), 0, MOST_DIGITS)
    return Digits(np.floor(10 * digits) / 10 + 0.0, zero, infinite)


def _yardsticks(schur: Schur, moduli: RealArray, known: NDArray[np.bool_]) -> tuple[float, float]:
    """What zero is small against, and what infinity is large against.

    The norms of A and B alone would not do: against them, the eigenvalues of a badly scaled pencil
    look like accurate zeros.
    """
    a, b = (float(scipy.linalg.norm(M.ravel())) for M in (schur.T, schur.R))
    scale = a / b if a > 0 and b > 0 else 1.0
    if known.any():
        return min(scale, moduli[known].min()), max(scale, moduli[known].max())
    return (scale, scale) if np.isin(moduli, (0, np.inf)).all() else (0.0, np.inf)
