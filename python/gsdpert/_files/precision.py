"""How far printed numbers can be from the numbers that they stand for."""

import re
from collections.abc import Iterable

from .variables import Variable

_DECIMAL = re.compile(r"(?<![\w.])(\d*)\.(\d*)(?:(?:[eEdDf]|\*\^)([+-]?\d{1,3}))?")
_FEWEST_PRINTED, _MOST_SIGNIFICANT = 4, 9


def with_digits_noted(
    variable: Variable, texts: Iterable[str], *, is_display: bool, factor: float = 1.0
) -> Variable:
    """Note that the texts hold few digits, if they do, with the flag that allows for it.

    Text that no display has marked as its own needs four decimals throughout, as MATLAB prints
    them. The note is a warning if a number in a display fills all its places.
    """
    digits, last_places, first_places = 0, set(), set()
    has_exponents, is_rounded = True, False
    for match in (match for text in texts for match in _DECIMAL.finditer(text)):
        whole, decimals, exponent = match[1].lstrip("0"), match[2], int(match[3] or 0)
        significant = len((whole + decimals).lstrip("0"))
        if significant > _MOST_SIGNIFICANT or not (is_display or len(decimals) == 4):
            return variable
        digits = max(digits, significant)
        if significant:
            first_places.add(exponent - len(decimals) + significant)
            has_exponents &= match[3] is not None
        if len(whole + decimals) >= _FEWEST_PRINTED and decimals:
            last_places.add(exponent - len(decimals))
            is_rounded |= decimals[-1] != "0"
    if not (last_places and digits):
        return variable
    if has_exponents:
        flag = f"--relative {5 * 10.0**-digits:.0e}"
    else:  # a display may drop the zeros at the end of its largest number
        place = max(*last_places, max(first_places) - digits)
        flag = f"--absolute {float(f'5e{place - 1}') * factor:.3g}"
    return variable.noted(
        f"{variable.name or 'the matrix'} is printed with at most {digits} digits; if they were "
        f"rounded, the data are no more accurate than that: pass --entrywise {flag}, "
        "or save all digits",
        warns=is_display and is_rounded,
    )
