"""The entry points: one matrix, one command-line argument, a pencil in one file or two."""

import os
import warnings
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np

from .choosing import as_mass_matrix, choose_matrix, choose_pencil
from .formats import open_variables
from .problems import printable
from .switches import Switches
from .variables import Array, Variable, check_order


@dataclass(frozen=True, eq=False)
class Pencil:
    """Matrices read from files, and lines that say which they are and what to know of them."""

    A: Array
    B: Array | None
    description: str


def load(
    path: str | os.PathLike[str],
    name: str | None = None,
    *,
    column_major: bool = False,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    index_column: bool | None = None,
    skip_rows: int = 0,
    triplets: bool | None = None,
    mirror: bool | None = None,
    title_scale: str | None = None,
) -> Array:
    """Read one matrix from a file.

    The format is recognised from the content: Matrix Market, Harwell-Boeing,
    MAT 4, 5 and 7.3, Octave text, HDF5, ``.npy``, ``.npz``, Excel workbooks,
    delimited text, lists of entries, and what MATLAB, Python, Julia, R and
    Mathematica print or take as a literal. A file may be compressed with gzip,
    bzip2, xz or zip. Nothing is ever unpickled or evaluated.

    Parameters
    ----------
    path : str or path-like
        The file.
    name : str, optional
        The variable, if the file holds several matrices: ``"A"``, ``"model.A"``
        for a field of a struct, ``"model/A"`` for a dataset in an HDF5 group,
        or the name of a sheet or of a member of a zip archive.
    column_major : bool, optional
        Plain HDF5 only. Pass True for a file from Julia, Fortran, R or MATLAB's
        ``h5write``, which would otherwise be read transposed.
    delimiter : str, optional
        Delimited text only. The character between cells; ``" "`` stands for any
        run of blanks and tabs. Detected by default.
    decimal : {".", ","}, optional
        Delimited text only. The decimal mark; the other character may then
        group thousands. Detected by default.
    header, index_column : bool, optional
        Delimited text only. Whether the first row, or the first column, holds
        labels. Needed only where the labels could be data.
    skip_rows : int, optional
        Delimited text only. The number of lines to ignore at the top.
    triplets : bool, optional
        Delimited text only. Whether each line is a row, a column and a value.
        Needed only where the lines could also be the rows of a matrix.
    mirror : bool, optional
        Whether triplets that fill one triangle stand for a symmetric matrix.
    title_scale : {"multiply", "divide", "ignore"}, optional
        What to do with a scale, such as ``x 1e6``, in a title or a comment.

    Returns
    -------
    matrix : (M, N) ndarray
        Dense, of type float64 or complex128, and not necessarily square.
        A one-dimensional array is returned as a column.

    Raises
    ------
    ValueError
        If the file is damaged or ambiguous, does not hold the matrix, or the
        matrix has more than 10,000 rows or columns. The message gives the file,
        the line if there is one, and the cause.
    OSError
        If the file cannot be opened.
    ImportError
        For HDF5 and MAT 7.3 files, if h5py (the extra ``hdf5``) is missing;
        for workbooks, if openpyxl (the extra ``excel``) is.

    Warns
    -----
    UserWarning
        If a display has rounded its numbers to few digits, or the file mentions
        a scale that was not applied.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import gsdpert as gp
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "stiffness.csv")
    ...     _ = path.write_text("left;right\\n2,5;-1\\n-1;2,5\\n")
    ...     gp.load(path)
    array([[ 2.5, -1. ],
           [-1. ,  2.5]])
    """
    if not isinstance(path, str | bytes | os.PathLike):
        raise TypeError(f"path must be a string or a path, not {type(path).__name__}")
    if not isinstance(name, str | None):
        raise TypeError(f"name must be a string, not {type(name).__name__}")
    switches = Switches(
        column_major,
        delimiter,
        decimal,
        header,
        index_column,
        skip_rows,
        triplets,
        mirror,
        title_scale,
    )
    filename = os.fsdecode(path)
    with open_variables(filename, switches) as variables:
        variable = choose_matrix(variables, name)
        matrix = variable.matrix()
    for note in variable.notes:
        if note.warns:
            warnings.warn(printable(f"{filename}: {note.text}"), stacklevel=2)
    return matrix


def load_argument(text: str, **switches: Any) -> Array:
    """Read the matrix that ``file`` or ``file:variable`` stands for."""
    return load(*split_argument(text), **switches)


def load_with_notes(text: str, **switches: Any) -> tuple[Array, list[str]]:
    """As `load_argument`, in the stored precision and with lines to print in place of warnings."""
    path, name = split_argument(text)
    with open_variables(path, Switches(**switches)) as variables:
        variable = choose_matrix(variables, name)
        return variable.in_own_precision(), _note_lines((path, variable))


def load_pencil(text: str, **switches: Any) -> Pencil:
    """Read the pair that ``file`` holds, or A alone if that is all there is."""
    path, name = split_argument(text)
    with open_variables(path, Switches(**switches)) as variables:
        a, b = choose_pencil(variables) if name is None else (choose_matrix(variables, name), None)
        if b is None:
            choice = f"Took {a.name or 'the matrix'} from {path}; B is the identity."
            return Pencil(a.matrix(), None, "\n".join([printable(choice), *_note_lines((path, a))]))
        choice = f"Took {a.name} and {b.name} from {path}."
        lines = [printable(choice), *_note_lines((path, a), (path, b))]
        pair = _aligned(a, a.in_own_precision(), b, b.in_own_precision(), lines)
        return Pencil(*pair, "\n".join(lines))


def load_pair(first: str, second: str, **switches: Any) -> Pencil:
    """Read A and B from two arguments. The description is empty if there is nothing to say."""
    (path_a, name_a), (path_b, name_b) = split_argument(first), split_argument(second)
    with open_variables(path_a, Switches(**switches)) as variables:
        a = choose_matrix(variables, name_a)
        A = a.in_own_precision()
    with open_variables(path_b, Switches(**switches)) as variables:
        stem = PurePath(path_b).name.partition(".")[0]
        b = as_mass_matrix(choose_matrix(variables, name_b), a, stem)
        lines = _note_lines((path_a, a), (path_b, b))
        return Pencil(*_aligned(a, A, b, b.in_own_precision(), lines), "\n".join(lines))


def _note_lines(*sources: tuple[str, Variable]) -> list[str]:
    lines = (f"Note on {path}: {note.text}." for path, item in sources for note in item.notes)
    return [printable(line) for line in dict.fromkeys(lines)]


def _aligned(a: Variable, A: Array, b: Variable, B: Array, lines: list[str]) -> tuple[Array, Array]:
    """Number both matrices alike: a list of entries does not show its rows of zeros."""
    own = [
        item.labels or tuple((k + 1,) for k in range(item.shape[0]))
        for item in (a, b)
        if item.is_square
    ]
    if len(own) < 2 or own[0] == own[1] or len(own[0][0]) != len(own[1][0]):
        return A, B
    labels = sorted({*own[0], *own[1]})
    if any(not item.labels and item.shape[0] < len(labels) for item in (a, b)):
        return A, B
    check_order((len(labels),))
    place = {label: k for k, label in enumerate(labels)}
    both = [np.zeros((len(labels),) * 2, matrix.dtype) for matrix in (A, B)]
    for target, matrix, its_labels in zip(both, (A, B), own, strict=True):
        places = [place[label] for label in its_labels]
        target[np.ix_(places, places)] = matrix
    lines.append(
        f"Rows and columns that only one matrix lists are zero in the other; n = {len(labels)}."
    )
    return both[0], both[1]


def split_argument(text: str) -> tuple[str, str | None]:
    """The longest part before a colon that names a file is the file.

    Asking the file system settles drive letters and colons in names alike.
    """
    if not os.path.exists(text):
        for position in reversed(range(len(text))):
            if text[position] == ":" and os.path.isfile(text[:position]):
                return text[:position], text[position + 1 :]
    return text, None
