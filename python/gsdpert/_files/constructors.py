"""What the names in a literal do: each arranges the numbers that it is given, and no more."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from .numerals import parse_number
from .problems import FileProblem
from .sparse import from_entries
from .variables import Array, check_order

Value: TypeAlias = "float | complex | bool | str | Array | dict[str, Value] | None"
_Keywords: TypeAlias = "dict[str, Value]"
_Constructor: TypeAlias = "Callable[[list[Value], _Keywords], Value]"

_MOST_COPIED = 1 << 24  # entries in a list of matrices, which a few characters can make large
_WITHOUT_EFFECT = {"dtype", "shape", "device", "requires_grad", "dimnames", ".Dimnames"}


class _Misused(Exception):
    """The arguments are not of a form that is known."""


def is_number(value: Value) -> bool:
    return isinstance(value, float | complex)


def stacked(values: Sequence[Value]) -> Value:
    """Numbers as a vector, vectors as the rows of a matrix; a list of anything else as text."""
    if all(map(is_number, values)):
        return np.array(values)
    # JSON has no complex numbers, so writers quote them.
    numbers = [parse_number(value) if isinstance(value, str) else None for value in values]
    if None not in numbers:
        return np.array(numbers)
    arrays = [value for value in values if isinstance(value, np.ndarray)]
    if len(arrays) < len(values):
        if arrays or any(map(is_number, values)):
            raise FileProblem("a list holds numbers beside other things")
        return "text"
    for count, row in enumerate(arrays, start=1):
        if row.shape != arrays[0].shape:
            raise FileProblem(f"row {count} has {row.size} values, but row 1 has {arrays[0].size}")
    if arrays[0].ndim > 1 and arrays[0].size * len(arrays) > _MOST_COPIED:
        raise FileProblem("a list of matrices is too large")
    return np.array(arrays)


def construct(name: str, values: list[Value], keywords: _Keywords) -> Value:
    if name == "list":  # R's row and column names
        return "text"
    keywords = {key: value for key, value in keywords.items() if key not in _WITHOUT_EFFECT}
    try:
        result = NAMES[name](values, keywords)
        if keywords:
            raise _Misused
    except _Misused:
        raise FileProblem(f"this form of {name}() is not read; write out the rows") from None
    return result


def _array(value: Value, *dimensions: int) -> Array:
    if not isinstance(value, np.ndarray) or value.ndim not in dimensions:
        raise _Misused
    return value


def _extent(value: Value) -> int:
    if not isinstance(value, float) or value < 1 or value % 1:
        raise _Misused
    check_order((int(value),))
    return int(value)


def _same(values: list[Value], keywords: _Keywords) -> Value:
    """``array(...)`` and its like, and R's ``structure(c(...), dim = c(m, n))``."""
    if len(values) != 1:
        raise _Misused
    size = keywords.pop("dim", keywords.pop(".Dim", None))
    if size is None:
        return values[0]
    if len(size := _array(size, 1)) != 2:
        raise _Misused
    return _matrix([values[0], *size.tolist()], {})


def _matrix(values: list[Value], keywords: _Keywords) -> Value:
    """NumPy's takes rows. R's ``matrix(data, nrow, ncol, byrow)`` fills columns by default."""
    if len(values) == 1 and not keywords:
        return _array(values[0], 2)
    names = ("data", "nrow", "ncol", "byrow")
    given = {name: keywords.pop(name) for name in names if name in keywords}
    free = [name for name in names if name not in given]
    if len(values) > len(free):
        raise _Misused
    given.update(zip(free, values, strict=False))
    data, by_rows = _array(given.get("data"), 1), given.get("byrow", False)
    shape = [_extent(given[name]) if name in given else -1 for name in ("nrow", "ncol")]
    if not isinstance(by_rows, bool):
        raise _Misused
    try:
        return data.reshape(shape, order="C" if by_rows else "F")
    except ValueError:
        raise FileProblem(f"{data.size} values do not fill a matrix of that size") from None


def _vector(values: list[Value], keywords: _Keywords) -> Value:
    if any(isinstance(value, np.ndarray) for value in values):
        raise _Misused
    return stacked(values)


def _rows(values: list[Value], keywords: _Keywords) -> Array:
    return _array(stacked([_array(value, 1) for value in values]), 2)


def _diagonal(values: list[Value], keywords: _Keywords) -> Value:
    if len(values) != 1:
        raise _Misused
    entries = _array(values[0], 1, 2)
    if entries.size != max(entries.shape):
        raise _Misused
    check_order(entries.shape)
    return np.diag(entries.ravel())


def _sparse(values: list[Value], keywords: _Keywords) -> Value:
    """MATLAB's and Julia's ``sparse(A)`` and ``sparse(i, j, v, m, n)``."""
    if len(values) == 1:
        return _array(values[0], 2)
    if len(values) not in (3, 5):
        raise _Misused
    rows, columns, entries = (_array(value, 1, 2).ravel() for value in values[:3])
    if not 0 < len(rows) == len(columns) == len(entries) or np.iscomplexobj([rows, columns]):
        raise _Misused
    shape = tuple(map(_extent, values[3:] or (float(rows.max()), float(columns.max()))))
    return from_entries(shape, rows - 1, columns - 1, entries)


def _two_reals(values: list[Value]) -> tuple[float, float]:
    reals = [value for value in values if isinstance(value, float)]
    if not len(values) == len(reals) == 2:
        raise _Misused
    return reals[0], reals[1]


def _fraction(values: list[Value], keywords: _Keywords) -> Value:
    numerator, denominator = _two_reals(values)
    if not denominator:
        raise FileProblem("a fraction has the denominator 0")
    return numerator / denominator


_WRAPPERS = """array asarray Array tensor Matrix ImmutableMatrix MutableDenseMatrix
ImmutableDenseMatrix MatrixForm N structure full double float64 complex128 int64 Float64 Float32
ComplexF64 Int64 csr_matrix csc_matrix coo_matrix csr_array csc_array coo_array list"""

NAMES: dict[str, _Constructor] = {
    **dict.fromkeys(_WRAPPERS.split(), _same),
    **dict.fromkeys(("diag", "diagm", "Diagonal", "DiagonalMatrix"), _diagonal),
    **dict.fromkeys(("Rational", "Fraction"), _fraction),
    "complex": lambda values, _: complex(*_two_reals(values)),
    "c": _vector,
    "matrix": _matrix,
    "rbind": _rows,
    "cbind": lambda values, keywords: _rows(values, keywords).T,
    "sparse": _sparse,
}
