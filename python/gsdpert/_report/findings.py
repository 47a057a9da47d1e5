"""Everything that a report says, apart from how it is shown."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._analysis.questions import Analysis
from .._perturbations import Entrywise, Known, Perturbation, for_one_pencil
from .._records import REGIONS
from .._results.regions import Count
from .balancing import Balancing, try_balancing
from .discs import sizes_of
from .eigenvalues import Spectrum, assess_eigenvalues
from .factors import Claim, Factors, assess_factors


@dataclass(frozen=True)
class Cause:
    """The class of the perturbation in lower case, and its Frobenius sizes with rounding."""

    kind: str
    a: float
    b: float


@dataclass(frozen=True)
class Region:
    name: str
    boundary: float
    count: Count

    @property
    def is_circle(self) -> bool:
        return self.name in ("iuc", "ouc")


@dataclass(frozen=True, eq=False)
class Findings:
    cause: Cause
    balanced: bool
    clusters: NDArray[np.intp]
    selected: int | None
    region: Region | None
    spectrum: Spectrum
    factors: Factors
    balancing: Balancing | None

    @property
    def n(self) -> int:
        return len(self.clusters)

    @property
    def subspace(self) -> Claim | None:
        """The angle of the selected subspace, unless that is nothing or everything."""
        proper = self.selected is not None and 0 < self.selected < self.n
        return self.factors.angles[self.selected - 1] if self.selected and proper else None

    @property
    def confidence(self) -> float:
        return self.factors.nonlinear.confidence


def gather(analysis: Analysis, perturbation: Perturbation) -> Findings:
    kind = type(perturbation).__name__.lower()
    if isinstance(perturbation, Known):
        perturbation = _moduli(perturbation, analysis._n)
    a, b = sizes_of(analysis, perturbation, plus_rounding=True)
    factors = assess_factors(analysis, perturbation)
    spectrum = assess_eigenvalues(analysis, perturbation, factors.nonlinear)
    return Findings(
        cause=Cause(kind, a, b),
        balanced=analysis._options.balance,
        clusters=analysis.clusters,
        selected=analysis.schur.selected,
        region=_region(analysis, perturbation),
        spectrum=spectrum,
        factors=factors,
        balancing=try_balancing(analysis, perturbation, spectrum.digits),
    )


def _moduli(known: Known, n: int) -> Entrywise:
    """Covers the change, and is tighter than the paper's joint norm, which lets A spill into B."""
    for_one_pencil(known, n)  # so that a wrong shape is reported as that of dA or dB
    return Entrywise(abs(known.dA), None if known.dB is None else abs(known.dB))


def _region(analysis: Analysis, perturbation: Perturbation) -> Region | None:
    order = analysis._options.order
    if order.region is None:
        return None
    name = REGIONS[order.region]
    usual = 1.0 if name in ("iuc", "ouc") else 0.0
    boundary = usual if order.boundary is None else order.boundary
    return Region(name, boundary, analysis.count(perturbation))
