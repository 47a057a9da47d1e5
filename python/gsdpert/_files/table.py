"""Delimited text, as people and spreadsheets save it."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from . import entry_lists
from .lines import Line
from .numerals import parse_number, parse_plain
from .problems import FileProblem, quoted, switch
from .switches import Switches
from .table_cells import BLANKS, Row, detect_delimiter, is_numeric, is_value, is_word
from .table_decimal import Notation, detect_notation
from .table_layout import Body, find_body
from .variables import Array, Variable, check_order

_SAMPLE_CHARACTERS = 200
_SWAP_MARKS = str.maketrans(".,", ",.")
_ANY_DELIMITER = re.compile(r'^\s*\[\d+,\]|[\s,;|"()]+')
_SIGNED_IMAGINARY = re.compile(r"[+-][^+-]+(?:[eEdD][+-]\d+)?[ij]")


def read(content: Sequence[Line], switches: Switches, *, is_display: bool = False) -> Variable:
    """The table in lines without comments, or the matrix whose entries it lists."""
    delimiter = switches.delimiter or detect_delimiter(content, switches.decimal)
    body = find_body([Row(line, delimiter) for line in content], switches)
    width = body.stop - body.start
    if width > entry_lists.WIDEST or width < 3:
        check_order((len(body.rows), width))
    if delimiter == BLANKS and switches.delimiter is None:
        _refuse_split_complex_numbers(body)
    notation = detect_notation(body, switches.decimal)
    values = np.array([_values(row, cells, body, notation) for row, cells in body.cells()])
    lines = np.array([row.line.number for row in body.rows])
    named = values[:, body.entry_columns] if body.entry_columns and width == 3 else None
    if switches.triplets is not False and named is not None and entry_lists.has_indices(named):
        values, switches = named, replace(switches, triplets=True)
    elif switches.triplets is None and is_display and len(values) == width:
        switches = replace(switches, triplets=False)
    return entry_lists.from_table(values, lines, switches)


def is_row(text: str) -> bool:
    """Whether a line holds numbers and at most a label, under any delimiter."""
    cells = [cell for cell in _ANY_DELIMITER.split(text[:_SAMPLE_CHARACTERS]) if cell][:8]
    words, numbers = sum(map(is_word, cells)), sum(map(is_numeric, cells))
    return words <= 1 and numbers > words and "=" not in text


def _refuse_split_complex_numbers(body: Body) -> None:
    if body.stop - body.start == 2 * len(body.rows) and all(
        _SIGNED_IMAGINARY.fullmatch(cell) for _, cells in body.cells() for cell in cells[1::2]
    ):
        row, cells = next(body.cells())
        raise FileProblem(
            f"{quoted(' '.join(cells[:2]))} could be one number or two; remove the blank for "
            f"one, or pass {switch('delimiter', BLANKS)} for two",
            row.line.number,
        )


def _values(row: Row, cells: list[str], body: Body, notation: Notation) -> Array:
    swapped = [cell.translate(_SWAP_MARKS) for cell in cells] if notation.decimal == "," else cells
    if (plain := parse_plain(swapped)) is not None:
        return plain
    values = []
    for column, cell in enumerate(cells):
        standard = notation.standard(cell)
        value = None if standard is None else parse_number(standard)
        if value is None:
            raise FileProblem(_fault(row, cell, column, body, notation), row.line.number)
        values.append(value)
    return np.array(values)


def _fault(row: Row, cell: str, column: int, body: Body, notation: Notation) -> str:
    place = f"cell {body.start + column + 1}"
    cause = f"{place}, {quoted(cell)}, is not a number" if cell else f"{place} is empty"
    if is_numeric(cell):
        return f"{cause} with the decimal mark '{notation.decimal}'"
    if not cell and row.delimiter == "\t":
        return f"{cause}; if tabs only align the columns, pass {switch('delimiter', BLANKS)}"
    hints = []
    # Advice to drop a row of data would turn a refusal into a wrong matrix.
    cells = row.cells()[body.start : body.stop]
    if row is body.rows[0] and sum(map(is_word, cells)) >= max(1, sum(map(is_numeric, cells))):
        fix = switch("skip_rows", row.line.number) if body.has_header else switch("header", True)
        hints.append(f"{fix} if this row holds labels")
    if column == 0 and not is_value(cell):
        hints.append(f"{switch('index_column', True)} if this column holds labels")
    return f"{cause}; pass {', or '.join(hints)}" if hints else cause
