"""Bytes to numbered lines, whatever the encoding and the line ending."""

import codecs
import io
from collections.abc import Iterator
from contextlib import ExitStack
from typing import BinaryIO, NamedTuple

from .._limits import MAX_ORDER
from .problems import FileProblem

_LONGEST_LINE = 200 * MAX_ORDER
_LONGEST_LITERAL = 1 << 27

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}

# Bytes that are not UTF-8 are shown as Windows-1252. Digits are the same in every code page,
# so a wrong choice can only garble a label.
_PLAIN_CHARACTERS = {
    **{0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)},
    **{0xFEE0 + code: chr(code) for code in range(33, 127)},  # the full-width forms of ASCII
    ord("\N{MINUS SIGN}"): "-",
    ord("\N{ZERO WIDTH SPACE}"): "",
    ord("\N{ZERO WIDTH NO-BREAK SPACE}"): "",  # the byte-order mark
}


class Line(NamedTuple):
    """A line's text, ending in a line feed unless the file stops without one."""

    number: int
    text: str


def read_lines(stream: BinaryIO, head: bytes, resources: ExitStack) -> Iterator[Line]:
    encoding = _encoding(head)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    reader = resources.enter_context(io.TextIOWrapper(stream, encoding, errors))
    for number, text in enumerate(iter(lambda: reader.readline(_LONGEST_LINE), ""), start=1):
        is_whole = len(text) < _LONGEST_LINE
        if not is_whole and ("[" in text or "{" in text):  # JSON puts a whole matrix on one line
            text += "" if text.endswith("\n") else reader.readline(_LONGEST_LITERAL)
            is_whole = len(text) < _LONGEST_LITERAL
        if "\0" in text:
            raise FileProblem("binary data: the file is damaged or in no supported format", number)
        if not is_whole:
            raise FileProblem(f"the line is too long for a row of {MAX_ORDER} numbers", number)
        yield Line(number, plain_characters(text).removesuffix("\x1a"))  # DOS ends with Ctrl-Z


def plain_characters(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN_CHARACTERS)


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte of mostly ASCII text.
    even_zeros, odd_zeros = head[0::2].count(0), head[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(head) / 4 > 4 * min(even_zeros, odd_zeros):
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8"
