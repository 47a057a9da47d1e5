"""The discs that hold the eigenvalues to all orders, and which of them meet."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._analysis.questions import Analysis
from .._inputs import ComplexArray, RealArray
from .._perturbations import Normwise, Perturbation, for_one_pencil


@dataclass(frozen=True, eq=False)
class Discs:
    """Each eigenvalue stays within `radii` of its centre, and within `chordal` on the sphere."""

    centres: ComplexArray
    radii: RealArray
    chordal: RealArray

    def least_moduli(self) -> RealArray:
        """How near to zero each eigenvalue can come. The chordal disc also serves infinite ones."""
        moduli = abs(self.centres)
        with np.errstate(all="ignore"):
            from_infinity = np.arctan2(1, moduli) + np.arcsin(self.chordal)
            on_sphere = np.where(from_infinity < np.pi / 2 - 1e-8, 1 / np.tan(from_infinity), 0)
            return np.fmax(on_sphere, moduli - self.radii)

    def distances(self) -> RealArray:
        """Between all pairs of centres; inf where either is infinite."""
        with np.errstate(all="ignore"):
            distances = abs(self.centres[:, None] - self.centres)
        return np.where(np.isnan(distances), np.inf, distances)

    def gaps(self) -> RealArray:
        """From each centre to the nearest other one."""
        distances = self.distances()
        np.fill_diagonal(distances, np.inf)
        return np.asarray(distances.min(axis=1, initial=np.inf))

    def splits(self) -> NDArray[np.bool_]:
        """For p = 1 .. n - 1, whether the first p discs are clear of all the others."""
        n = len(self.centres)
        with np.errstate(over="ignore"):
            apart = self.distances() > self.radii[:, None] + self.radii
            apart |= self.least_moduli()[:, None] > abs(self.centres) + self.radii
        meeting = ~(apart | apart.T)
        last_met = np.where(meeting, np.arange(n), 0).max(axis=1, initial=0)
        return np.asarray(np.maximum.accumulate(last_met)[:-1] < np.arange(1, n))


def sizes_of(
    analysis: Analysis, perturbation: Perturbation, *, plus_rounding: bool
) -> tuple[float, float]:
    """The largest Frobenius norms of dA and dB."""
    return analysis._core.sizes(for_one_pencil(perturbation, analysis._n, plus_rounding))


def enclose(analysis: Analysis, perturbation: Perturbation) -> Discs:
    bounds = analysis._enclosure(perturbation)
    return Discs(analysis.schur.eigenvalues, bounds.eigenvalues, bounds.chordal)


def enclose_enlarged(analysis: Analysis, perturbation: Perturbation, factor: float) -> Discs:
    """The discs for every perturbation `factor` times as large in norm, rounding included."""
    a, b = (factor * size for size in sizes_of(analysis, perturbation, plus_rounding=True))
    if np.isfinite([a, b]).all():
        return enclose(analysis, Normwise(a=a, b=b))
    return Discs(analysis.schur.eigenvalues, np.full(analysis._n, np.inf), np.ones(analysis._n))
