"""The generalized Schur decomposition."""

import copy

from .._core import native
from .._inputs import ComplexArray, MatrixLike, as_matrix, read_only
from .._options import Options, Order
from .stored import Stored


class Schur(Stored):
    """A = U T V^H and B = U R V^H, with T and R upper triangular and U and V unitary.

    The arguments come in the order that `scipy.linalg.qz` returns them. The 2 x 2 blocks of a real
    form are made triangular; nothing else is changed. All arrays are complex and read-only.

    Examples
    --------
    >>> import gsdpert as gp, scipy.linalg
    >>> schur = gp.Schur(*scipy.linalg.qz([[0, -2], [2, 0]], [[1, 0], [0, 1]]))
    >>> abs(schur.eigenvalues).round(6)
    array([2., 2.])
    """

    __module__ = "gsdpert"

    # Known only for factors computed here: Rounding() measures their residuals against the pencil.
    _pencil: tuple[ComplexArray, ComplexArray] | None = None
    _selected: int | None = None
    _region: int | None = None
    _boundary: float | None = None

    def __init__(self, T: MatrixLike, R: MatrixLike, U: MatrixLike, V: MatrixLike) -> None:
        first = as_matrix(T, "T")
        rest = [as_matrix(M, name, len(first)) for name, M in (("R", R), ("U", U), ("V", V))]
        factors = native.triangularize([first, *rest], Options())
        self._T, self._R, self._U, self._V = map(read_only, factors)

    @classmethod
    def from_matlab(cls, AA: MatrixLike, BB: MatrixLike, Q: MatrixLike, Z: MatrixLike) -> "Schur":
        """From ``[AA, BB, Q, Z] = qz(A, B)`` in MATLAB or Octave, where Q A Z = AA."""
        return cls(AA, BB, as_matrix(Q, "Q").conj().T, Z)

    @classmethod
    def _computed_by(cls, core: native.Analysis, order: Order) -> "Schur":
        schur = cls.__new__(cls)
        schur._T, schur._R, schur._U, schur._V = map(read_only, core.schur())
        schur._pencil = core.pencil()
        return schur._selecting(core, order)

    def _selecting(self, core: native.Analysis, order: Order) -> "Schur":
        """The same factors, knowing which order they are in."""
        schur = copy.copy(self)
        schur._selected, schur._region = core.selected(), order.region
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

    def __repr__(self) -> str:
        chosen = "" if self.selected is None else f", {self.selected} selected"
        return f"<Schur of order {len(self._T)}{chosen}>"
