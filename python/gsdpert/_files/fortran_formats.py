"""Fortran formats such as ``(16I5)``, ``(1P,4E20.12)`` or ``(4(1X,E19.12))``, as columns."""

import re
from typing import NamedTuple

from .lines import Line
from .problems import FileProblem, quoted

_MOST_DESCRIPTORS = 10_000
_INNERMOST_GROUP = re.compile(r"([1-9]\d{0,3})?\(([^()]*)\)")
_DESCRIPTOR = re.compile(
    r"[,:]|S[PS]?|BN|(?P<scale>[+-]?\d{1,2})P|(?P<blanks>\d{0,3})X"
    r"|(?P<count>[1-9]\d{0,3})?(?P<letter>I|E[SN]?|[DFG])(?P<width>[1-9]\d{0,2})"
    r"(?:\.(?P<decimals>\d{1,3}))?(?:E\d)?"
)


class Field(NamedTuple):
    """The columns of one number, its implied decimals, and the scale factor kP in force."""

    start: int
    stop: int
    decimals: int
    scale: int


class Format(NamedTuple):
    """Fortran begins each later line at the format's last group, if it has one."""

    first_line: list[Field]
    later_lines: list[Field]


def parse_formats(line: Line, needed: int) -> list[Format]:
    """The first `needed` formats on the line."""
    bodies = [body for _, body in _groups("".join(line.text.upper().split()))][:needed]
    if len(bodies) < needed:
        raise FileProblem(f"expected {needed} Fortran formats such as (16I5)", line.number)
    formats = []
    for body in bodies:
        restart = max((start for start, _ in _groups(body)), default=0)
        first = _fields(body, 0)
        later = _fields(
            body[len(body[:restart].rstrip("0123456789")) :], first[-1].scale if first else 0
        )
        if not (first and later):
            shown = quoted(f"({body})")
            raise FileProblem(f"the Fortran format {shown} is not supported", line.number)
        formats.append(Format(first, later))
    return formats


def _groups(text: str) -> list[tuple[int, str]]:
    """The position and the inside of each outermost pair of parentheses."""
    groups, depth, start = [], 0, 0
    for mark in re.finditer("[()]", text):
        if mark[0] == "(":
            start, depth = start if depth else mark.start(), depth + 1
        elif depth:
            depth -= 1
            if not depth:
                groups.append((start, text[start + 1 : mark.start()]))
    return groups


def _fields(body: str, scale: int) -> list[Field]:
    """The fields of one line; none if the format is not understood."""
    while len(body) < _MOST_DESCRIPTORS and (group := _INNERMOST_GROUP.search(body)):
        body = body[: group.start()] + f",{group[2]}," * int(group[1] or 1) + body[group.end() :]
    fields: list[Field] = []
    position = column = 0
    while position < len(body):
        match = _DESCRIPTOR.match(body, position)
        if match is None or len(fields) > _MOST_DESCRIPTORS:
            return []
        position = match.end()
        if match["scale"]:
            scale = int(match["scale"])
        elif match["blanks"] is not None:
            column += int(match["blanks"] or 1)
        elif match["letter"]:
            width = int(match["width"])
            decimals, power = (0, 0) if match["letter"] == "I" else (match["decimals"] or 0, scale)
            for _ in range(int(match["count"] or 1)):
                fields.append(Field(column, column + width, int(decimals), power))
                column += width
    return fields
