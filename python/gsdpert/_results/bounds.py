"""The results of an analysis."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._inputs import RealArray, read_only
from .._records import FIELDS, MATRIX_FIELDS, METHODS
from .stored import Stored


@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Stored):
    """Bounds on the absolute change of each part of A = U T V^H, B = U R V^H.

    Where nothing can be promised a field holds its trivial value: inf, 1 for `chordal`, pi/2 for an
    angle. In a batch every attribute has the batch's leading axes, and fields that were not asked
    for are None.

    Attributes
    ----------
    x, y : (n (n - 1) / 2,) ndarray
        The entries of U^H dU and V^H dV below the diagonal, column by column.
    U, V, T, R : (n, n) ndarray
        Each entry of the factors.
    diag_T, diag_R : (n,) ndarray
        The diagonals, by a bound of their own that is usually tighter.
    eigenvalues, chordal : (n,) ndarray
        Absolute, and in the chordal metric.
    angle, left_angle : (n - 1,) ndarray
        ``angle[p - 1]`` is the largest angle of the span of the first p columns of V; of U.
    method : str
        "substitution", "eigenbasis" or "sampled"; "qz" for the result of `Analysis.actual`.
    confidence : float
        1.0, or if random samples took part, the probability that all entries hold at once.
    converged : bool
    iterations : int
        Of Algorithm 1, and True and 0 for first-order bounds. For `Analysis.all_orders`,
        `converged` says that no entry is trivial unless it has to be.
    structured : bool
        Whether every field used the pattern of an `Entrywise` perturbation, not just its norms.

    Examples
    --------
    >>> import gsdpert as gp
    >>> gp.analyze([[1, 0], [0, 2]]).linear(gp.Normwise(a=1e-3)).V
    array([[0.   , 0.001],
           [0.001, 0.   ]])
    """

    __module__ = "gsdpert"

    x: RealArray
    y: RealArray
    U: RealArray
    V: RealArray
    T: RealArray
    R: RealArray
    diag_T: RealArray
    diag_R: RealArray
    eigenvalues: RealArray
    chordal: RealArray
    angle: RealArray
    left_angle: RealArray
    method: str
    confidence: float
    converged: bool
    iterations: int
    structured: bool

    def __repr__(self) -> str:
        if not isinstance(self.method, str):
            names = ", ".join(name for name in FIELDS if getattr(self, name) is not None)
            return f"<Bounds of {np.shape(self.method)} pencils: {names}>"
        parts = [self.method]
        if self.confidence < 1:
            parts.append(f"confidence {self.confidence:.15g}")
        if not self.converged:
            parts.append("not converged")
        for name in ("eigenvalues", "V"):
            if getattr(self, name) is not None:
                parts.append(f"{name} <= {getattr(self, name).max(initial=0):.2g}")
        return f"<Bounds: {', '.join(parts)}>"


class Scaling(NamedTuple):
    """The balanced pencil is ``rows[:, None] * (A, B) * columns``.

    Attributes
    ----------
    rows, columns : (n,) ndarray
        Powers of two. They are ones without `balance`, or where balancing would have done harm.
    """

    rows: RealArray
    columns: RealArray


Scaling.__module__ = "gsdpert"


def from_core(
    result: tuple[list[RealArray], int, float, bool, int, bool], names: tuple[str, ...] = FIELDS
) -> Bounds:
    arrays, method, confidence, converged, iterations, structured = result
    fields: dict[str, Any] = dict.fromkeys(FIELDS)
    for name in names:
        array = read_only(arrays[FIELDS.index(name)])
        fields[name] = array if name in MATRIX_FIELDS else array.reshape(-1)
    return Bounds(
        **fields,
        method=METHODS[method],
        confidence=confidence,
        converged=converged,
        iterations=iterations,
        structured=structured,
    )
