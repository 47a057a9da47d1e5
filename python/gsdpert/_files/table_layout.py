"""Delimited text: where the numbers are, among titles, labels and empty margins.

A line or a column is dropped only if it cannot be data. What could be either is refused.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .problems import FileProblem, NoNumbers, quoted, switch
from .scales import is_lone_power
from .switches import Switches
from .table_cells import Row, is_numeric, is_value, is_word

_INDEX_NAMES = {"index", "idx", "id", "row", "no", "no.", "nr", "nr.", "unnamed: 0"}
_TOTAL_NAMES = {"total", "totals", "sum", "grand total"}
_ROW_NAME = re.compile(r"i|rows?([ _]?ind(ex)?)?", re.IGNORECASE)
_COLUMN_NAME = re.compile(r"j|col(umn)?s?([ _]?ind(ex)?)?", re.IGNORECASE)
_RULE = re.compile(r"(?=.*[-=_*~]{3})[-=_*~+|:\s]*")


@dataclass(frozen=True)
class Body:
    """The rows that hold numbers, and the span of cells that they fill."""

    rows: Sequence[Row]
    start: int
    stop: int
    has_header: bool
    entry_columns: tuple[int, ...] = ()  # of row, column and value, if the header names them

    def cells(self) -> Iterator[tuple[Row, list[str]]]:
        for row in self.rows:
            yield row, row.cells()[self.start : self.stop]


@dataclass(frozen=True)
class _Outline:
    """What the layout needs to know of a row: its filled span and the first cell of it."""

    row: Row
    start: int
    stop: int
    length: int
    first: str
    is_numeric: bool


def find_body(rows: Sequence[Row], switches: Switches) -> Body:
    outlines = [outline for row in rows if (outline := _outline(row))]
    numeric = [outline for outline in outlines if outline.is_numeric]
    if not numeric:
        if not outlines:
            raise NoNumbers("the file holds no numbers")
        last = outlines[-1].row.line
        raise NoNumbers(f"found no row of numbers, only {quoted(last.text)}", last.number)
    # Ties go to the later rows, as titles come first.
    stop = Counter(outline.stop for outline in reversed(numeric)).most_common(1)[0][0]
    start = min(outline.start for outline in numeric if outline.stop == stop)
    has_words = is_word(numeric[-1].first) and stop - start > 1

    header: list[str] = []
    while outlines and _is_title(outlines[0], stop - start, has_words, header):
        title = outlines.pop(0)
        if not _RULE.fullmatch(title.row.line.text):
            header = title.row.cells()[start : title.stop]
    if not outlines:
        raise FileProblem("found no row of numbers below the title", numeric[-1].row.line.number)

    is_named = len(header) == stop - start or (has_words and len(header) == stop - start - 1)
    if not is_named and _starts_with_header(outlines, start, has_words, switches):
        first = outlines.pop(0)
        header, is_named = first.row.cells()[start : first.stop], True
    if not outlines:
        raise FileProblem("the file holds no numbers below the header")

    start = min(start, *(outline.start for outline in outlines))
    stop = _common_stop(outlines, start, header)
    labels = [outline.first if outline.start == start else "" for outline in outlines]
    body = Body([outline.row for outline in outlines], start, stop, is_named)
    entry_columns = _entry_columns(header) if stop - start in (3, 4) else ()
    has_index = switches.index_column
    if has_index is None and switches.triplets is not False:
        if entry_columns:
            has_index = stop - start == 4
        elif switches.triplets and stop - start == 3:
            has_index = False
    if has_index is None:
        has_index = _has_index(body, labels, header)
    body = Body(body.rows, start + has_index, stop, is_named, entry_columns)
    if body.start == body.stop:
        raise FileProblem("the file holds no numbers beside the index column")
    if switches.header is None and not is_named and not switches.triplets:
        _refuse_possible_header(body)
    return body


def _entry_columns(header: Sequence[str]) -> tuple[int, ...]:
    """The places of row, column and value under a header such as i, j, x; but not i, j, k."""
    names = [name for name in header if name]
    rows = [k for k, name in enumerate(names) if _ROW_NAME.fullmatch(name)]
    columns = [k for k, name in enumerate(names) if _COLUMN_NAME.fullmatch(name)]
    if len(names) != 3 or len(rows) != 1 or len(columns) != 1:
        return ()
    value = 3 - rows[0] - columns[0]
    return () if names[value].lower() == "k" else (rows[0], columns[0], value)


def _outline(row: Row) -> _Outline | None:
    cells = row.cells()
    if not any(cells):
        return None
    start = next(k for k, cell in enumerate(cells) if cell)
    stop = next(k for k in range(len(cells), 0, -1) if cells[k - 1])
    ends = (cells[start], cells[min(start + 1, stop - 1)], cells[stop - 1])
    return _Outline(row, start, stop, len(cells), cells[start], any(map(is_numeric, ends)))


def _is_title(outline: _Outline, width: int, has_words: bool, above: Sequence[str]) -> bool:
    """Whether a line above the numbers is a title, a rule or a header of words."""
    cells = outline.row.cells()[outline.start : outline.stop]
    words, values = sum(map(is_word, cells)), sum(map(is_value, cells))
    if not words:
        if _RULE.fullmatch(outline.row.line.text):
            return not values or len(cells) != width  # Fortran prints **** on overflow
        return False
    if has_words and words == 1 and is_word(cells[0]):
        # A label with numbers is a row, even a ragged one; so is a bare label under the header.
        return len(cells) == 1 and not (len(above) == width and not above[0])
    if len(cells) == width:
        return words > values
    return is_word(cells[0]) or words >= values


def _counts(labels: Sequence[str]) -> bool:
    """Whether the labels are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(
        len(labels) > 0 and all(label == str(k) for k, label in enumerate(labels, first))
        for first in (0, 1)
    )


def _starts_with_header(
    outlines: Sequence[_Outline], start: int, has_words: bool, switches: Switches
) -> bool:
    """Whether a first row without words is a header: then there is a gap above the index."""
    if switches.header is not None:
        return switches.header
    first, *rest = outlines
    if not rest:
        return False
    has_empty_corner = first.start == start + 1 and first.stop == rest[0].stop
    if has_words and has_empty_corner:
        return True
    is_one_short = first.start == start and first.length == rest[0].length - 1
    labels = first.row.cells()[first.start : first.stop]
    if not ((has_empty_corner or is_one_short) and _counts(labels)):
        return False
    index = [outline.first for outline in rest]
    return has_words or (_counts(index) and index[0] == labels[0])


def _common_stop(outlines: Sequence[_Outline], start: int, header: Sequence[str]) -> int:
    """The end of the numbers. Empty cells beyond it are margin; a row short of it is ragged."""
    stop = Counter(outline.stop for outline in outlines).most_common(1)[0][0]
    widest = max(outline.stop for outline in outlines)
    shortest = min(outline.length for outline in outlines)
    if widest < start + len(header) <= shortest:
        return start + len(header)  # the header names a column that is empty
    if widest <= shortest:
        return widest
    model = next(outline for outline in outlines if outline.stop == stop)
    odd = next(outline for outline in outlines if outline.stop != stop)
    count = odd.stop - start
    cause = (
        f"{quoted(odd.row.line.text.strip())} has {count} cell{'s' * (count != 1)}, "
        f"but line {model.row.line.number} has {stop - start}"
    )
    if is_lone_power(outlines[0].row.line.text):
        cause += f"; if line {outlines[0].row.line.number} is a common factor, write ' *' after it"
    elif odd is outlines[0] or len(outlines) == 2:
        first_line = outlines[0].row.line.number
        cause += f"; if line {first_line} is not data, pass {switch('skip_rows', first_line)}"
    raise FileProblem(cause, odd.row.line.number)


def _has_index(body: Body, labels: Sequence[str], header: Sequence[str]) -> bool:
    width = body.stop - body.start
    if width == 1:
        return False
    if all(map(is_word, labels)) and not {label.lower() for label in labels} <= {"i", "j"}:
        if labels[-1].lower() in _TOTAL_NAMES:
            raise FileProblem(
                f"the row {quoted(labels[-1])} could be a total or data; delete it, or pass "
                f"{switch('index_column', True)} to keep it",
                body.rows[-1].line.number,
            )
        return True
    corner = header[0].lower() if len(header) == width else None
    if corner == "" and width > 2:
        return True
    if not _counts(labels):
        return False
    leaves_square = width == len(labels) + 1
    # R quotes its row numbers and leaves out the corner.
    is_quoted = all(row.line.text.count('"') == 2 and row.line.text[0] == '"' for row in body.rows)
    lacks_corner = len(header) == width - 1 and (leaves_square or is_quoted or _counts(header))
    if corner == "" or corner in _INDEX_NAMES or lacks_corner:
        return True
    if leaves_square and _could_be_labels(labels, body):
        raise FileProblem(
            f"the first column counts {labels[0]}, {labels[1]}, ... and could be an index or "
            f"data; pass {switch('index_column', True)} or {switch('index_column', False)}",
            body.rows[0].line.number,
        )
    return False


def _refuse_possible_header(body: Body) -> None:
    row, labels = next(body.cells())
    if len(body.rows) == len(labels) + 1 and _counts(labels) and _could_be_labels(labels, body):
        raise FileProblem(
            f"the first row counts {labels[0]}, {labels[1]}, ... and could be a header or data; "
            f"pass {switch('header', True)} or {switch('header', False)}",
            row.line.number,
        )


def _could_be_labels(counting: Sequence[str], body: Body) -> bool:
    """Counting from 0 is what pandas writes; from 1, it stands out only among fractions."""
    return len(counting) > 1 and (
        counting[0] == "0"
        or any(
            not cell.lstrip("+-").isdigit() and is_numeric(cell)
            for _, cells in body.cells()
            for cell in cells
        )
    )
