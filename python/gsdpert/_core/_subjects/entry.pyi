from collections.abc import Sequence
from typing import TypeAlias

from ..._inputs import ComplexArray
from ..._options import Options

_FourFactors: TypeAlias = tuple[ComplexArray, ComplexArray, ComplexArray, ComplexArray]

def decompose(
    A: ComplexArray, B: ComplexArray, options: Options, /
) -> tuple[_FourFactors, int | None]: ...
def adopt_factors(
    factors: Sequence[ComplexArray], stored: float, options: Options, /
) -> tuple[_FourFactors, float, bool]: ...
def require_fit(
    factors: Sequence[ComplexArray], pencil: tuple[ComplexArray, ComplexArray], options: Options, /
) -> None: ...
