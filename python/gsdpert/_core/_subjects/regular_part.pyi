from ..._inputs import ComplexArray

def regular_part(
    A: ComplexArray, B: ComplexArray, tolerance: float | None, /
) -> tuple[tuple[ComplexArray, ...], int, list[int], list[int], float, float, float, bool]: ...
