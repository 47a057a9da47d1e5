"""Dense matrices from lists of entries, with every index checked."""

import numpy as np

from .problems import FileProblem
from .variables import Array, shape_text

MIRRORS = {"symmetric": np.positive, "skew-symmetric": np.negative, "hermitian": np.conjugate}
_ROUNDING = 8 * np.finfo(float).eps  # what forming X X^H may leave on a diagonal


def from_entries(
    shape: tuple[int, ...],
    rows: Array,
    columns: Array,
    values: Array,
    symmetry: str = "general",
    lines: Array | None = None,
) -> Array:
    """Add up entries whose indices count from 0; `lines` says where each was read."""

    def refuse(wrong: Array, cause: str) -> None:
        if wrong.any():
            first = wrong.argmax()
            raise FileProblem(
                f"entry ({rows[first] + 1:.15g}, {columns[first] + 1:.15g}) {cause}",
                None if lines is None else int(lines[first]),
            )

    inside = (rows >= 0) & (rows < shape[0]) & (columns >= 0) & (columns < shape[1])
    refuse(~inside, f"is outside the {shape_text(shape)} matrix, whose indices start at 1")
    i, j = rows.astype(np.intp), columns.astype(np.intp)
    refuse((i != rows) | (j != columns), "has an index that is not a whole number")

    if symmetry != "general":
        off_diagonal = i != j
        if symmetry == "skew-symmetric":
            refuse(~off_diagonal & (values != 0), f"is not zero, but the file is {symmetry}")
        if symmetry == "hermitian":
            is_complex = abs(values.imag) > _ROUNDING * abs(values.real)
            refuse(~off_diagonal & is_complex, f"is not real, but the file is {symmetry}")
        if (i < j).any() and (i > j).any():
            refuse(
                off_diagonal & np.isin(i * shape[0] + j, j * shape[0] + i),
                f"is stored with its mirror image, but a {symmetry} file holds only one of them",
            )
        i, j = np.append(i, j[off_diagonal]), np.append(j, i[off_diagonal])
        values = np.append(values, MIRRORS[symmetry](values[off_diagonal]))

    matrix = np.zeros(shape, complex if np.iscomplexobj(values) else float)
    with np.errstate(all="ignore"):
        np.add.at(matrix, (i, j), values)
    return matrix


def from_compressed_columns(
    shape: tuple[int, ...], starts: Array, rows: Array, values: Array, symmetry: str = "general"
) -> Array:
    """SciPy's ``toarray`` trusts these arrays, and writes out of bounds if they are damaged."""
    starts = starts.astype(np.int64)
    if (
        starts.shape != (shape[1] + 1,)
        or starts[0] != 0
        or (starts[1:] < starts[:-1]).any()
        or starts[-1] > min(len(rows), len(values))
    ):
        raise FileProblem("the column pointers of the sparse matrix do not match its entries")
    columns = np.repeat(np.arange(shape[1]), np.diff(starts))
    return from_entries(shape, rows[: starts[-1]], columns, values[: starts[-1]], symmetry)


def check_square(shape: tuple[int, ...], symmetry: str, line: int) -> None:
    if symmetry != "general" and shape[0] != shape[1]:
        raise FileProblem(f"a {symmetry} matrix cannot be {shape_text(shape)}", line)
