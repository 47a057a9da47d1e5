from collections.abc import Sequence
from typing import Any

from ..._inputs import ComplexArray, RealArray
from ..._records import Uncertainty
from .._baseline import Analysis

def assess(analysis: Analysis, perturbation: Uncertainty, crossing: bool, /) -> dict[str, Any]: ...
def accuracy(
    eigenvalues: ComplexArray,
    radii: RealArray,
    chordal: RealArray,
    near_zero: Sequence[bool],
    near_infinity: Sequence[bool],
    /,
) -> dict[str, Any]: ...
def trusted_digits(values: ComplexArray, bounds: RealArray, /) -> RealArray | float: ...
