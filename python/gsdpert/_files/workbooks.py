"""Excel workbooks, through openpyxl. Each sheet is read as the table that it would export."""

import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from typing import Any, BinaryIO

from .._extras import require
from . import pasted
from .archives import Part
from .lines import Line, plain_characters
from .problems import FileProblem, damage_reported
from .switches import Switches
from .variables import Variable, check_order

_KIND = "Excel"
_MOST_ROWS = 1 << 20  # as in Excel


def sheets(stream: BinaryIO, switches: Switches, resources: ExitStack) -> list[Part]:
    openpyxl = require("openpyxl", "excel")
    books = []
    with damage_reported(_KIND), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of styles and extensions, which do not touch values
        for has_values in (True, False):
            books.append(openpyxl.load_workbook(stream, read_only=True, data_only=has_values))
            resources.callback(books[-1].close)
    pairs = zip(*(book.worksheets for book in books), strict=True)
    return [(one.title, partial(_variables, one, other, switches)) for one, other in pairs]


def _variables(values: Any, formulas: Any, switches: Switches) -> list[Variable]:
    with damage_reported(_KIND), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        rows = list(_rows(values, formulas))
    width = max((len(cells) for _, cells in rows), default=0)
    check_order((width,))
    texts = {number: "\t".join(cells) + "\t" * (width - len(cells)) for number, cells in rows}
    lines = (Line(k, texts.get(k, "") + "\n") for k in range(1, max(texts, default=0) + 1))
    return pasted.variables(lines, replace(switches, delimiter="\t"))


def _rows(values: Any, formulas: Any) -> Iterator[tuple[int, list[str]]]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # the stated extent may be wrong
    pairs = zip(values.values, formulas.values, strict=True)
    for number, (row, sources) in enumerate(pairs, start=1):
        if number > _MOST_ROWS:
            raise FileProblem(f"the sheet is past the limit of {_MOST_ROWS} rows", number)
        if any(value is None and source for value, source in zip(row, sources, strict=True)):
            raise FileProblem(
                "a formula has no stored value; open the workbook and save it", number
            )
        cells = list(map(_text, row))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _text(value: object) -> str:
    if isinstance(value, str):
        return " ".join(plain_characters(value).replace('"', "").split())
    return "" if value is None else str(value)
