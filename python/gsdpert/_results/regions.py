"""The answers about the region that `order` selects."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import native
from .._inputs import RealArray, as_integer, read_only
from .._perturbations import Known
from .._records import Uncertainty
from .stored import Stored


class Count(NamedTuple):
    """How many eigenvalues lie in a region, and whether a perturbation can change that.

    Attributes
    ----------
    selected : int
        How many lie in the region. A half plane holds none that rounding cannot tell from infinity.
    certain : bool
        Whether every pencil within the stated size has that many: ``margin > 1``.
    margin : float
        A lower bound on the factor by which the perturbation may grow before an eigenvalue can
        reach the boundary.

    Examples
    --------
    >>> import gsdpert as gp
    >>> analysis = gp.analyze([[0.5, 1e3], [0, 2]], order="iuc")
    >>> analysis.count(gp.Entrywise(0.1, relative=True))[:2]
    (1, True)
    """

    selected: int
    certain: bool
    margin: float


class Census(NamedTuple):
    """On which side of a region's boundary the eigenvalues stay. The four numbers sum to n.

    Attributes
    ----------
    inside, outside : int
        How many stay in the region, and out of it, under every perturbation of the stated size.
    undecided : int
        How many may be on either side, or on the boundary.
    infinite : int
        How many rounding cannot tell from infinity. They are counted apart in every region, though
        "ouc" selects them. In a half plane they may leave the count open although none is
        undecided.

    Examples
    --------
    >>> import numpy as np
    >>> import gsdpert as gp
    >>> gp.analyze(np.diag([0.5, 1, 2, 1]), np.diag([1, 1, 1, 0]), order="iuc").census()
    Census(inside=1, outside=1, undecided=1, infinite=1)
    """

    inside: int
    outside: int
    undecided: int
    infinite: int


Count.__module__ = Census.__module__ = "gsdpert"


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Stored):
    """The selected subspace as a matrix, X = V21 V11^-1: a Riccati solution or a policy matrix.

    In every vector v of the subspace, the entries that are not states are ``X @ v[states]``.

    Attributes
    ----------
    X : (n - p, p) ndarray or None
        In the caller's coordinates, and real if the problem is. Its rows are the variables that
        are not states, in ascending order. None if V11 is singular to within rounding: the rank
        condition fails, or the variables are so badly scaled that `balance` or other units are
        needed to tell.
    bound : (n - p, p) ndarray or None
        On the distance of each entry from that of any perturbed pencil, to all orders and with
        rounding. Infinite unless `certain`.
    estimate : (n - p, p) ndarray or None
        The first-order part of that, which is no promise.
    certain : bool
        Whether the count holds and V11 stays invertible, which is the rank condition.
    states : (p,) ndarray
        The rows of V that form V11.

    Examples
    --------
    >>> import gsdpert as gp
    >>> analysis = gp.analyze([[0, -1], [-4, 0]], order="lhp")  # 4 - x^2 = 0
    >>> solution = analysis.solution(gp.Entrywise(1e-3, relative=True))
    >>> solution.X.round(6), solution.bound.round(4), solution.certain
    (array([[2.]]), array([[0.002]]), True)
    """

    __module__ = "gsdpert"

    X: NDArray[Any] | None
    bound: RealArray | None
    estimate: RealArray | None
    certain: bool
    states: NDArray[np.intp]

    def __repr__(self) -> str:
        if self.X is None or self.bound is None:
            return "<Solution: none; V11 is singular or too badly scaled>"
        promise = f"to within {self.bound.max(initial=0):.1e}" if self.certain else "not certain"
        return f"<Solution of shape {self.X.shape}, {promise}>"


def count(core: native.Analysis, uncertainty: Uncertainty) -> Count:
    return Count(*native.count(core, uncertainty))


def census(core: native.Analysis, uncertainty: Uncertainty) -> Census:
    return Census(*native.census(core, uncertainty))


def crossing(core: native.Analysis, uncertainty: Uncertainty) -> Known:
    dA, dB = native.crossing(core, uncertainty)
    return Known(dA, dB) if dA.imag.any() or dB.imag.any() else Known(dA.real, dB.real)


def solution(
    core: native.Analysis, uncertainty: Uncertainty, states: Sequence[int] | str | None
) -> Solution:
    rows, n = None, core.n()
    if np.iterable(states) and not isinstance(states, str):
        rows = [as_integer(row, "each of states", -n, n - 1) % n for row in states]
    elif not (states is None or (isinstance(states, str) and states == "auto")):
        error = ValueError if isinstance(states, str) else TypeError
        raise error(f"states must be None, a list of rows or 'auto', not {states!r}")
    X, bound, estimate, certain, real, chosen = native.solution(
        core, uncertainty, rows, isinstance(states, str)
    )
    used = read_only(np.array(chosen, np.intp))
    if X is None:
        return Solution(None, None, None, False, used)
    values = read_only(X.real.copy() if real else X)
    return Solution(values, read_only(bound), read_only(estimate), certain, used)
