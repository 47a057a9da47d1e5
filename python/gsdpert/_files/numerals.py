"""Numbers as C, Fortran, MATLAB, Octave, Julia, R and spreadsheets spell them."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from .problems import FileProblem, quoted
from .variables import Array

FINITE = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[edq][+-]?\d+)?"
UNSIGNED = rf"(?:{FINITE}|inf(?:inity)?|nan)"
IMAGINARY_UNIT = r"\*?(?:im|i|j)"

_FLAGS = re.IGNORECASE | re.ASCII
_REAL = re.compile(rf"[+-]?{UNSIGNED}", _FLAGS)
# Fortran drops the letter to make room for a third digit in the exponent.
_WIDE_EXPONENT = re.compile(r"([+-]?\d?\.\d+)([+-][0-3]\d\d)")
_COMPLEX = re.compile(
    rf"(?:(?P<real>[+-]?{UNSIGNED}) *(?=[+-]))?(?P<sign>\+ *-|[+-]|) *"
    rf"(?P<imaginary>{UNSIGNED})?{IMAGINARY_UNIT}",
    _FLAGS,
)
_PAIR = re.compile(r"\(([^,]+),([^,]+)\)")
_EXPONENT_LETTERS = str.maketrans("dDqQ", "eeee")


def parse_real(text: str) -> float | None:
    if _REAL.fullmatch(text):
        return float(text.translate(_EXPONENT_LETTERS))
    if match := _WIDE_EXPONENT.fullmatch(text):
        return float("e".join(match.groups()))
    return None


def parse_number(text: str) -> float | complex | None:
    """The value of ``1.5D3``, ``1-2i``, ``(1-2j)``, ``1 - 2im`` or ``(1,-2)``, or else None."""
    if (value := parse_real(text)) is not None:
        return value
    if match := _PAIR.fullmatch(text):
        real, imaginary = (parse_real(part.strip()) for part in match.groups())
    # Parentheses around a real number are refused: to a spreadsheet they mean a minus sign.
    elif match := _COMPLEX.fullmatch(text[1:-1].strip() if text[:1] + text[-1:] == "()" else text):
        real = parse_real(match["real"] or "0")
        imaginary = parse_real(match["sign"][-1:] + (match["imaginary"] or "1"))
    else:
        return None
    return None if real is None or imaginary is None else complex(real, imaginary)


def parse_plain(cells: Sequence[str]) -> Array | None:
    """The fast way through cells that are all ordinary real numbers; None if one is not."""
    joined = "".join(cells)
    if joined.isascii() and "_" not in joined:  # float() alone would take 1_0 for 10
        with suppress(ValueError):
            return np.array(list(map(float, cells)))
    return None


def require_real(text: str, line: int) -> float:
    if (value := parse_real(text)) is None:
        raise FileProblem(f"{quoted(text)} is not a number", line)
    return value


def require_count(text: str, line: int) -> int:
    if not re.fullmatch(r"\+?[0-9]{1,18}", text):
        raise FileProblem(f"{quoted(text)} is not a count or an index", line)
    return int(text)


def complex_from(real: Array, imaginary: Array) -> Array:
    """Unlike ``real + 1j * imaginary``, this keeps an infinity out of the other part."""
    values = real.astype(complex)
    values.imag = imaginary
    return values
