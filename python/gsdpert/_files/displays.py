"""One matrix as a program prints it. A plain table is a display with nothing but rows.

display = [heading] [factor] (entry {entry} | block {block})
heading = "3x3 Matrix{Float64}:" and its like       gives the size
factor  = number "*"                                multiplies all that follows
block   = ["Columns 1 through 2" | "[,1] [,2]"] table
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from . import entry_lists, scales, table
from .lines import Line
from .numerals import FINITE
from .precision import with_digits_noted
from .problems import FileProblem, cut_short, not_evaluated, quoted
from .switches import Switches
from .variables import Array, Variable, holding, shape_text

_SIZE = r"(\d{1,9}) ?[x\xd7] ?(\d{1,9})"
_HEADING = re.compile(
    rf"""\s*(?:(\d{{1,9}})\xd7(\d{{1,9}})(?:\ \S*[{{(].*:)?\s*$                    # Julia
    |{_SIZE.replace(" ", "[ ]")}\ (?:(?:sparse\ |diagonal\ )?Matrix\ of\ class     # R
        |(?:sparse\ |complex\ )*(?:single|double|logical|u?int\d+)\ (?:matrix|array))  # MATLAB
    |Compressed\ Column\ Sparse\ \(rows\ =\ (\d{{1,9}}),\ cols\ =\ (\d{{1,9}})    # Octave
    |with\ \d+\ stored\ elements.*\ shape\ \((\d{{1,9}}),\ (\d{{1,9}})\))         # SciPy
    """,
    re.VERBOSE,
)
_COUNT = re.compile(r"(?<!\d)(\d{1,18}) (?:stored e|nonzero)|nnz = (\d{1,18})")
_FACTOR = re.compile(
    rf"\s*(?:({scales.POWER}) *[*\xd7]|({FINITE}) *\*|Common scale factor is +({FINITE}))[\s,;]*",
    re.IGNORECASE,
)
_COLUMNS = re.compile(r"\s*Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?\s*")
_R_COLUMNS = re.compile(r"\s*\[,(\d{1,9})\](?:.*\[,(\d{1,9})\])?\s*")
_R_ROW = re.compile(r"\s*\[(\d+),\]\s")
_CUT = re.compile(
    r"\.\.\.|(?<!\S)\.\.(?!\S)|[\u2026\u22ee-\u22f1]|^\s*:\s+:\s*$|reached .{0,12}max\.print"
)
_SYMBOLIC_FACTOR = re.compile(r"\s*\w+\s*=[^=]*[\w)] ?[*\xd7]\s*$")
_EXPRESSION = re.compile(r"\s*\w+(?:\s*=[^=]{0,80}[*\w]\s*[\[{(]\s*(?:[-\d\[]|$)|\([\d, ]+\)\s*=)")
_BRAILLE = re.compile("[\u2800-\u28ff]")
_ZERO_MARK = re.compile(r"(?<!\S)[.\u22c5](?!\S)")
_FRACTION = re.compile(r"(?<!\S)([+-]?(?:0|[1-9]\d{0,30}))//?([1-9]\d{0,30})(?!\S)")
_ONLY_FRACTIONS = re.compile(r"(?:\s*\[\d+,\])?[-+\d/\s.\u22c5]*")
_SINGLE_EXPONENT = re.compile(r"(?<=\d)f(?=-?\d)")


@dataclass
class _Block:
    """Some columns of the matrix; `span` is the first and the last, if the display says."""

    span: tuple[int, int] | None = None
    is_wrapped: bool = False  # MATLAB names the columns only if there are several blocks
    lines: list[Line] = field(default_factory=list)
    has_first_row: bool = False


def is_heading(text: str) -> bool:
    return bool(_HEADING.match(text))


def is_factor(text: str) -> bool:
    return bool(_FACTOR.fullmatch(text))


def read(name: str, lines: Sequence[Line], switches: Switches, *, is_assigned: bool) -> Variable:
    """`is_assigned`: the lines follow ``name =``."""
    try:
        return _read(name, lines, switches, is_assigned)
    except FileProblem:
        for line in lines:
            if _BRAILLE.search(line.text):
                raise FileProblem("this shows only where the entries are", line.number) from None
            if (cut := _CUT.search(line.text)) and not re.search(r"[^\W\d]{3}\.\.\.", line.text):
                raise cut_short(quoted(" ".join(cut[0].split())), line.number) from None
            if _EXPRESSION.match(line.text):
                raise not_evaluated(line.text, line.number) from None
        raise


def _read(name: str, lines: Sequence[Line], switches: Switches, is_assigned: bool) -> Variable:
    shape: tuple[int, ...] = ()
    count = factor = None
    body: list[Line] = []
    for line in lines:
        if not shape and (heading := _HEADING.match(line.text)):
            shape = tuple(int(extent) for extent in heading.groups() if extent)
            if stored := _COUNT.search(line.text):
                count = int(stored[1] or stored[2])
        elif common := _FACTOR.fullmatch(line.text):
            if factor is not None or any(table.is_row(above.text) for above in body):
                raise FileProblem("a common factor must stand once, above the rows", line.number)
            factor = scales.parse_scale(common[common.lastindex or 0])
            if not 0 < factor < np.inf:
                raise FileProblem("the common factor is out of range", line.number)
        elif _SYMBOLIC_FACTOR.match(line.text):
            raise not_evaluated(line.text, line.number)
        else:
            body.append(_with_plain_numbers(line, has_heading=bool(shape)))

    is_display = is_assigned or bool(shape) or factor is not None
    blocks = _blocks(body)
    if body and switches.triplets is not False and entry_lists.is_printed(body[-1]):
        variable, is_display = entry_lists.from_printed(body, shape, count), True
    elif len(blocks) > 1 or blocks[0].span or shape or factor is not None:
        variable, is_display = _joined(blocks, shape, switches), True
    else:
        variable = table.read(body, switches, is_display=is_assigned)
    if factor is not None:
        variable = scales.scaled(variable, factor)
    rows = (line.text for line in lines if table.is_row(line.text) and not is_factor(line.text))
    return with_digits_noted(
        replace(variable, name=name), rows, is_display=is_display, factor=factor or 1.0
    )


def _with_plain_numbers(line: Line, *, has_heading: bool) -> Line:
    """Spell out fractions, and the dots that Julia and R print for zeros."""
    text = line.text
    if has_heading:
        text = _SINGLE_EXPONENT.sub("e", _ZERO_MARK.sub("0", text))
    if "/" in text and _ONLY_FRACTIONS.fullmatch(text):
        text = _FRACTION.sub(lambda match: repr(int(match[1]) / int(match[2])), text)
    return Line(line.number, text)


def _blocks(lines: Sequence[Line]) -> list[_Block]:
    blocks = [_Block()]
    for line in lines:
        if columns := _COLUMNS.fullmatch(line.text) or _R_COLUMNS.fullmatch(line.text):
            span = int(columns[1]), int(columns[2] or columns[1])
            blocks.append(_Block(span, is_wrapped=columns.re is _COLUMNS and span[1] > 1))
            continue
        if (row := _R_ROW.match(line.text)) and row[1] == "1":
            if blocks[-1].has_first_row:  # R wraps columns that have names, or no header at all
                above = blocks[-1].lines
                blocks.append(_Block(lines=[] if _R_ROW.match(above[-1].text) else [above.pop()]))
            blocks[-1].has_first_row = True
        blocks[-1].lines.append(line)
    if len(blocks) > 1 and blocks[1].span and all(map(_is_title, blocks[0].lines)):
        del blocks[0]
    if len(blocks) == 1 and blocks[0].span == (1, 1):
        blocks[0].span = None  # "Column 1" may be any table's title
    return blocks


def _is_title(line: Line) -> bool:
    return not table.is_row(line.text) or line.text.lstrip()[:1].isalpha()


def _joined(blocks: Sequence[_Block], shape: tuple[int, ...], switches: Switches) -> Variable:
    parts: list[Array] = []
    done = 0
    for block in blocks:
        is_bare = bool(block.lines) and not re.match(r"\s*(?:\[|[^\W\d])", block.lines[-1].text)
        plain = replace(switches, triplets=False)
        if is_bare and (block.span or shape) and not switches.header and not switches.index_column:
            plain = replace(plain, header=False, index_column=False)
        part = table.read(block.lines, plain).matrix()
        line = block.lines[0].number
        if block.span and block.span != (done + 1, done + part.shape[1]):
            raise FileProblem(
                f"these should be columns {done + 1} to {done + part.shape[1]}, but are headed "
                f"{block.span[0]} to {block.span[1]}; part of the display is missing",
                line,
            )
        if parts and len(part) != len(parts[0]):
            raise FileProblem(
                f"these columns have {len(part)} rows, but the first have {len(parts[0])}", line
            )
        parts.append(part)
        done += part.shape[1]
    if len(blocks) == 1 and blocks[0].is_wrapped and not shape:
        raise FileProblem("more columns should follow; part of the display is missing", line)
    matrix = np.hstack(parts)
    if shape and matrix.shape != shape:
        raise FileProblem(
            f"the heading says {shape_text(shape)}, but {shape_text(matrix.shape)} numbers "
            "follow; part of the display is missing",
            blocks[-1].lines[-1].number,
        )
    return holding(matrix)
