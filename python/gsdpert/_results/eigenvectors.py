"""The eigenvectors, and how far they can turn."""

from dataclasses import dataclass

import numpy as np

from .._core import native
from .._inputs import ComplexArray, RealArray, read_only
from .._records import Uncertainty
from .stored import Stored


@dataclass(frozen=True, eq=False, repr=False)
class Eigenvectors(Stored):
    """(A - lambda B) x = 0 and y^H (A - lambda B) = 0 for each eigenvalue, in the diagonal's order.

    Attributes
    ----------
    right, left : (n, n) complex ndarray
        The unit vectors x and y as columns, in the coordinates of A and B even after balancing.
        The largest entry of each is real and positive.
    right_angle, left_angle : (n,) ndarray
        To all orders, how far each can turn, in radians. It is pi/2 where nothing can be promised,
        as in a cluster, whose vectors need not be independent.

    Examples
    --------
    >>> import gsdpert as gp
    >>> vectors = gp.analyze([[1, 1], [0, 2]]).eigenvectors(gp.Entrywise(1e-4, relative=True))
    >>> vectors.right.real.round(3)
    array([[1.   , 0.707],
           [0.   , 0.707]])
    >>> bool(vectors.right_angle.max() < 1e-3)
    True
    """

    __module__ = "gsdpert"

    right: ComplexArray
    left: ComplexArray
    right_angle: RealArray
    left_angle: RealArray

    def __repr__(self) -> str:
        angles = np.maximum(self.right_angle, self.left_angle)
        bounded = angles[angles < np.pi / 2]
        largest = bounded.max(initial=0)
        return f"<Eigenvectors: {len(bounded)} of {len(angles)} within {largest:.2g} rad>"


def eigenvectors(core: native.Analysis, uncertainty: Uncertainty) -> Eigenvectors:
    return Eigenvectors(
        *(read_only(np.asarray(part)) for part in native.eigenvectors(core, uncertainty))
    )
