"""Harwell-Boeing and Rutherford-Boeing files.

``scipy.io.hb_read`` takes neither symmetric nor complex matrices, nor fields that touch.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from .fortran_formats import Field, Format, parse_formats
from .lines import Line
from .numerals import complex_from, require_count, require_real
from .problems import FileProblem, quoted
from .sparse import check_square, from_compressed_columns
from .variables import Array, check_order

_LINE_COUNTS = re.compile(r"\s*\d+(\s+\d+){3,4}\s*")
_TYPE_AND_SIZES = re.compile(r"\s*[RCPIQ][SUHZR][AE](\s+\d+){3,4}\s*", re.IGNORECASE)
_WHOLE_ENDING = re.compile(r"(\n|[EeDd][+-]\d\d+|\d[+-]\d{3})\Z")
_SYMMETRIES = {"S": "symmetric", "H": "hermitian", "Z": "skew-symmetric"}


def recognises(first_lines: Sequence[Line]) -> bool:
    return len(first_lines) >= 3 and bool(
        _LINE_COUNTS.fullmatch(first_lines[1].text)
        and _TYPE_AND_SIZES.fullmatch(first_lines[2].text)
    )


def read(lines: Iterator[Line]) -> Array:
    _title, line_counts, type_and_sizes = islice(lines, 3)
    code, *sizes = type_and_sizes.text.upper().split()
    row_count, column_count, entry_count = (require_count(size, 3) for size in sizes[:3])
    shape, symmetry = (row_count, column_count), _SYMMETRIES.get(code[1], "general")
    if code[2] == "E":
        raise FileProblem(f"type {code} is a list of finite elements; assemble it first", 3)
    if code[0] == "Q":
        raise FileProblem(f"type {code} keeps its values in another file", 3)
    check_order(shape, 3)
    check_square(shape, symmetry, 3)

    formats = parse_formats(next(lines, Line(4, "")), 2 if code[0] == "P" else 3)
    if any(require_count(count, 2) for count in line_counts.text.split()[4:]):
        next(lines, None)  # describes the right-hand sides, which follow the matrix

    content = (line for line in lines if line.text.strip())
    starts = _read_indices(content, formats[0], column_count + 1, "column pointers")
    if starts[-1] != entry_count:
        raise FileProblem(f"{entry_count} entries, but the column pointers give {starts[-1]}", 3)
    rows = _read_indices(content, formats[1], entry_count, "row indices")
    if code[0] == "P":
        values = np.ones(entry_count)
    else:
        fields = _fields(content, formats[2], entry_count * (2 if code[0] == "C" else 1), "values")
        values = np.fromiter((_value(*field) for field in fields), float)
        if code[0] == "C":
            values = complex_from(values[0::2], values[1::2])
    return from_compressed_columns(shape, starts, rows, values, symmetry)


def _fields(
    lines: Iterator[Line], layout: Format, count: int, what: str
) -> Iterator[tuple[str, Field, int]]:
    """Yield `count` texts, each with its field and the number of its line."""
    done, last_line = 0, None
    while done < count:
        fields = (layout.later_lines if done else layout.first_line)[: count - done]
        end = fields[-1].stop
        line = next(lines, None)
        if line is None or (len(line.text) < end and not _WHOLE_ENDING.search(line.text)):
            raise FileProblem(
                f"the file ends after {done} of {count} {what}", line.number if line else last_line
            )
        last_line = line.number
        # Writers in other languages, SciPy's among them, leave blanks but miss the columns.
        texts = line.text.split()
        if len(texts) != len(fields):
            texts = [line.text[field.start : field.stop].strip() for field in fields]
            gaps = zip([0, *(field.stop for field in fields)], fields, strict=False)
            # Columns 73 to 80 of a punched card may hold a serial number.
            stray = line.text[end:72] + "".join(line.text[k : field.start] for k, field in gaps)
            if not all(texts) or stray.strip():
                width = fields[0].stop - fields[0].start
                raise FileProblem(
                    f"expected {len(fields)} {what} of {width} characters each", line.number
                )
        for text, field in zip(texts, fields, strict=True):
            yield text, field, line.number
        done += len(fields)


def _read_indices(lines: Iterator[Line], layout: Format, count: int, what: str) -> Array:
    fields = _fields(lines, layout, count, what)
    return np.fromiter((require_count(text, line) - 1 for text, _, line in fields), np.int64)


def _value(text: str, field: Field, line: int) -> float:
    text = re.sub(r"(?<=[EeDd]) (?=\d)", "+", text)  # old compilers print E 05 for E+05
    text = re.sub(r"(?<=[\d.])(?=[+-]\d+\Z)", "e", text)  # the exponent needs no letter
    value = require_real(text, line)
    if value and field.decimals and text.lstrip("+-").isdigit():
        raise FileProblem(
            f"{quoted(text)} has no decimal point: Fortran would insert one before the last "
            f"{field.decimals} digits, other programs would not",
            line,
        )
    if field.scale and re.fullmatch(r"[+-]?[\d.]+", text):  # an exponent overrides the scale
        return float(f"{text}e{-field.scale}")
    return value
