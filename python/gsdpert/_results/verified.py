"""The true error of a decomposition, proved."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._core import native
from .._inputs import ComplexArray, read_only
from .bounds import Bounds, from_core
from .stored import Stored


@dataclass(frozen=True, eq=False, repr=False)
class Verified(Stored):
    """An exact Schur form of A and B as stored, and how far the computed one is from it.

    The exact form is A = U* T* V*^H, B = U* R* V*^H, with U* and V* unitary and T* and R* block
    upper triangular. Its phases are those nearest the computed U and V: the diagonal blocks of
    U^H U* and V^H V* are Hermitian positive definite. Every finite figure is proved, the rounding
    of its own evaluation included. With `balance`, all this is about the balanced pencil.

    Attributes
    ----------
    error : Bounds
        On the distance of `Analysis.schur` from the exact form.
    T, R, U, V : (n, n) ndarray
        The exact form, rounded to double precision.
    eigenvalues : (n,) ndarray
        The refined eigenvalues, in the order of the diagonal. One that cannot be told from 0 is 0;
        one that cannot be told from infinity is inf, and has only a chordal bound. The members of
        a tight cluster share its mean, and those of a wide one keep their computed values.
    bounds : Bounds
        On the distance of those five from the exact ones.
    proved : bool
        If False, `error` and `bounds` are trivial, and the five are the computed ones.
    reason : str
        Why the proof failed, or "".
    blocks : (n,) ndarray of int
        The diagonal blocks of the exact form: a label for each position, non-decreasing from 0.
        They may be finer or coarser than `Analysis.clusters`.
    inside, outside : int or None
        How many exact eigenvalues are proved to be in the region of `order`, and proved not to
        be. None without a region.

    Examples
    --------
    >>> import gsdpert as gp
    >>> verified = gp.analyze([[2, 1], [1, 1]], order="iuc").verify()
    >>> verified.proved, verified.count
    (True, 1)
    >>> float(verified.eigenvalues[0].real)  # (3 - sqrt(5)) / 2
    0.38196601125010515
    >>> bool(verified.bounds.eigenvalues[0] < 3e-17)
    True
    """

    __module__ = "gsdpert"

    error: Bounds
    T: ComplexArray
    R: ComplexArray
    U: ComplexArray
    V: ComplexArray
    eigenvalues: ComplexArray
    bounds: Bounds
    proved: bool
    reason: str
    blocks: NDArray[np.intp]
    inside: int | None
    outside: int | None

    @property
    def count(self) -> int | None:
        """The number of exact eigenvalues in the region, if each is proved to be in it or not."""
        if self.inside is None or self.outside is None:
            return None
        return self.inside if self.inside + self.outside == len(self.blocks) else None

    def __repr__(self) -> str:
        if not self.proved:
            return f"<Verified: not proved, as {self.reason}>"
        chordal, V = self.error.chordal.max(initial=0), self.error.V.max(initial=0)
        return f"<Verified: proved, chordal error <= {chordal:.2g}, error of V <= {V:.2g}>"


def verify(core: native.Analysis) -> Verified:
    form, eigenvalues, error, bounds, proved, reason, blocks, inside, outside = native.verify(core)
    T, R, U, V = (read_only(factor) for factor in form)
    return Verified(
        error=from_core(error),
        T=T,
        R=R,
        U=U,
        V=V,
        eigenvalues=read_only(np.array(eigenvalues, complex)),
        bounds=from_core(bounds),
        proved=proved,
        reason=reason,
        blocks=read_only(np.array(blocks, np.intp)),
        inside=inside,
        outside=outside,
    )
