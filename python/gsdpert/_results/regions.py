"""The answers about the region that `order` selects."""

from typing import NamedTuple

from .._core import native
from .._records import Uncertainty


class Count(NamedTuple):
    """How many eigenvalues lie in a region, and whether a perturbation can change that.

    `margin` is a lower bound on the factor by which the perturbation may grow before an eigenvalue
    can reach the boundary, and `certain` is ``margin > 1``.
    """

    selected: int
    certain: bool
    margin: float


Count.__module__ = "gsdpert"


def count(core: native.Analysis, uncertainty: Uncertainty) -> Count:
    return Count(*native.count(core, uncertainty))
