"""Scales that stand beside the numbers, such as "x 1e6" in a title.

"Stiffness x 1e6" may mean that the numbers were multiplied or that they are to be, so the user
decides.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from .lines import Line
from .numerals import FINITE, complex_from, parse_real
from .problems import FileProblem, quoted, switch
from .switches import Switches
from .variables import Array, Variable

_SEARCHED_CHARACTERS = 1000
_SUPERSCRIPTS = "\u207b\u207a\u2070\xb9\xb2\xb3\u2074\u2075\u2076\u2077\u2078\u2079"
_TO_PLAIN = str.maketrans(_SUPERSCRIPTS, "-+0123456789", "^*{}() ")
_TIMES = "\xd7\xb7\u22c5*"
_WORDS = {"hundreds": 1e2, "thousands": 1e3, "millions": 1e6, "billions": 1e9}

_EXPONENT = r"[+-]?\d{1,3}"
_RAISED = rf"(?:\^|\*\*) ?(?:\({_EXPONENT}\)|\{{{_EXPONENT}\}}|{_EXPONENT})"
_TEN_TO = rf"10 ?(?:{_RAISED}|[{_SUPERSCRIPTS}]{{1,4}})"
_SCIENTIFIC = rf"1(?:[.,]0*)?[ed]{_EXPONENT}"
POWER = rf"(?:{_TEN_TO}|{_SCIENTIFIC})"
_ROUND = r"(?:1(?:[,']000)+|10+|0[.,]0*1)"
_END = r"(?![.,]?\d|\w)"
_NUMBER = rf"{_TEN_TO}|{_ROUND}{_END}|{FINITE}"
_NAMED = r"\b(?:scal(?:e|ing)(?:[ _]?factor)?|multiplier|common factor|(?<!\w )factor)"
_BY = r"\b(?:multipl|divid|scal)\w*(?: \w+){0,3}? by(?: a factor of)?|\bunits? of"
_AFTER_NO_NUMBER = r"(?<![\d.] )(?<![\d.])"  # unlike 3 x 1000, a size, and 2 x 10^-3, a number
_FORMS = (
    rf"(?:{_NAMED}(?: is| of| ?[:=,;\t])|^\W*{_NAMED}|{_BY}) *({_NUMBER}){_END}",  # scale: 2.5
    rf"(?:{_NAMED}|\btimes) +({POWER}|{_ROUND}){_END}",  # K times 1000
    rf"{_AFTER_NO_NUMBER}(?:\bx|[{_TIMES}/]) ?({POWER}){_END}",  # K x 10^6
    rf"(?<=\d) [x{_TIMES}] ?({_SCIENTIFIC}){_END}",  # run 2 x 1e6
    rf"(?<=[a-z]\d) [x{_TIMES}] ?({_TEN_TO}){_END}",  # K1 x 10^6
    rf"{_AFTER_NO_NUMBER}(?:\bx |(?<=[(\[])x|[{_TIMES}] ?)({_ROUND}){_END}",  # K x 1000
    rf"(?:(?<=[a-z] )x|(?<=[a-z)])(?: / |/))({_ROUND})[\s,;)]*$",  # K x1000, K / 1000
    rf"(?:\bin |\bunits? ?[:=] ?)({POWER}|1,?000(?:,?000)*(?=s\b))",  # in 1e6 N/m
    rf"(?<=[(\[])({POWER})(?= +[^\W\d]|[)\]])",  # (10^6 N/m)
    rf"^\W*({POWER}|{FINITE}) ?[{_TIMES}]\s*$",  # 1.0e+03 *
    rf"(?:^ *|(?<==) *)({POWER}|{_ROUND}) x\s*$",  # K = 1000 x
    rf"(?<=[a-z)] )[x{_TIMES}] ((?=\d*[.e]){FINITE}){_END}",  # K x 2.5e6
    rf"(?<![\w.])(e(?:\+\d{{1,3}}|-\d\d|-\d(?=[)\]]))){_END}",  # K in E+03
    rf"\bin ({'|'.join(_WORDS)})\b",
)
_MENTION = re.compile("|".join(_FORMS), re.IGNORECASE)
# These are often harmless, so they only warn.
_LOOSE_FORMS = (
    rf"^\s*({POWER}|{_ROUND})(?: ?[{_TIMES}] ?| x )(?=[a-z]\w)",  # 1000 * Kff
    rf"^\s*({POWER}|{_ROUND})(?: ?[{_TIMES}] ?| x | )(?=[a-df-hk-z]\s*[=:]?\s*$)",  # 1e6 K =
    rf"(?:\bper|\bunits?|\\cdot) ({POWER}|{_ROUND}){_END}",  # K per 1000
    rf"(?<=[a-z]), ({POWER})(?= [a-z])",  # K, 1e6 N/m
    rf"(?<=[(\[])({POWER})(?=(?:[{_TIMES}]|, )?[a-hk-z])",  # [10^6N/m]
    rf"(?<=[(\[])[x{_TIMES}] ({FINITE})(?=[)\]])",  # (x 2)
    rf"(?<![a-z])[x{_TIMES}] ?(10-\d\d?){_END}",  # x10-3, whose exponent was raised once
    rf"\b({'|'.join(_WORDS)})\b",
    r"(?<=[(\[])('000s?|000s)(?=[)\]])",
)
_LOOSE_MENTION = re.compile("|".join(_LOOSE_FORMS), re.IGNORECASE)
# In "tol (1e-6)" and "in 1e3 steps" the number is a setting of the run.
_SETTING = re.compile(
    r"(?<![a-z])(?:(?:[ar]|abs|rel)?tol(?:erance)?|eps(?:ilon)?|threshold|cutoff|precision|accuracy"
    r"|error|residual|dt|dx|(?:time ?)?step(?: ?size)?|grid|mesh|run|Re(?:ynolds)?)[\s:=(\[]*$",
    re.IGNORECASE,
)
_COUNTED = re.compile(r" +(?:steps|iterations|cycles|runs|trials|samples)\b", re.IGNORECASE)
_MAY_MENTION = re.compile(r"[^\d\s.,;+\-eEij]")
_LONE_POWER = re.compile(rf"\s*({POWER})[\s,;]*", re.IGNORECASE)


class Mention(NamedTuple):
    """A clear scale is `binding` in a title, where it stops the reading; others are warned of."""

    text: str
    value: float
    line: int
    binding: bool
    is_clear: bool


def mentions(lines: Iterable[Line], *, binding: bool) -> list[Mention]:
    found = []
    for number, text in lines:
        if _MAY_MENTION.search(text, 0, _SEARCHED_CHARACTERS):
            clear = list(_MENTION.finditer(text, 0, _SEARCHED_CHARACTERS))
            for match in clear or _LOOSE_MENTION.finditer(text, 0, _SEARCHED_CHARACTERS):
                value = parse_scale(match[match.lastindex or 0])
                if value != 1 and 0 < value < math.inf:
                    is_clear = bool(clear) and not _may_be_setting(match)
                    binds = binding and is_clear
                    found.append(Mention(match[0].strip(), value, number, binds, is_clear))
    return found


def _may_be_setting(match: re.Match[str]) -> bool:
    text = match.string
    return bool(_SETTING.search(text, 0, match.start()) or _COUNTED.match(text, match.end()))


def skipped_mentions(lines: Sequence[Line]) -> list[Mention]:
    """In lines that the user skips, a lone power of ten counts too."""
    lone = [Line(n, f"{it[1]} *") for n, text in lines if (it := _LONE_POWER.fullmatch(text))]
    return mentions([*lines, *lone], binding=False)


def is_lone_power(text: str) -> bool:
    return bool(_LONE_POWER.fullmatch(text))


def without(found: Sequence[Mention], line: Line) -> Line:
    text = line.text
    for mention in found:
        if mention.is_clear:
            text = text.replace(mention.text, "")
    return Line(line.number, text)


def parse_scale(text: str) -> float:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if text.lower().strip("'s") == "000":
        return 1e3
    if text.startswith("10-"):
        return float(f"1e{text[2:]}")
    if text[0] in "eE":
        return float(f"1{text}")
    if re.fullmatch(_TEN_TO, text):
        return float(f"1e{text[2:].translate(_TO_PLAIN)}")
    return (
        parse_real(
            re.sub("[,']", "", text)
            if re.fullmatch("1([,']000)+", text)
            else text.replace(",", ".")
        )
        or 0.0
    )


def require_decision(found: Sequence[Mention], switches: Switches) -> None:
    if switches.title_scale is None and (first := next((it for it in found if it.binding), None)):
        raise FileProblem(
            f"{quoted(first.text)} looks like a scale; to have the numbers multiplied by "
            f"{first.value:g}, pass {switch('title_scale', 'multiply')}, or else 'divide' or "
            "'ignore'",
            first.line,
        )


def settled(
    variables: list[Variable], found: Sequence[Mention], switches: Switches
) -> list[Variable]:
    """The variables after the user's decision on the scale, or with a warning if there is none."""
    if not found or switches.title_scale == "ignore":
        return variables
    found = [mention for mention in found if mention.is_clear] or found
    first = found[0]
    if switches.title_scale is None:
        warning = (
            f"{quoted(first.text)} on line {first.line} looks like a scale, and was not applied; "
            f"pass {switch('title_scale', 'multiply')}, 'divide' or 'ignore'"
        )
        return [variable.noted(warning, warns=True) for variable in variables]
    matrices = [variable for variable in variables if variable.read and variable.shape]
    if len(matrices) > 1 or any(mention.value != first.value for mention in found):
        raise FileProblem(
            "a scale is applied only to one matrix with one scale; scale the numbers yourself",
            found[-1].line,
        )
    divides = switches.title_scale == "divide"
    note = f"the numbers were {'divided' if divides else 'multiplied'} by {first.value:g}"
    return [scaled(variable, first.value, divides=divides).noted(note) for variable in matrices]


def scaled(variable: Variable, factor: float, *, divides: bool = False) -> Variable:
    """Scale in decimal, so that 1e3 times 0.0041 is 4.1 and not its neighbour."""
    exact = Decimal(repr(factor))

    def scale(values: Array) -> Array:
        if np.iscomplexobj(values):
            return complex_from(scale(values.real), scale(values.imag))
        result, filled = values.copy(), np.isfinite(values) & (values != 0)
        numbers = (Decimal(repr(value)) for value in values[filled].tolist())
        result[filled] = [float(it / exact if divides else it * exact) for it in numbers]
        return result

    return replace(variable, read=lambda: scale(variable.matrix()))
