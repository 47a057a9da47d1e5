"""The report for a terminal, in plain ASCII."""

import textwrap

from .contents import Contents, Table
from .tables import tables
from .verdict import notes, verdict

WIDTH = 80
_TOPIC_WIDTH = 13


def as_text(contents: Contents, full: bool) -> str:
    opening = [
        _wrapped(words, f"{topic}:".ljust(_TOPIC_WIDTH))
        for topic, words in verdict(contents).items()
    ]
    blocks = ["\n".join(opening), *map(_aligned, tables(contents, full))]
    return "\n\n".join([*blocks, _wrapped(" ".join(notes(contents)))])


def _wrapped(words: str, opening: str = "") -> str:
    indent = " " * len(opening)
    return textwrap.fill(
        words, WIDTH, initial_indent=opening, subsequent_indent=indent, break_on_hyphens=False
    )


def _aligned(table: Table) -> str:
    rows = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n  ".join([table.title, *lines])
