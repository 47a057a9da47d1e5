"""Matrix Market files.

``scipy.io.mmread`` is not used because it misreads in silence: in SciPy 1.17, ``1.5D+03`` is
1.5, ``1,5`` is 1, and a symmetric array that is cut short is filled up with zeros.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from .lines import Line
from .numerals import complex_from, parse_plain, require_count, require_real
from .problems import FileProblem, quoted
from .sparse import MIRRORS, check_square, from_entries
from .variables import Array, check_order

_BANNER = re.compile(r"\s*%%?\s*MatrixMarket(?:\s|$)", re.IGNORECASE)
_EXTENSION = re.compile(r"\.mtx(\.(gz|bz2|xz))?\Z", re.IGNORECASE)
_ABAQUS_ENTRY = re.compile(r"\s*(-?\d+[\s,]+){2,4}[+-]?\d*\.\d*(e[+-]?\d+)?\s*", re.IGNORECASE)
_NUMBERS_PER_VALUE = {"real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
_LINES_PER_BATCH = 4096


def recognises(path: str, first_lines: Sequence[Line]) -> bool:
    """Generous, because a list of entries with a damaged banner would pass for a table."""
    filled = [line.text for line in first_lines if line.text.strip()]
    return bool(filled) and (
        (_EXTENSION.search(path) is not None and not _ABAQUS_ENTRY.fullmatch(filled[0]))
        or bool(_BANNER.match(filled[0]))
        or any("%%MatrixMarket" in text for text in filled)
    )


def read(lines: Iterator[Line]) -> Array:
    banner = next((line for line in lines if _BANNER.match(line.text)), Line(1, ""))
    is_vector, is_coordinate, field, symmetry = _parse_banner(banner)
    content = (line for line in lines if line.text.lstrip()[:1] not in ("", "%", "#"))

    size_line = next(content, None)
    if size_line is None:
        raise FileProblem("the file ends before the line that gives the size", banner.number)
    dimensions = 1 if is_vector else 2
    sizes = [
        require_count(word, size_line.number)
        for word in _words(size_line, dimensions + is_coordinate)
    ]
    shape = (sizes[0], 1 if is_vector else sizes[1])
    check_order(shape, size_line.number)
    check_square(shape, symmetry, size_line.number)

    diagonal_offset = int(symmetry == "skew-symmetric")
    if is_coordinate:
        count = sizes[-1]
    elif symmetry == "general":
        count = shape[0] * shape[1]
    else:
        count = shape[0] * (shape[0] + 1) // 2 - diagonal_offset * shape[0]
    width = dimensions * is_coordinate + _NUMBERS_PER_VALUE.get(field, 0)
    numbers, line_numbers = _read_entries(content, count, width, size_line.number)

    if field == "pattern":
        values = np.ones(count)
    elif field == "complex":
        values = complex_from(numbers[:, -2], numbers[:, -1])
    else:
        values = numbers[:, -1]

    if is_coordinate:
        rows = numbers[:, 0] - 1
        columns = np.zeros(count) if is_vector else numbers[:, 1] - 1
        _refuse_indices_from_zero(numbers[:, :dimensions], shape, line_numbers)
    elif symmetry == "general":
        return values.reshape(shape, order="F")
    else:
        columns, rows = np.triu_indices(shape[0], diagonal_offset)
    return from_entries(shape, rows, columns, values, symmetry, line_numbers)


def _refuse_indices_from_zero(indices: Array, shape: tuple[int, int], lines: Array) -> None:
    has_zero = (indices == 0).any(axis=1)
    if has_zero.any() and ((indices >= 0) & (indices < shape[: indices.shape[1]])).all():
        raise FileProblem(
            "the indices count from 0, but Matrix Market counts from 1; add 1 to each",
            int(lines[has_zero.argmax()]),
        )


def _parse_banner(banner: Line) -> tuple[bool, bool, str, str]:
    words = _BANNER.sub("", banner.text).lower().split()
    choices = (
        ("matrix", "vector"),
        ("coordinate", "array"),
        (*_NUMBERS_PER_VALUE, "pattern"),
        ("general", *MIRRORS),
    )
    if len(words) != len(choices):
        raise FileProblem(
            "expected a banner like '%%MatrixMarket matrix coordinate real general'", banner.number
        )
    for word, allowed in zip(words, choices, strict=True):
        if word not in allowed:
            raise FileProblem(f"{quoted(word)} is not one of {', '.join(allowed)}", banner.number)
    kind, layout, field, symmetry = words
    if (layout, field) == ("array", "pattern"):
        raise FileProblem("a pattern needs the coordinate layout", banner.number)
    return kind == "vector", layout == "coordinate", field, symmetry


def _words(line: Line, width: int) -> list[str]:
    words = line.text.split()
    if len(words) != width:
        raise FileProblem(
            f"the banner calls for {width} number{'s' * (width > 1)} here, "
            f"but the line is {quoted(line.text.strip())}",
            line.number,
        )
    return words


def _read_entries(
    content: Iterator[Line], count: int, width: int, last_line: int
) -> tuple[Array, Array]:
    """Memory follows what the file holds, not what its header claims."""
    numbers: list[Array] = [np.empty(0)]
    line_numbers: list[Array] = [np.empty(0, int)]
    found = 0
    while batch := list(islice(content, min(_LINES_PER_BATCH, count - found))):
        words = [word for line in batch for word in _words(line, width)]
        values = parse_plain(words)
        if values is None:
            values = np.array(
                [require_real(word, batch[k // width].number) for k, word in enumerate(words)]
            )
        numbers.append(values)
        line_numbers.append(np.array([line.number for line in batch]))
        found += len(batch)
        last_line = batch[-1].number
    if found < count:
        raise FileProblem(f"the file ends after {found} of {count} entries", last_line)
    if extra := next(content, None):
        raise FileProblem(f"more than the {count} entries that the header gives", extra.number)
    return np.concatenate(numbers).reshape(count, width), np.concatenate(line_numbers)
