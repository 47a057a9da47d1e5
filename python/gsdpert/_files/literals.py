"""Literals of MATLAB, Octave, Python, SymPy, Julia, R, Mathematica and JSON, by one grammar.

    value   = product [("+" | "-") product]              a real and an imaginary part
    product = signed {("*" | "/" | "//") signed}         factors, fractions, the unit i
    signed  = {"+" | "-"} primary ["^" integer] {"'" | ".'" | ".T"}
    primary = numeral | constant | text | list | name list
    list    = open item {("," | ";" | blank | newline) item} close
    item    = [text ":" | name "="] value

Nothing is evaluated: a name is a constant below or one of `constructors`, and any other is refused.
"""

import math
import re
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from .constructors import NAMES, Value, construct, is_number, stacked
from .lines import Line
from .literal_tokens import DIGITS, Token, Tokens
from .problems import FileProblem, cut_short, quoted
from .variables import MAX_NESTING

_CLOSING = {"[": "]", "{": "}", "(": ")"}
_CONSTANTS: dict[str, Value] = {
    **dict.fromkeys(("i", "j", "im", "I"), 1j),
    **dict.fromkeys(("inf", "Inf", "Infinity", "oo"), math.inf),
    **dict.fromkeys(("nan", "NaN"), math.nan),
    **dict.fromkeys(("true", "True", "TRUE", "T"), True),
    **dict.fromkeys(("false", "False", "FALSE", "F"), False),
    **dict.fromkeys(("null", "NULL", "None"), None),
}
_MODULE = re.compile(r"(?:(?:np|numpy|sp|sym|sympy|scipy|sparse|torch|jnp)\.)*")
_FIRST_CELL = r"\s*(?:[-+.\d\[\]{(\"'#%]|$|(?:inf|nan|i|im|j)\b|(?:np|Rational)\b)"
_START = re.compile(
    rf"\s*[+-]?(?:[\d.(][\d.eEdD^*/()+-]{{0,30}}\s*\.?\*\s*)?"
    rf"(?:(?!\[\d*,\d*\]\s+[^\s*/;#%]|\[,\d|\[\d+ rows)[\[{{](?i:{_FIRST_CELL})|\(\s*\("
    rf"|{_MODULE.pattern}(?:{'|'.join(NAMES)})[(\[](?:{_FIRST_CELL}|\s*\w+\s*[(=]))"
)
_NUMERAL_NOISE = re.compile(r"`[\d.]*|L|im|[ijJ]")
_EXPONENT_MARK = re.compile(r"[dDf]|\*\^")
_UNARY_SIGN = re.compile(r"[+-]\S")
_IMAGINARY_PART = re.compile(rf"[+-](?:{DIGITS}(?:e[+-]?\d+)?|nan|inf)j")
_KEY = re.compile(r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*')\s*:|(\.?[^\W\d][\w.]*)\s*=""")


def starts(text: str) -> bool:
    return bool(_START.match(text))


def parse(line: Line, queue: deque[Line]) -> tuple[Value, list[str]]:
    """The literal that begins `line`, and its text. What follows a ";" goes back to `queue`."""
    tokens = Tokens(line, queue)
    try:
        with np.errstate(all="ignore"):
            value = _Parser(tokens).value()
    except FileProblem as problem:
        problem.line = problem.line or tokens.previous.line
        raise
    if tokens.take_if(";", ",") and tokens.next.kind != "newline":
        rest = tokens.rest_of_line()
        queue.appendleft(rest)
        tokens.texts[-1] = tokens.texts[-1].removesuffix(rest.text)
    elif tokens.next.kind != "newline":
        raise _unexpected(tokens.next)
    return value, tokens.texts


@dataclass
class _Items:
    """The inside of a pair of brackets, and the separators that were seen in it."""

    rows: list[list[Value]] = field(default_factory=lambda: [[]])
    named: dict[str, Value] = field(default_factory=dict)
    separators: set[str] = field(default_factory=set)

    def flat(self) -> list[Value]:
        return [value for row in self.rows for value in row]


class _Parser:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._open: list[str] = []  # the brackets around the next token; "f" for a call
        self._commas = 0

    def value(self) -> Value:
        tokens, first = self._tokens, self._product()
        if tokens.next.kind not in ("+", "-") or self._sign_starts_a_cell(first):
            return first
        sign, second = tokens.next, self._product()
        if not (isinstance(first, float | complex) and isinstance(second, float | complex)):
            raise _unexpected(sign)
        if isinstance(first, complex) == isinstance(second, complex):
            raise _unexpected(sign)
        real, imaginary = (second, first) if isinstance(first, complex) else (first, second)
        return complex(real.real, imaginary.imag)

    def _sign_starts_a_cell(self, before: Value) -> bool:
        """MATLAB's ``[1 -2j]`` has two cells, but NumPy's ``[[1. -2.j]]`` has one."""
        tokens = self._tokens
        if self._open[-1:] != ["["] or not tokens.next.follows_blank:
            return False
        is_padded = len(self._open) > 1 and isinstance(before, float)
        return tokens.is_ahead(_UNARY_SIGN) and not (is_padded and tokens.is_ahead(_IMAGINARY_PART))

    def _product(self) -> Value:
        tokens, value = self._tokens, self._signed()
        while True:
            mark = tokens.next
            is_unit = mark.text == "I" and self._open[-1:] != ["["]  # Mathematica's 2 I
            if not (is_unit or tokens.take_if("*", "/", "//", ".*", "./")):
                return value
            value = self._combined(value, self._signed(), mark)

    def _combined(self, left: Value, right: Value, mark: Token) -> Value:
        divides = "/" in mark.text
        if not (isinstance(left, _NUMERIC) and isinstance(right, _NUMERIC)):
            raise _unexpected(mark)
        # In Python, [0] * 3 repeats a list, so only a whole literal may have a factor.
        is_scaled = not self._open and (is_number(right) or (is_number(left) and not divides))
        if not (is_scaled or (is_number(left) and is_number(right))):
            raise _unexpected(mark)
        if divides and np.all(right == 0):
            raise FileProblem("a fraction has the denominator 0", mark.line)
        result = left / right if divides else left * right
        if isinstance(result, complex) and result.real and self._open:
            raise _unexpected(mark)
        return result

    def _signed(self) -> Value:
        tokens, sign = self._tokens, self._sign()
        value = self._primary()
        if tokens.take_if("^", "**"):
            mark, power_sign, power = tokens.previous, self._sign(), self._primary()
            if not (is_number(value) and value == 10 and isinstance(power, float)) or power % 1:
                raise _unexpected(mark)
            value = float(f"1e{int(power) * (power_sign or 1)}")
        while isinstance(value, np.ndarray) and tokens.take_if("transpose"):
            value = value.conj().T if tokens.previous.text == "'" else value.T
        if not sign:
            return value
        if not isinstance(value, _NUMERIC):
            raise _unexpected(tokens.previous)
        return -value if sign < 0 else value

    def _sign(self) -> int:
        """-1 or 1; 0 if there is none."""
        sign = 0
        while self._tokens.take_if("+", "-"):
            sign = (sign or 1) * (-1 if self._tokens.previous.kind == "-" else 1)
        return sign

    def _primary(self) -> Value:
        tokens = self._tokens
        before, token = tokens.previous, tokens.take()
        if token.kind == "number":
            return _numeral(token.text)
        if token.kind == "text":
            return token.text[1:-1]
        if token.kind in _CLOSING:
            return self._list(token)
        if token.kind != "name":
            raise _unexpected(token)
        name = _MODULE.sub("", token.text, count=1)
        if name in NAMES and tokens.next.kind in ("(", "["):
            opening = tokens.take()
            if opening.kind == "[" and name[-1].isdigit():  # Julia's Float64[1 2; 3 4]
                return self._list(opening)
            items = self._items(opening, "f")
            if ";" in items.separators:
                raise _unexpected(token)
            return construct(name, items.flat(), items.named)
        is_block = name == "I" and self._open == ["["] and before.kind not in ("*", "+")
        if name not in _CONSTANTS or is_block:  # to Julia, a lone I is an identity matrix
            raise _unexpected(token)
        return _CONSTANTS[name]

    def _list(self, opening: Token) -> Value:
        commas_before = self._commas
        items = self._items(opening, opening.kind)
        cells, rows = items.flat(), [row for row in items.rows if row]
        if items.named:
            if cells or opening.kind != "{":
                raise FileProblem("a list mixes values with names", opening.line)
            return items.named
        if opening.kind == "(" and len(cells) == 1 and not items.separators:
            return cells[0]
        if not any(isinstance(cell, np.ndarray) for cell in cells):
            return stacked([stacked(row) for row in rows] if len(rows) > 1 else cells)
        # Lists side by side are blocks to MATLAB and columns to Julia.
        is_wide = any(len(row) > 1 for row in rows)
        is_beside = " " in items.separators and (len(rows) > 1 or self._commas > commas_before)
        if is_wide and (is_beside or ";" in items.separators):
            raise FileProblem("blocks side by side are not read; write out the rows", opening.line)
        return stacked(cells)

    def _items(self, opening: Token, role: str) -> _Items:
        tokens, items = self._tokens, _Items()
        is_inner = self._open[-1:] not in ([], ["f"])
        self._open.append(role)
        if len(self._open) > MAX_NESTING:
            raise FileProblem(f"brackets are nested more than {MAX_NESTING} deep", opening.line)
        separator = "open"  # what stands between the last item and the next token
        while not tokens.take_if(_CLOSING[opening.kind]):
            token = tokens.next
            if token.kind == "end":
                raise FileProblem(f"this '{opening.text}' is never closed", opening.line)
            if token.kind == "dots":
                if is_inner:
                    raise cut_short(quoted(token.text), token.line)
                tokens.continue_line()
            elif tokens.take_if("newline"):
                if role == "[" and not is_inner and (separator != "," or len(self._open) == 1):
                    items.rows.append([])
                    separator = separator or "newline"
            elif tokens.take_if(",", ";"):
                if separator not in ("", "newline") and (separator, token.kind) != (",", ";"):
                    raise FileProblem(f"a value is missing before '{token.text}'", token.line)
                separator = token.kind
                items.separators.add(separator)
                self._commas += separator == ","
                if separator == ";":
                    items.rows.append([])
            else:
                if not separator:
                    if role != "[" or not token.follows_blank:
                        raise _unexpected(token)
                    items.separators.add(" ")
                self._item(items)
                separator = ""
        if is_inner and {" ", ","} <= items.separators:  # to Python, [1 -2, 3] has two cells
            raise FileProblem("a list has commas between some values only", opening.line)
        self._open.pop()
        return items

    def _item(self, items: _Items) -> None:
        tokens = self._tokens
        if tokens.next.kind not in ("text", "name") or not tokens.is_ahead(_KEY):
            items.rows[-1].append(self.value())
            return
        key, _ = tokens.take(), tokens.take()
        name = key.text.strip("\"'")
        if name in items.named:
            raise FileProblem(f"{quoted(name)} is given twice", key.line)
        tokens.skip_newlines()
        is_type = name == "dtype" and tokens.next.kind == "name"
        items.named[name] = tokens.take().text if is_type else self.value()


_NUMERIC = float | complex | np.ndarray


def _numeral(text: str) -> float | complex:
    try:
        return float(text)
    except ValueError:
        value = float(_EXPONENT_MARK.sub("e", _NUMERAL_NOISE.sub("", text)))
        return complex(0, value) if text[-1] in "ijJm" else value


def _unexpected(token: Token) -> FileProblem:
    if token.kind == "dots":
        return cut_short(quoted(token.text), token.line)
    if token.kind in ("newline", "end"):
        return FileProblem("the line ends where a value should be", token.line)
    return FileProblem(
        f"{quoted(token.text)} is not understood here; expressions are never evaluated, "
        "so write out the numbers",
        token.line,
    )
