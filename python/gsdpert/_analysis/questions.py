"""The questions that can be asked about one pencil."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import overload

import numpy as np
from numpy.typing import NDArray

from .. import _records as records
from .._core import native
from .._inputs import MatrixLike, RealArray, as_choice, as_flag, as_integer, as_matrix, read_only
from .._options import Options
from .._perturbations import ROUNDING, Known, Perturbation, for_one_pencil
from .._progress import StageBar
from .._report import Report
from .._results import assessment, regions, verified
from .._results.bounds import Bounds, Scaling, from_core
from .._results.regions import Count
from .._results.schur import Schur


class Analysis:
    """How far the decomposition of one pencil can be trusted. Made by `analyze`.

    Each piece is computed on first use and kept, so a second perturbation costs little. An
    Analysis may be shared between threads.
    """

    __module__ = "gsdpert"

    def __init__(
        self, core: native.Analysis, options: Options, bar: StageBar, given: Schur | None
    ) -> None:
        self._core, self._options, self._bar, self._given = core, options, bar, given
        self._n = core.n()

    @cached_property
    def schur(self) -> Schur:
        """The decomposition analysed."""
        return self._given or Schur._computed_by(self._core, self._options.order)

    @property
    def clusters(self) -> NDArray[np.intp]:
        """One label for each diagonal position, non-decreasing from 0."""
        return read_only(np.array(self._core.clusters(), np.intp))

    @property
    def scaling(self) -> Scaling:
        """The powers of two that multiply the rows and the columns; ones without `balance`."""
        rows, columns = self._core.scaling()
        return Scaling(np.array(rows), np.array(columns))

    def linear(self, perturbation: Perturbation = ROUNDING) -> Bounds:
        """The paper's first-order bounds."""
        return self._bounds("linear", perturbation)

    def nonlinear(
        self,
        perturbation: Perturbation = ROUNDING,
        *,
        majorant: str = "auto",
        max_iterations: int = records.MAX_ITERATIONS,
        tolerance: float = records.TOLERANCE,
    ) -> Bounds:
        """Bounds that hold to all orders, by Algorithm 1; trivial if it does not converge.

        Parameters
        ----------
        majorant : {"auto", "entrywise", "norm"}
            "entrywise" is the paper's and stores n^4 / 6 numbers. "norm" stores O(n^2) and
            converges for smaller perturbations. "auto" is "entrywise" up to n = 110.
        max_iterations : int
        tolerance : float
            The relative inflation that lets the last iterate be confirmed as a bound.
        """
        iteration = records.make_iteration(majorant, max_iterations, tolerance)
        return self._bounds("nonlinear", perturbation, iteration=iteration)

    def sharp(self, perturbation: Perturbation = ROUNDING) -> Bounds:
        """The smallest first-order bounds that hold.

        They are exact for a joint size (angles aside), and within sqrt(2) of exact for separate
        sizes. Past the operation budget they are sampled (see `Bounds.method`), and an `Entrywise`
        pattern then serves the eigenvalues only (see `Bounds.structured`).
        """
        return self._bounds("sharp", perturbation)

    def all_orders(
        self, perturbation: Perturbation = ROUNDING, *, fields: Iterable[str] | str | None = None
    ) -> Bounds:
        """Entry by entry, the smallest bound to all orders that any method gives."""
        return self._bounds("all_orders", perturbation, fields=fields)

    def actual(self, known: Known) -> Bounds:
        """The true changes, from a second QZ matched with the first in order and phase."""
        if not isinstance(known, Known):
            raise TypeError(f"known must be a Known perturbation, not {type(known).__name__}")
        with self._bar:
            return from_core(self._core.actual(for_one_pencil(known, self._n)))

    def worst_case(
        self, field: str, index: int | Sequence[int], perturbation: Perturbation = ROUNDING
    ) -> Known:
        """A perturbation of the given size that attains the sharp bound on ``field[index]``.

        That is exact for a joint size. It reaches at least 1/sqrt(2) of the bound for separate
        sizes and about 2/pi for `Entrywise`, and is only a strong candidate for an angle or a
        clustered eigenvalue.
        """
        code = as_choice(field, "field", records.FIELDS)
        shape = native.field_shape(code, self._n)[: 2 if field in records.MATRIX_FIELDS else 1]
        indices = list(index) if isinstance(index, Iterable) else [index]
        if len(indices) != len(shape):
            raise ValueError(f"index must have {len(shape)} entries for {field}, not {index!r}")
        position = [
            as_integer(k, "index", -size, size - 1) % size
            for k, size in zip(indices, shape, strict=True)
        ]
        row, column = [*position, 0][:2]
        uncertainty = for_one_pencil(perturbation, self._n)
        with self._bar:
            return Known(*self._core.worst_case(code, row, column, uncertainty))

    def radius(self, *, majorant: str = "auto") -> float:
        """The largest joint `Normwise` size, within 5%, for which `nonlinear` converges."""
        iteration = records.Iteration(as_choice(majorant, "majorant", records.MAJORANTS))
        with self._bar:
            return self._core.radius(iteration)

    def eigenvalue_condition(
        self, kind: str = "stewart-sun", *, E: MatrixLike | None = None, F: MatrixLike | None = None
    ) -> RealArray:
        """The condition number of each eigenvalue; inf for a repeated one.

        Parameters
        ----------
        kind : {"stewart-sun", "schur", "normwise", "componentwise", "chordal"}
            The paper's cond2, cond1, cond3 and cond4, which are relative and so inf at zero and
            infinity; or 1/S of LAPACK's xTGSNA.
        E, F : (n, n) array_like, optional
            The weights of "normwise" (by their 2-norms) and "componentwise" (by their moduli).
            They default to A and B.
        """
        code = as_choice(kind, "kind", records.EIGENVALUE_CONDITIONS)
        first = None if E is None else as_matrix(E, "E", self._n)
        second = None if F is None else as_matrix(F, "F", self._n)
        with self._bar:
            return np.array(self._core.eigenvalue_condition(code, first, second))

    @overload
    def subspace_condition(self, p: None = None, kind: str = "schur") -> RealArray: ...
    @overload
    def subspace_condition(self, p: int, kind: str = "schur") -> float: ...
    def subspace_condition(self, p: int | None = None, kind: str = "schur") -> RealArray | float:
        """The condition number of the span of the first p columns of V, or of all n - 1 spans.

        `kind` is "schur" for the paper's cond(Theta), "sun" for Sun's s, or "dif" for 1/dif.
        """
        code = as_choice(kind, "kind", records.SUBSPACE_CONDITIONS)
        dimension = None if p is None else as_integer(p, "p", 1, self._n - 1)
        with self._bar:
            conditions = self._core.subspace_condition(dimension, code)
        return np.array(conditions) if p is None else conditions[0]

    def count(self, perturbation: Perturbation = ROUNDING) -> Count:
        """Whether the number of eigenvalues in the region of `order` can change, to all orders."""
        with self._bar:
            return regions.count(self._core, for_one_pencil(perturbation, self._n))

    def census(self, perturbation: Perturbation = ROUNDING) -> "regions.Census":
        with self._bar:
            return regions.census(self._core, for_one_pencil(perturbation, self._n))

    def crossing(self, perturbation: Perturbation = ROUNDING) -> Known:
        with self._bar:
            return regions.crossing(self._core, for_one_pencil(perturbation, self._n))

    def solution(
        self, perturbation: Perturbation = ROUNDING, *, states: Sequence[int] | str | None = None
    ) -> "regions.Solution":
        with self._bar:
            return regions.solution(self._core, for_one_pencil(perturbation, self._n), states)

    def verify(self) -> verified.Verified:
        """The true error of this decomposition, and the exact factors and eigenvalues, proved.

        Newton's method refines the factors on residuals in extended precision, and a proof in
        floating point encloses an exact Schur form of A and B as stored. It takes O(n^3) time.

        Raises
        ------
        ValueError
            For bare factors: use ``analyze(A, B, factors=schur)``.
        """
        with self._bar:
            return verified.verify(self._core)

    def assess(
        self, perturbation: Perturbation = ROUNDING, *, crossing: bool = False
    ) -> assessment.Assessment:
        """All that `report` says, as numbers.

        Parameters
        ----------
        perturbation : Known, Normwise, Entrywise or Rounding
        crossing : bool
            Also find a size at which an eigenvalue reaches the boundary of the region.
        """
        with self._bar:
            return assessment.assess(self._core, perturbation, crossing=crossing)

    def report(self, perturbation: Perturbation = ROUNDING, *, verify: bool = False) -> Report:
        """The verdict in plain words, as text, notebook HTML, JSON or a plot.

        Parameters
        ----------
        perturbation : Known, Normwise, Entrywise or Rounding
            The QZ's rounding is always covered too.
        verify : bool
            Also give the refined eigenvalues, and digits and a count that are proved.
        """
        proof = self.verify() if as_flag(verify, "verify") else None
        return Report(self.assess(perturbation), verified=proof)

    def _bounds(
        self,
        kind: str,
        perturbation: Perturbation,
        *,
        fields: Iterable[str] | None = None,
        iteration: records.Iteration | None = None,
    ) -> Bounds:
        request = records.make_request(kind, fields, iteration)
        uncertainty = for_one_pencil(perturbation, self._n)
        with self._bar:
            return from_core(self._core.bounds(uncertainty, request), request.names)

    def __repr__(self) -> str:
        return f"<Analysis of order {self._n}, {len(set(self._core.clusters()))} clusters>"
