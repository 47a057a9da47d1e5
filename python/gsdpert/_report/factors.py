"""The bounds of a report on U, V, T, R and the angles, and which kind each one is."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from .._analysis.questions import Analysis
from .._core import native
from .._perturbations import Normwise, Perturbation, Rounding
from .._records import MATRIX_FIELDS, METHODS
from .._results.bounds import Bounds
from .discs import enclose_enlarged, sizes_of

# Empirical: up to these orders exact sharp and exact linear bounds take a few seconds at worst.
_SHARP_UP_TO = 64
_EXACT_UP_TO = 160

# Where Algorithm 1 does not converge, SAFETY times the linear bound stands in for it, provided that
# a perturbation HEADROOM times as large would neither merge the eigenvalues concerned nor, to first
# order, turn the vectors by a radian.
HEADROOM = 16
SAFETY = 2

_FIELDS = (*MATRIX_FIELDS, "angle")
_samplers: WeakKeyDictionary[Analysis, Analysis] = WeakKeyDictionary()

Kind: TypeAlias = Literal["all orders", "first order"]


@dataclass(frozen=True)
class Claim:
    """What can be promised (nothing if `kind` is None), beside the plain first-order figure."""

    bound: float
    kind: Kind | None
    first_order: float


@dataclass(frozen=True, eq=False)
class Factors:
    """`largest` speaks of all entries of a factor, and `positions` names the least certain."""

    nonlinear: Bounds
    first_order: Bounds
    angles: list[Claim]
    largest: dict[str, Claim]
    positions: dict[str, tuple[int, int]]


def assess_factors(analysis: Analysis, perturbation: Perturbation) -> Factors:
    source, sizes = _affordable(analysis, perturbation)
    fields = (*_FIELDS, "eigenvalues", "chordal")
    nonlinear = source._bounds("nonlinear", sizes, fields=fields, plus_rounding=True)
    first_order = linear = source._bounds("linear", sizes, fields=_FIELDS, plus_rounding=True)
    if analysis._n <= _SHARP_UP_TO and linear.confidence == 1:
        first_order = source._bounds("sharp", sizes, fields=_FIELDS, plus_rounding=True)

    # The stand-in is never the sharp bound: with a pattern, its first-order term may vanish.
    between_clusters = np.diff(analysis.clusters) > 0
    small = linear.angle < 1 / HEADROOM
    if small.any() and not nonlinear.converged:
        small &= enclose_enlarged(analysis, perturbation, HEADROOM).splits()
    else:
        small[:] = False
    angles = [
        _claim(nonlinear.angle[k], linear.angle[k], first_order.angle[k], small[k], np.pi / 2)
        for k in range(len(small))
    ]

    all_small = bool(small[between_clusters].all()) and _turn_little(linear)
    largest, positions = {}, {}
    for name in MATRIX_FIELDS if analysis._n else ():
        unitary = name in ("U", "V")
        if unitary and not between_clusters.any():
            continue  # any basis serves one cluster, so the bounds are near 0 and mean nothing
        tables = [getattr(bounds, name) for bounds in (nonlinear, linear, first_order)]
        proved, plain, tightest = (table.max() for table in tables)
        claim = largest[name] = _claim(proved, plain, tightest, all_small, 2 if unitary else np.inf)
        table = tables[{"all orders": 0, "first order": 1, None: 2}[claim.kind]]
        row, column = divmod(int(table.argmax()), analysis._n)
        positions[name] = (row, column)
    return Factors(nonlinear, first_order, angles, largest, positions)


def _claim(
    nonlinear: float, linear: float, first_order: float, small: bool, trivial: float
) -> Claim:
    figure = float(first_order) if first_order < trivial else np.inf
    if nonlinear < trivial:
        return Claim(float(nonlinear), "all orders", figure)
    if small and linear < trivial / SAFETY:
        return Claim(SAFETY * float(linear), "first order", figure)
    return Claim(np.inf, None, figure)


def _turn_little(linear: Bounds) -> bool:
    lengths = [np.hypot.reduce(np.minimum(M, 1), axis=0) for M in (linear.U, linear.V)]
    return bool(np.max(lengths, initial=0) < 1 / HEADROOM)


def _affordable(analysis: Analysis, perturbation: Perturbation) -> tuple[Analysis, Perturbation]:
    """The analysis itself, or for a large order one that samples the same factors in O(n^3)."""
    if analysis._n <= _EXACT_UP_TO or METHODS[analysis._options.method] != "auto":
        return analysis, perturbation
    if analysis not in _samplers:
        schur = analysis.schur
        options = replace(analysis._options, method=METHODS.index("sampled"), balance=False)
        factors = (schur.T, schur.R, schur.U, schur.V)
        core = native.Analysis.of_factors(factors, schur._pencil, schur.selected, options)
        _samplers[analysis] = Analysis(core, options, analysis._bar, schur)
    sampler = _samplers[analysis]
    if not np.array_equal(sampler.clusters, analysis.clusters):
        return analysis, perturbation
    if isinstance(perturbation, Rounding | Normwise) or not analysis._options.balance:
        return sampler, perturbation
    # The sampler does not know the scaling that a perturbation given by entries needs.
    a, b = sizes_of(analysis, perturbation, plus_rounding=False)
    return (sampler, Normwise(a=a, b=b)) if np.isfinite([a, b]).all() else (analysis, perturbation)
