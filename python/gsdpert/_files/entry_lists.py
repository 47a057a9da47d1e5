"""Lists of entries without a Matrix Market banner.

    (2,1)   7.5          as MATLAB, Octave, SciPy and Julia print a sparse matrix
    2 1 7.5              triplets: row, column, value, and perhaps an imaginary part
    4,3, 2,1, 7.5        Abaqus: node and degree of freedom of the row, then of the column

The last two are also tables, and are told from them by their indices.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .lines import Line
from .numerals import complex_from, parse_number
from .problems import FileProblem, quoted, switch
from .sparse import from_entries
from .switches import Switches
from .variables import Array, Variable, check_order, holding, shape_text

_PRINTED = re.compile(
    r"\s*[(\[] *(\d{1,9}) *, *(\d{1,9}) *[)\]](?:\s*(?:->|=)|\s)\s*([^,]*[^,\s])\s*"
)
_SCIPY_STYLE = re.compile(r" *\(\d+, \d+\)\t")
_ABAQUS_WIDTH = WIDEST = 5
_MOST_DEGREES_OF_FREEDOM = 30
_LARGEST_INDEX = 1e9


def is_printed(line: Line) -> bool:
    match = _PRINTED.fullmatch(line.text)
    return match is not None and parse_number(match[3]) is not None


def from_printed(lines: Sequence[Line], shape: tuple[int, ...], count: int | None) -> Variable:
    """`shape` and `count` are what the heading gives, if there is one."""
    start = next(k for k, line in enumerate(lines) if _PRINTED.fullmatch(line.text))
    titles, lines = lines[:start], lines[start:]
    indices, values = [], []
    for line in (*(line for line in titles if not re.search(r"[^\W\d]{2}", line.text)), *lines):
        match = _PRINTED.fullmatch(line.text)
        if match is None or (value := parse_number(match[3])) is None:
            shown = quoted(line.text.strip())
            raise FileProblem(f"{shown} is not an entry such as '(2,1) 7.5'", line.number)
        indices.append((int(match[1]), int(match[2])))
        values.append(value)
    if count not in (None, len(values)):
        raise FileProblem(
            f"the display was cut: it lists {len(values)} of {count} entries", lines[-1].number
        )
    is_scipy = _SCIPY_STYLE.match(lines[0].text) or any("Coords" in line.text for line in titles)
    base = 0 if is_scipy or np.min(indices) == 0 else 1
    numbers = np.array([line.number for line in lines])
    return _numbered(np.array(indices), np.array(values), numbers, base, shape, "general")


def has_indices(table: Array) -> bool:
    indices = _index_columns(table)
    are_whole = (indices == np.round(indices.real)) & (abs(indices) < _LARGEST_INDEX)
    return 3 <= table.shape[1] <= WIDEST and bool(are_whole.all())


def _index_columns(table: Array) -> Array:
    return table[:, : 4 if table.shape[1] == _ABAQUS_WIDTH else 2]


def from_table(table: Array, lines: Array, switches: Switches) -> Variable:
    """The matrix that the table lists, or else the table."""
    count, width = table.shape
    if switches.triplets and not has_indices(table):
        raise FileProblem("a list of entries has two whole numbers and a value on each line")
    if switches.triplets is False or not has_indices(table):
        return holding(table)
    indices = _index_columns(table).real.astype(np.int64)
    values = complex_from(table[:, 2].real, table[:, 3].real) if width == 4 else table[:, -1]

    shape: tuple[int, ...] = ()
    if width == 3 and count > 2 and values[0] == count - 1 and (indices[0] == indices.max()).all():
        shape, indices, values, lines = (
            tuple(indices[0].tolist()),
            indices[1:],
            values[1:],
            lines[1:],
        )
    if not switches.triplets:
        is_likely, is_possible = _evidence(indices, values, is_small=count <= width)
        if not is_possible:
            return holding(table)
        if not is_likely or width == 4:
            raise FileProblem(
                f"these lines could be a list of entries (row, column, value) or a {count} x "
                f"{width} matrix; pass {switch('triplets', True)} or {switch('triplets', False)}",
                int(lines[0]),
            )
    if width == _ABAQUS_WIDTH:
        return _from_nodes(indices, values, lines, switches)
    symmetry = _symmetry(indices, switches.mirror)
    return _numbered(indices, values, lines, int(indices.min() != 0), shape, symmetry)


def _evidence(indices: Array, values: Array, *, is_small: bool) -> tuple[bool, bool]:
    """Whether the table is all but surely a list of entries, and whether it may well be one."""
    half = indices.shape[1] // 2
    pairs = [(tuple(row[:half]), tuple(row[half:])) for row in indices.tolist()]
    rows, columns = {row for row, _ in pairs}, {column for _, column in pairs}
    diagonal = {row for row, column in pairs if row == column}
    has_fractions = bool((values != np.round(values)).any())
    is_distinct = len(set(pairs)) == len(pairs)
    if half == 2:
        degrees = indices[:, 1::2]
        fits = degrees.min() >= 1 and degrees.max() <= _MOST_DEGREES_OF_FREEDOM
        is_possible = fits and is_distinct and len(rows) > 1 and rows == columns == diagonal
        return is_possible and not is_small, bool(is_possible)
    first, last = int(indices.min()), int(indices.max())
    if first < 0 or len(rows | columns) < 2:
        return False, False
    is_covered = rows == columns and first <= 1 and len(rows) == last - first + 1
    if is_small:  # a square matrix of small integers is common, so more is asked of it
        signs = (rows == diagonal) + has_fractions + (first == 1 or len(diagonal) == len(pairs) > 2)
        return False, is_covered and is_distinct and bool(values.all()) and signs >= 2
    is_near = last <= 4 * len(pairs) and bool(diagonal)
    if rows == columns and is_distinct and (is_covered or (is_near and rows == diagonal)):
        return True, True
    is_assembled = is_covered and rows == diagonal and has_fractions and last > 2
    return False, is_assembled or (
        is_distinct and is_near and has_fractions and len(rows) < len(pairs)
    )


def _symmetry(indices: Array, mirror: bool | None) -> str:
    has_upper, has_lower = (
        (indices[:, 0] < indices[:, 1]).any(),
        (indices[:, 0] > indices[:, 1]).any(),
    )
    if mirror is None and has_upper != has_lower:
        raise _mirror_or_not(
            f"the entries fill only the {'upper' if has_upper else 'lower'} triangle"
        )
    return "symmetric" if mirror and has_upper != has_lower else "general"


def _mirror_or_not(cause: str) -> FileProblem:
    return FileProblem(
        f"{cause}; pass {switch('mirror', True)} if the matrix is symmetric, "
        f"or {switch('mirror', False)}"
    )


def _numbered(
    indices: Array, values: Array, lines: Array, base: int, shape: tuple[int, ...], symmetry: str
) -> Variable:
    size = shape or (max(int(indices.max()) + 1 - base, 1),) * 2
    check_order(size)
    rows, columns = (indices - base).T
    variable = Variable(
        "", size, lambda: from_entries(size, rows, columns, values, symmetry, lines)
    )
    note = f"read as a list of {len(values)} entries with indices from {base}"
    if symmetry != "general":
        note += ", and mirrored"
    if shape:
        return variable.noted(note)
    labels = tuple((k + 1,) for k in range(size[0]))
    return replace(variable, labels=labels).noted(
        f"{note}; the largest index gives the size, {shape_text(size)}"
    )


def _from_nodes(indices: Array, values: Array, lines: Array, switches: Switches) -> Variable:
    """Abaqus lists one triangle of a symmetric matrix, and all of any other."""
    labels, places = np.unique(indices.reshape(-1, 2), axis=0, return_inverse=True)
    n, (rows, columns) = len(labels), places.reshape(-1, 2).T
    check_order((n,))
    is_whole = (np.isin(rows * n + columns, columns * n + rows) & (rows != columns)).any()
    if (
        switches.mirror is None
        and not is_whole
        and (rows < columns).any()
        and (rows > columns).any()
    ):
        raise _mirror_or_not("the entries lie in both triangles, but none has its mirror image")
    symmetry = "general" if is_whole or switches.mirror is False else "symmetric"
    variable = Variable(
        "",
        (n, n),
        lambda: from_entries((n, n), rows, columns, values, symmetry, lines),
        labels=tuple(map(tuple, labels.tolist())),
    )
    return variable.noted(
        f"read as a {symmetry} Abaqus matrix, ordered by node and then by degree of freedom"
    )
