from ..._inputs import ComplexArray, RealArray
from .._baseline import Analysis

_Bounds = tuple[list[RealArray], int, float, bool, int, bool]
_Factors = tuple[ComplexArray, ComplexArray, ComplexArray, ComplexArray]

def verify(
    analysis: Analysis, /
) -> tuple[
    _Factors, list[complex], _Bounds, _Bounds, bool, str, list[int], int | None, int | None
]: ...
