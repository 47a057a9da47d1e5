"""The generalized Schur decomposition."""

import copy
from collections.abc import Sequence

import numpy as np

from .._core import native
from .._inputs import ComplexArray, MatrixLike, as_matrix, as_numbers, as_real, read_only
from .._options import Options, Order
from .stored import Stored

_DOUBLE_ROUNDOFF = 2.0**-53
_Pencil = tuple[ComplexArray, ComplexArray]


class Schur(Stored):
    """A = U T V^H and B = U R V^H, with T and R upper triangular and U and V unitary.

    Made by `qz`, or from your own factors. Those are checked, the 2 x 2 blocks of a real form are
    made triangular, and rounding dust below the diagonal is cleared; nothing else is changed. All
    arrays are complex and read-only.

    Parameters
    ----------
    T, R, U, V : (n, n) array_like or sparse matrix
        In the order in which `scipy.linalg.qz` and Julia's ``schur(A, B)`` return them.
    precision : float, optional
        The unit roundoff with which they were made, such as 2**-24 for single precision. By
        default it is read from their type and their entries, which show a cast from single
        precision or a print with few digits. Entries as plain as 2 or 1.001 are taken as exact.

    Raises
    ------
    ValueError
        If T or R is not triangular, or U or V is far from unitary.

    Notes
    -----
    Without the pencil, `Rounding` can only assume that the factors come from a stable QZ of that
    precision. ``analyze(A, B, factors=schur)`` measures their error instead.

    Examples
    --------
    >>> import gsdpert as gp, scipy.linalg
    >>> schur = gp.Schur(*scipy.linalg.qz([[0, -2], [2, 0]], [[1, 0], [0, 1]]))
    >>> abs(schur.eigenvalues).round(6)
    array([2., 2.])
    """

    __module__ = "gsdpert"

    # If it is known, Rounding() measures the residuals against the pencil.
    _pencil: _Pencil | None = None
    # The factors as given, if they had 2 x 2 blocks: only in them can a transposed U be recognized.
    _real_form: tuple[ComplexArray, ...] | None = None
    _precision: float | None = None  # None in older pickles
    _selected: int | None = None
    _region: int | None = None
    _boundary: float | None = None

    def __init__(
        self,
        T: MatrixLike,
        R: MatrixLike,
        U: MatrixLike,
        V: MatrixLike,
        *,
        precision: float | None = None,
    ) -> None:
        arrays = {name: as_numbers(M, name) for name, M in zip("TRUV", (T, R, U, V), strict=True)}
        first = as_matrix(arrays["T"], "T")
        given = [first, *(as_matrix(arrays[name], name, len(first)) for name in "RUV")]
        inexact = [M.dtype for M in arrays.values() if M.dtype.kind in "fc"]
        stored = max((float(np.finfo(dtype).eps) / 2 for dtype in inexact), default=0.0)
        options = Options(precision=None if precision is None else as_real(precision, "precision"))
        factors, self._precision, had_blocks = native.adopt_factors(given, stored, options)
        self._T, self._R, self._U, self._V = map(read_only, factors)
        if had_blocks:
            self._real_form = tuple(M.copy("F") for M in given)

    @classmethod
    def from_matlab(
        cls,
        AA: MatrixLike,
        BB: MatrixLike,
        Q: MatrixLike,
        Z: MatrixLike,
        *,
        precision: float | None = None,
    ) -> "Schur":
        """From ``[AA, BB, Q, Z] = qz(A, B)`` in MATLAB or Octave, where Q A Z = AA.

        Parameters
        ----------
        AA, BB, Q, Z : (n, n) array_like
            T, R, U^H and V.
        precision : float, optional
            As in `Schur`.
        """
        return cls(AA, BB, as_matrix(Q, "Q").conj().T, Z, precision=precision)

    @classmethod
    def _computed(
        cls, factors: Sequence[ComplexArray], pencil: _Pencil, selected: int | None, order: Order
    ) -> "Schur":
        schur = cls.__new__(cls)
        schur._T, schur._R, schur._U, schur._V = map(read_only, factors)
        schur._pencil, schur._precision = pencil, _DOUBLE_ROUNDOFF
        return schur._selecting(selected, order)

    @classmethod
    def _computed_by(cls, core: native.Analysis, order: Order) -> "Schur":
        return cls._computed(core.schur(), core.pencil(), core.selected(), order)

    def _against(self, pencil: _Pencil, options: Options) -> "Schur":
        """The same factors, knowing their pencil, which they must fit."""
        native.require_fit(self._real_form or (self.T, self.R, self.U, self.V), pencil, options)
        schur = copy.copy(self)
        schur._pencil = pencil[0].copy("F"), pencil[1].copy("F")
        return schur

    def _selecting(self, selected: int | None, order: Order) -> "Schur":
        """The same factors, knowing which order they are in."""
        schur = copy.copy(self)
        schur._selected, schur._region = selected, order.region
        schur._boundary = order.boundary
        return schur

    @property
    def T(self) -> ComplexArray:
        """The triangular factor of A."""
        return self._T

    @property
    def R(self) -> ComplexArray:
        """The triangular factor of B."""
        return self._R

    @property
    def U(self) -> ComplexArray:
        """The left Schur vectors."""
        return self._U

    @property
    def V(self) -> ComplexArray:
        """The right Schur vectors."""
        return self._V

    @property
    def alpha(self) -> ComplexArray:
        """The diagonal of T."""
        return self._T.diagonal()

    @property
    def beta(self) -> ComplexArray:
        """The diagonal of R."""
        return self._R.diagonal()

    @property
    def eigenvalues(self) -> ComplexArray:
        """alpha / beta; infinite ones are inf, never NaN."""
        return native.eigenvalues(self.alpha, self.beta)

    @property
    def selected(self) -> int | None:
        """How many leading eigenvalues a region or a function chose, else None."""
        return self._selected

    @property
    def precision(self) -> float:
        """The unit roundoff that `Rounding` assumes of these factors without their pencil."""
        return self._precision or _DOUBLE_ROUNDOFF

    def __repr__(self) -> str:
        chosen = "" if self.selected is None else f", {self.selected} selected"
        return f"<Schur of order {len(self._T)}{chosen}>"
